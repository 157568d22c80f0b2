"""Writing a table so that any break can be resumed, to the same bytes."""

import hashlib
import json
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from stark_ref.errors import BudgetError, InputError, NotProvedError, StarkError
from stark_ref.records import Record, build_record
from stark_ref.running.files import FileName, explained_write, printable, put_in_place, usable_target
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.format import encode, is_sealed, seal
from stark_ref.tables.grid import RowInputs
from stark_ref.tables.partial import PartialFile
from stark_ref.version import __version__

MAX_ROWS = 1_000_000

RowFunction = Callable[[Record], Mapping[str, Any]]


@dataclass(frozen=True)
class Together:
    """In place of a RowFunction, where one run gives the records of `size` rows in a row.

    After a break, `run` may be given only the last of their inputs.
    """

    run: Callable[[list[Record]], Iterable[Mapping[str, Any]]]
    size: int


@dataclass(frozen=True)
class Summary:
    """How many `rows` a table has, how many are `unproved`, and how many were `resumed` from an earlier run.

    `first_error` is None, or says why the first unproved row failed.
    """

    rows: int
    unproved: int
    resumed: int
    first_error: str | None


class _Tally:
    def __init__(self, header_line: bytes) -> None:
        self.hash = hashlib.sha256(header_line)
        self.length = len(header_line)
        self.rows = self.unproved = self.resumed = 0
        self.first_error: str | None = None

    def add(self, line: bytes, error: str | None) -> None:
        self.hash.update(line)
        self.length += len(line)
        self.rows += 1
        if error is not None:
            self.unproved += 1
            self.first_error = self.first_error or f"line {self.rows + 1}: {printable(error)}"


def write_table(
    path: FileName,
    inputs: RowInputs,
    row: RowFunction | Together,
    header: Record,
    *,
    force: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_rows: int = MAX_ROWS,
    convert: Callable[[Path], None] | None = None,
) -> Summary:
    """Write `row` of each of `inputs`, carrying on from PATH.partial if an earlier run left it.

    A NotProvedError from `row` is recorded in the table. `force` allows replacing a finished table, and
    unfinished work with another header. `convert` makes the file at `path` from the finished table, in
    place of renaming it.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_table(f"{folder}/t.jsonl", [{"n": 0}], lambda inputs: {"values": {}}, {"method": "none"})
    Summary(rows=1, unproved=0, resumed=0, first_error=None)
    """
    check_length(inputs, max_rows)
    header_line = encode(header) + b"\n"
    tally = _Tally(header_line)
    with explained_write(path):
        file = PartialFile(usable_target(path, force))

    def append(line: bytes) -> None:
        with explained_write(path, f"; {tally.rows} rows are kept, and the same command carries on"):
            file.append(line)

    with closing(file):
        if _starts_with(file, header_line, force):
            remaining = _resume(file, iter(inputs), tally)
            file.keep(tally.length)
        else:
            remaining = iter(inputs)
            file.keep(0)
            append(header_line)
        records = computed(
            row,
            remaining,
            header.get("method"),
            len(inputs),
            tally.rows,
            StarkError,
            jobs=jobs,
            executor=executor,
        )  # One bad row must not keep the table from finishing.
        with closing(records):
            for record in records:
                append(line := seal(encode(record)) + b"\n")
                tally.add(line, record.get("error"))
        append(encode({"rows": tally.rows, "sha256": tally.hash.hexdigest()}) + b"\n")
        with explained_write(path, "; the rows are kept, and the same command carries on"):
            if convert is None:
                put_in_place(file.finish(), path, force)
            else:
                usable_target(path, force)  # A file may have appeared there meanwhile.
                convert(file.finish())
                file.path.unlink()
    return Summary(tally.rows, tally.unproved, tally.resumed, tally.first_error)


def _starts_with(file: PartialFile, header_line: bytes, force: bool) -> bool:
    """Whether the file holds work of this very job. Other work is given up only by force."""
    lines = file.lines()
    first = next(lines, b"")
    if first == header_line:
        return True
    try:
        theirs = json.loads(first)
        holds_nothing = theirs["format"] == json.loads(header_line)["format"] and not any(lines)
        same_command = theirs["command"] == json.loads(header_line)["command"]
        whose = "other versions or settings" if same_command else f"`{printable(theirs['command']):.300}`"
    except (ValueError, LookupError, TypeError):
        holds_nothing, whose = header_line.startswith(first.rstrip(b"\0")), "something else"
    if not holds_nothing and not force:
        raise InputError(
            f"{file.path} holds unfinished work of {whose}; finish it, or discard it with --force"
        )
    return False


def _resume(file: PartialFile, inputs: Iterator[Record], tally: _Tally) -> Iterable[Record]:
    """Count the rows that are whole, unchanged and in their place. Return the inputs of the others."""
    lines = file.lines()
    next(lines)
    for line, wanted in zip(lines, inputs, strict=False):
        record = json.loads(line) if line.endswith(b"\n") and is_sealed(line[:-1]) else {}
        if record.get("inputs") != wanted:
            return chain([wanted], inputs)
        tally.add(line, record.get("error"))
        tally.resumed += 1
    return inputs


def check_length(inputs: RowInputs, max_rows: int) -> None:
    if len(inputs) > max_rows:
        raise BudgetError(
            f"the table would have {len(inputs)} rows, past the budget of {max_rows}; "
            "raise it with --max-rows (in Python, max_rows=...)"
        )


def computed(
    row: RowFunction | Together,
    inputs: Iterable[Record],
    method: str | None,
    total: int,
    done: int = 0,
    recorded: type[StarkError] = NotProvedError,
    **running: Any,
) -> Generator[Record, None, None]:
    """The records of the rows that are not `done`. One that fails with a `recorded` error holds the reason.

    `running` are further options of `ordered_map`.
    """
    size = row.size if isinstance(row, Together) else 1
    numbered = groupby(enumerate(inputs, done), lambda pair: pair[0] // size)
    runs = ([each for _, each in pairs] for _, pairs in numbered)
    attempt = partial(_attempt, row, method, recorded, __version__)
    with closing(ordered_map(attempt, runs, total=total // size, done=done // size, **running)) as results:
        yield from chain.from_iterable(results)


def _attempt(
    row: RowFunction | Together,
    method: str | None,
    recorded: type[StarkError],
    version: str,
    run: list[Record],
) -> list[Record]:
    if version != __version__:
        raise InputError(f"a worker runs stark-ref {__version__}, not {version}; install one version on all")
    try:
        records = row.run(run) if isinstance(row, Together) else map(row, run)
        return [{**record, "inputs": inputs} for record, inputs in zip(records, run, strict=True)]
    except recorded as error:
        return [build_record(inputs, {}, method=method, error=str(error)) for inputs in run]
