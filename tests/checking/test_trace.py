"""`stark-ref trace`: its steps against exact series, and its budget against what the settings really give."""

import json
import re
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stark_ref
from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.tracing.report import bracket_texts, rounded_interval
from tests.checking.known import STATES, series, shifted

STATE = ["-F", "1/40", "-W", "-1/2", "-n", "0"]
TRUE = {name: Fraction(STATES[0][name]) for name in ("z_v", "v0", "u0", "delta")}
F, W = Fraction(1, 40), Fraction(-1, 2)


@pytest.fixture
def trace(command):
    def call(options):
        outcome = command("trace", *STATE, "--json", "--digits", 12, *options.split())
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out, parse_constant=pytest.fail)

    return call


def holds(record, number, slack=0):
    return abs(Fraction(record["mid"]) - number) <= Fraction(record["rad"]) + slack


def test_every_step_encloses_the_exact_one(trace):
    record = trace("--o-v 20 --p-v 2 --o-u 30 --p-u 2 --u1 400 --u2 401 --envelope-terms 4")
    steps = record["steps"]
    z, ulp = Fraction(steps["z"]), Fraction(1, 10**20)
    assert len(steps["brackets"]) > 20
    assert all(Fraction(low) - ulp <= TRUE["z_v"] <= Fraction(high) + ulp for low, high in steps["brackets"])
    for side, c, order in (("v", series(W, z, F, 90), 20), ("u", series(W, 1 - z, -F, 90), 30)):
        assert len(steps[f"c_{side}"]) == order + 1 and all(map(holds, steps[f"c_{side}"], c))
        for point, x in zip(steps[f"{side}_points"], (2, 4, 6), strict=False):
            assert point["x"] == str(x)
            assert holds(point["M"], shifted(c, x, 0)) and holds(point["dM"], shifted(c, x, 1))

    join, z_u = steps["joins"][0], float(1 - z)
    with mpmath.workdps(30):
        argument = -mpmath.cbrt(mpmath.mpf(1) / 20) * 180
        carrier = complex(mpmath.airybi(argument), mpmath.airyai(argument))
    printed = [1, -2j * z_u / F**0.5, -2 * z_u**2 / F, 1j * (8 * z_u**3 + 4 * W * z_u - F) / (6 * F**1.5)]
    found = [
        complex(float(x["re"]["mid"]), float(x["im"]["mid"]))
        for x in (*steps["h"], join["carrier"], join["envelope"])
    ]
    envelope = sum(h / 20 ** (k + 1) for k, h in enumerate(printed))
    assert found == pytest.approx([*printed, carrier, envelope], rel=1e-13)
    assert all(holds(record["values"][name], true, abs(true) / 10**17) for name, true in TRUE.items())


@pytest.mark.parametrize(
    ("options", "name", "cause", "remedy"),
    [
        pytest.param(
            "--o-v 10 --p-v 2", "z_v", "order and patch size of V", "--o-v 20", marks=pytest.mark.ci
        ),
        ("--o-u 14 --p-u 1 --u1 300", "u0", "order and patch size of U", "--o-u 28"),
        ("--envelope-terms 3 --u1 300", "u0", "envelope", "--envelope-terms 30"),
    ],
)
def test_the_budget_finds_the_one_poor_setting_and_its_advice_works(trace, options, name, cause, remedy):
    record = trace(f"{options} --digits 17")
    error = float(abs(Fraction(record["computed"][name]) / TRUE[name] - 1))
    assert error > 1e-11 and record["errors"][name] == pytest.approx(error, rel=1e-3, abs=0)
    budget = {each: cost["errors"][name] for each, cost in record["budget"].items()}
    assert [budget.pop(cause), budget.pop("all together")] == pytest.approx([error] * 2, rel=0.02, abs=0)
    assert max(budget.values()) < 1e-17
    [advice] = record["advice"]
    assert advice.startswith(cause) and advice.endswith(remedy)
    assert trace(f"{options} {remedy}")["errors"][name] < error / 1e4


@pytest.mark.ci
def test_the_cost_of_rounding_follows_the_bits(trace):
    for bits in (30, 50):
        record = trace(f"--precision {bits} --p-v 2 --p-u 1 --u1 300 --digits 20")
        assert 2.0 ** (-bits - 3) < record["budget"]["working precision"]["errors"]["u0"] < 2.0 ** (14 - bits)
        assert record["advice"][0].startswith("working precision")


def test_settings_that_earn_nothing_still_give_their_values(trace, command):
    record = trace("--u1 20 --envelope-terms 2")
    assert set(record["failures"]) == {"u0", "delta"} and "u0" not in record["values"]
    error = abs(Fraction(record["computed"]["u0"]) / TRUE["u0"] - 1)
    assert error > 0.01 and record["errors"]["u0"] == pytest.approx(error)


@pytest.mark.parametrize("m", [0, -3])
def test_chosen_settings_cost_nothing(trace, m):
    record = trace(f"-m {m}")
    assert (record["failures"], record["advice"]) == ({}, [])
    assert max(record["budget"]["all together"]["errors"].values()) < 1e-12


def test_hopeless_settings_are_reported_in_text(command):
    options = "--paper-settings --o-v 4 --o-u 4 --p-u 2 --u1 40 --u2 42 --precision 24 --digits 6"
    short, whole = (command("trace", *STATE, *options.split(), *more) for more in ([], ["--all"]))
    assert (short.status, whole.status) == (0, 0)
    assert "given: o_v=4 p_v=20 o_u=4 p_u=2 u_1=40 u_2=42 envelope_terms=4 precision=24" in short.out
    assert "lost" in short.out and "none: " in short.out and "of 21; --all" in short.out
    assert "\n    26 " in whole.out and "\n    26 " not in short.out and "--all" not in whole.out


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("-F 0", 2),
        ("--o-v 0", 2),
        ("--u1 9 --u2 9", 2),
        ("--digits 0", 2),
        ("--p-u 1e-9", 3),
        ("--o-v 1000000", 3),
    ],
)
def test_refusals(command, options, status):
    outcome = command("trace", *STATE, *options.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)


@given(st.fractions(-9, 9), st.fractions(0, 1), st.integers(-90, 90), st.integers(1, 30))
def test_what_is_printed_encloses(mid, rad, power, digits):
    mid, rad = mid * Fraction(10) ** power, rad * Fraction(10) ** (power - digits)
    shown, radius = map(Fraction, rounded_interval(Ball.of(mid, 200, rad), digits).split(" ± "))
    assert abs(shown - mid) + rad <= radius <= 2 * rad + abs(mid) * Fraction(10) ** (1 - digits)
    low, high = map(Fraction, bracket_texts((mid - rad, mid + rad), digits))
    assert low <= mid - rad and mid + rad <= high


def test_laboratory_inputs_are_shown_as_given_and_python_has_what_the_command_prints(command):
    traced = stark_ref.trace("2.5TW/cm2", "-13eV", digits=6)
    first, second = str(traced).splitlines()[:2]
    assert first == "Step 1: F=2.5TW/cm2 W=-13eV n=0" and second.endswith("F=0.00844016 W=-0.477741")
    assert not re.search(r"\d{9}/\d", traced.report(all=True))
    call = ["trace", "-F", "2.5TW/cm2", "-W", "-13eV", "--digits", 6]
    assert command(*call).out == f"{traced}\n" and json.loads(command(*call, "--json").out) == traced.record()
