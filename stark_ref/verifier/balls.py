"""Helpers for Arb's balls, and the verifier's errors."""

from typing import Any, TypeAlias

from flint import acb, arb

# An arb or an acb: the same code serves both. An undecided comparison of balls is False both ways,
# so every test in this package is written to pass only when it is certain.
Ball: TypeAlias = Any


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
