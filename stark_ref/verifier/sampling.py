"""Polynomials on [-1, 1], and the largest modulus of an analytic function there (Lemma 14.18)."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import acb_poly, arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, require

_MOST_NODES = 3000
_ELLIPSES = [fmpq(3, 2) ** power * 2 for power in range(16)]


class Model(NamedTuple):
    """From `low` (t = -1) to `high` (t = 1), a real value lies within `radius` of polynomial(t)."""

    low: fmpq
    high: fmpq
    polynomial: Ball
    radius: Ball


def between(low: fmpq, high: fmpq, t: Ball) -> Ball:
    return t * ((high - low) / 2) + (low + high) / 2


@lru_cache(maxsize=512)
def nodes(count: int) -> list[fmpq]:
    """Fractions near the zeros of a Chebyshev polynomial, in rising order."""
    return [fmpq(round(-math.cos((2 * j + 1) * math.pi / (2 * count)) * 2**28), 2**28) for j in range(count)]


def fitted(points: Sequence[fmpq], values: Sequence[Ball]) -> Ball:
    """A complex polynomial with exact coefficients, close to the interpolant."""
    rough = acb_poly.interpolate([arb(t) for t in points], [value.mid() for value in values])
    return acb_poly([each.mid() for each in rough.coeffs()])


def real_part(polynomial: Ball) -> Ball:
    return arb_poly([each.real for each in polynomial.coeffs()])


def variation(polynomial: Ball, reach: Ball = 1) -> Ball:
    """How far a polynomial can be from its constant term, for complex |t| ≤ reach."""
    return arb_poly([0] + [each.abs_upper() for each in polynomial.coeffs()[1:]])(arb(reach)).upper()


def top(polynomial: Ball, reach: Ball = 1) -> Ball:
    return (abs(polynomial[0]) + variation(polynomial, reach)).upper()


def bottom(polynomial: Ball) -> Ball:
    return (abs(polynomial[0]) - variation(polynomial)).lower()


class Sampler:
    """Nodes that are enough for a function which is at most ceiling(R) on each disc |t| ≤ R ≤ `widest`.

    What the nodes cannot see is near `negligible`. `density` nodes are taken for each degree.
    """

    def __init__(
        self, ceiling: Callable[[fmpq], Ball], negligible: Ball, density: float, widest: Ball = 10**4
    ) -> None:
        degrees = {
            rho: float((4 * ceiling(reach) / negligible).log()) / math.log(float(rho))
            for rho in _ELLIPSES
            if arb(reach := (rho + 1 / rho) / 2) < widest
        }
        degrees = {rho: degree for rho, degree in degrees.items() if density * degree < _MOST_NODES}
        require(bool(degrees), "a bound between the nodes")
        self.rho = min(degrees, key=degrees.__getitem__)
        self._degree = math.ceil(max(degrees[self.rho], 1))
        self.nodes = nodes(math.ceil(density * self._degree) + 1)

    def largest(self, values: Sequence[Ball], ceiling: Callable[[fmpq], Ball]) -> Ball:
        """A bound on [-1, 1], from the values at the nodes."""
        with ctx.workprec(64):
            angles = [(-arb(t)).acos() for t in self.nodes]
            gaps = [angles[0], arb.pi() - angles[-1], *((b - a) / 2 for a, b in pairwise(angles))]
            seen = 1 - (self._degree * max(gap.abs_upper() for gap in gaps)) ** 2 / 2
            unseen = (
                2 * ceiling((self.rho + 1 / self.rho) / 2) / arb(self.rho) ** self._degree / (self.rho - 1)
            )
            require(
                seen > 0 and all(value.is_finite() for value in values), "that the nodes lie close enough"
            )
            return ((max(value.abs_upper() for value in values) + unseen) / seen + unseen).upper()
