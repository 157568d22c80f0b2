"""Where a curve is sampled."""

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

    @cached_property
    def grid(self) -> list[Fraction]:
        return sorted(map(fraction, self.given))


def rough(value: float) -> Fraction:
    """Two digits of a length, for the end of an axis."""
    return Fraction(f"{value:.2g}")
