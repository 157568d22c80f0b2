"""Lists and ranges of exact inputs.

`a:b` is the integers from a to b, `a:b:k` is k equally spaced points with both ends, and `a:b:k:log` is k
points in equal ratios.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import gmpy2

from stark_ref.arithmetic.exact import Number, Rational, exact, integer, rational_text, unboxed
from stark_ref.errors import InputError

MAX_POINTS = 10**9
_ROUNDED_DIGITS = 15  # a decimal of this length survives a program that holds it as a double


@dataclass(frozen=True)
class Run:
    """One item of a list. `text` is its one spelling, and `convert` takes its points to atomic units."""

    text: str
    first: Rational
    last: Rational
    length: int = 1
    logarithmic: bool = False
    convert: Callable[[Rational], Rational] = exact

    def point(self, index: int) -> Rational:
        if index in (0, self.length - 1):
            return self.convert(self.last if index else self.first)
        share = gmpy2.mpq(index, self.length - 1)
        if self.logarithmic:
            return self.convert(rounded_power(self.last / self.first, share, self.first))
        return self.convert(self.first + (self.last - self.first) * share)


class Points(Sequence[Any]):
    """Runs, one after another, held without listing them. `str` spells them as the text of an option.

    >>> str(numbers([0.5, range(3), "-0.6:0.6:25"], "W"))
    '1/2,0:2,-3/5:3/5:25'
    """

    def __init__(self, runs: list[Run], name: str, whole: bool = False) -> None:
        self.runs = runs
        self._starts = [0, *accumulate(run.length for run in runs)]
        self._whole = whole
        if not 0 < self._starts[-1] <= MAX_POINTS:
            raise InputError(f"{name} must have from 1 to {MAX_POINTS} points")

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int | slice) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        which = bisect_right(self._starts, position) - 1
        point = self.runs[which].point(position - self._starts[which])
        return int(point) if self._whole else point

    def __str__(self) -> str:
        return ",".join(run.text for run in self.runs)

    @property
    def ends(self) -> list[Any]:
        """The first and last point of each run; the least and the greatest point are among them."""
        return [self[index] for start, stop in pairwise(self._starts) for index in (start, stop - 1)]


def parse_runs(text: str, name: str) -> list[Run]:
    """The items of a list without units."""
    return [parse_run(item.split(":"), name) for item in text.split(",")]


def numbers(points: Any, name: str, parse: Callable[[str, str], list[Run]] = parse_runs) -> Points:
    """The exact numbers in text such as '0:1:3,5', in one number, or in a list of either.

    >>> [str(point) for point in numbers("0:1:3,10:1000:3:log", "W")]
    ['0', '1/2', '1', '10', '100', '1000']
    """
    points = unboxed(points)
    if isinstance(points, Points):
        return points
    if isinstance(points, str):
        return Points(parse(points, name), name)
    if isinstance(points, range) and points[1:]:
        length = [] if points.step == 1 else [(points[-1] - points[0]) // points.step + 1]
        return Points([parse_run([points[0], points[-1], *length], name)], name)
    if hasattr(points, "__len__") and not hasattr(points, "denominator"):
        return Points([run for item in points for run in numbers(item, name, parse).runs], name)
    return Points([parse_run([points], name)], name)


def integers(points: Any, name: str, minimum: int | None = None) -> Points:
    """Like `numbers`, for whole numbers no less than `minimum`."""
    runs = numbers(points, name).runs
    for run in runs:
        if run.logarithmic:
            raise InputError(f"{name} is a whole number, so its range cannot be logarithmic")
        for index in (0, min(1, run.length - 1), run.length - 1):
            integer(run.point(index), name, minimum)
    return Points(runs, name, whole=True)


def listed_names(lists: str | Iterable[str]) -> list[str]:
    """The names in a list such as "dS_dF,outgoing", or in several."""
    texts = [lists] if isinstance(lists, str) else lists
    return [name.strip() for text in texts for name in text.split(",")]


def parse_run(fields: Sequence[Number], name: str) -> Run:
    """The run with these fields, which colons separate in its text."""
    logarithmic = len(fields) == 4 and str(fields[3]).strip().lower() == "log"
    if len(fields) > 3 and not logarithmic:
        raise InputError(f"a range of {name} is a:b, a:b:k or a:b:k:log")
    ends = [exact(field, name) for field in fields[:2]]
    first, last, text = ends[0], ends[-1], ":".join(map(rational_text, ends))
    if len(fields) == 1:
        return Run(text, first, last)
    if len(fields) == 2:
        if first.denominator != 1 or last.denominator != 1 or last < first:
            raise InputError(
                f"{name} = a:b means the integers from a up to b; for k equally spaced points, a:b:k"
            )
        return Run(text, first, last, int(last - first) + 1)
    if logarithmic and first * last <= 0:
        raise InputError(f"the ends of a logarithmic range of {name} must have one sign, and not be 0")
    length = integer(fields[2], f"the number of points of {name}", 1 if first == last else 2)
    return Run(f"{text}:{length}{':log' if logarithmic else ''}", first, last, length, logarithmic)


def short(value: Fraction, step: Fraction | float) -> Fraction:
    """The value without the decimals that are far below `step`, so that a CSV can name it in full."""
    return round(value, 4 - math.floor(math.log10(step)))


def rounded_power(base: Rational, exponent: Rational, factor: Rational | int = 1) -> Rational:
    """The decimal of 15 digits that stands for an irrational input, factor × base^exponent."""
    with gmpy2.context(precision=128):
        power = gmpy2.mpfr(factor) * gmpy2.mpfr(base) ** gmpy2.mpfr(exponent)
        digits, place, _ = power.digits(10, _ROUNDED_DIGITS)
    return exact(f"{digits}e{place - _ROUNDED_DIGITS}")
