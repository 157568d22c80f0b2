"""The inputs that a hunt may try: decimals of at most 17 digits, inside the user's ranges."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from random import Random
from typing import Any

from stark_ref.arithmetic.exact import fraction
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS, KINDS
from stark_ref.quantities.declaring import Input, Kind
from stark_ref.records import Inputs
from stark_ref.resonances.labels import Labels

HUNTED = {kind.name: kind for kind in KINDS if kind.name in ("state", "resonance")}
RANGED = [name for name in INPUTS if any(name in kind.ranges for kind in HUNTED.values())]

MAX_DIGITS = 17
_LARGEST = 10**100
# Where a resonance is sought unless F is given: from a width near 1e-400 to the end of the stated range.
_WEAKEST_F_N3, _STRONGEST_F_N4 = Fraction(7, 10_000), Fraction(10)


@dataclass(frozen=True)
class Probe:
    """The inputs of one question to a program, in the order in which they are sent."""

    items: tuple[tuple[str, Any], ...]

    def __getitem__(self, name: str) -> Any:
        return dict(self.items)[name]

    @property
    def inputs(self) -> Inputs:
        return dict(self.items) | {"m": dict(self.items).get("m", 0)}

    @property
    def line(self) -> str:
        """All that is ever sent to a program: a few numbers."""
        return " ".join(_text(number) for _, number in self.items)

    @property
    def complexity(self) -> tuple[Any, ...]:
        """First the digits, then the labels, then the sizes."""
        reals = [number for name, number in reversed(self.items) if INPUTS[name].is_real]
        labels = [number for name, number in self.items if INPUTS[name].is_integer]
        digits = sum(len(_text(abs(number))) for number in reals)
        return digits, sum(map(abs, labels)), *map(abs, reals), *(-number for number in labels), *reals


def _decimal(number: Fraction | int, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return Context(prec=digits, rounding=rounding).divide(number.numerator, number.denominator)


def rounded(number: Fraction | float, digits: int) -> Fraction:
    return Fraction(_decimal(Fraction(number), digits))


def _text(number: Fraction | int) -> str:
    decimal = _decimal(number, MAX_DIGITS)
    return format(decimal, "f" if -MAX_DIGITS < decimal.adjusted() < MAX_DIGITS else "e")


@dataclass(frozen=True)
class Axis:
    """A union of intervals, whose ends are decimals that may be sent."""

    spans: tuple[tuple[Fraction, Fraction], ...]

    @classmethod
    def parse(cls, given: Any, declared: Input) -> "Axis":
        """`a:b`, or a pair, is all of the interval; a number stands for itself, and commas join either."""
        text = ":".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
        name, spans = declared.name, []
        # Only the ends matter here. Without a count of points, a:b would have to be integers.
        text = ",".join(f"{item}:2" if item.count(":") == 1 else item for item in text.split(","))
        ends_of_runs = [fraction(end) for end in replace(declared, is_integer=False).points(text).ends]
        for ends in map(sorted, zip(ends_of_runs[::2], ends_of_runs[1::2], strict=True)):
            if any(end and not Fraction(1, _LARGEST) <= abs(end) <= _LARGEST for end in ends):
                raise InputError(f"the size of {name} must be 0 or from 1e-100 to 1e100")
            low = Fraction(_decimal(ends[0], MAX_DIGITS, ROUND_CEILING))
            high = Fraction(_decimal(ends[-1], MAX_DIGITS, ROUND_FLOOR))
            nearest = Fraction(_decimal(ends[0], MAX_DIGITS))
            if declared.is_integer and any(end.denominator != 1 for end in ends):
                raise InputError(f"{name} must be whole")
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
        wanted = rounded(number, digits)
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
    """An axis for each input that is sent. With `follows_shell`, the range of F depends on the state."""

    kind: Kind
    axes: Mapping[str, Axis]
    follows_shell: bool

    @classmethod
    def parse(cls, kind_name: str, **ranges: Any) -> "Region":
        """A range that is None is the declared one. An optional input that would never vary is left out."""
        if kind_name not in HUNTED:
            raise InputError(f"the kind must be {' or '.join(HUNTED)}, not {kind_name!r:.40}")
        kind, given = HUNTED[kind_name], {name: x for name, x in ranges.items() if x is not None}
        if foreign := sorted(given.keys() - kind.ranges.keys()):
            raise InputError(
                f"{foreign[0]} is no input of the kind {kind.name}, which has {', '.join(kind.ranges)}"
            )
        axes = {
            name: Axis.parse(given.get(name, usual), INPUTS[name])
            for name, usual in kind.ranges.items()
            if name in given or usual != str(INPUTS[name].default)
        }
        if axes["F"].low <= 0:
            raise InputError("F must be positive")
        return cls(kind, axes, "n_u" in axes and "F" not in given)

    @property
    def reals(self) -> list[str]:
        return [name for name in self.axes if INPUTS[name].is_real]

    @property
    def labels(self) -> list[str]:
        return [name for name in self.axes if INPUTS[name].is_integer]

    def axis(self, name: str, labels: Mapping[str, Any]) -> Axis:
        """The range of one input, for the state with these labels."""
        axis = self.axes[name]
        if name == "F" and self.follows_shell:
            N = Labels.of(labels).N
            low, high = sorted(axis.snap(end, 2) for end in (_WEAKEST_F_N3 / N**3, _STRONGEST_F_N4 / N**4))
            return Axis(((low, high),))
        return axis

    def probe(self, near: Probe | None = None, /, **numbers: Any) -> Probe:
        """The allowed probe nearest to these numbers. Those left out are as in `near`."""
        wanted = dict(near.items if near else ()) | numbers
        labels = {name: int(self.axes[name].snap(wanted[name])) for name in self.labels}
        found = labels | {name: self.axis(name, labels).snap(wanted[name]) for name in self.reals}
        return Probe(tuple((name, found[name]) for name in self.axes))

    def draw(self, random: Random, **fixed: int) -> Probe:
        """A random probe, with any labels that are `fixed`."""
        spans = {name: random.choice(self.axes[name].spans) for name in self.labels}
        labels = {name: random.randint(int(low), int(high)) for name, (low, high) in spans.items()}
        labels |= {name: int(self.axes[name].snap(label)) for name, label in fixed.items()}
        digits = random.choice((2, 3, 4, 6))
        return self.probe(**labels, **{x: self.axis(x, labels).draw(random, digits) for x in self.reals})
