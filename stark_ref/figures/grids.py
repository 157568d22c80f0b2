"""Where a curve is sampled. Points are short decimals, so that a CSV names the very inputs that were used."""

import math
from fractions import Fraction
from typing import NamedTuple

_PLACES_IN_A_STEP = 4


class Span(NamedTuple):
    """An axis from `low` to `high`, in `points` points."""

    low: Fraction
    high: Fraction
    points: int

    @property
    def step(self) -> Fraction:
        return (self.high - self.low) / (self.points - 1)

    def even(self) -> list[Fraction]:
        """Equally spaced points, with the ends as they were given.

        >>> [str(point) for point in Span(Fraction(0), Fraction(1), 4).even()]
        ['0', '33333/100000', '66667/100000', '1']
        """
        step = self.step
        return [self.low, *(short(self.low + k * step, step) for k in range(1, self.points - 1)), self.high]

    def geometric(self) -> list[Fraction]:
        logarithm = math.log(self.high / self.low) / (self.points - 1)
        inner = (self.low * Fraction(math.exp(k * logarithm)) for k in range(1, self.points - 1))
        return [self.low, *(short(point, point * min(logarithm, 1)) for point in inner), self.high]


def short(value: Fraction, step: Fraction | float) -> Fraction:
    """The value without the decimals that are far below `step`."""
    return round(value, _PLACES_IN_A_STEP - math.floor(math.log10(step)))


def rough(value: float) -> Fraction:
    """Two digits of a length, for the end of an axis."""
    return Fraction(f"{value:.2g}")
