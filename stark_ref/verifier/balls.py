"""Helpers for Arb's balls, and the verifier's errors."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq

# An arb or an acb: the same code serves both. An undecided comparison of balls is False both ways,
# so every test in this package is written to pass only when it is certain.
Ball: TypeAlias = Any
Ends = tuple[fmpq, fmpq]  # but a routine's error may have an infinite ball for its upper end

_LARGEST_EXPONENT = 10**8


class RecordError(ValueError):
    """The record makes no sense."""


class TooWideError(ArithmeticError):
    """A step of a proof failed; it may pass at a higher precision."""


class OutOfReachError(ArithmeticError):
    """The verifier cannot judge this, at any precision that it can afford."""


def require(condition: bool, what: str) -> None:
    if not condition:
        raise TooWideError(f"could not prove {what}")


def within(bound: Ball) -> Ball:
    """A real ball that holds every number of size at most |bound|."""
    return arb(0, bound.abs_upper())


def disc(bound: Ball) -> Ball:
    """A complex ball that holds every number of size at most |bound|."""
    return acb(within(bound), within(bound))


def size(balls: list[Ball]) -> Ball:
    """The sum of the moduli."""
    return sum(abs(ball) for ball in balls)


def tiny(bits: int) -> Ball:
    """2^-bits, exactly."""
    return arb((1, -bits))


def rational(number: Fraction | float) -> fmpq:
    return fmpq(*map(int, number.as_integer_ratio()))


def ends(enclosure: Ball | Ends) -> Ends:
    if isinstance(enclosure, tuple):
        return enclosure
    require(enclosure.is_finite(), "that a divisor is not 0")
    parts = [enclosure.mid().man_exp(), enclosure.rad().man_exp()]
    if any(abs(exponent) > _LARGEST_EXPONENT for _, exponent in parts):
        raise OutOfReachError("the value is too large or too small to compare")
    mid, rad = (mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts)
    return mid - rad, mid + rad


def hull(points: Sequence[fmpq]) -> Ball:
    """A real ball that holds these points, and keeps their digits."""
    with ctx.workprec(64 + max(point.height_bits() for point in points)):
        return reduce(arb.union, map(arb, points))
