"""What docs/paper.md says of the paper, beyond what its own examples show."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

from stark_ref import eigenstate, resonance, run_steps
from tests.states.known import PAPER_SETTINGS

PAGE = (Path(__file__).parents[1] / "docs" / "paper.md").read_text(encoding="utf-8")
JOINS = re.findall(r"^\| (1/100) \| (\S+) \| (\d+), (\d+) \| (\d+) \| (\S+) \|$", PAGE, re.MULTILINE)


def test_the_value_of_S_R_and_its_twelfth_digit(command):
    assert f"the value is {resonance('1/100', digits=35).S_R:.30f}." in " ".join(PAGE.split())
    outcome = command("resonance", "-F", "1/100", "--claim", "-0.500225560455")
    assert outcome.status == 1 and "11 of its 12" in outcome.out


def test_the_table_of_joins_is_found():
    assert len(JOINS) == 5


@pytest.mark.ci
@pytest.mark.parametrize(("F", "W", "u_1", "u_2", "terms", "stated"), JOINS)
def test_the_error_of_each_join(F, W, u_1, u_2, terms, stated):
    steps = run_steps(F, W, digits=13, u_1=u_1, u_2=u_2, envelope_terms=terms)
    error = float(steps.estimates["u0"] / eigenstate(F, W).u0.mid - 1)
    assert float(f"{error:.1e}") == float(stated)


def test_the_four_printed_terms_of_the_envelope_are_right():
    F, W = Fraction(1, 4), Fraction(-3, 10)
    z = float(eigenstate(F, W).z_u)
    printed = [1, -2j * z / F**0.5, -2 * z**2 / F, 1j * (8 * z**3 + 4 * W * z - F) / (6 * F**1.5)]
    assert [complex(h) for h in run_steps(F, W, digits=12).h[:4]] == pytest.approx(printed, rel=1e-11)


def test_the_logarithm_at_the_origin_has_the_size_that_the_current_gives():
    """u (M w′ - M′ w) is constant, and of size |α| / (2π u0 N_U) for the wave w = Ci⁺ H."""
    F, W = 0.025, -0.3
    u0 = float(eigenstate(F, W).u0)
    per_decade = (
        math.log(10) * (2 * F) ** (1 / 3) / (2 * math.pi * u0 * 2 ** (-1 / 3) * math.pi**0.5 * F ** (1 / 6))
    )
    assert f"[{per_decade:.2f}, {per_decade:.2f}, {per_decade:.2f}]" in PAGE


@pytest.mark.parametrize("F", ["1/100", "1/40"])
def test_the_survival_probability(command, F):
    record = json.loads(command("overlap", "-F", F, "--pole", "--digits", 10, "--json").out)
    assert re.search(rf"F = {F},[^.]* {float(record['values']['Z_re']['mid']):.7f}", PAGE)


def stated_rows(pattern, count):
    rows = re.findall(pattern, PAGE, re.MULTILINE)
    assert len(rows) == count
    return rows


def u0_at(**changes):
    return run_steps("1/100", "-1/2", digits=15, **PAPER_SETTINGS | changes).estimates["u0"]


@pytest.mark.ci
def test_the_order_of_U():
    base = u0_at(precision=64, o_u=38)
    for o_u, p_u, stated in stated_rows(r"^\| (25|38) \| (\d) \| (\S+) \|$", 4):
        assert float(f"{float(u0_at(precision=64, o_u=o_u, p_u=p_u) / base - 1):.1e}") == float(stated)


@pytest.mark.ci
def test_the_distance_between_the_join_points():
    def change(u_2, terms):
        moved, base = (u0_at(o_u=None, p_u=None, u_2=u, envelope_terms=terms) for u in (u_2, 2910))
        return float(moved / base - 1)

    for u_2, terms, stated in stated_rows(r"^\| (\d{4}) \| (4) \| (\S+) \|$", 2):
        assert float(f"{change(u_2, terms):.1e}") == float(stated)
    assert abs(change(3200, 16)) < 1e-13
