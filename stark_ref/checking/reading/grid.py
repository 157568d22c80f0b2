"""What every layout makes of a file: grids of cells, and the remarks that stand around them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.hints import Hints
from stark_ref.errors import InputError
from stark_ref.running.text import COMMENT


class NoRowsError(InputError):
    """A file is empty, or has only a header."""


@dataclass
class CellGrid:
    """The rows under one header, each with its line.

    `units` are by a column's label or number; one for "" makes the rest atomic.
    """

    line: int
    labels: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    units: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def of_one_row(line: int, cells: list[tuple[str, str]], units: Mapping[str, str]) -> "CellGrid":
        return CellGrid(line, [label for label, _ in cells], [(line, [cell for _, cell in cells])], units)

    def column(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.rows]

    def has_label(self, index: int) -> bool:
        return self.labels[index] not in ("", f"column {index + 1}")


class Remark(NamedTuple):
    """A line that is neither a header nor a row, or a key of JSON that holds none."""

    line: int
    text: str
    is_comment: bool = False
    keys: tuple[str, ...] = ()  # by any of which --ignore waives it

    @staticmethod
    def of(line: int, text: str) -> "Remark":
        bare, marks = COMMENT.subn("", text, count=1)
        return Remark(line, bare, marks > 0)

    def __str__(self) -> str:
        return f"line {self.line} {quoted(self.text.strip(), 60)}"


class Sheet(NamedTuple):
    grids: list[CellGrid]
    remarks: list[Remark]


def grids_of(named_rows: Iterable[CellGrid], hints: Hints) -> list[CellGrid]:
    """Join grids of one row. A value that a row leaves out, but the fullest of its kind has, is empty."""
    rows = [(row, frozenset(filter(hints.is_input, row.labels))) for row in named_rows]
    fullest: dict[frozenset[str], list[str]] = defaultdict(list)
    for row, kind in rows:
        fullest[kind] = max(fullest[kind], list(filter(hints.is_value, row.labels)), key=len)
    grids: list[CellGrid] = []
    for row, kind in rows:
        if set(filter(hints.is_value, row.labels)) < set(fullest[kind]):
            gaps = [label for label in fullest[kind] if label not in row.labels]
            row.labels += gaps
            row.rows[0][1].extend([""] * len(gaps))
        if grids and (row.labels, row.units) == (grids[-1].labels, grids[-1].units):
            grids[-1].rows += row.rows
        else:
            grids.append(row)
    return grids


@contextmanager
def at_line(line: int, column: str = "") -> Iterator[None]:
    """Name the place in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}{f', column {column}' if column else ''}: {error}") from None
