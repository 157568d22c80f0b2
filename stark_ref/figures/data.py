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

Block = Mapping[str, Any]
"""Rows by column: each a list, an array, an `Estimate`, or one value for all. None is what is lacking."""

DIGITS = 12


@dataclass(frozen=True)
class Data:
    """The radius of an estimated column NAME is NAME_rad, and that of `re` and `im` is `radius`."""

    cells: dict[str, list[Any]] = field(repr=False)
    shortfall: str | None = None  # what the figure was asked for and does not have
    display: Display = field(default_factory=Display)

    @staticmethod
    def of(*blocks: Block, shortfall: str | None = None) -> "Data":
        """The blocks, one below the other."""
        cells: dict[str, list[Any]] = defaultdict(list)
        for block in blocks:
            flat = {name: x.value if isinstance(x, Estimate) else x for name, x in block.items()}
            flat |= {f"{name}_rad": x.radius for name, x in block.items() if isinstance(x, Estimate)}
            flat = {name: x.ravel().tolist() if isinstance(x, np.ndarray) else x for name, x in flat.items()}
            count = max((len(x) for x in flat.values() if isinstance(x, list)), default=1)
            for name, x in flat.items():
                cells[name] += x if isinstance(x, list) else [x] * count
        return Data(dict(cells), shortfall)

    def __getitem__(self, column: str) -> Array:
        return np.array([math.nan if cell is None else float(cell) for cell in self.cells[column]])

    def shown(self, column: str) -> Array:
        """The column in the unit of the picture. The rows, like the CSV, are in atomic units."""
        return np.asarray(self.display.converted(column, self[column]))

    def named(self, *columns: str) -> str:
        """The first row's values of those of these columns that there are. An ion has two fields."""
        names = (APPLIED, *columns) if "F" in columns else columns
        return ", ".join(self.display.equation(x, self.first(x)) for x in names if x in self.cells)

    def first(self, column: str) -> Any:
        return self.cells[column][0]

    def scale(self, column: str) -> float:
        """The atom's Z, mass or field_factor, which has no column if it is 1."""
        return float(self.first(column)) if column in self.cells else 1.0

    def by(self, *columns: str) -> list["Data"]:
        """The rows, grouped by their values in these columns."""
        groups = defaultdict(list)
        for row, key in enumerate(zip(*(self.cells[column] for column in columns), strict=True)):
            groups[key].append(row)
        return [self.only(rows) for rows in groups.values()]

    def only(self, rows: Sequence[int]) -> "Data":
        return replace(self, cells={name: [cells[row] for row in rows] for name, cells in self.cells.items()})

    def csv(self) -> str:
        text = io.StringIO()
        rows = zip(*map(self._texts, self.cells), strict=True)
        csv.writer(text, lineterminator="\n").writerows([list(self.cells), *rows])
        return text.getvalue()

    def _texts(self, column: str) -> list[str]:
        """An estimate ends at the second digit of its radius, which is widened to hold that rounding."""
        cells, radius = self.cells[column], "radius" if column in ("re", "im") else f"{column}_rad"
        if column == "radius" or column.endswith("_rad"):
            return ["" if cell is None else f"{1.13 * cell:.2g}" for cell in cells]
        if radius in self.cells:
            return list(map(_estimate_text, cells, self.cells[radius]))
        return list(map(cell_text, cells))


def plane_columns(xs: list[Fraction], zs: list[Fraction]) -> Block:
    """A row for each point of a grid, in the order of an array [x, z]."""
    return {"x": [x for x in xs for _ in zs], "z": zs * len(xs)}


def wave_columns(psi: Estimate) -> Block:
    return {"re": psi.value.real, "im": psi.value.imag, "radius": psi.radius}


def cell_text(cell: Any) -> str:
    """An exact number is given in full if its decimals end, and else to 30 digits.

    >>> from stark_ref import Ball
    >>> [cell_text(cell) for cell in (Fraction(1, 40), 3, None, Ball.of("1e-400", 64))]
    ['0.025', '3', '', '1e-400']
    """
    if isinstance(cell, Fraction):
        return _exact_text(cell.numerator, cell.denominator)
    if cell is None:
        return ""
    return str(cell) if isinstance(cell, int | str) else format(cell, f".{DIGITS}g")


@lru_cache(maxsize=4096)
def _exact_text(top: int, bottom: int) -> str:
    ends = pow(10, bottom.bit_length(), bottom) == 0
    return decimal_text(Fraction(top, bottom), top.bit_length() + bottom.bit_length() if ends else 30)


def _estimate_text(value: float | None, radius: float) -> str:
    if value is None or not 0 < radius < math.inf:
        return "" if value is None else str(value)
    return str(round(float(value), 1 - math.floor(math.log10(radius))) + 0.0)
