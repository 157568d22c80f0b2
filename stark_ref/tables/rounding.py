"""What a whole interval rounds to, in single, double or quad precision."""

import math
from dataclasses import dataclass, replace

from stark_ref.arithmetic.binary import (
    BINARY32,
    BINARY64,
    BINARY128,
    Format,
    binary_exponent,
    double_above,
    nearest_double,
    scientific,
)
from stark_ref.arithmetic.exact import Number, Rational, dyadic, exact

PRECISIONS = {"single": BINARY32, "double": BINARY64, "quad": BINARY128}


@dataclass(frozen=True)
class Quad:
    """A binary128 number other than 0, which prints as a float does."""

    number: Rational

    def __str__(self) -> str:
        return scientific(self.number, BINARY128.round_trip_digits)

    def hex(self) -> str:
        exponent = binary_exponent(self.number) - 1
        digits = f"{int(abs(self.number) * dyadic(1, BINARY128.bits - 1 - exponent)):x}"
        return f"{'-' if self.number < 0 else ''}0x1.{digits[1:]}p{exponent:+d}"


def nearest(number: Rational, precision: Format) -> float | Quad:
    """The number rounded to nearest; ±0 or ±inf beyond the range. A float holds a single exactly."""
    stored, sign = precision.nearest(number), -1.0 if number < 0 else 1.0
    if not stored or precision.overflows(stored):
        return sign * (math.inf if stored else 0)
    return Quad(stored) if precision is BINARY128 else nearest_double(stored)


def nearest_scaled(value: Number) -> tuple[float, int]:
    """(mantissa, exponent) as from frexp, rounded to 53 bits with no limit on the exponent.

    >>> nearest_scaled("1e-400")
    (0.5859144944198497, -1328)
    """
    number = exact(value)
    shift = binary_exponent(number) if number else 0
    mantissa, exponent = math.frexp(nearest_double(number * dyadic(1, -shift)))
    return mantissa, exponent + shift


@dataclass(frozen=True)
class Rounded:
    """A value in a binary format, and in doubles what that leaves out. What is not decided is None.

    The true value is within residual_error of value + residual, and near
    (mantissa + mantissa_residual) 2^exponent.
    """

    value: float | Quad | None = None
    residual: float | None = None
    residual_error: float | None = None
    mantissa: float | None = None
    mantissa_residual: float | None = None
    exponent: int | None = None
    range: str | None = None


def rounded(mid: Number, rad: Number, precision: Format = BINARY64) -> Rounded:
    """What every number within `rad` of `mid` rounds to. Rounding is monotone, so the two ends decide.

    >>> rounded("0.1", "1e-30").residual, rounded("0.1", "1e-15").value
    (-5.551115123125783e-18, None)
    """
    centre, radius = exact(mid), exact(rad)
    low, high = centre - radius, centre + radius
    if nearest(low, precision) != nearest(high, precision):
        return Rounded()
    value, stored = nearest(centre, precision), precision.nearest(centre)
    residual = error = None
    if not precision.overflows(stored) and math.isfinite(rest := nearest_double(centre - stored)):
        residual, error = rest, double_above(abs(centre - stored - exact(rest)) + radius)
    size = _range(stored, precision) if centre or radius else "zero"
    if nearest_scaled(low) != nearest_scaled(high):
        return Rounded(value, residual, error, range=size)
    mantissa, exponent = nearest_scaled(centre)
    rest = nearest_double(centre * dyadic(1, -exponent) - exact(mantissa))
    return Rounded(value, residual, error, mantissa, rest, exponent, size)


def rounded_midpoint(mid: Number, rad: Number, precision: Format) -> Rounded:
    """What `mid` rounds to, with a `residual_error` that covers the whole interval."""
    found = rounded(mid, 0, precision)
    if found.residual_error is None:
        return found
    return replace(found, residual_error=double_above(exact(found.residual_error) + exact(rad)))


def _range(stored: Rational, precision: Format) -> str:
    if not stored or precision.overflows(stored):
        return "overflow" if stored else "underflow"
    return "subnormal" if binary_exponent(stored) < precision.least_place + precision.bits else "normal"
