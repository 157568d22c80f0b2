import csv
import io
import json
import math
import os
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from stark_ref.quantities import compute_record, compute_values
from stark_ref.tables.building import build_table
from stark_ref.tables.exporting import export_table
from stark_ref.tables.loading import load_table

VERSION_1 = Path(__file__).with_name("version-1.jsonl")
STATE = {"F": "1/40", "W": "-1/2", "n": 0}
NASTY = '=1+1, "x" */ ??/ \\\n#include <é>\0'


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """States and points, with V(1200) far below the least double and a true zero at v = 0."""
    path = tmp_path_factory.mktemp("export") / "t.jsonl"
    build_table(path, "1/20", "-1/10", 0, 2, v="0,3,1200", u=7, k="0,2", digits=40, binary64=True, jobs=1)
    return path


@pytest.fixture
def export(command, tmp_path):
    """Export bare records, and give the outcome."""

    def run(records, *options):
        (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, records)))
        return command("export", tmp_path / "in.jsonl", "--jobs", 1, *options)

    return run


def exported_values(outcome):
    return json.loads(outcome.out)["rows"][0]["values"]


def test_json_has_every_form_of_every_value(source, command):
    outcome = command("export", source, "--format", "json")
    document = json.loads(outcome.out, parse_constant=pytest.fail)
    table = load_table(source)
    assert outcome.status == 0 and document["source"] == table.header
    ranges = set()
    for row, shown in zip(table, document["rows"], strict=True):
        assert shown["inputs_are_doubles"] and shown["inputs"]["W"]["hex"] == (-0.1).hex()
        for name, value in row.values.items():
            forms = shown["values"][name]
            ranges.add(forms["range"])
            assert (Fraction(forms["mid"]), Fraction(forms["rad"])) == (value.mid, value.rad)
            assert forms["double"] == float.fromhex(forms["hex"]) == float(value.mid)
            assert forms["residual"] == float(value.mid - Fraction(forms["double"]))
            assert forms["rounding"] == "proved" and forms["condition_status"] == "estimated"
            mantissa = Fraction(forms["mantissa"]) + Fraction(forms["mantissa_residual"])
            assert abs(mantissa * Fraction(2) ** forms["exponent"] - value.mid) <= abs(value.mid) / 10**31
    assert ranges == {"normal", "zero", "underflow"}


def test_numpy_reads_the_csv(source, tmp_path):
    numpy = pytest.importorskip("numpy")
    assert export_table(source, "csv", tmp_path / "t.csv", jobs=1) == 0
    data = numpy.genfromtxt(tmp_path / "t.csv", delimiter=",", names=True, dtype=None, encoding="ascii")
    for row, line in zip(load_table(source), data, strict=True):
        assert (line["F"], line["W"], line["n"], line["m"]) == (0.05, -0.1, 0, 2)
        for name, value in row.values.items():
            hexadecimal = line[f"{name}_hex"]  # numpy reads it as a long double where it has them.
            assert line[name] == float(value.mid)
            assert line[name] == (float.fromhex(hexadecimal) if isinstance(hexadecimal, str) else hexadecimal)
    assert math.isnan(data["z_v"][1])


PROGRAM = r"""
#include <stdio.h>
#include "golden.h"
#include "golden.h"
#include "other.h"
int main(void) {
    const struct stark_ref_row *rows = stark_ref_rows;
    printf("%d %a %a %a %s %a %ld\n", STARK_REF_ROW_COUNT, rows[0].W, rows[0].u0.value, rows[0].u0.residual,
           rows[0].u0.mid, rows[3].V.mantissa, rows[3].V.exponent);
    printf("%a %d %s", other_rows[1].re.value, !!isnan(other_rows[0].re.value), other_rows[0].error);
    return 0;
}
"""


@pytest.mark.parametrize("compiler, flags", [("cc", "-xc -std=c99"), ("c++", "-xc++ -std=c++17")])
def test_the_header_compiles_and_holds_the_bits(source, export, command, tmp_path, compiler, flags):
    if not shutil.which(compiler):
        pytest.skip(f"no {compiler}")
    assert command("export", source, "-o", tmp_path / "golden.h", "--no-conditions").status == 0
    odd = [
        {"inputs": STATE, "values": {}, "error": NASTY},
        {"inputs": {"F": "1/40", "t": 1}, "values": {"re": {"mid": "-1e999", "rad": "1"}}},
    ]
    assert export(odd, "--name", "other", "-o", tmp_path / "other.h").status == 3
    (tmp_path / "main.c").write_text(PROGRAM)
    strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([compiler, *flags.split(), *strict, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    first, rest = subprocess.check_output([tmp_path / "main"], encoding="utf-8").split("\n", 1)
    count, W, double, residual, mid, mantissa, exponent = first.split()
    table = load_table(source)
    u0 = table[0]["u0"].mid
    assert (int(count), float.fromhex(W), Fraction(mid)) == (len(table), -0.1, u0)
    assert (float.fromhex(double), float.fromhex(residual)) == (float(u0), float(u0 - Fraction(float(u0))))
    assert float.fromhex(mantissa) == float(table[3]["V"].mid * 2 ** -int(exponent))
    assert rest == "-inf 1 " + NASTY.rstrip("\0")


def test_an_error_message_stays_one_cell_of_text(export):
    outcome = export([{"inputs": STATE, "values": {}, "error": NASTY}])
    titles, cells = (line.split(",") for line in outcome.out.splitlines())
    assert outcome.status == 3 and len(titles) == len(cells) and cells[-1].startswith("unproved: =1+1")


def test_a_wide_interval_is_narrowed_to_decide_the_double(export):
    record = {"inputs": STATE, "values": {"z_v": {"mid": "0.5119", "rad": "1e-3"}}}
    z_v = exported_values(export([record], "--format", "json"))["z_v"]
    true = load_table(VERSION_1).lookup(**STATE)["z_v"].mid
    assert (z_v["mid"], z_v["double"], z_v["rounding"]) == ("0.5119", float(true), "proved")


def test_a_wide_interval_that_is_false_fails(export):
    outcome = export([{"inputs": STATE, "values": {"z_v": {"mid": "0.52", "rad": "1e-3"}}}])
    assert outcome.status == 1 and "line 1: the interval of z_v misses" in outcome.err


def test_a_double_that_cannot_be_decided_is_withheld(export):
    record = {"inputs": STATE | {"F": "1e-30"}, "values": {"z_v": {"mid": "0.5", "rad": "1e-3"}}}
    outcome = export([record], "--format", "json")
    z_v = exported_values(outcome)["z_v"]
    assert (outcome.status, z_v["rounding"], z_v["double"], z_v["condition"]) == (3, "undecided", None, None)


def test_an_estimate_is_not_called_proved(export):
    values = {"S_R": {"mid": "-0.5", "rad": "1e-30", "status": "estimated"}}
    outcome = export([{"inputs": {"F": "1/40", "n_v": 0, "n_u": 0}, "values": values}])
    (row,) = csv.DictReader(io.StringIO(outcome.out))
    assert (row["S_R"], row["S_R_rounding"]) == ("-0.5", "estimated")
    assert 1e-30 <= float(row["S_R_residual_error"]) < 1.01e-30
    assert (row["F_exact"], row["inputs_are_doubles"]) == ("1/40", "0")


def test_the_condition_of_z_v_is_that_of_its_proved_slope(export):
    record = compute_record(STATE)
    z_v, slope = (float(record["values"][name]["mid"]) for name in ("z_v", "dz_v_dW"))
    shown = exported_values(export([record], "--format", "json"))["z_v"]
    assert shown["slope"] == pytest.approx(slope, rel=1e-5)
    assert shown["condition"] == pytest.approx(abs(slope / 2 / z_v), rel=1e-5)


def test_the_condition_on_a_narrow_resonance_is_that_of_a_lorentzian(export):
    """One half-width g above the centre, |dδ/dW| = 1/(2g) and d ln u0/dW = -1/(2g)."""
    pole = load_table(VERSION_1).lookup(F="1/100", n_v=0, n_u=0)
    g = -pole["S_I"].mid
    record = compute_record({"F": "1/100", "W": pole["S_R"].mid + g, "n": 0})
    shown = exported_values(export([record], "--format", "json"))
    assert abs(shown["delta"]["slope"]) == pytest.approx(1 / (2 * g), rel=1e-4)
    assert shown["u0"]["relative_slope"] == pytest.approx(-1 / (2 * g), rel=1e-4)
    assert shown["z_v"]["condition"] < 1


def test_the_jump_of_delta_at_the_very_centre_is_not_taken_for_its_slope(export):
    """There |dδ/dW| = 1/g. At this field δ does not wrap round on the way."""
    for F in ("1/100", "1/101"):
        pole = compute_values({"F": F, "n_v": 0, "n_u": 0}, digits=60)
        record = compute_record({"F": F, "W": pole["S_R"].mid, "n": 0}, ["delta"])
        slope = exported_values(export([record], "--format", "json"))["delta"]["slope"]
        assert abs(slope * float(pole["S_I"])) == pytest.approx(1, rel=1e-4)


def test_nothing_is_exported_from_a_damaged_table(source, command, tmp_path):
    (tmp_path / "cut").write_text("".join(source.read_text().splitlines(keepends=True)[:-1]))
    for output in ([], ["-o", tmp_path / "t.csv"]):
        outcome = command("export", tmp_path / "cut", *output)
        assert (outcome.status, outcome.out) == (2, "") and "cut short" in outcome.err
    assert os.listdir(tmp_path) == ["cut"]


def test_no_file_is_replaced_unasked_and_the_table_never(source, command, tmp_path):
    (tmp_path / "t.csv").write_text("mine")
    arguments = ["export", source, "--no-conditions", "-o"]
    assert command(*arguments, tmp_path / "t.csv").status == 2
    assert (tmp_path / "t.csv").read_text() == "mine"
    assert command(*arguments, tmp_path / "t.csv", "--force").status == 0
    assert "is an input" in command(*arguments, source, "--force", "--format", "csv").err


def test_names_that_would_become_code_are_refused(export):
    record = {"inputs": STATE, "values": {"x; int y": {"mid": "1", "rad": "0"}}}
    assert "unknown name" in export([record], "--format", "c").err
    assert "C identifier" in export([record], "--name", "a-b").err
