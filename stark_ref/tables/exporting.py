"""Exporting a table for programs that work in doubles."""

import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import IO

from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import explained_write, is_same_file, usable_target, whole_file
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.dialects import DIALECTS, Layout
from stark_ref.tables.entries import INPUT_NAMES, VALUE_NAMES, Entry, check_exportable, entry
from stark_ref.tables.reading import TableReader
from stark_ref.tables.rows import Row


def export_table(
    source: str | os.PathLike[str],
    format: str = "csv",
    path: str | os.PathLike[str] | None = None,
    *,
    name: str = "stark_ref",
    conditions: bool = True,
    force: bool = False,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> int:
    """Write a table as "csv", "json" or "c" to `path`, or to stdout.

    Returns the number of rows that are unproved, or have a double that could not be proved.

    >>> export_table("tests/tables/version-1.jsonl", "csv", jobs=1)  # doctest: +ELLIPSIS
    F,W,n,n_v,n_u,m,v,u,k,z_v,v0,u0,delta,...
    0
    """
    if format not in DIALECTS:
        raise InputError(f"the format must be one of {', '.join(DIALECTS)}, not {format!r}")
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise InputError(f"the name must be a C identifier that starts with a letter, not {name!r}")
    if path is not None and is_same_file(source, path):
        raise InputError(f"{os.fspath(path)} is the table itself; choose another output")
    lacking = 0

    def counted(entries: Iterator[Entry]) -> Iterator[Entry]:
        nonlocal lacking
        for each in entries:
            lacking += not each.is_whole
            yield each

    with _opened_output(path, force) as write, tempfile.TemporaryFile() as copy:
        layout = _survey(source, name, copy)
        copy.seek(0)
        rows = (Row.of(*json.loads(line)) for line in copy)
        compute = partial(entry, conditions=conditions, budget=budget)
        with closing(ordered_map(compute, rows, jobs=jobs, total=layout.rows)) as entries:
            for line in DIALECTS[format](layout, counted(entries)):
                write(line + "\n")
    return lacking


def _survey(source: str | os.PathLike[str], name: str, copy: IO[bytes]) -> Layout:
    """Read to the end, so that nothing is exported from a damaged table; keep the checked rows on disk."""
    reader = TableReader(source)
    inputs: set[str] = set()
    values: set[str] = set()
    rows = 0
    for row in reader:
        check_exportable(row)
        inputs.update(row.inputs)
        values.update(row.values)
        copy.write(json.dumps([row.record, row.line]).encode() + b"\n")
        rows += 1
    if not rows:
        raise InputError(f"{os.fspath(source)} has no rows")
    ordered_inputs = [key for key in INPUT_NAMES if key in inputs]
    return Layout(ordered_inputs, [key for key in VALUE_NAMES if key in values], rows, reader.header, name)


@contextmanager
def _opened_output(path: str | os.PathLike[str] | None, force: bool) -> Iterator[Callable[[str], object]]:
    if path is None or path in ("-", "/dev/stdout"):
        yield sys.stdout.write
        return
    with explained_write(path):
        usable_target(path, force)
    with whole_file(path) as file:
        yield lambda text: file.write(text.encode("ascii"))
        usable_target(path, force)  # A file may have appeared there meanwhile.
