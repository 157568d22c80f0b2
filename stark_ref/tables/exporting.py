"""Exporting a table for programs that work in doubles."""

import json
import os
import re
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import IO, TextIO

from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.dialects import DIALECTS, Layout
from stark_ref.tables.entries import INPUT_NAMES, VALUE_NAMES, Entry, check_exportable, entry
from stark_ref.tables.reading import Row, TableReader
from stark_ref.tables.writing import explained_write, usable_target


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
    if (
        path is not None
        and os.path.exists(path)
        and os.path.exists(source)
        and os.path.samefile(source, path)
    ):
        raise InputError(f"{os.fspath(path)} is the table itself; choose another output")
    lacking = 0

    def counted(entries: Iterator[Entry]) -> Iterator[Entry]:
        nonlocal lacking
        for each in entries:
            lacking += not each.is_whole
            yield each

    with _opened_output(path, force) as output, tempfile.TemporaryFile() as copy:
        layout = _survey(source, name, copy)
        copy.seek(0)
        rows = (Row.of(*json.loads(line)) for line in copy)
        compute = partial(entry, conditions=conditions, budget=budget)
        with closing(ordered_map(compute, rows, jobs=jobs, total=layout.rows)) as entries:
            for line in DIALECTS[format](layout, counted(entries)):
                output.write(line + "\n")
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
def _opened_output(path: str | os.PathLike[str] | None, force: bool) -> Iterator[TextIO]:
    """A file that gets its name only when it is whole."""
    if path is None or path in ("-", "/dev/stdout"):
        yield sys.stdout
        return
    with explained_write(path):
        target = usable_target(path, force)
        draft = target.with_name(f".stark-ref-{secrets.token_hex(6)}.partial")
        try:
            with open(draft, "x", encoding="ascii", newline="\n") as file:
                yield file
            os.replace(draft, usable_target(path, force))
        finally:
            draft.unlink(missing_ok=True)
