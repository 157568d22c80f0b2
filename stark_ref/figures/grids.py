"""Where a curve is sampled."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from stark_ref.arithmetic.exact import fraction
from stark_ref.arithmetic.ranges import Points


@dataclass(frozen=True)
class PlotAxis:
    """An axis. Its points are listed only when `grid` is read, so that a long one can be refused first."""

    given: Points

    @property
    def low(self) -> Fraction:
        return fraction(min(self.given.ends))

    @property
    def high(self) -> Fraction:
        return fraction(max(self.given.ends))

    @property
    def points(self) -> int:
        return len(self.given)

    @property
    def step(self) -> Fraction:
        """The widest gap, which is at an end."""
        return fraction(max(abs(self.given[1] - self.given[0]), abs(self.given[-1] - self.given[-2])))

    @cached_property
    def grid(self) -> list[Fraction]:
        return sorted(map(fraction, self.given))


def rough(value: float) -> Fraction:
    """Two digits of a length, for the end of an axis."""
    return Fraction(f"{value:.2g}")


def turning_points(F: float, W: float, z: float) -> list[float]:
    """The x > 0 where the classical momentum vanishes: z + W x/2 - F x²/4 = 0. For U, F is negative.

    >>> turning_points(F=-0.04, W=-0.22, z=0.1)
    [1.0, 10.0]
    """
    discriminant = W * W + 4 * F * z
    if discriminant <= 0:
        return []
    far = (W + math.copysign(math.sqrt(discriminant), W)) / F
    return sorted(x for x in (far, -4 * z / (F * far)) if x > 0)


def extent_of_V(F: float, W: float, z: float) -> float:
    """Where V has all but vanished: four of Airy's lengths past its last turning point."""
    turn = max(turning_points(F, W, z), default=F ** (-1 / 3))
    return float(turn + 4 * (F / 4 + abs(z) / turn**2) ** (-1 / 3))
