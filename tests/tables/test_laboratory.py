"""Tables and exports in laboratory units, with chosen columns, and in the format that a suffix names."""

import csv
import io
import json
import os
import shlex
from fractions import Fraction

import numpy
import pytest

from stark_ref import build_table, load_table
from stark_ref.quantities import compute_record
from tests.verifier.known import POLES

# CODATA 2022.
SECONDS, ELECTRONVOLTS, VOLTS_PER_METRE = 2.4188843265864e-17, 27.211386245981, 5.14220675112e11
S_R, GAMMA = float(POLES["1/200", 0, 0, 0]["S_R"]), -2 * float(POLES["1/200", 0, 0, 0]["S_I"])


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def poles(command, tmp_path):
    assert command("resonance", "-F", "1/200", "--digits", 20, "-o", tmp_path / "poles.jsonl").status == 0
    return tmp_path / "poles.jsonl"


def test_chosen_columns_come_in_their_units(command, poles):
    columns = "F[V/m],n_v,shift (eV),rate [1/s],lifetime[fs],Gamma_status"
    (row,) = read_csv(command("export", poles, "--columns", columns).out)
    assert list(row) == ["F [V/m]", "n_v", "shift [eV]", "rate [1/s]", "lifetime [fs]", "Gamma_status"]
    expected = [
        VOLTS_PER_METRE / 200,
        0,
        (S_R + 0.5) * ELECTRONVOLTS,
        GAMMA / SECONDS,
        SECONDS / GAMMA * 1e15,
    ]
    assert list(map(float, list(row.values())[:5])) == pytest.approx(expected, rel=1e-10, abs=0)
    assert row["Gamma_status"] == "proved"


def test_a_unit_is_part_of_a_name_in_a_program(command, poles):
    out = command("export", poles, "--columns", "F[kV/cm],rate[1/s],shift[cm-1]", "--format", "fortran").out
    assert all(f":: {name}\n" in out for name in ("F_kV_per_cm", "rate_per_s", "shift_per_cm"))


@pytest.mark.parametrize(
    "columns, cause",
    [
        ("Gama", "no column"),
        ("rate[eV]", "unit of rate"),
        ("n_v[eV]", "no unit"),
        ("F_rad", "no field"),
        ("u0", "no row"),
    ],
)
def test_bad_columns(command, poles, columns, cause):
    outcome = command("export", poles, "--columns", columns)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_a_shell_is_one_table(command):
    out = command("resonance", "-F", "100MV/cm", "--shell", 2, "--unit", "cm-1,fs", "--jobs", 1).out
    heading, *rows = out.partition("\n\n")[0].splitlines()
    assert all(title in heading for title in ("F [MV/cm]", "shift [cm-1]", "rate [1/s]", "lifetime [fs]"))
    assert [row.split()[:4] for row in rows] == [["100", *labels] for labels in ("010", "100", "001")]
    for row in rows:
        rate, lifetime = map(float, row.split()[-2:])
        assert rate * lifetime == pytest.approx(1e15, rel=1e-11)


def test_a_csv_of_resonances_has_the_rate(command, tmp_path):
    assert command("resonance", "-F", "0,1/200,1/2000", "--jobs", 1, "-o", tmp_path / "rates.csv").status == 0
    assert os.listdir(tmp_path) == ["rates.csv"]
    none, strong, weak = read_csv((tmp_path / "rates.csv").read_text("utf-8"))
    assert (none["rate [1/s]"], none["lifetime [s]"]) == ("0", "")
    assert float(strong["rate [1/s]"]) == pytest.approx(GAMMA / SECONDS, rel=1e-10, abs=0)
    assert weak["Gamma [hartree]"].endswith("e-576")  # 8000 exp(-4000/3), which no double holds


@pytest.mark.parametrize(
    "suffix, start", [("csv", "F,W,n"), ("F90", "! Ref"), ("h", "/* Ref"), ("dat", '{"format"')]
)
def test_a_suffix_names_the_format(tmp_path, suffix, start):
    build_table(tmp_path / f"t.{suffix}", "1/40", "-1/2", jobs=1)
    assert (tmp_path / f"t.{suffix}").read_text().startswith(start)


def test_a_table_under_another_formats_name_and_a_json_export_both_load(tmp_path):
    build_table(tmp_path / "t.jsonl", "1/40", "-1/2,0", v=3, jobs=1)
    build_table(tmp_path / "t.json", "1/40", "-1/2,0", v=3, jobs=1)
    rows = [(row.inputs, row.values) for row in load_table(tmp_path / "t.jsonl")]
    for path in (tmp_path / "t.jsonl").rename(tmp_path / "t.csv"), tmp_path / "t.json":
        assert [(row.inputs, row.values) for row in load_table(path)] == rows


def test_an_ion_keeps_the_applied_field(command, tmp_path):
    assert (
        command("resonance", "-F", "1/2", "--nucleus", "alpha", "--digits", 5, "-o", tmp_path / "t").status
        == 0
    )
    (row,) = load_table(tmp_path / "t")
    assert (row.inputs["Z"], row.record["F_applied"]) == (2, "1/2")
    assert row.inputs["F"] == (1 + 1 / Fraction("7295.29954171")) / 2
    assert read_csv(command("export", tmp_path / "t", "--no-conditions").out)[0]["F_applied"] == "0.5"
    assert (
        "applied field    1/2 a.u."
        in command("resonance", "-F", "1/2", "--nucleus", "helion", "--digits", 3).out
    )


@pytest.mark.parametrize("options", ["--nucleus alpha --charge 1", "--nucleus proton"])
def test_a_given_charge_wins_and_the_header_says_so(command, tmp_path, options):
    assert (
        command("resonance", "-F", "1/2", *options.split(), "--digits", 3, "-o", tmp_path / "t").status == 0
    )
    table = load_table(tmp_path / "t")
    again = json.loads(command(*shlex.split(table.header["command"])[1:], "--json").out)
    assert "Z" not in table[0].inputs and again["inputs"] == table[0].record["inputs"]


@pytest.mark.parametrize("name", ["resonance", "table"])
def test_resonances_are_certified_at_floats(command, tmp_path, name):
    arguments = [name, "-F", "0.1", "--n-v", 0, "--mass", "0.9", "--binary32", "--digits", 5]
    assert command(*arguments, "-o", tmp_path / "t").status == 0
    table = load_table(tmp_path / "t")
    row = table.lookup(F="0.1", n_v=0, n_u=0, mass="0.9")
    assert [row.inputs["F"], row.inputs["mass"]] == [float(numpy.float32(x)) for x in (0.1, 0.9)]


def test_a_table_in_units_is_rebuilt_by_its_header(command, tmp_path):
    arguments = ["-F", "1e13W/cm2:1e14W/cm2:3:log", "-W", "-1,-2 eV", "--digits", 5, "--jobs", 1]
    assert command("table", *arguments, "-o", tmp_path / "t").status == 0
    table = load_table(tmp_path / "t")
    assert command(*shlex.split(table.header["command"])[1:], "-o", tmp_path / "again").status == 0
    assert (tmp_path / "again").read_bytes() == (tmp_path / "t").read_bytes()
    assert table.lookup(F="1e14 W/cm2", W="-2eV", n=0) is table[-1]
    assert float(table[2].inputs["F"]) == pytest.approx((10**13.5 / 3.50944552e16) ** 0.5, rel=1e-8)


def test_the_residue_needs_only_its_declaration(command, tmp_path):
    """Re Z is the paper's survival probability."""
    path = tmp_path / "t.jsonl"
    assert command("table", "-F", "1/40", "--also", "Z", "--digits", 10, "-o", path).status == 0
    (row,) = read_csv(command("export", path, "--no-conditions").out)
    assert float(row["Z_re"]) == pytest.approx(0.9964406, abs=1e-7) and row["n_u"] == "0"


def test_the_total_condition_has_every_real_input(command, tmp_path):
    """The part in v follows from the proved dV, and that in F from a difference."""
    inputs = {"F": "1/40", "W": "-1/2", "n": 0, "v": 3}
    record = compute_record(inputs, ["V", "dV"])
    (tmp_path / "t").write_text(json.dumps(record))
    V = json.loads(command("export", tmp_path / "t", "--format", "json").out)["rows"][0]["values"]["V"]
    moved = float(compute_record(inputs | {"F": "0.0250000025"}, ["V"])["values"]["V"]["mid"])
    in_v, in_F = 3 * float(record["values"]["dV"]["mid"]) / V["double"], (moved / V["double"] - 1) * 1e7
    assert V["total_condition"] == pytest.approx(V["condition"] + abs(in_v) + abs(in_F), rel=1e-5)


def test_text_from_unfinished_work_cannot_steer_the_terminal(command, tmp_path):
    (tmp_path / "t.partial").write_text(json.dumps({"format": "x", "command": "\x1b[2Jrm"}) + "\n{}\n")
    outcome = command("table", "-F", 1, "-W", 0, "-o", tmp_path / "t")
    assert outcome.status == 2 and "\x1b" not in outcome.err and "\\x1b[2Jrm" in outcome.err
