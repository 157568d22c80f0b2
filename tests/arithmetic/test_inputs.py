from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy
import pytest
from flint import arb

from stark_ref import Ball, InputError
from stark_ref.arithmetic.exact import exact, exact_complex, integer
from stark_ref.arithmetic.ranges import integers, numbers


@pytest.mark.parametrize(
    "spelling", ["1/40", "0.025", "2.5e-2", "2.5D-2", " +.025 ", "0.1/4", Fraction(1, 40), Decimal("0.025")]
)
def test_spellings_of_one_number(spelling):
    assert exact(spelling) == Fraction(1, 40)


@pytest.mark.parametrize("binary", [0.025, (0.025).hex(), mpmath.mpf(0.025)])
def test_a_binary_number_is_its_exact_value(binary):
    assert exact(binary) == Fraction(0.025) != Fraction(1, 40)


def test_a_number_past_pythons_limit_on_digits():
    assert exact("0." + "3" * 6000) == Fraction(10**6000 // 3, 10**6000)


@pytest.mark.parametrize(
    "bad",
    ["", "nan", "inf", "1/0", "1,5", "two", "1e999999999", "1e-999999999", "0x1p999999999", "1/2/3",
     "٣", None, True, float("nan"), mpmath.inf, 1j, [1], Ball.of("1/3", 53)],
)  # fmt: skip
def test_what_is_no_number_is_named(bad):
    with pytest.raises(InputError, match="W"):
        exact(bad, "W")


@pytest.mark.parametrize("text, value", [("1/2-0.25j", 0.5 - 0.25j), ("i", 1j), ("1e0+2.5e-1i", 1 + 0.25j)])
def test_complex_text(text, value):
    assert complex(exact_complex(text)) == value


def test_another_librarys_ball_does_not_lose_its_radius():
    with pytest.raises(InputError):
        Ball.of(arb("1 +/- 0.5"), 64)


def test_whole_numbers():
    assert integer("3.0", "n", 0) == 3
    for bad in "1/2", -1:
        with pytest.raises(InputError, match="n must be"):
            integer(bad, "n", 0)


def test_ranges():
    assert list(numbers("-0.6:0.6:4,7", "W")) == [*(Fraction(k, 5) for k in (-3, -1, 1, 3)), 7]
    assert list(integers("0:2,5", "n")) == [0, 1, 2, 5]
    assert len(numbers("0:1:1000000000", "W")) == 10**9


@pytest.mark.parametrize("bad", ["0:1:1", "3:1", "0.5:2", "0:1:2:3", "0:1:1e10", "1,,2", []])
def test_bad_ranges(bad):
    with pytest.raises(InputError):
        numbers(bad, "W")


def test_an_array_of_no_dimensions_is_one_number():
    assert exact(numpy.array(0.25)) == Fraction(1, 4)
    assert list(numbers(numpy.array(0.25), "W")) == [Fraction(1, 4)]
    assert list(integers([numpy.array(3), numpy.array("5:6")], "n")) == [3, 5, 6]
    with pytest.raises(InputError, match="finite"):
        numbers(numpy.array(numpy.nan), "W")
