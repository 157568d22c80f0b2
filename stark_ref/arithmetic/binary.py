"""The binary floating-point formats that other programs compute in, and rounding to them exactly."""

import math
from dataclasses import dataclass

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.exact import Number, Rational, dyadic, exact
from stark_ref.errors import InputError


def binary_exponent(number: Rational) -> int:
    """e with 2^(e-1) ≤ |number| < 2^e, as in frexp, for a number other than 0."""
    guess = int(number.numerator.bit_length() - number.denominator.bit_length())
    return guess + 1 if abs(number) >= dyadic(1, guess) else guess


@dataclass(frozen=True)
class Format:
    """Numbers of `bits` bits, which are multiples of 2^least_place and lie below 2^top_exponent."""

    name: str
    bits: int
    least_place: int
    top_exponent: int
    round_trip_digits: int

    def place(self, number: Rational) -> int:
        """log2 of the spacing of the format's numbers at `number`."""
        return max(binary_exponent(number) - self.bits, self.least_place) if number else self.least_place

    def nearest(self, value: Number) -> Rational:
        """The nearest number of the format, ties to even. Past the format's range it `overflows`.

        >>> BINARY64.nearest("1/10") == 0.1
        True
        """
        number = exact(value)
        place = self.place(number)
        return dyadic(round(number * dyadic(1, -place)), place)

    def overflows(self, rounded: Rational) -> bool:
        return bool(rounded) and binary_exponent(rounded) > self.top_exponent

    def holding(self, value: Number, name: str) -> Rational:
        """The nearest number to an input, which must be in the format's range."""
        rounded = self.nearest(value)
        if self.overflows(rounded) or (exact(value) and not rounded):
            kind = "a double" if self is BINARY64 else self.name
            raise InputError(f"{name} = {scientific(value, 3)} is outside the range of {kind}")
        return rounded


BINARY32 = Format("binary32", 24, -149, 128, 9)
BINARY64 = Format("binary64", 53, -1074, 1024, 17)
BINARY80 = Format("binary80", 64, -16445, 16384, 21)
BINARY128 = Format("binary128", 113, -16494, 16384, 36)
FORMATS = {each.name: each for each in (BINARY32, BINARY64, BINARY80, BINARY128)}


def nearest_double(value: Number) -> float:
    """The value rounded to nearest, ties to even; ±0 or ±inf beyond the range.

    >>> nearest_double("1/40").hex(), nearest_double("1e-400"), nearest_double("-1e400")
    ('0x1.999999999999ap-6', 0.0, -inf)
    """
    number = exact(value)
    size = BINARY64.nearest(abs(number))
    return math.copysign(math.inf if BINARY64.overflows(size) else float(size), -1 if number < 0 else 1)


def double_above(number: Rational) -> float:
    """The least double that is not below `number` ≥ 0."""
    double = nearest_double(number)
    return double if double == math.inf or exact(double) >= number else math.nextafter(double, math.inf)


def scientific(value: Number, digits: int) -> str:
    """The value to about `digits` digits, at any magnitude.

    >>> scientific("-1/3e500", 3)
    '-3.33e-501'
    """
    number = exact(value)
    if not number:
        return "0"
    place = math.floor((binary_exponent(number) - 1) * math.log10(2)) - digits + 1
    if abs(number) >= mpq(10) ** (place + digits):
        place += 1
    text = str(mpz(round(abs(number) / mpq(10) ** place)))
    return f"{'-' if number < 0 else ''}{text[0]}.{text[1:digits]}e{place + len(text) - 1}"
