"""Lists and ranges of exact inputs: `a:b:k` is k points with both ends, `a:b` the integers from a to b."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.errors import InputError

MAX_POINTS = 10**9


@dataclass(frozen=True)
class _Run:
    first: Rational
    step: Rational
    length: int


class Points(Sequence[Any]):
    """Equally spaced runs, one after another, held without listing them."""

    def __init__(self, runs: list[_Run], whole: bool = False) -> None:
        self._runs = runs
        self._starts = [0, *accumulate(run.length for run in runs)]
        self._whole = whole

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int | slice) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        which = bisect_right(self._starts, position) - 1
        point = self._runs[which].first + self._runs[which].step * (position - self._starts[which])
        return int(point) if self._whole else point

    @property
    def ends(self) -> list[Any]:
        """The first and last point of each run; the least and the greatest point are among them."""
        return [
            self[i]
            for start, stop in zip(self._starts, self._starts[1:], strict=False)
            for i in (start, stop - 1)
        ]


def numbers(points: Number, name: str) -> Points:
    """The exact numbers in text such as '0:1:3,5', in one number, or in a list of either.

    >>> [str(point) for point in numbers("0:1:3,5", "W")]
    ['0', '1/2', '1', '5']
    """
    return Points(_runs(points, name))


def integers(points: Number, name: str, minimum: int | None = None) -> Points:
    """Like `numbers`, for whole numbers no less than `minimum`."""
    runs = _runs(points, name)
    for run in runs:
        for index in (0, min(1, run.length - 1), run.length - 1):
            integer(run.first + index * run.step, name, minimum)
    return Points(runs, whole=True)


def _runs(points: Number, name: str) -> list[_Run]:
    if isinstance(points, Points):
        return points._runs
    if isinstance(points, str):
        runs = [_parse_run(item, name) for item in points.split(",")]
    elif isinstance(points, range) and points:
        runs = [_Run(exact(points.start), exact(points.step), (points[-1] - points[0]) // points.step + 1)]
    elif hasattr(points, "__len__") and not hasattr(points, "denominator"):
        runs = [run for item in points for run in _runs(item, name)]
    else:
        runs = [_Run(exact(points, name), 0, 1)]
    if not 0 < sum(run.length for run in runs) <= MAX_POINTS:
        raise InputError(f"{name} must have from 1 to {MAX_POINTS} points")
    return runs


def _parse_run(text: str, name: str) -> _Run:
    fields = text.split(":")
    if len(fields) > 3:
        raise InputError(f"a range of {name} is a:b or a:b:k, with at most two colons")
    first = exact(fields[0], name)
    if len(fields) == 1:
        return _Run(first, 0, 1)
    last = exact(fields[1], name)
    if len(fields) == 2:
        if first.denominator != 1 or last.denominator != 1 or last < first:
            raise InputError(
                f"{name} = a:b means the integers from a up to b; for k equally spaced points, a:b:k"
            )
        return _Run(first, 1, int(last - first) + 1)
    length = integer(fields[2], f"the number of points of {name}", 1 if first == last else 2)
    return _Run(first, (last - first) / max(length - 1, 1), length)
