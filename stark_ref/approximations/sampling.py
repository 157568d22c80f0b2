"""A bound on an analytic function over all of [-1, 1], from its values at a few points (Lemma 10.1)."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.approximations.polynomials import BOUND_BITS
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.arithmetic.functions import atan2, pi, sqrt
from stark_ref.errors import UndecidedError

# From a radius to a bound on the function in the disc of that radius, however crude.
Ceiling = Callable[[Rational], Ball]

_NODE_BITS = 26
_MOST_NODES = 4000


class Nodes(NamedTuple):
    """The nodes, and the K and ρ of Lemma 10.1."""

    nodes: tuple[Rational, ...]
    degree: int
    rho: Rational

    @staticmethod
    def choose(ceiling: Ceiling, target: Ball, density: float, widest: Rational | int = 2**20) -> "Nodes":
        """The fewest nodes that leave a tail below `target`, with `density` > 1.2 of them to each degree.

        The denser they lie, the nearer is the bound to the true maximum. No disc is wider than `widest`.
        """
        best, rho = (math.inf, mpq(2)), mpq(2)
        while _disc(rho) <= widest:
            degree = (ceiling(_disc(rho)).log2() + 2 - target.log2()) / math.log2(rho)
            if not degree < best[0]:
                break
            best, rho = (degree, rho), rho * mpq(5, 4)
        if not density * best[0] < _MOST_NODES:
            raise UndecidedError("the panel is too wide for its bound")
        degree = math.ceil(max(best[0], 1))
        return Nodes(chebyshev_nodes(math.ceil(density * degree) + 1), degree, best[1])

    def bound(self, sizes: Iterable[Ball], ceiling: Ceiling) -> Ball:
        """A bound on |f| over [-1, 1], from bounds on |f| at the nodes."""
        largest = max(size.magnitude() for size, _ in zip(sizes, self.nodes, strict=True))
        rho = Ball.of(self.rho, BOUND_BITS)
        tail = 2 * ceiling(_disc(self.rho)) / (rho**self.degree * (rho - 1))
        share = 1 - ((self.degree * _half_gap(self.nodes)) ** 2).scaled(-1)
        if share.sign() <= 0:
            raise UndecidedError("the nodes lie too far apart")
        return (tail + (largest + tail) / share).magnitude()


@lru_cache(maxsize=256)
def chebyshev_nodes(count: int) -> tuple[Rational, ...]:
    """Short numbers near Chebyshev's points, in falling order."""
    angles = (math.pi * (j + 0.5) / count for j in range(count))
    return tuple(dyadic(round(math.cos(angle) * 2**_NODE_BITS), -_NODE_BITS) for angle in angles)


def _disc(rho: Rational) -> Rational:
    """The radius of the disc that holds Bernstein's ellipse ρ."""
    return (rho + 1 / rho) / 2


@lru_cache(maxsize=256)
def _half_gap(nodes: tuple[Rational, ...]) -> Ball:
    """δ of Lemma 10.1: how far an angle in [0, π] can be from the nearest arccos of a node."""
    angles = [atan2(sqrt(Ball.of(1 - t * t, BOUND_BITS)), Ball.of(t, BOUND_BITS)) for t in nodes]
    gaps = [angles[0], pi(BOUND_BITS) - angles[-1], *((b - a).scaled(-1) for a, b in pairwise(angles))]
    return max(gap.magnitude() for gap in gaps)
