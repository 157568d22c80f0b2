"""`stark-ref check`: its verdicts, its measures and its reports."""

import io
import json
import math
import sys
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking import judging
from stark_ref.checking.comparison import compare
from stark_ref.checking.criteria import parse_options
from stark_ref.checking.numerals import parse_numeral
from stark_ref.checking.reference import proved_values
from stark_ref.checking.rows import PrintedRow
from stark_ref.quantities import INPUTS
from tests.checking.known import (
    GROUND,
    ON_RESONANCE,
    OVERLAPS,
    RESONANCES,
    STATES,
    WITH_M,
    changed,
    csv_text,
    series,
    shifted,
)

Z_V = [{name: row[name] for name in ("F", "W", "n", "z_v")} for row in STATES]


def verdict(name, cell, ball, **tolerances):
    return compare(
        PrintedRow(1, {}, {name: parse_numeral(cell)}), name, ball, parse_options(**tolerances)[0]
    ).passed


def off_by(relative):
    return lambda x: x * (1 + Fraction(relative))


@pytest.mark.parametrize(
    "rows", [STATES, RESONANCES, OVERLAPS, ON_RESONANCE], ids=lambda rows: list(rows[0])[-1]
)
def test_right_values_pass_and_one_wrong_digit_fails(check, rows):
    status, document = check(rows, "--rtol", "1e-17")
    assert (status, document["passed"], document["slips"]) == (0, True, [])
    name = list(rows[0])[-1]
    status, document = check(changed(rows[:1], **{name: off_by("1e-15")}) + rows[1:], "--rtol", "1e-17")
    assert (status, document["passed"]) == (1, False)
    assert [row["passed"] for row in document["rows"]] == [False] + [True] * (len(rows) - 1)
    assert document["rows"][0]["errors"][name]["relative"] == pytest.approx(1e-15, rel=1e-3, abs=0)


@pytest.mark.parametrize("side", "vu")
def test_the_stages_of_the_series(check, side):
    F, W, z_v, amplitude = (Fraction(STATES[0][name]) for name in ("F", "W", "z_v", f"{side}0"))
    c = series(W, z_v, F, 40) if side == "v" else series(W, 1 - z_v, -F, 40)
    M, dM, name = shifted(c, 2, 0), shifted(c, 2, 1), side.upper()
    row = {"F": F, "W": W, "n": 0, side: 2, "k": 3, "c_k": c[3], "m_k": shifted(c, 2, 3), "M": M, "dM": dM}
    row |= {name: amplitude * M, f"d{name}": amplitude * dM, "z_u": 1 - z_v}
    status, document = check([row], "--rtol", "1e-16")
    assert status == 0
    assert set(document["quantities"]) == {"c_k", "m_k", "M", "dM", name, f"d{name}", "z_u"}


def test_worst_and_rms_error_digits_and_lines(check):
    rows = [*changed(Z_V[:1], z_v=off_by("3e-9")), *changed(Z_V[1:2], z_v=off_by("-4e-9")), *Z_V[2:]]
    totals = check(rows)[1]["quantities"]["z_v"]
    assert totals["worst_relative"] == pytest.approx(4e-9, rel=1e-6)
    assert totals["rms_relative"] == pytest.approx(2.5e-9, rel=1e-6)
    assert (totals["digits"], totals["failed"], totals["worst_lines"][:2]) == (8.39, 2, [3, 2])


def test_ulps_count_from_the_double_that_was_printed(check):
    assert check(changed(Z_V, z_v=float), "--ulps", "0.5")[0] == 0
    rows = changed(Z_V, z_v=lambda x: float(x) + 3 * math.ulp(float(x)))
    status, document = check(rows, "--ulps", "2")
    assert status == 1 and all(2.5 <= row["errors"]["z_v"]["ulps"] <= 3.5 for row in document["rows"])
    assert check(rows, "--ulps", "4")[0] == 0
    assert check(rows, "--ulps", "4", "--ulps-of", "binary80")[0] == 1


@pytest.mark.parametrize(("ulps", "passed"), [("0.7", False), ("1.2", None), ("1.9", None), ("2.2", True)])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_ball_across_a_power_of_two_has_both_ulps(side, ulps, passed):
    # The error is 1 ULP if the true value is just above 1, and 2 if it is just below.
    ball = Ball.of(1 + side * Fraction(1, 2**80), 128, Fraction(1, 2**70))
    assert verdict("z_v", repr(1 + 2**-52), ball, ulps=ulps) is passed


@pytest.mark.parametrize(
    ("radius", "tolerance", "passed"),
    [
        (0, {"rtol": 0}, True),
        ("1e-100", {"rtol": 0.5}, None),
        ("1e-100", {"ulps": 1}, None),
        ("1e-330", {"ulps": 0.5}, True),
        ("1e-100", {"atol": "1e-99"}, True),
    ],
)
def test_0_passes_only_if_the_whole_enclosure_is_within_the_tolerance(radius, tolerance, passed):
    assert verdict("Gamma", "0", Ball.of(0, 64, radius), **tolerance) is passed


def test_a_phase_that_may_be_anything_judges_nothing(check, tmp_path):
    value = {"mid": "0", "rad": "3.2", "status": "proved"}
    record = {"inputs": {"F": "1/40", "W": "-1/2", "n": 0}, "values": {"delta": value}}
    (table := tmp_path / "wide.jsonl").write_text(json.dumps(record) + "\n")
    for delta in (0, 3, -3.137):
        assert check([record["inputs"] | {"delta": delta}], "--against", table)[0] == 3


def test_a_value_that_cannot_be_judged_hides_no_other(check):
    rows = [
        GROUND[2] | {"Gamma": "2.2e-289524"},
        GROUND[2] | {"Gamma": "1e-289524", "S_R": "-0.5"},
        GROUND[2],
    ]
    status, document = check(rows[:1] + rows[2:])
    assert status == 3 and document["rows"][0]["errors"]["S_R"]["passed"]
    assert "exponent" in document["rows"][0]["reason"] and document["counts"]["passed"] == 1
    assert check(rows)[1]["counts"] == {"passed": 1, "failed": 1, "not_judged": 1}
    assert check([{"F": "1e-9", "S_R": "-0.4", "lifetime": "1"}], "--max-seconds", 1)[0] == 1


@pytest.mark.ci
@pytest.mark.parametrize("row", [*STATES, *ON_RESONANCE, *RESONANCES, *WITH_M, *GROUND, *OVERLAPS])
def test_the_verifier_confirms_the_known_values(command, tmp_path, row):
    inputs = ({} if "W" in row else {"n_v": 0, "n_u": 0}) | {x: row[x] for x in row if x in INPUTS}
    values = {
        x: {"mid": row[x], "rad": f"1e{Decimal(row[x]).as_tuple().exponent}"} for x in row if x not in INPUTS
    }
    (path := tmp_path / "known.jsonl").write_text(json.dumps({"inputs": inputs, "values": values}) + "\n")
    assert command("verify", path, "--jobs", 1).status == 0


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("", 1),
        ("--rtol 1.000001e-6", 0),
        ("--rtol 0.999999e-6", 1),
        ("--rtol u0=1e-5", 0),
        ("--rtol v0=1e-5", 1),
        ("--rtol 1e-5 --ulps U0=8", 1),
        ("--rtol 1e-15,u0=1e-5", 0),
        ("--atol u0=6e-7", 0),
        ("--atol u0=5e-7", 1),
        ("--atol 3e-7 --rtol 5e-7", 0),
    ],
)
def test_tolerances_overall_and_by_quantity(check, options, status):
    assert check(changed(STATES, u0=off_by("1e-6")), *options.split())[0] == status


def test_digits_rise_until_the_tolerance_is_decided(check, command):
    record = json.loads(command("state", "-F", "1/40", "-W", "0", "--digits", 90, "--json").out)
    rows = [{"F": "1/40", "W": 0, "n": 0, "z_v": record["values"]["z_v"]["mid"]}]
    assert check(rows, "--rtol", "1e-85")[0] == 0
    status, document = check(changed(rows, z_v=off_by("1e-80")), "--rtol", "1e-85")
    assert (status, document["quantities"]["z_v"]["worst_relative"]) == (1, pytest.approx(1e-80, abs=1e-83))


def test_the_phase_is_compared_modulo_two_pi(check):
    assert check(changed(STATES, delta=lambda x: float(x) + 2 * math.tau))[0] == 0
    assert check(changed(STATES, delta=lambda x: float(x) + math.pi))[0] == 1


@pytest.mark.parametrize("cell", ["nan", "-inf", "", "****", "1e9999"])
def test_no_number_fails_at_any_tolerance(check, cell):
    status, document = check([STATES[0] | {"u0": cell}, STATES[1]], "--rtol", "1e300", "--condition")
    assert (status, [row["passed"] for row in document["rows"]]) == (1, [False, True])


def test_the_report_says_where_the_meaning_of_the_inputs_matters(check):
    status, document = check(ON_RESONANCE, "--inputs", "binary64")
    assert status == 1 and "(--inputs decimal), line 2 would pass" in document["notes"][0]
    assert Fraction(document["rows"][0]["inputs_taken"]["F"]) == 0.01


def test_the_condition_number_forgives_only_what_is_ill_conditioned(check):
    # Near a pole u0 goes as 1/(W - S_R), and S_R is -0.50143: so the condition number is about 350.
    status, document = check(changed(STATES[:2], u0=off_by("1e-10")), "--condition")
    assert (status, [row["passed"] for row in document["rows"]]) == (1, [True, False])
    assert document["rows"][0]["errors"]["u0"]["condition"] == pytest.approx(350, rel=0.15)


def test_a_row_past_the_budget_is_named_and_does_not_pass(command, results):
    outcome = command("check", results([Z_V[0], Z_V[0] | {"F": "1e-30"}]))
    assert outcome.status == 3 and "line 3" in outcome.out and "NOT JUDGED: 1 of 2" in outcome.out


@pytest.fixture
def table(command, tmp_path):
    path = tmp_path / "table.jsonl"
    assert command("table", "-F", "1/40", "-W", "-1/2,0", "-n", 0, "--jobs", 1, "-o", path).status == 0
    return path


def test_against_a_table(check, table):
    assert check(STATES[:2], "--against", table)[0] == 0
    assert check(changed(STATES[:2], v0=off_by("1e-11")), "--against", table)[0] == 1
    status, document = check(STATES[:3], "--against", table)
    assert status == 3 and "the table has no" in document["rows"][2]["reason"]


def test_a_table_is_matched_by_printed_doubles_but_not_by_other_numbers(check, table):
    status, document = check([STATES[0] | {"F": "0.025000000000000001"}], "--against", table)
    assert status == 0 and "roundings" in document["notes"][0]
    assert check([STATES[0] | {"W": "-0.50000000000000001"}], "--against", table)[0] == 3


def test_a_tables_value_is_not_taken_at_a_rounding_of_its_inputs(check, command, tmp_path):
    [row], table = ON_RESONANCE, tmp_path / "peak.jsonl"
    assert command("table", "-F", row["F"], "-W", row["W"], "-n", 0, "--jobs", 1, "-o", table).status == 0
    assert check([row], "--against", table)[0] == 0
    # The peak is 2e-27 wide, so at the nearest double u0 is smaller by many powers of ten.
    assert check([row | {"W": repr(float(row["W"]))}], "--against", table, "--rtol", "0.5")[0] == 1


def test_only_the_worst_failing_row_is_solved_again(check, monkeypatch):
    asked = []
    monkeypatch.setattr(judging, "proved_values", lambda *x: asked.append(x[0]) or proved_values(*x))
    # On the peak u0 is 7e12, but it is smaller by many powers of ten at the nearest double.
    wrong = changed([{name: STATES[1][name] for name in ON_RESONANCE[0]}], u0=off_by("1e-3"))
    document = check(wrong * 10 + ON_RESONANCE, "--inputs", "binary64")[1]
    assert [row.get("verdict_changes_with") for row in document["rows"]] == [None] * 10 + [["decimal"]]
    assert sum(inputs["W"] == 0 for inputs in asked) < 20


def test_a_table_too_coarse_for_the_tolerance_decides_nothing(command, table):
    assert command("check", table, "--against", table).status == 0
    assert command("check", table, "--against", table, "--rtol", "1e-60").status == 3


@pytest.mark.parametrize("form", ["csv", "json"])
def test_an_export_reads_back(command, table, tmp_path, form):
    command("export", table, "--format", form, "-o", tmp_path / "export")
    assert command("check", tmp_path / "export", "--ulps", "0.5", "--rtol", "1e-29").status == 0


def test_text_report_from_stdin(command, monkeypatch):
    rows = [row | {"seconds": 1} for row in [*STATES[:3], *changed(STATES[3:], u0=off_by("2e-3"))]]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(csv_text(rows).encode())))
    outcome = command("check", "-")
    words = " ".join(outcome.out.split())
    assert outcome.status == 1 and words.endswith("FAILED: 1 of 4 rows; 1 line(s) or column(s) not judged.")
    assert "u0 4 1 2.0e-03 1.0e-03 2.6" in words and "line 5 FAIL 2.0e-03 F=0.01 W=0.6 n=0" in words
    assert "--ignore seconds" in words


def test_junit_and_plot(command, results, tmp_path):
    path = results([*STATES[:3], STATES[3] | {"u0": "nan"}])
    outcome = command("check", path, "--junit", tmp_path / "r.xml", "--plot", tmp_path / "map.svg")
    cases = ElementTree.parse(tmp_path / "r.xml").findall("testsuite/testcase")
    assert outcome.status == 1 and [len(case) for case in cases] == [0, 0, 0, 1]
    assert "u0 is nan" in cases[3].find("failure").text
    assert "u0: 1 of 4 rows fail" in (tmp_path / "map.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rtol", "-1"], "negative"),
        (["--rtol", "nan"], "finite"),
        (["--atol", "speed=1"], "no quantity"),
        (["--map", "u0"], "theirs=ours"),
        (["--set", "speed=1"], "does not know"),
        (["--set", "n=1"], "so does the column"),
        (["--set", "k=1"], "gives k, but no value depends"),
        (["--unit", "F=eV"], "no unit of F"),
        (["--plot", "map.txt"], ".png"),
        (["--junit", "no/such/folder.xml"], "cannot write"),
        (["--junit", "results.csv"], "would be overwritten"),
        (["--against", "absent.jsonl"], "absent.jsonl"),
    ],
)
def test_bad_options_are_refused_before_any_work(command, results, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    outcome = command("check", results(STATES), *options)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1) and message in outcome.err


def test_a_header_alone_is_an_error(command, tmp_path):
    (tmp_path / "empty.csv").write_text("F,W,n,z_v\n")
    outcome = command("check", tmp_path / "empty.csv")
    assert outcome.status == 2 and "nothing to check" in outcome.err


def test_workers_give_the_same_report(command, results):
    path = results(changed(STATES, u0=off_by("1e-6")) * 3)
    assert command("check", path, "--json", "--jobs", 2) == command("check", path, "--json", "--jobs", 1)
