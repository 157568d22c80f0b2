"""Exporting a table for programs that work in floating point."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial

from stark_ref.arithmetic.ranges import listed_names
from stark_ref.atom import APPLIED
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS, find_kind
from stark_ref.records import Row
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName, new_file, usable_target
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.columns import Column, given_inputs
from stark_ref.tables.dialects import DIALECTS, dialect_of
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS, Entry, Layout, entry
from stark_ref.tables.reader import TableReader
from stark_ref.tables.rounding import PRECISIONS

_LARGEST_INTEGER = 2**31 - 1


def export_table(
    source: FileName,
    format: str | None = None,
    path: FileName | None = None,
    *,
    name: str = "stark_ref",
    columns: str | Iterable[str] = (),
    precision: str = "double",
    conditions: bool = True,
    force: bool = False,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> int:
    """Write a table as "csv", "json", "c", "fortran" or "npz" to `path`, or to stdout.

    The format is by default the one that the suffix of `path` names, or else CSV. `columns` chooses the
    columns, as in "F[kV/cm],rate[1/s]", and `precision` is "single", "double" or "quad". Returns the number
    of rows that are unproved, or have a value whose rounding could not be proved.

    >>> export_table("tests/tables/version-1.jsonl", "csv", jobs=1)  # doctest: +ELLIPSIS
    F,W,n,n_v,n_u,m,v,u,k,z_v,v0,u0,delta,...
    0
    """
    if format is None and os.fspath(path or "").lower().endswith(".jsonl"):
        raise InputError(".jsonl is the format that a table already has; copy it, or choose another suffix")
    format = format or dialect_of(path) or "csv"
    for what, choice, choices in ("format", format, DIALECTS), ("precision", precision, PRECISIONS):
        if choice not in choices:
            raise InputError(f"the {what} must be one of {', '.join(choices)}, not {choice!r:.40}")
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise InputError(f"the name must be a C identifier that starts with a letter, not {name!r}")
    chosen = [Column.parse(text, [*VALUE_FIELDS, *INPUT_FIELDS]) for text in listed_names(columns)]
    if chosen and format in ("csv", "npz"):
        conditions = conditions and any(re.search("condition|slope", each.field or "") for each in chosen)
    lacking = 0

    def counted(entries: Iterator[Entry]) -> Iterator[Entry]:
        nonlocal lacking
        for each in entries:
            lacking += not each.is_whole
            yield each

    with _opened_output(path, source, force, format == "npz") as write:
        reader = TableReader(source)
        layout = _survey(reader, chosen, precision, name, keeps_inputs=format == "json")
        compute = partial(entry, layout=layout, conditions=conditions, budget=budget)
        with closing(ordered_map(compute, reader, jobs=jobs, total=layout.rows)) as entries:
            for piece in DIALECTS[format](layout, counted(entries)):
                write(piece)
    return lacking


def _survey(
    reader: TableReader, chosen: list[Column], precision: str, name: str, keeps_inputs: bool
) -> Layout:
    """Read to the end, so that nothing is exported from a damaged table.

    An export that is read back as records `keeps_inputs`, as one that is left out would get its default.
    """
    given: set[str] = set()
    present: set[str] = set()
    possible: set[str] = set()
    rows = longest_text = 0
    for row in reader:
        _check_exportable(row)
        given.update(given_inputs(row))
        present.update(row.values)
        if kind := find_kind(row.inputs):
            possible.update(kind.columns)
        longest_text = max([longest_text, *(len(x) for x in row.inputs.values() if isinstance(x, str))])
        rows += 1
    if not rows:
        raise InputError(f"{reader.path} has no rows")
    if both := given & present:
        raise InputError(f"{both.pop()} is an input of some rows and a value of others; export them apart")
    chosen = _completed(chosen, given, present | possible)
    every = [Column(name, as_input=True) for name in (*INPUTS, APPLIED) if name in given]
    every += [Column(name) for name in COLUMNS if name in present]
    kept = [each for each in every if each.is_input and keeps_inputs] if chosen else every
    whole = list(dict.fromkeys(column._replace(field=None) for column in (*chosen, *kept)))
    inputs, values = [each for each in whole if each.is_input], [each for each in whole if not each.is_input]
    return Layout(inputs, values, chosen, precision, rows, reader.header, name, longest_text)


def _completed(chosen: Sequence[Column], inputs: set[str], values: set[str]) -> list[Column]:
    """The columns that were chosen for such a table. An ion's F never stands without the applied field."""
    columns = []
    for column in (each._replace(as_input=each.name in inputs) for each in chosen):
        if column.name not in inputs | values:
            raise InputError(f"no row of the table has {column.name}")
        if column.field not in (None, *(INPUT_FIELDS if column.is_input else VALUE_FIELDS)):
            raise InputError(f"{column.name} has no field {column.field}")
        if column.name == "F" and APPLIED in inputs and all(each.name != APPLIED for each in chosen):
            columns.append(column._replace(name=APPLIED))
        columns.append(column)
    return list(dict.fromkeys(columns))


def _check_exportable(row: Row) -> None:
    """Names become columns and identifiers, so only declared ones pass."""
    for names, known in ((row.inputs, INPUTS), (row.values, COLUMNS)):
        for name in names:
            if name not in known:
                raise InputError(f"line {row.line}: unknown name {name!r:.40}; known are {', '.join(known)}")
    for name, x in row.inputs.items():
        if isinstance(x, int) and abs(x) > _LARGEST_INTEGER:
            raise InputError(f"line {row.line}: {name} is too large for an int")


@contextmanager
def _opened_output(
    path: FileName | None, source: FileName, force: bool, is_binary: bool
) -> Iterator[Callable[[bytes], object]]:
    if path is None or path in ("-", "/dev/stdout"):
        if is_binary:
            raise InputError("an archive is not text; name a file for it with -o")
        yield lambda piece: sys.stdout.write(piece.decode())
        return
    usable_target(path, force, sources=[source])
    with new_file(path, force) as file:
        yield file.write
