"""The inputs that a hunt may try: decimals of at most 17 digits, inside the user's ranges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from random import Random
from typing import NamedTuple

from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.errors import InputError
from stark_ref.records import Inputs

MAX_DIGITS = 17
_LARGEST = 10**100


class Point(NamedTuple):
    F: Fraction
    W: Fraction
    n: int

    @property
    def inputs(self) -> Inputs:
        return {"F": self.F, "W": self.W, "n": self.n, "m": 0}

    @property
    def line(self) -> str:
        """All that is ever sent to a program: three numbers."""
        return f"{_text(self.F)} {_text(self.W)} {self.n}"

    @property
    def complexity(self) -> tuple[int, int, Fraction, Fraction, Fraction]:
        return len(_text(self.F) + _text(abs(self.W))), self.n, abs(self.W), self.F, self.W


def _decimal(number: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return Context(prec=digits, rounding=rounding).divide(number.numerator, number.denominator)


def _text(number: Fraction) -> str:
    decimal = _decimal(number, MAX_DIGITS)
    return format(decimal, "f" if -MAX_DIGITS < decimal.adjusted() < MAX_DIGITS else "e")


@dataclass(frozen=True)
class Axis:
    """A union of intervals, whose ends are decimals that may be sent."""

    spans: tuple[tuple[Fraction, Fraction], ...]

    @classmethod
    def parse(cls, text: str, name: str) -> "Axis":
        """`a:b` is all of the interval; a number stands for itself, and commas join either."""
        spans = []
        for item in text.split(","):
            fields = item.split(":")
            if len(fields) > 3:
                raise InputError(f"a range of {name} is a:b")
            ends = sorted(fraction(exact(field, name)) for field in fields[:2])
            if any(end and not Fraction(1, _LARGEST) <= abs(end) <= _LARGEST for end in ends):
                raise InputError(f"the size of {name} must be 0 or from 1e-100 to 1e100")
            low = Fraction(_decimal(ends[0], MAX_DIGITS, ROUND_CEILING))
            high = Fraction(_decimal(ends[-1], MAX_DIGITS, ROUND_FLOOR))
            nearest = Fraction(_decimal(ends[0], MAX_DIGITS))
            spans.append((low, high) if low <= high else (nearest, nearest))
        return cls(tuple(sorted(spans)))

    @property
    def low(self) -> Fraction:
        return self.spans[0][0]

    @property
    def high(self) -> Fraction:
        return max(high for _, high in self.spans)

    def __contains__(self, number: Fraction | float) -> bool:
        return any(low <= number <= high for low, high in self.spans)

    def snap(self, number: Fraction | float, digits: int = MAX_DIGITS) -> Fraction:
        """The nearest allowed number to `number` rounded to so many digits."""
        wanted = Fraction(_decimal(Fraction(number), digits))
        return min((max(low, min(high, wanted)) for low, high in self.spans), key=lambda x: abs(x - wanted))

    def draw(self, random: Random, digits: int) -> Fraction:
        """Uniform, or for a span of many decades, uniform in the logarithm. Narrow spans get more digits."""
        low, high = random.choice(self.spans)
        if low == high:
            return low
        if low > 0 and high > 10 * low:
            return self.snap(low * (high / low) ** random.random(), digits)
        extra = max(0, math.floor(math.log10(max(abs(low), abs(high)) / (high - low))))
        return self.snap(low + (high - low) * Fraction(random.random()), min(MAX_DIGITS, digits + extra))

    def roundings(self, number: Fraction) -> Iterator[Fraction]:
        """Allowed numbers with fewer digits: the shortest ones in the range, then ever closer to `number`."""
        yield from (self.snap(0), self.snap(self.high, 1))
        for digits in range(1, len(_decimal(number, MAX_DIGITS).as_tuple().digits)):
            for rounding in (ROUND_FLOOR, ROUND_CEILING) if digits < 4 else (ROUND_HALF_EVEN,):
                yield self.snap(Fraction(_decimal(number, digits, rounding)))


@dataclass(frozen=True)
class Region:
    F: Axis
    W: Axis
    n: Axis

    @classmethod
    def parse(cls, F: str, W: str, n: str) -> "Region":
        region = cls(Axis.parse(F, "F"), Axis.parse(W, "W"), Axis.parse(n, "n"))
        if region.F.low <= 0:
            raise InputError("F must be positive")
        if region.n.low < 0 or any(end.denominator != 1 for span in region.n.spans for end in span):
            raise InputError("n must be whole and not negative")
        return region

    def point(
        self, F: Fraction | float, W: Fraction | float, n: Fraction | int, digits: int = MAX_DIGITS
    ) -> Point:
        """The allowed point nearest to these numbers, with W rounded to `digits`."""
        return Point(self.F.snap(F), self.W.snap(W, digits), int(self.n.snap(n)))

    def draw(self, random: Random) -> Point:
        low, high = random.choice(self.n.spans)
        digits = random.choice((2, 3, 4, 6))
        return Point(
            self.F.draw(random, digits), self.W.draw(random, digits), random.randint(int(low), int(high))
        )
