"""The inputs of a table's rows: axes from the lists and ranges that a user gives, and their combinations."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.ranges import Points, Run
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.records import Record, spelled_inputs


def axis(name: str, given: Any) -> Any:
    """The points of an input that is a number, or a list that holds its one text."""
    return [INPUTS[name].read(given)] if INPUTS[name].spelling else INPUTS[name].points(given)


def place(at: Any) -> dict[str, Points]:
    """The axes x and z of one --at."""
    coordinates: list[Any] = at.split(",") if isinstance(at, str) else list(at)
    if len(coordinates) != 2 or ":" in str(at):
        raise InputError(f"--at takes two numbers with a comma between them, such as 0,250, not {at!r:.40}")
    if isinstance(at, str):  # As in any list, a unit after the second holds for both.
        coordinates = [Points([run], "--at") for run in INPUTS["x"].points(at).runs]
    return {name: axis(name, x) for name, x in zip("xz", coordinates, strict=True)}


def mapped(points: Points, function: Callable[[Rational], Rational]) -> Points:
    """The function's value at each point. None is computed yet, and the spelling stays."""

    def composed(run: Run) -> Run:
        return replace(run, convert=lambda x: function(run.convert(x)))

    return Points([composed(run) for run in points.runs], "the list")


class RowInputs:
    """The JSON-ready inputs of `count` rows, which `make` gives one at a time."""

    def __init__(self, count: int, make: Callable[[], Iterator[Record]]) -> None:
        if count > sys.maxsize:
            raise InputError(f"the table would have {count:.2g} rows, which no disk holds; use fewer points")
        self._count, self._make = count, make

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Record]:
        return self._make()


class Grid(RowInputs):
    """Every combination of the axes, the last one running fastest. An axis is never copied.

    A point that is a dict holds several inputs, and its axis lists its own `corners`.

    >>> list(Grid(F=["1/40"], n=range(2)))
    [{'F': '1/40', 'n': 0}, {'F': '1/40', 'n': 1}]
    """

    def __init__(self, **axes: Any) -> None:
        self._axes = list(axes.items())
        count = math.prod(map(len, axes.values()))
        super().__init__(count, lambda: map(spelled_inputs, _combinations(self._axes)))

    def corners(self) -> Iterator[Record]:
        """Every combination of the least and the greatest points, where a limit is passed first."""
        return _combinations([(name, _extremes(points)) for name, points in self._axes])


def _extremes(points: Any) -> Any:
    if isinstance(points, Points):
        return sorted({min(points.ends), max(points.ends)})
    return getattr(points, "corners", points)


def _combinations(axes: Sequence[tuple[str, Any]]) -> Iterator[Record]:
    *outer, (name, points) = axes
    for chosen in _combinations(outer) if outer else [{}]:
        for point in points:
            yield chosen | (point if isinstance(point, dict) else {name: point})
