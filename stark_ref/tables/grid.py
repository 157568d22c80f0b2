"""The inputs of a table's rows, made one at a time."""

import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from stark_ref.arithmetic.ranges import Points
from stark_ref.errors import InputError
from stark_ref.quantities import kind_of
from stark_ref.records import Record, spelled_inputs


class RowInputs(Protocol):
    """The JSON-ready inputs of every row: a list, or something lazy such as a Grid."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Record]: ...


class Grid:
    """Every combination of the axes, the last one running fastest. An axis is never copied.

    A point that is a dict holds several inputs, and its axis lists its own `corners`.

    >>> list(Grid(F=["1/40"], n=range(2)))
    [{'F': '1/40', 'n': 0}, {'F': '1/40', 'n': 1}]
    """

    def __init__(self, **axes: Any) -> None:
        self.axes = axes
        self._size = countable(math.prod(len(axis) for axis in axes.values()))

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Record]:
        return map(spelled_inputs, self._extend({}, list(self.axes)))

    def corners(self) -> Iterator[Record]:
        """Every combination of the least and the greatest points, where a limit is passed first."""
        extremes = {
            name: sorted({min(x.ends), max(x.ends)}) if isinstance(x, Points) else getattr(x, "corners", x)
            for name, x in self.axes.items()
        }
        return Grid(**extremes)._extend({}, list(extremes))

    def _extend(self, chosen: Record, names: list[str]) -> Iterator[Record]:
        if not names:
            yield chosen
            return
        for point in self.axes[names[0]]:
            yield from self._extend(
                chosen | (point if isinstance(point, dict) else {names[0]: point}), names[1:]
            )


class WithPoints:
    """Each of some states, followed by its rows at the points of each grid."""

    def __init__(self, states: RowInputs, grids: Sequence[RowInputs]) -> None:
        self._states, self._grids = states, grids
        self._size = countable(len(states) * (1 + sum(map(len, grids))))

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Record]:
        for state in self._states:
            yield state
            yield from (at_point(state, point) for grid in self._grids for point in grid)


def at_point(state: Record, point: Record) -> Record:
    of_single_values = {each.name for value in kind_of(state).values for each in value.inputs}
    return {name: x for name, x in state.items() if name not in of_single_values} | point


def countable(rows: int) -> int:
    if rows > sys.maxsize:
        raise InputError(f"the table would have {rows:.2g} rows, which no disk holds; use fewer points")
    return rows
