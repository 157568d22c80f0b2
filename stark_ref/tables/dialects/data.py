"""Entries as data: CSV, JSON and numpy's archive."""

import io
import json
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from stark_ref.errors import needs_extra
from stark_ref.tables.columns import Column, csv_line
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS, Entry, Layout, input_type


def csv_table(layout: Layout, entries: Iterable[Entry]) -> Iterator[bytes]:
    """A name alone heads the column of its rounded value. Only an orbital's commas ever need quoting."""
    columns = _flat_columns(layout)
    yield csv_line(each.heading for each in columns).encode()
    for entry in entries:
        yield csv_line(_flat_cell(layout, entry, each) for each in columns).encode()


def numpy_archive(layout: Layout, entries: Iterable[Entry]) -> Iterator[bytes]:
    """An array for each column of the CSV. numpy has no quad, so a quad is text that reads back exactly."""
    with needs_extra("dynamics"):
        import numpy

    real: Any = {"single": numpy.float32, "double": float, "quad": str}[layout.precision]
    rows, arrays = list(entries), dict[str, Any]()
    for column in _flat_columns(layout):
        kind: Any = {"error": str, layout.exact_inputs_title: int}.get(column.name)
        if column.field:
            kind = VALUE_FIELDS.get(column.field, str)
        elif kind is None:
            kind = input_type(column) if column.is_input and input_type(column) is not float else real
        cells = (_flat_cell(layout, entry, column) for entry in rows)
        lacking = {str: "", int: 0}.get(kind, math.nan)
        arrays[column.identifier] = numpy.array([lacking if x is None else kind(x) for x in cells], kind)
    archive = io.BytesIO()
    numpy.savez_compressed(archive, **arrays)
    yield archive.getvalue()


def json_document(layout: Layout, entries: Iterable[Entry]) -> Iterator[bytes]:
    """One JSON document. It has no infinity, so a value that overflows is null; `hex` has its sign."""

    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {layout.precision if key == "value" else key: plain(x) for key, x in item.items()}
        return None if isinstance(item, float) and not math.isfinite(item) else item

    yield f'{{"source": {json.dumps(layout.header)},\n "rows": [\n'.encode()
    for number, entry in enumerate(entries, 1):
        row = {
            "inputs": {column.title: plain(x) for column, x in entry.inputs.items()},
            layout.exact_inputs_title: entry.inputs_are_exact,
            "values": {column.title: plain(x) for column, x in entry.values.items()},
            "error": entry.error,
        }
        comma = "," if number < layout.rows else ""
        yield f"  {json.dumps(row, allow_nan=False, default=str)}{comma}\n".encode()
    yield b"]}\n"


def _flat_columns(layout: Layout) -> list[Column]:
    if layout.chosen:
        return list(layout.chosen)
    reals = [column for column in layout.inputs if input_type(column) is float]
    details = [field for field in VALUE_FIELDS if field != "value"]
    return [
        *layout.inputs,
        *layout.values,
        Column(layout.exact_inputs_title),
        *(column._replace(field=field) for column in reals for field in INPUT_FIELDS),
        *(column._replace(field=field) for column in layout.values for field in details),
        Column("error"),
    ]


def _flat_cell(layout: Layout, entry: Entry, column: Column) -> Any:
    if column.name == "error":
        # The leading word keeps a spreadsheet from taking the message for a formula.
        return entry.error and "unproved: " + re.sub(r'[^ -~]|[,;"#]', " ", entry.error)
    return int(entry.inputs_are_exact) if column.name == layout.exact_inputs_title else entry.cell(column)
