"""A whole table in memory, with look-up by inputs."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, overload

from stark_ref.arithmetic.binary import FORMATS, nearest_double
from stark_ref.arithmetic.exact import Number, fraction
from stark_ref.errors import InputError
from stark_ref.quantities import KINDS, exact_inputs
from stark_ref.records import Inputs, Record, Row, spelled_inputs
from stark_ref.tables.reading import TableReader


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

        A table made with --binary64 or --binary32 rounds them, as it did when it was built.
        """
        wanted = exact_inputs(inputs)
        for held in (each for each in FORMATS.values() if (self.header or {}).get(each.name)):
            wanted |= {name: fraction(held.holding(x, name)) for name, x in _real(wanted).items()}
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
    kind = next((kind for kind in KINDS if kind.accepts(inputs)), None)
    return frozenset((kind.with_defaults(inputs) if kind else inputs).items())


def _real(inputs: Inputs) -> Inputs:
    return {name: x for name, x in inputs.items() if isinstance(x, Fraction)}


def _doubles(inputs: Inputs) -> Inputs:
    return inputs | {name: nearest_double(x) for name, x in _real(inputs).items()}


def _shown(inputs: Inputs) -> str:
    return ", ".join(f"{name} = {x!s:.60}" for name, x in spelled_inputs(inputs).items())
