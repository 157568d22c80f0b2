"""Balls among other libraries' numbers and tools, and the status that spreads through them."""

import ast
import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import gmpy2
import mpmath
import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stark_ref
from stark_ref import Ball, UndecidedError, c_k, m_k, master
from stark_ref.arithmetic import functions
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, product, proved
from stark_ref.arithmetic.exact import exact, exact_complex
from stark_ref.records import Interval

THIRD = Ball.of("1/3", 200)
PROVED = proved(THIRD)
ESTIMATE = Enclosure(THIRD, status="estimated")
TABLED = Interval(Fraction(1, 3), Fraction(1, 10**40))
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
REAL_KINDS = [
    int,
    float,
    Fraction,
    Decimal,
    gmpy2.mpz,
    gmpy2.mpq,
    gmpy2.mpfr,
    numpy.int8,
    numpy.int64,
    numpy.float32,
]


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize(
    "number", [Fraction(1, 3), gmpy2.mpq(1, 3), Decimal("0.1"), 0.1, numpy.float32(0.1)], ids=repr
)
def test_a_number_on_the_left_is_not_rounded(operation, number):
    result = operation(number, Ball.of(2, 200))
    assert operation(Fraction(*map(int, number.as_integer_ratio())), 2) in result and result.has_digits(55)


@pytest.mark.parametrize("kind", [*REAL_KINDS, mpmath.mpf])
def test_a_whole_exponent_of_any_kind_takes_no_logarithm(kind):
    assert Fraction(-1, 27) in (-THIRD) ** kind(3) and 9 in (-THIRD) ** kind(-2)


def test_a_complex_ball_takes_whole_exponents_only():
    assert Fraction(-1, 9) in (THIRD * 1j) ** numpy.int64(2)
    for power in 0.5, mpmath.mpf(0.5), gmpy2.mpfr(0.5), Fraction(1, 2), 1j, THIRD:
        with pytest.raises(TypeError):
            (THIRD * 1j) ** power


@pytest.mark.parametrize("kind", [*REAL_KINDS, mpmath.mpf])
def test_zero_of_any_kind_is_a_number(kind):
    assert exact(kind(0)) == 0 and THIRD * kind(0) == 0 and kind(0) not in THIRD


@pytest.mark.parametrize("kind", [float, Decimal, gmpy2.mpfr, mpmath.mpf, numpy.float32])
def test_infinity_of_any_kind_compares_but_is_no_input(kind):
    assert operator.lt(THIRD, kind("inf")) and operator.gt(THIRD, kind("-inf"))
    for text in "inf", "nan":
        assert THIRD.__eq__(kind(text)) is NotImplemented
        with pytest.raises(stark_ref.InputError, match="finite"):
            exact(kind(text))


@pytest.mark.parametrize("kind", [complex, gmpy2.mpc, mpmath.mpc, numpy.complex64])
def test_complex_numbers_of_any_kind(kind):
    assert complex(exact_complex(kind(2j))) == 2j and 1j in THIRD * kind(3j)


@pytest.mark.parametrize(
    "ball, right", [(PROVED, 1 / 3), (ESTIMATE, 1 / 3), (proved(THIRD * 1j), 1j / 3), (TABLED, 1 / 3)]
)
@pytest.mark.parametrize("error, is_close", [(1e-9, True), (1e-3, False)])
def test_the_usual_tests_of_closeness(ball, right, error, is_close):
    x = right + error
    for ours, theirs in (ball, x), (x, ball), ([ball, ball], [x, x]), (numpy.array([x, x]), [ball, ball]):
        assert (ours == pytest.approx(theirs)) == is_close
        assert numpy.allclose(ours, theirs) == is_close
        if is_close:
            numpy.testing.assert_allclose(ours, theirs)
        else:
            with pytest.raises(AssertionError, match="Not equal to tolerance"):
                numpy.testing.assert_allclose(ours, theirs)
    assert "3333" in repr(pytest.approx(ball, rel=0.1))


def test_an_interval_of_a_table_is_close_to_a_ball_or_a_fraction_but_not_equal():
    for other in PROVED, Fraction(1, 3), Interval(Fraction(1, 3), Fraction(1, 10**30)):
        assert other == pytest.approx(TABLED) and pytest.approx(other) == TABLED
        assert other != TABLED
    assert numpy.array([TABLED])[0] is TABLED


def test_an_array_of_balls_keeps_its_digits():
    for total in numpy.array([THIRD] * 3).sum(), numpy.sum(numpy.ones(3) * THIRD), numpy.float64(3) * THIRD:
        assert 1 in total and total.has_digits(55)
    assert numpy.array([THIRD], dtype=float).tolist() == [1 / 3]


@pytest.mark.parametrize("rounding", [round, math.floor, math.ceil, math.trunc, int])
@given(st.integers(-(10**40), 10**40), st.integers(0, 140))
def test_rounding_takes_the_whole_midpoint(rounding, numerator, shift):
    number = Fraction(numerator, 2**shift)
    rounded = rounding(Ball.of(number, 200))
    assert rounded == rounding(number) and type(rounded) is int


def test_rounding_to_places_and_of_tiny_numbers():
    assert round(THIRD, 2) == 0.33 and round(THIRD, 25) == Fraction(10**25 // 3, 10**25)
    assert round(Ball.of("0.125", 200) + Fraction(1, 10**30), 2) == 0.13
    tiny = THIRD.scaled(-(10**15))
    assert (math.floor(-tiny), math.ceil(tiny), round(tiny), round(tiny, 9)) == (-1, 1, 0, 0)


def test_the_truth_of_a_complex_ball():
    near_zero = Ball.of(0, 64, rad=1)
    assert not ComplexBall.of(0, 64) and ComplexBall(near_zero, THIRD) and ComplexBall(THIRD, near_zero)
    with pytest.raises(UndecidedError):
        bool(near_zero * 1j)


SPEC_PARTS = [
    ["", "<", "^", "=", "*=", "0=", "0>"], ["", "+", "-", " "], ["", "z"], ["", "#"], ["", "0"],
    ["", "9", "16"], ["", ",", "_"], ["", ".0", ".3", ".20"], list("eEfFgG"),
]  # fmt: skip


@settings(max_examples=1000)
@given(
    st.one_of(st.floats(-1e30, 1e30), st.floats(-2, 2), st.integers(-(10**6), 10**6).map(float)),
    st.tuples(*map(st.sampled_from, SPEC_PARTS)).map("".join),
)
def test_format_specs_mean_what_they_mean_for_floats(number, spec):
    assert format(Ball.of(number + 0.0, 53), spec) == format(number + 0.0, spec)


def test_other_format_specs():
    assert f"{THIRD:.1%} {THIRD:#.0%} {THIRD:n} {THIRD * 1j:+.1f}" == "33.3% 33.% 0.333333 (+0.0 + 0.3j)"
    assert f"{Ball.of(-2, 53):05} {Ball.of(-2, 53):*<4}" == "-0002 -2**"


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("other", [2, 0.5, Fraction(2, 7), THIRD, PROVED, ESTIMATE], ids=type)
def test_the_status_spreads_through_arithmetic(operation, other):
    for estimate, plain in (
        (operation(ESTIMATE, other), operation(THIRD, other)),
        (operation(other, ESTIMATE), operation(other, THIRD)),
    ):
        assert estimate.status == proved(estimate).status == "estimated" and estimate == plain
    assert other is ESTIMATE or not operation(PROVED, other).is_estimate


@pytest.mark.parametrize(
    "compute",
    [
        operator.neg, abs, functions.exp, functions.log, functions.sqrt,
        *map(operator.methodcaller, ["centre", "radius", "lower", "upper", "magnitude", "conjugate"]),
        lambda x: x.scaled(3), lambda x: x.widened(THIRD), THIRD.widened, lambda x: Ball.of(x, 20),
        lambda x: functions.cos_sin(x)[1], lambda x: functions.atan2(THIRD, x), lambda x: 2 ** x.centre(),
        lambda x: x * 1j, lambda x: abs(THIRD * 1j + x), lambda x: (THIRD * 1j / x) ** 2,
        lambda x: (x * 1j).magnitude(), lambda x: product(PROVED, x),
        lambda x: pickle.loads(pickle.dumps(x)) + 1,
        lambda x: master(x, 1, 1, 2)[0], lambda x: master(1, 1, 1, x + 1j)[1],
        lambda x: master(1, x.centre(), 1, 0)[0],
        lambda x: c_k(1, 1, x, 2)[0], lambda x: m_k(1, 1, x * 1j, 1, 1, 1, 2)[0],
    ],
)  # fmt: skip
def test_the_status_spreads_through_functions(compute):
    assert proved(compute(ESTIMATE)).status == "estimated" and proved(compute(PROVED)).status == "proved"


def test_the_package_never_leaves_a_status_to_the_default():
    for path in Path(stark_ref.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in (
                "Enclosure",
                "ComplexEnclosure",
            ):
                assert len(call.args) > 2 or "status" in [word.arg for word in call.keywords], (
                    path,
                    call.lineno,
                )


def test_balls_pickled_by_version_1_0_still_load():
    """The file holds 1/3 at 64 bits: real, times i, proved, estimated, and proved times i."""
    real, imaginary, *results = pickle.loads(Path(__file__).with_name("balls-1.0.pickle").read_bytes())
    assert real == Ball.of("1/3", 64) == results[0] == results[1] and imaginary == real * 1j == results[2]
    assert [(result.status, *result.shares) for result in results] == [
        ("proved", "bracket"), ("estimated", "fit"), ("proved", "rounding"),
    ]  # fmt: skip
    assert (results[1] + 1).status == "estimated" and isinstance(results[2], ComplexEnclosure)
