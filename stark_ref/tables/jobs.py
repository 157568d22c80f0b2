"""A table that is still to be computed, and the one way in which any table is printed or written."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from stark_ref.errors import BudgetError, InputError, NotProvedError, StarkError
from stark_ref.records import Record, build_record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName, explained_write, put_in_place, usable_target, write_file
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.columns import PlainTable
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.exporting import export_table
from stark_ref.tables.format import make_header
from stark_ref.tables.grid import RowInputs
from stark_ref.tables.partial import PartialTable
from stark_ref.tables.reader import TableReader
from stark_ref.version import __version__

MAX_ROWS = 1_000_000


@dataclass(frozen=True)
class Summary:
    """How many `rows` a table has, how many are `unproved`, and how many were `resumed` from an earlier run.

    `first_error` is None, or says why the first unproved row failed.
    """

    rows: int
    unproved: int
    resumed: int
    first_error: str | None


@dataclass(frozen=True)
class Job:
    """A checked table. One `run` turns the inputs of `rows_per_run` rows in a row into their records.

    After a break, a run may be given only the last of its inputs.

    >>> list(Job([{"n": 0}], lambda rows: [{"values": {}}], {"method": "none"}).records())
    [{'values': {}, 'inputs': {'n': 0}}]
    """

    inputs: RowInputs | Sequence[Record]
    run: Callable[[list[Record]], Iterable[Mapping[str, Any]]]
    header: Record
    rows_per_run: int = 1
    budget: Budget = DEFAULT_BUDGET  # of an export
    plain: PlainTable | None = None  # its CSV, in place of an export
    sources: Sequence[FileName] = ()  # the files that it reads, and must not replace
    note: str = ""  # what its user should know of how the inputs were chosen

    def check_length(self, max_rows: int) -> None:
        if len(self.inputs) > max_rows:
            raise BudgetError(
                f"the table would have {len(self.inputs)} rows, past the budget of {max_rows}; "
                "raise it with --max-rows (in Python, max_rows=...)"
            )

    def records(self, **running: Any) -> Generator[Record, None, None]:
        """The records in order, without a file. `running` are options of `ordered_map`, such as `jobs`."""
        return self._computed(self.inputs, 0, NotProvedError, running)

    def write(self, path: FileName, force: bool = False, max_rows: int = MAX_ROWS, **running: Any) -> Summary:
        """Write the table, or the export that the suffix names, carrying on from PATH.partial if it exists.

        `force` allows replacing a finished table, and unfinished work with another header.
        """
        self.check_length(max_rows)
        if not len(self.inputs) and self._is_export(path):
            raise InputError(f"there are no rows to export, so {path} was not written")
        with closing(PartialTable(usable_target(path, force, sources=self.sources), self.header)) as table:
            remaining = table.resume(iter(self.inputs), force)
            resumed = table.rows
            # One bad row must not keep the table from finishing, so any error is recorded.
            with closing(self._computed(remaining, resumed, StarkError, running)) as records:
                for record in records:
                    table.add(record)
            with explained_write(path, "; the rows are kept, and the same command carries on"):
                table.finish()
                lacking = self._put(table.path, path, force, running.get("jobs"))
        first_error = table.first_error or ("a value's rounding is undecided" if lacking else None)
        return Summary(table.rows, max(table.unproved, lacking), resumed, first_error)

    def _is_export(self, path: FileName) -> bool:
        return dialect_of(path) is not None and not (dialect_of(path) == "csv" and self.plain)

    def _put(self, finished: Path, path: FileName, force: bool, jobs: int | None) -> int:
        """Make the file at `path` of the finished table. Returns the count of rows that an export lacks."""
        lacking = 0
        if self._is_export(path):
            lacking = export_table(finished, None, path, force=force, jobs=jobs, budget=self.budget)
        elif self.plain and dialect_of(path):
            write_file(path, "".join(self.plain.csv(TableReader(finished))), force)
        else:
            put_in_place(finished, path, force)
        finished.unlink(missing_ok=True)
        return lacking

    def _computed(
        self, inputs: Iterable[Record], done: int, recorded: type[StarkError], running: Mapping[str, Any]
    ) -> Generator[Record, None, None]:
        """The records of the rows after those that are `done`. One with a `recorded` error holds its text."""
        size = self.rows_per_run
        numbered = groupby(enumerate(inputs, done), lambda pair: pair[0] // size)
        runs = ([each for _, each in pairs] for _, pairs in numbered)
        attempt = partial(_attempt, self.run, self.header.get("method"), recorded, __version__)
        results = ordered_map(attempt, runs, total=len(self.inputs) // size, done=done // size, **running)
        with closing(results):
            yield from chain.from_iterable(results)


def _attempt(
    run: Callable[..., Any], method: str | None, recorded: type[StarkError], version: str, rows: list[Record]
) -> list[Record]:
    if version != __version__:
        raise InputError(f"a worker runs stark-ref {__version__}, not {version}; install one version on all")
    try:
        return [{**record, "inputs": inputs} for record, inputs in zip(run(rows), rows, strict=True)]
    except recorded as error:
        return [build_record(inputs, {}, method=method, error=str(error)) for inputs in rows]


def job_header(command: str, options: Mapping[str, object], budget: Budget, **facts: Any) -> Record:
    """The header of a job, with `facts` such as its method.

    An option that is True is a flag, None or False is left out, and a list is repeated.

    >>> job_header("table", {"-n": 0, "--also": None, "--at": ["0,1", "0,2"]}, Budget(5))["command"]
    'stark-ref table -n 0 --at 0,1 --at 0,2 --max-seconds 5.0'
    """
    limits = {
        "--max-seconds": budget.seconds != DEFAULT_BUDGET.seconds and float(budget.seconds),
        "--max-memory": budget.megabytes != DEFAULT_BUDGET.megabytes and float(budget.megabytes),
    }
    words = [command]
    for option, given in {**options, **limits}.items():
        for each in given if isinstance(given, list) else [given]:
            if each is not None and each is not False:
                words += [option] if each is True else [option, str(each)]
    facts.setdefault("binary64", False)
    return make_header(words, **facts)
