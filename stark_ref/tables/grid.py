"""The inputs of a table's rows, made one at a time."""

import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from stark_ref.arithmetic.exact import Number, exact, rational_text
from stark_ref.errors import InputError
from stark_ref.tables.format import Record
from stark_ref.tables.rows import INTEGER_INPUTS


class Grid:
    """Every combination of the axes, the last one running fastest. An axis is never copied.

    >>> list(Grid(F=["0.025"], n=range(2)))
    [{'F': '1/40', 'n': 0}, {'F': '1/40', 'n': 1}]
    """

    def __init__(self, **axes: Sequence[Any]) -> None:
        self._axes = list(axes.items())
        self._size = countable(math.prod(len(axis) for axis in axes.values()))

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Record]:
        return self._extend({})

    def _extend(self, chosen: Record) -> Iterator[Record]:
        if len(chosen) == len(self._axes):
            yield chosen
            return
        name, axis = self._axes[len(chosen)]
        for point in axis:
            yield from self._extend({**chosen, name: spelled(name, point)})


def countable(rows: int) -> int:
    if rows > sys.maxsize:
        raise InputError(f"the table would have {rows:.2g} rows, which no disk holds; use fewer points")
    return rows


def spelled(name: str, value: Number) -> str | int:
    """An input as it stands in a record."""
    number = exact(value, name)
    return int(number) if name in INTEGER_INPUTS else rational_text(number)


def canonical(points: Number) -> str:
    """A valid list or range as the text of an option, with each number spelled one way.

    >>> canonical("-0.6:0.6:25"), canonical([0.5, range(3)])
    ('-3/5:3/5:25', '1/2,0:2')
    """
    if isinstance(points, str):
        runs = (run.split(":") for run in points.split(","))
        return ",".join(":".join(rational_text(exact(field)) for field in run) for run in runs)
    if isinstance(points, range) and len(points) > 1:
        return f"{points[0]}:{points[-1]}" + (f":{len(points)}" if points.step != 1 else "")
    if hasattr(points, "__len__") and not hasattr(points, "denominator"):
        return ",".join(map(canonical, points))
    return rational_text(exact(points))
