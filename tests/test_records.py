"""Whatever a command prints as a record, the schema, the reader, `export` and `check` take."""

import json
import shlex

import pytest

from stark_ref.cli import COMMANDS
from stark_ref.quantities import COLUMNS, KINDS, kind_of
from stark_ref.tables.reader import TableReader
from tests.tables.test_format import VALIDATOR

CALLS = [
    "state -F 1/40 -W -1/2 --digits 20",
    "resonance -F 0,1/10 --nucleus alpha --also shift --digits 20 --jobs 1",
    "overlap -F 1/40 -W -1/10 --digits 20",
    "overlap -F 1/100 -W -1/20 -m 2 --initial 2p+1 --operator x --digits 20",
    "spectrum -F 1/100 --photon-energy 15eV --digits 8",
    "overlap -F 1/20 --pole --digits 20",
    "overlap -F 1/20 --pole -m 1 --initial 2s --operator x --digits 20",
    "state -F 1/40 -W -1/2 -m 1 --at 1,2 --digits 20",
    "resonance -F 1/10 --window -0.6:-0.5 --also dS_dF,outgoing --at 1,2 --digits 20 --jobs 1",
    "perturbation --n-v 1 --order 6",
    "approximate z_v -F 1/40 -W -0.6:-0.55 --rtol 1e-6 --jobs 1",
    "pulse --shape ramp -F 0.01 --hold 1 --shells 2",
    "trace -F 1/20 -W -1/10 --digits 6",
    pytest.param("evolve -F 1/40 -t 60 --tolerance 1e-3 --jobs 1", marks=pytest.mark.ci),
]
# These print a report or write a file.
WITHOUT_RECORDS = {"table", "verify", "export", "check", "hunt", "plot"}


@pytest.mark.parametrize("call", CALLS)
def test_the_json_of_a_command_is_records(command, tmp_path, call):
    outcome = command(*shlex.split(call), "--json")
    assert outcome.status == 0, outcome.err
    for line in outcome.out.splitlines():
        VALIDATOR.validate(json.loads(line))
    (path := tmp_path / "records.jsonl").write_text(outcome.out, "utf-8")
    rows = list(TableReader(path))
    assert rows and all(row.values.keys() <= kind_of(row.inputs).columns.keys() for row in rows)
    if "routine" in rows[0].record:  # A bound on an error has no digits to export or to check.
        return
    assert command("export", path, "--no-conditions", "--jobs", 1).status == 0
    assert command("check", path, "--rtol", "1e-4", "--jobs", 1).status == 0


def test_every_command_is_among_the_calls():
    called = {getattr(call, "values", [call])[0].split()[0] for call in CALLS}
    assert called | WITHOUT_RECORDS == set(COMMANDS)


def test_kinds_that_share_a_name_share_its_dimension():
    for kind in KINDS:
        for name, value in kind.columns.items():
            assert (value.dimension, value.is_angle) == (COLUMNS[name].dimension, COLUMNS[name].is_angle), (
                name
            )


def test_the_inputs_of_a_kind_fit_no_other():
    for kind in KINDS:
        for names in [each.name for each in kind.required], kind.inputs:
            assert [each.name for each in KINDS if each.accepts(names)] == [kind.name]
