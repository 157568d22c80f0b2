"""The numbers behind a figure. A drawing reads nothing else, so the CSV holds all that is shown."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Any

import numpy as np

from stark_ref.arithmetic.estimate import Array
from stark_ref.figures.drawing import Display

CsvRow = tuple[Any, ...]  # of exact inputs, balls, floats, and None for what is lacking

DIGITS = 12


@dataclass(frozen=True)
class Data:
    columns: tuple[str, ...]
    rows: Sequence[CsvRow] = field(repr=False)
    shortfall: str | None = None  # what the figure was asked for and does not have
    display: Display = field(default_factory=Display)

    def __getitem__(self, column: str) -> Array:
        index = self.columns.index(column)
        return np.array([math.nan if row[index] is None else float(row[index]) for row in self.rows])

    def shown(self, column: str) -> Array:
        """The column in the unit of the picture. The rows, like the CSV, are in atomic units."""
        return np.asarray(self.display.converted(column, self[column]))

    def named(self, *columns: str) -> str:
        """The first row's values of these columns, for a title or a legend."""
        return ", ".join(self.display.equation(column, self.first(column)) for column in columns)

    def first(self, column: str) -> Any:
        return self.rows[0][self.columns.index(column)]

    def by(self, *columns: str) -> list["Data"]:
        """The rows, grouped by their values in these columns."""
        indices = [self.columns.index(column) for column in columns]
        groups = defaultdict(list)
        for row in self.rows:
            groups[tuple(row[index] for index in indices)].append(row)
        return [replace(self, rows=rows) for rows in groups.values()]

    def csv(self) -> str:
        return "".join(",".join(map(cell_text, row)) + "\n" for row in (self.columns, *self.rows))


def cell_text(cell: Any) -> str:
    """An exact number is given in full if its decimals end, and else to 30 digits.

    >>> from stark_ref import Ball
    >>> [cell_text(cell) for cell in (Fraction(1, 40), 3, None, Ball.of("1e-400", 64))]
    ['0.025', '3', '', '1e-400']
    """
    if cell is None:
        return ""
    if isinstance(cell, Fraction):
        top, bottom = Decimal(cell.numerator), Decimal(cell.denominator)
        try:
            ample = cell.numerator.bit_length() + cell.denominator.bit_length()
            return f"{Context(prec=ample, traps=[Inexact]).divide(top, bottom):g}"
        except Inexact:
            return f"{Context(prec=30).divide(top, bottom):g}"
    if isinstance(cell, str):
        return f'"{cell}"' if "," in cell else cell
    return str(cell) if isinstance(cell, int) else format(cell, f".{DIGITS}g")
