"""Python's own correctly rounded division of integers is the independent route."""

import math
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref.arithmetic.binary import nearest_double, scientific
from stark_ref.tables.rounding import nearest_scaled, rounded

TWO = Fraction(2)
doubles = st.floats(-1e308, 1e308)
numbers = st.builds(
    lambda top, bottom, power: Fraction(top, bottom) * TWO**power,
    st.integers(-(10**30), 10**30),
    st.integers(1, 10**30),
    st.integers(-1200, 900),
)


@settings(max_examples=300)
@given(numbers)
def test_nearest_double(number):
    assert nearest_double(number).hex() == float(number).hex()


@settings(max_examples=200)
@given(doubles, st.sampled_from([-1, 0, 1]))
def test_ties_and_their_neighbours(double, side):
    tie = (Fraction(double) + Fraction(math.nextafter(double, math.inf))) / 2
    number = tie + side * TWO**-1300
    assert nearest_double(number) == float(number)
    assert rounded(tie + side * TWO**-1300, TWO**-1299).value is None
    assert rounded(number, TWO**-1301).value == (float(number) if side else None)


def test_the_edges_of_the_range():
    overflow = TWO**1024 - TWO**970
    assert nearest_double(overflow - 1) == sys.float_info.max
    assert nearest_double(overflow) == math.inf
    assert nearest_double(TWO**-1075) == 0
    assert nearest_double(TWO**-1075 + TWO**-2000) == 5e-324


@given(numbers.filter(bool), st.integers(-5000, 5000))
def test_the_scaled_form_holds_any_size(number, shift):
    mantissa, exponent = nearest_scaled(number * TWO**shift)
    assert 0.5 <= abs(mantissa) < 1
    assert mantissa == float(number * TWO ** (shift - exponent))


@settings(max_examples=100)
@given(numbers, st.integers(80, 200))
def test_the_residual_error_bounds_the_whole_interval(mid, bits):
    rad = abs(mid) / 2**bits
    result = rounded(mid, rad)
    if result.value is None:
        assert float(mid - rad) != float(mid + rad)
        return
    pair = Fraction(result.value) + Fraction(result.residual)
    worst = max(abs(end - pair) for end in (mid - rad, mid + rad))
    assert worst <= Fraction(result.residual_error) <= worst * Fraction(1.000001) + TWO**-1074


@pytest.mark.parametrize(
    "mid, rad, double, kind",
    [
        ("0", "0", 0, "zero"),
        ("0", "1e-999", 0, "underflow"),
        ("0", "1e-60", None, None),
        ("1e-999", "1e-1030", 0, "underflow"),
        ("2.2e-308", "1e-340", 2.2e-308, "subnormal"),
        ("2.3e-308", "1e-340", 2.3e-308, "normal"),
        ("-1e999", "1e960", -math.inf, "overflow"),
    ],
)
def test_ranges(mid, rad, double, kind):
    assert (rounded(mid, rad).value, rounded(mid, rad).range) == (double, kind)


@given(doubles.filter(bool))
def test_scientific(double):
    assert Fraction(scientific(double, 6)) == Fraction(f"{double:.5e}")
