"""The files in certificates/. Rebuilds are judged by overlap, since bytes differ between versions."""

import json
import random
import shlex
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from certificates import rebuild
from stark_ref import pulse
from stark_ref.quantities import compute_record, read_row
from stark_ref.tables.loading import load_table

FOLDER = Path(rebuild.__file__).parent
ROUTINES = ["ground_rate"]  # tested in tests/approximations
NAMES = sorted({path.stem for path in FOLDER.glob("*.jsonl")} - set(ROUTINES))
PULSES = [f"pulses/{name}" for name in rebuild.PULSES]
ROWS_IN_SAMPLE = 3


@cache
def table(name):
    return load_table(FOLDER / f"{name}.jsonl")


def sample(name):
    rows = table(name)
    return random.Random(name).sample(rows, min(ROWS_IN_SAMPLE, len(rows)))


def assert_narrow(row, digits):
    assert row.values, row.error
    for value in row.values.values():
        assert value.status == "proved"
        assert value.rad * 10**digits <= abs(value.mid), (row.inputs, value)


def assert_agree(kept, fresh, digits):
    """Overlap alone would pass a useless radius."""
    assert_narrow(fresh, digits)
    assert (fresh.inputs, fresh.values.keys()) == (kept.inputs, kept.values.keys())
    for name, value in kept.values.items():
        assert value.overlaps(fresh[name]), (kept.inputs, name)


def recomputed(row, digits, method):
    return read_row(compute_record(row.inputs, row.values, digits=digits, method=method))


def test_the_files_are_those_that_the_script_builds_and_are_small():
    built = {name: ["stark-ref", *recipe.split()] for name, recipe in rebuild.recipes().items()}
    assert {name: shlex.split(table(name).header["command"]) for name in NAMES + ROUTINES + PULSES} == built
    assert sum(path.stat().st_size for path in FOLDER.glob("*.*")) < 5e6


@pytest.mark.parametrize("name", NAMES)
def test_every_row_has_its_digits_and_says_how_it_was_obtained(name):
    header = table(name).header
    assert f"`{name}.jsonl`" in (FOLDER / "README.md").read_text()
    for row in table(name):
        assert_narrow(row, header["digits"])
        assert row.record["method"] == header["method"]
        assert row.record["details"]["precision"] > 3 * header["digits"]
        assert row.record["shares"].keys() == row.values.keys()


def test_the_fast_method_overlaps_all_of_the_paper_range():
    assert table("paper-range").header["method"] == "paper"
    for row in table("paper-range"):
        assert_agree(row, recomputed(row, 50, "fast"), 50)


def test_the_binary64_inputs_are_doubles():
    assert all(x == Fraction(float(x)) for row in table("binary64") for x in row.inputs.values())


@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("hard-resonance")])
def test_the_states_lie_on_and_beside_a_resonance(name):
    """u0² is a Lorentzian: a half at one half-width, a millionth at a thousand."""
    peak = [row["u0"].mid ** 2 for row in table(name) if "u0" in row.values]
    assert [float(height / peak[2]) for height in peak] == pytest.approx([1e-6, 0.5, 1, 0.5, 1e-6], rel=0.02)


def test_the_script_rebuilds_a_file(tmp_path):
    with pytest.raises(SystemExit, match=r"^0$"):
        rebuild.main(["hard-resonance", "--into", str(tmp_path), "--jobs", "1"])
    for kept, fresh in zip(
        table("hard-resonance"), load_table(tmp_path / "hard-resonance.jsonl"), strict=True
    ):
        assert_agree(kept, fresh, 30)


@pytest.mark.ci
@pytest.mark.parametrize("name", NAMES)
def test_a_sample_is_valid_and_rebuilds(name):
    from tests.tables.test_format import VALIDATOR

    header = table(name).header
    VALIDATOR.validate(header)
    for row in sample(name):
        VALIDATOR.validate(json.loads((FOLDER / f"{name}.jsonl").read_text().splitlines()[row.line - 1]))
        assert_agree(row, recomputed(row, header["digits"], header["method"]), header["digits"])


@pytest.mark.ci
@pytest.mark.parametrize("name", NAMES)
def test_a_sample_is_proved_again(command, tmp_path, name):
    pytest.importorskip("flint")
    rows = sample(name)
    (tmp_path / "sample").write_text("\n".join(json.dumps(row.record) for row in rows))
    outcome = command("verify", tmp_path / "sample", "--jobs", 1)
    assert outcome.status == 0 and f"{len(rows)} proved" in outcome.out, outcome


@pytest.mark.ci
@pytest.mark.parametrize("name", PULSES)
def test_a_pulse_is_valid_and_overlaps_a_coarser_run(name):
    from tests.tables.test_format import VALIDATOR

    for line in (FOLDER / f"{name}.jsonl").read_text().splitlines():
        VALIDATOR.validate(json.loads(line))
    for row in table(name):
        assert row.values and all(x.status == "proved" and x.rad <= 1e-8 for x in row.values.values())
    for row in table(name)[2::2]:
        (*_, fresh) = map(read_row, pulse(**row.inputs, tolerance=1e-6).records())
        assert all(value.overlaps(fresh[column]) for column, value in row.values.items())


@pytest.mark.slow
def test_all_is_proved_again(command):
    outcome = command("verify", *FOLDER.glob("*.jsonl"))
    assert outcome.status == 0, outcome
