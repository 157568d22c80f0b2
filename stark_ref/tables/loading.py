"""A whole table in memory, with look-up by inputs."""

import os
from collections.abc import Sequence
from typing import Any, overload

from stark_ref.arithmetic.exact import Number, fraction, rational_text
from stark_ref.errors import InputError
from stark_ref.tables.doubles import as_double, nearest_double
from stark_ref.tables.format import Record
from stark_ref.tables.reading import TableReader
from stark_ref.tables.rows import INTEGER_INPUTS, Inputs, Row, exact_inputs


class MissingRowError(InputError, KeyError):
    """A table has no row with these inputs."""

    def __str__(self) -> str:
        return str(self.args[0])


class Table(Sequence[Row]):
    """The rows of a file, in order. `header` is None for bare records."""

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
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def __repr__(self) -> str:
        return f"<table of {len(self)} rows>"

    def lookup(self, **inputs: Number) -> Row:
        """The first row with exactly these inputs, however they are spelled.

        A table made with --binary64 rounds them to doubles, as it did when it was built.
        """
        wanted = exact_inputs(inputs)
        if self.header and self.header.get("binary64"):
            for name in wanted.keys() - INTEGER_INPUTS:
                wanted[name] = fraction(as_double(wanted[name], name))
        if (row := self._by_inputs.get(_key(wanted))) is not None:
            return row
        raise MissingRowError(f"the table has no row with {_shown(wanted)}{self._near_miss(wanted)}")

    def _near_miss(self, wanted: Inputs) -> str:
        doubles = _doubles(wanted)
        for row in self._rows:
            if _doubles(row.inputs) == doubles:
                return f"; it has {_shown(row.inputs)}. A float is its exact binary value: pass text instead"
        return ""


def load_table(path: str | os.PathLike[str]) -> Table:
    """Read a table, or a file of bare records. A cut, edited or unfinished table is refused.

    >>> table = load_table("certificates/paper-range.jsonl")
    >>> float(table.lookup(F="0.025", W="-1/2", n=0)["z_v"])
    0.5118711793357362
    """
    reader = TableReader(path)
    rows = list(reader)
    return Table(rows, reader.header)


def _key(inputs: Inputs) -> frozenset[tuple[str, Any]]:
    defaults = {"Z": 1, "mass": 1} | ({"v": 0} if "k" in inputs and "u" not in inputs else {})
    return frozenset((defaults | inputs).items())


def _doubles(inputs: Inputs) -> dict[str, float]:
    return {name: nearest_double(value) for name, value in inputs.items()}


def _shown(inputs: Inputs) -> str:
    return ", ".join(f"{name} = {rational_text(value):.60}" for name, value in inputs.items())
