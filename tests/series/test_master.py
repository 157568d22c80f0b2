import math
from fractions import Fraction

import mpmath
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from stark_ref import Ball, Budget, BudgetError, InputError, c_k, m_k, master
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, exact_complex
from tests.oracle import true_master

reals = st.fractions(-3, 3, max_denominator=1000).map(mpq)
complexes = st.one_of(reals, st.builds(ComplexRational, reals, reals.filter(bool)))


def assert_true_and_narrow(W, z, F, x, m=0, digits=30):
    value, slope = master(W, z, F, x, m, digits)
    W, z, F, x = map(exact_complex, (W, z, F, x))
    true_value, true_slope = true_master(W, z, F, abs(m), x, 4 * digits + 400)
    assert true_value in value and true_slope / x in slope
    assert value.has_digits(digits) and slope.has_digits(digits)


@given(
    complexes,
    complexes.filter(bool),
    complexes,
    complexes.filter(bool),
    st.integers(-30, 30),
    st.integers(1, 60),
)
def test_any_arguments(W, z, F, x, m, digits):
    assert_true_and_narrow(W, z, F, 5 * x, m, digits)


@pytest.mark.parametrize(
    "arguments",
    [
        ("-1/2", "1/2", "-1/100", 1000, 0, 30),
        ("-1/2", "1/2", "-1/100", 1000, 0, 1000),
        ("-1/2", "1/2", "-1/100", 2900, 3, 5),  # by the envelope
        ("-1/2", "1/2", "1/100", 2500, 1, 20),  # by patches
        ("1/2", "1/2", "1/100", -2000, 0, 20),
        ("-0.5+0.001j", "0.5-0.01j", "-1/100", 1200, 0, 10),
        (0, 10**4, 0, 1000, 2, 30),
        (1, 1, 1, "1e-50", 0, 30),
    ],
)
def test_long_and_short_ways(arguments):
    assert_true_and_narrow(*arguments)


def test_at_the_origin():
    assert master("-1/2", "3/2", 1, 0, m=2) == (1, -0.5)


def test_a_true_zero_is_flagged():
    value, slope = master("-1/2", "3/2", 0, 1)  # (1 - x) e^(-x/2)
    assert value.absolute and 0 in value and value.rad < 1e-100 and not slope.absolute


@pytest.mark.parametrize("which", range(4))
@pytest.mark.parametrize(
    "x, rad", [("7", "1e-6"), ("1/10", "1/20"), ("1/100", "1/10"), ("0", "1/10"), ("30", "1e-12")]
)
def test_a_ball_for_an_argument(which, x, rad):
    centre = [mpq(number) for number in map(Fraction, ("-1/2", "1/2", "-1/40", x))]
    ball = Ball.of(centre[which], 200, rad)
    value, slope = master(*centre[:which], ball, *centre[which + 1 :])
    for end in ball.lower(), ball.upper():
        W, z, F, at = *centre[:which], end.rational(), *centre[which + 1 :]
        true_value, true_slope = true_master(W, z, F, 0, at)
        assert true_value in value and (true_slope / at if at else -z) in slope
    assert value.rad < 1e9 * float(Fraction(rad)) * (1 + abs(value.mid))


def test_a_complex_ball_for_x():
    value, _ = master("-1/2", "1/2", "1/40", ComplexBall.of(3 + 1j, 100).widened(Ball.of("1e-9", 32)))
    assert true_master("-1/2", "1/2", "1/40", 0, exact_complex("3.000000001+0.999999999j"))[0] in value


def test_mpmath_numbers_come_in_exactly():
    assert master(mpmath.mpc(0.5, 0.25), mpmath.mpf(0.1), 0, 1) == master("1/2+1/4j", 0.1, 0, 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: master(1, 1, 1, "1e30"),
        lambda: master(1, 1, 1, 1, digits=10**9),
        lambda: master("1e99999", 1, -1, 1),
        lambda: master(1, 1, 1, Ball.of(1, 53, rad="1e30")),
        lambda: master(1, Ball.of(1, 64, "1e-9"), 1, 1, m=10**21),
        lambda: master(1, 1, 1, Ball.of(1, 64, "1e-9"), m=10**18),
        lambda: master(0, "1e200", 0, 1, budget=Budget(math.inf, math.inf)),
        lambda: c_k(1, 1, 1, 10**9),
    ],
)
def test_absurd_work_is_refused(call):
    with pytest.raises(BudgetError, match="--max-"):
        call()


def test_bad_coefficients():
    with pytest.raises(InputError, match="centre"):
        m_k(0, 1, 1, 1, 1, 1, 5)
    with pytest.raises(InputError, match="exact"):
        c_k(1j, 1, 1, 5, exact=True)
