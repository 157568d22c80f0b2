"""A product of two master functions at a point (x, 0, z), where u = r + z and v = r - z (Lemma 14.16)."""

from collections.abc import Callable

from flint import arb, fmpq

from stark_ref.verifier.balls import Ball, ends, require
from stark_ref.verifier.master import Equation, Series


def parabolic(x: fmpq, z: fmpq) -> dict[str, Ball]:
    """Balls for v and u. One that is 0 is exact."""
    larger = arb(x * x + z * z).sqrt() + abs(z)
    smaller = x * x / larger if x else arb(0)
    return {"v": smaller, "u": larger} if z > 0 else {"v": larger, "u": smaller}


def on_ball(equation: Equation, at: Callable[[fmpq], tuple[Ball, Ball]], x: Ball, bits: int) -> Ball:
    """M on a narrow ball, where `at` gives M and M' at an exact point."""
    if x == 0:
        return arb(1)
    start, end = ends(x)
    require(start > 0 and 8 * (end - start) < start, "that the point is known well")
    value, slope = at(start)
    if start == end:
        return value
    h, t = arb(end - start), arb(0.5, 0.5)
    even, odd = (Series(equation, arb(start), h, bits, *first).value(t) for first in ((1, 0), (0, 1)))
    return value * even + slope * h * odd
