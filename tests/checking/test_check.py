"""`stark-ref check`: its verdicts, its measures and its reports."""

import io
import json
import math
import sys
from fractions import Fraction
from xml.etree import ElementTree

import gmpy2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref.arithmetic.binary import FORMATS
from tests.checking.known import (
    ON_RESONANCE,
    OVERLAPS,
    RESONANCES,
    STATES,
    changed,
    csv_text,
    series,
    shifted,
)

Z_V = [{name: row[name] for name in ("F", "W", "n", "z_v")} for row in STATES]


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


@settings(max_examples=200)
@given(st.fractions() | st.integers(2**53, 2**54).map(Fraction), st.integers(-1100, 900))
def test_rounding_to_a_format_agrees_with_python_and_mpfr(number, power):
    number = number % 2**60 * Fraction(2) ** power
    assert FORMATS["binary64"].nearest(number) == float(number)
    assert FORMATS["binary80"].nearest(number) == Fraction(
        *map(int, gmpy2.mpfr(gmpy2.mpq(number), 64).as_integer_ratio())
    )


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
    status, document = check([*ON_RESONANCE, {name: STATES[1][name] for name in ON_RESONANCE[0]}])
    assert status == 0 and document["rows"][0]["verdict_changes_with"] == ["binary64", "binary80"]
    assert "verdict_changes_with" not in document["rows"][1]
    assert "(--inputs binary64), line 2 would fail" in document["notes"][0]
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
    assert status == 1 and "the table has no" in document["rows"][2]["reason"]


def test_a_table_is_matched_by_printed_doubles_but_not_by_other_numbers(check, table):
    status, document = check([STATES[0] | {"F": "0.025000000000000001"}], "--against", table)
    assert status == 0 and "roundings" in document["notes"][0]
    assert check([STATES[0] | {"W": "-0.50000000000000001"}], "--against", table)[0] == 1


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
    assert outcome.status == 1 and words.endswith("FAILED: 1 of 4 rows.")
    assert "u0 4 1 2.0e-03 1.0e-03 2.6" in words and "line 5 FAIL 2.0e-03 F=0.01 W=0.6 n=0" in words
    assert "not checked: 'seconds'" in words


def test_junit_and_plot(command, results, tmp_path):
    path = results([*STATES[:3], STATES[3] | {"u0": "nan"}])
    outcome = command("check", path, "--junit", tmp_path / "r.xml", "--plot", tmp_path / "map.svg")
    cases = ElementTree.parse(tmp_path / "r.xml").findall("testsuite/testcase")
    assert outcome.status == 1 and [len(case) for case in cases] == [0, 0, 0, 1]
    assert "u0 is nan" in cases[3].find("failure").text
    assert "u0: 1 of 4 rows fail" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rtol", "-1"], "negative"),
        (["--rtol", "nan"], "finite"),
        (["--atol", "speed=1"], "no quantity"),
        (["--map", "u0"], "theirs=ours"),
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
