"""The numbers behind a figure. A drawing reads nothing else, so the CSV holds all that is shown."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.arithmetic.printing import decimal_text
from stark_ref.atom import APPLIED
from stark_ref.figures.drawing import Display

CsvRow = tuple[Any, ...]  # of exact inputs, balls, floats, and None for what is lacking

DIGITS = 12


@dataclass(frozen=True)
class Data:
    """The radius of an estimated column NAME is NAME_rad, and that of `re` and `im` is `radius`."""

    columns: tuple[str, ...] = ()
    rows: Sequence[CsvRow] = field(default=(), repr=False)
    shortfall: str | None = None  # what the figure was asked for and does not have
    display: Display = field(default_factory=Display)

    def plus(self, added: Mapping[str, Any]) -> "Data":
        """With further columns, each a list, an array, an `Estimate`, or one value for every row."""
        flat = {name: x.value if isinstance(x, Estimate) else x for name, x in added.items()}
        flat |= {f"{name}_rad": x.radius for name, x in added.items() if isinstance(x, Estimate)}
        given = [x.ravel().tolist() if isinstance(x, np.ndarray) else x for x in flat.values()]
        rows = self.rows or [()] * max(len(x) for x in given if isinstance(x, list))
        cells = zip(*(x if isinstance(x, list) else [x] * len(rows) for x in given), strict=True)
        rows = [row + more for row, more in zip(rows, cells, strict=True)] if flat else rows
        return replace(self, columns=(*self.columns, *flat), rows=rows)

    def __getitem__(self, column: str) -> Array:
        return np.array([math.nan if cell is None else float(cell) for cell in self.cells(column)])

    def cells(self, column: str) -> list[Any]:
        index = self.columns.index(column)
        return [row[index] for row in self.rows]

    def shown(self, column: str) -> Array:
        """The column in the unit of the picture. The rows, like the CSV, are in atomic units."""
        return np.asarray(self.display.converted(column, self[column]))

    def named(self, *columns: str) -> str:
        """The first row's values of those of these columns that there are. An ion has two fields."""
        names = (APPLIED, *columns) if "F" in columns else columns
        return ", ".join(self.display.equation(x, self.first(x)) for x in names if x in self.columns)

    def first(self, column: str) -> Any:
        return self.rows[0][self.columns.index(column)]

    def scale(self, column: str) -> float:
        """The atom's Z, mass or field_factor, which has no column if it is 1."""
        return float(self.first(column)) if column in self.columns else 1.0

    def by(self, *columns: str) -> list["Data"]:
        """The rows, grouped by their values in these columns."""
        groups = defaultdict(list)
        for row, *key in zip(self.rows, *map(self.cells, columns), strict=True):
            groups[tuple(key)].append(row)
        return [replace(self, rows=rows) for rows in groups.values()]

    def csv(self) -> str:
        text = io.StringIO()
        rows = zip(*map(self._texts, self.columns), strict=True)
        csv.writer(text, lineterminator="\n").writerows([self.columns, *rows])
        return text.getvalue()

    def _texts(self, column: str) -> list[str]:
        """An estimate ends at the second digit of its radius, which is widened to hold that rounding."""
        cells, radius = self.cells(column), "radius" if column in ("re", "im") else f"{column}_rad"
        if column == "radius" or column.endswith("_rad"):
            return ["" if cell is None else f"{1.13 * cell:.2g}" for cell in cells]
        if radius in self.columns:
            return list(map(_estimate_text, cells, self.cells(radius)))
        return list(map(cell_text, cells))


def cell_text(cell: Any) -> str:
    """An exact number is given in full if its decimals end, and else to 30 digits.

    >>> from stark_ref import Ball
    >>> [cell_text(cell) for cell in (Fraction(1, 40), 3, None, Ball.of("1e-400", 64))]
    ['0.025', '3', '', '1e-400']
    """
    if isinstance(cell, Fraction):
        return _exact_text(cell.numerator, cell.denominator)
    return "" if cell is None else str(cell) if isinstance(cell, int | str) else format(cell, f".{DIGITS}g")


@lru_cache(maxsize=4096)
def _exact_text(top: int, bottom: int) -> str:
    ends = pow(10, bottom.bit_length(), bottom) == 0
    return decimal_text(Fraction(top, bottom), top.bit_length() + bottom.bit_length() if ends else 30)


def _estimate_text(value: float | None, radius: float) -> str:
    if value is None or not 0 < radius < math.inf:
        return "" if value is None else str(value)
    return str(round(float(value), 1 - math.floor(math.log10(radius))) + 0.0)
