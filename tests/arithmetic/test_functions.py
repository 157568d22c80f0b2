"""Lemmas 1.2, 1.4 and 1.5, against Arb."""

from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from stark_ref import Ball, UndecidedError
from stark_ref.arithmetic import airy
from stark_ref.arithmetic.functions import atan2, cos_sin, exp, log, pi
from tests.oracle import by_arb

FUNCTIONS = {
    "exp": (exp, arb.exp),
    "log": (log, arb.log),
    "cos": (lambda x: cos_sin(x)[0], arb.cos),
    "sin": (lambda x: cos_sin(x)[1], arb.sin),
    "angle": (lambda x: atan2(x, Ball.of(-2, x.prec)), lambda x: arb.atan2(x, arb(-2))),
}
TWO = Fraction(2)


@pytest.mark.parametrize("name", FUNCTIONS)
@given(st.fractions("1/100", 50), st.sampled_from([10, 53, 300]), st.sampled_from([0, "1e-9", "1/1000"]))
def test_a_function_holds_its_values_at_the_ends(name, x, prec, rad):
    ours, theirs = FUNCTIONS[name]
    ball = Ball.of(x, prec).centre().widened(Ball.of(rad, 32)) if rad else Ball.of(x, prec).centre()
    result = ours(ball)
    assert all(by_arb(theirs, end.rational()) in result for end in (ball.lower(), ball.upper()))
    assert result.rad <= 200 * (ball.rad + 2.0**-prec) * (1 + abs(result.mid))


@pytest.mark.parametrize(
    "ours, theirs, x",
    [
        (exp, arb.exp, TWO**-22),
        (log, arb.log, 1 + TWO**-35),
        (log, arb.log, Fraction(1, 4) + TWO**-200),
        (lambda y: atan2(y, Ball.of(5, 53)), lambda y: arb.atan2(y, arb(5)), 6),
        (lambda x: x**0.25, lambda x: x.root(4), 1 + TWO**-21),
        (exp, arb.exp, -(10**6)),
    ],
)
def test_the_inputs_on_which_mpmath_fails(ours, theirs, x):
    result = ours(Ball.of(x, 53))
    assert by_arb(theirs, x) in result and result.has_digits(9)


@pytest.mark.parametrize("prec", [8, 53, 1000])
def test_pi(prec):
    assert by_arb(arb.pi) in pi(prec)


def test_a_ball_across_a_singularity_is_undecided():
    around_zero = Ball.of(0, 53, rad="1e-9")
    for attempt in lambda: log(around_zero), lambda: atan2(around_zero, Ball.of(-1, 53)):
        with pytest.raises(UndecidedError):
            attempt()


def airy_values(x, bits):
    if x.sign() > 0:
        return airy.decaying(x, bits)
    value, slope = airy.carrier(x, bits)
    return value.imag, slope.imag, value.real, slope.real


# Few bits at a high precision leave the cut of the series as the only error.
@pytest.mark.parametrize("x", ["-4000", "-300", "-31", "-6", "-1/3", "0", "2", "6", "33", "500"])
@pytest.mark.parametrize("bits, rad", [(1, 0), (12, 0), (100, 0), (700, 0), (100, "1e-12")])
def test_airy_functions(x, bits, rad):
    ball = Ball.of(x, bits + 200, rad)
    values = airy_values(ball, bits)
    for end in ball.lower(), ball.upper():
        for index, value in enumerate(values):
            assert by_arb(lambda t, index=index: t.airy()[index], end.rational()) in value
    if not rad:
        assert max(value.rad for value in values) <= max(abs(value.mid) for value in values) / 2**bits


def test_the_asymptotic_sums_hold_for_a_wide_ball():
    u, _ = airy._asymptotic_sums(Ball.of(60, 200, rad=1), 100)
    for zeta in 59, 61:
        scaled_ai = by_arb(
            lambda t: (
                (x := (3 * t / 2) ** (arb(2) / 3)).airy()[0] * t.exp() * 2 * (arb.pi() * x.sqrt()).sqrt()
            ),
            zeta,
        )
        assert scaled_ai in u[0] - u[1] + u[2] - u[3]


def test_the_rounding_of_the_asymptotic_sums():
    """So far out, the second term is below one unit, and rounding is the only error."""
    zeta = Fraction(10**12)
    u, _ = airy._asymptotic_sums(Ball.of(zeta, 200), 30)
    assert Fraction(5, 72) / zeta in u[1]
