"""A whole table in memory, with look-up by inputs."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from stark_ref.arithmetic.binary import FORMATS, nearest_double
from stark_ref.arithmetic.exact import Number, fraction
from stark_ref.errors import InputError, needs_extra
from stark_ref.quantities import exact_inputs, find_kind
from stark_ref.records import Inputs, Record, Row, spelled_inputs
from stark_ref.running.files import FileName
from stark_ref.tables.reader import TableReader

if TYPE_CHECKING:
    from stark_ref.arithmetic.estimate import Array


class MissingRowError(InputError, KeyError):
    """A table has no row with these inputs, or no column of this name."""

    def __str__(self) -> str:
        return str(self.args[0])


class Table(Sequence[Row]):
    """The rows of a file, in order. `header` is None for bare records.

    `table["z_v"]` is a column as a numpy array: the nearest doubles, with NaN where a row lacks the value.
    """

    def __init__(self, rows: list[Row], header: Record | None) -> None:
        self.header = header
        self._rows = rows
        self._by_inputs = {_key(row.inputs): row for row in reversed(rows)}

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    @overload
    def __getitem__(self, index: str) -> "Array": ...
    def __getitem__(self, index: int | slice | str) -> "Row | list[Row] | Array":
        if not isinstance(index, str):
            return self._rows[index]
        return self._column(
            index, lambda row: row.values[index].mid if index in row.values else row.inputs.get(index)
        )

    @property
    def columns(self) -> list[str]:
        """The names of the inputs and the values that any row has."""
        return list(dict.fromkeys(name for row in self._rows for name in (*row.inputs, *row.values)))

    def radii(self, name: str) -> "Array":
        """Bounds on the errors of the doubles in `table[name]`, their rounding included."""
        return self._column(name, lambda row: _error_of_double(row, name))

    def _column(self, name: str, cell: Callable[[Row], Any]) -> "Array":
        with needs_extra("dynamics"):
            import numpy as np
        if name not in self.columns:
            raise MissingRowError(f"the table has no column {name!r:.40}; it has {', '.join(self.columns)}")
        cells = list(map(cell, self._rows))
        missing = "" if any(isinstance(each, str) for each in cells) else math.nan
        return np.array(
            [missing if x is None else nearest_double(x) if isinstance(x, Fraction) else x for x in cells]
        )

    def __repr__(self) -> str:
        return f"<table of {len(self)} rows>"

    def lookup(self, **inputs: Number) -> Row:
        """The first row with exactly these inputs, however they are spelled.

        A table made with --binary64 or --binary32 rounds them, as it did when it was built.
        """
        wanted = exact_inputs(inputs)
        for binary in (each for each in FORMATS.values() if (self.header or {}).get(each.name)):
            wanted |= {name: fraction(binary.holding(x, name)) for name, x in _real(wanted).items()}
        if (row := self._by_inputs.get(_key(wanted))) is not None:
            return row
        message, doubles = f"the table has no row with {_shown(wanted)}", _doubles(wanted)
        if near := next((row.inputs for row in self._rows if _doubles(row.inputs) == doubles), None):
            message += f"; it has {_shown(near)}. A float is its exact binary value: pass text instead"
        raise MissingRowError(message)


def load_table(path: FileName) -> Table:
    """Read a table, or a file of bare records. A cut, edited or unfinished table is refused.

    >>> table = load_table("certificates/paper-range.jsonl")
    >>> float(table.lookup(F="0.025", W="-1/2", n=0)["z_v"])
    0.5118711793357362
    """
    reader = TableReader(path)
    rows = list(reader)
    return Table(rows, reader.header)


def _error_of_double(row: Row, name: str) -> float | None:
    mid: Any
    if name in row.values:
        mid, rad = row.values[name].mid, row.values[name].rad
    elif isinstance(mid := row.inputs.get(name), int | Fraction):
        rad = Fraction(0)
    else:
        return None
    if math.isinf(double := nearest_double(mid)):
        return math.inf
    error = rad + abs(mid - Fraction(double))
    return math.nextafter(nearest_double(error), math.inf) if error else 0.0


def _key(inputs: Inputs) -> frozenset[tuple[str, Any]]:
    kind = find_kind(inputs)
    return frozenset((kind.with_defaults(inputs) if kind else inputs).items())


def _real(inputs: Inputs) -> Inputs:
    return {name: x for name, x in inputs.items() if isinstance(x, Fraction)}


def _doubles(inputs: Inputs) -> Inputs:
    return inputs | {name: nearest_double(x) for name, x in _real(inputs).items()}


def _shown(inputs: Inputs) -> str:
    return ", ".join(f"{name} = {x!s:.60}" for name, x in spelled_inputs(inputs).items())
