"""Rounding exact numbers to binary64, in integers alone."""

import math
from dataclasses import dataclass

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.exact import Number, Rational, dyadic, exact
from stark_ref.errors import InputError

_BITS = 53
_LEAST_PLACE = -1074
_LEAST_NORMAL_EXPONENT = -1021


def _exponent(number: Rational) -> int:
    """e with 2^(e-1) ≤ |number| < 2^e, as in frexp."""
    guess = int(number.numerator.bit_length() - number.denominator.bit_length())
    return guess + 1 if abs(number) >= dyadic(1, guess) else guess


def _in_units(number: Rational, place: int) -> int:
    """number / 2^place to the nearest integer, ties to even."""
    nearest = round(number * dyadic(1, -place))
    return int(nearest)


def nearest_double(value: Number) -> float:
    """The value rounded to nearest, ties to even; ±0 or ±inf beyond the range.

    >>> nearest_double("1/40").hex(), nearest_double("1e-400"), nearest_double("-1e400")
    ('0x1.999999999999ap-6', 0.0, -inf)
    """
    number = exact(value)
    if not number:
        return 0.0
    place = max(_exponent(number) - _BITS, _LEAST_PLACE)
    try:
        size = math.ldexp(_in_units(abs(number), place), place)
    except OverflowError:
        size = math.inf
    return -size if number < 0 else size


def as_double(value: Number, name: str) -> Rational:
    """The double nearest to an input, as an exact number."""
    double = nearest_double(value)
    if math.isinf(double) or (exact(value) and not double):
        raise InputError(f"{name} = {scientific(value, 3)} is outside the range of a double")
    return mpq(double)


def nearest_scaled(value: Number) -> tuple[float, int]:
    """(mantissa, exponent) as from frexp, rounded to 53 bits with no limit on the exponent.

    >>> nearest_scaled("1e-400")
    (0.5859144944198497, -1328)
    """
    number = exact(value)
    if not number:
        return 0.0, 0
    place = _exponent(number) - _BITS
    mantissa, exponent = math.frexp(_in_units(number, place))
    return mantissa, exponent + place


def double_above(number: Rational) -> float:
    """The least double that is not below `number` ≥ 0."""
    double = nearest_double(number)
    return double if double == math.inf or mpq(double) >= number else math.nextafter(double, math.inf)


@dataclass(frozen=True)
class Rounded:
    """A value in binary64. Each field is None where the interval does not decide it.

    |value - (double + residual)| ≤ residual_error, and value ≈ (mantissa + mantissa_residual) 2^exponent.
    """

    double: float | None = None
    residual: float | None = None
    residual_error: float | None = None
    mantissa: float | None = None
    mantissa_residual: float | None = None
    exponent: int | None = None
    range: str | None = None


def rounded(mid: Number, rad: Number) -> Rounded:
    """What every number within `rad` of `mid` rounds to. Rounding is monotone, so the two ends decide.

    >>> rounded("0.1", "1e-30").residual, rounded("0.1", "1e-15").double
    (-5.551115123125783e-18, None)
    """
    centre, radius = exact(mid), exact(rad)
    low, high = centre - radius, centre + radius
    double = nearest_double(centre)
    if nearest_double(low) != nearest_double(high):
        return Rounded()
    residual = error = None
    if math.isfinite(double):
        residual = nearest_double(centre - mpq(double))
        error = double_above(abs(centre - mpq(double) - mpq(residual)) + radius)
    if nearest_scaled(low) != nearest_scaled(high):
        return Rounded(double, residual, error, range=_range(double))
    mantissa, exponent = nearest_scaled(centre)
    rest = nearest_double(centre * dyadic(1, -exponent) - mpq(mantissa))
    return Rounded(double, residual, error, mantissa, rest, exponent, _range(double) if centre else "zero")


def _range(double: float) -> str:
    if not double or math.isinf(double):
        return "overflow" if double else "underflow"
    return "subnormal" if math.frexp(double)[1] < _LEAST_NORMAL_EXPONENT else "normal"


def scientific(value: Number, digits: int) -> str:
    """The value to about `digits` digits, at any magnitude.

    >>> scientific("-1/3e500", 3)
    '-3.33e-501'
    """
    number = exact(value)
    if not number:
        return "0"
    place = math.floor((_exponent(number) - 1) * math.log10(2)) - digits + 1
    if abs(number) >= mpq(10) ** (place + digits):
        place += 1
    text = str(mpz(round(abs(number) / mpq(10) ** place)))
    return f"{'-' * (number < 0)}{text[0]}.{text[1:digits]}e{place + len(text) - 1}"
