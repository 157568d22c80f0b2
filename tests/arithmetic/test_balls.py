"""Lemmas 1.1 and 1.3, against exact rationals; and balls as numbers."""

import copy
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import Ball, UndecidedError
from stark_ref.arithmetic.bounds import (
    BITS_PER_NAT,
    LEAST_BITS_PER_NAT,
    root_above,
    size,
    times_above,
    two_to,
)
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import ComplexRational
from stark_ref.arithmetic.functions import root
from stark_ref.arithmetic.printing import _power_of_five, correct_digits, interval_text

many = settings(max_examples=300)
balls = st.builds(
    Ball,
    st.integers(-(2**70), 2**70).map(mpz),
    st.one_of(st.just(0), st.integers(0, 3), st.integers(0, 2**40)),
    st.one_of(st.integers(-8, 8), st.integers(-400, 400)),
    st.sampled_from([4, 24, 53, 100]),
)
fractions = st.fractions(max_denominator=10**9)
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def ends(ball):
    return [Fraction(int(ball.man + side * ball.err)) * Fraction(2) ** ball.exp for side in (-1, 1)]


def holds(ball, number):
    low, high = ends(ball)
    return low <= number <= high


@many
@pytest.mark.parametrize("operation", OPERATIONS)
@given(balls, balls)
def test_an_operation_holds_the_result_at_every_corner(operation, first, second):
    if operation is operator.truediv and holds(second, 0):
        with pytest.raises((UndecidedError, ZeroDivisionError)):
            first / second
        return
    result = operation(first, second)
    assert all(holds(result, operation(x, y)) for x in ends(first) for y in ends(second))


@many
@pytest.mark.parametrize("operation", OPERATIONS)
@given(balls, st.one_of(st.integers(-99, 99), fractions, st.floats(-1e9, 1e9)).filter(bool))
def test_exact_numbers_mix_with_balls(operation, ball, number):
    assert all(holds(operation(ball, number), operation(x, Fraction(number))) for x in ends(ball))
    if not holds(ball, 0):
        assert all(holds(operation(number, ball), operation(Fraction(number), x)) for x in ends(ball))


@pytest.mark.parametrize("operation", OPERATIONS)
@given(fractions.filter(bool), fractions.filter(bool))
def test_results_are_narrow(operation, x, y):
    result = operation(Ball.of(x, 100), Ball.of(y, 100))
    low, high = ends(result)
    assert low <= operation(x, y) <= high
    assert high - low <= (abs(x) + abs(y) + abs(operation(x, y))) / 2**92


def test_an_operand_longer_than_the_precision_is_not_lost():
    long = Ball(mpz(2**200 + 1), 0, -200, 53)
    assert holds(long + Ball.of(1, 53), 2 + Fraction(1, 2**200))
    assert holds(Ball.of(1, 53) + Ball(mpz(1), 0, -(10**4), 53), 1 + Fraction(1, 2**10**4))
    assert holds(Ball.of("1e-521", 128), Fraction(1, 10**521))


@many
@given(balls, st.sampled_from([2, 3]))
def test_a_root_holds_the_roots_of_both_ends(ball, degree):
    ball = abs(ball)
    low, high = ends(root(ball, degree))
    assert max(low, 0) ** degree <= max(ends(ball)[0], 0) and high**degree >= ends(ball)[1]


@given(balls, st.integers(0, 9))
def test_integer_powers(ball, power):
    assert all(holds(ball**power, x**power) for x in ends(ball))


@given(fractions, fractions, fractions, fractions.filter(bool))
def test_complex_arithmetic(a, b, c, d):
    x, y = ComplexRational(mpq(a), mpq(b)), ComplexRational(mpq(c), mpq(d))
    first, second = ComplexBall.of(x, 64), ComplexBall.of(y, 64)
    assert ComplexRational(a * c - b * d, a * d + b * c) in first * second
    norm = c * c + d * d
    assert ComplexRational((a * c + b * d) / norm, (b * c - a * d) / norm) in first / second
    assert holds(abs(second) ** 2, norm)


@many
@given(balls)
def test_the_printed_interval_holds_the_ball_and_is_not_much_wider(ball):
    mid, rad = map(Fraction, interval_text(ball))
    low, high = ends(ball)
    assert mid - rad <= low and high <= mid + rad
    assert rad <= (high - low) * 5 / 8


@many
@given(balls.filter(lambda ball: ball.err and ball.sign()), st.integers(1, 25))
def test_every_digit_shown_is_right(ball, digits):
    text = correct_digits(ball, digits)
    if "±" not in text:
        shown = Decimal(text)
        unit = Fraction(10) ** shown.as_tuple().exponent
        assert all(0 <= abs(end) - abs(Fraction(shown)) < unit for end in ends(ball))


@given(st.integers(0, 3000), st.integers(8, 200))
def test_a_shortened_power_of_five_is_enclosed(power, prec):
    least, most, exp = _power_of_five(power, prec)
    assert least << exp <= 5**power <= most << exp


def test_numbers_of_any_length_and_size_print():
    assert f"{Ball.of('1/3', 20000):.5000f}" == "0." + "3" * 5000
    assert f"{Ball.of(1, 64, rad='1e-15').scaled(-(10**9)):.5e}" == "2.16780e-301029996"


def test_a_ball_works_as_a_number():
    third = Ball.of("1/3", 200)
    assert float(third) == 1 / 3 and complex(third) == 1 / 3
    assert mpmath.mpf(third) == mpmath.mpf(1) / 3
    assert Fraction(1, 3) in third and "1/3" in third and 1 / 3 not in third
    assert 0.3 < third < 0.4 and third < float("inf")
    assert isinstance(third.mid, mpmath.mpf) and 0 < third.rad < 2.0**-199
    assert (round(third, 2), round(third * 5), int(third * 5)) == (0.33, 2, 1) and 2 in 8**third
    assert 1j in 3j * third and 1 + 1j in (third * 3 + 1j) and -3j in -1j / third and 1j - 1 in 1j - third * 3
    assert +mpmath.mpc(third * 1j) == mpmath.mpc(0, 1) / 3  # in mpmath 1.3, mpc() alone does not round
    with pytest.raises(UndecidedError):
        assert third < Fraction(1, 3)


def test_pickling_and_copying_lose_nothing():
    value = Enclosure(Ball.of("1/3", 30000), {"rounding": 0.0})
    for twin in pickle.loads(pickle.dumps(value)), copy.deepcopy(value):
        assert (
            ends(twin) == ends(value) and twin.record() == value.record() and twin.shares == {"rounding": 1}
        )


def test_the_parts_add_up_to_the_radius():
    value = Enclosure(Ball.of("1/3", 64, rad="1e-9"), {"a": 0.0, "b": 1.0, "c": -300.0})
    with mpmath.workprec(2000):
        assert sum(value.parts.values()) == value.rad
    assert value.shares["b"] == pytest.approx(2 / 3)


@many
@given(fractions, st.integers(-2000, 2000), st.integers(0, 2**80), st.floats(0, 1e6))
def test_bounds_in_doubles_are_upper_bounds(number, eighths, amount, factor):
    assert (
        abs(number)
        <= Fraction(size(mpq(number)))
        <= abs(number) * Fraction(1001, 1000) + Fraction(1, 10**149)
    )
    assert Fraction(2) ** eighths <= ends(two_to(eighths / 8))[0] ** 8 <= Fraction(2) ** (eighths + 1)
    assert times_above(amount, factor) >= amount * Fraction(factor)


@given(fractions.filter(bool), st.integers(-5000, 5000))
def test_a_root_from_above(number, power):
    number = abs(mpq(number)) * mpq(2) ** power
    assert number <= root_above(number) ** 2 <= number * mpq(1001, 1000)


def test_the_bits_of_a_nat_are_bracketed():
    with mpmath.workdps(30):
        assert LEAST_BITS_PER_NAT < 1 / mpmath.log(2) < BITS_PER_NAT
