"""The options and messages of the commands that write a table, or print its rows."""

import functools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from stark_ref.arithmetic.printing import rounded_text
from stark_ref.atom import APPLIED
from stark_ref.cli.options import Command, Decorator, jobs_option
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import read_row
from stark_ref.records import Record, inputs_text
from stark_ref.running.cluster import cluster
from stark_ref.running.files import usable_target
from stark_ref.tables.columns import given_inputs
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.jobs import Job
from stark_ref.tables.writing import MAX_ROWS, check_length
from stark_ref.units import Unit


@dataclass(frozen=True)
class Output:
    """Where a table goes, and what computes it. None of this changes its rows."""

    path: str | None
    force: bool
    jobs: int | None
    scheduler: str | None
    max_rows: int

    def write(self, job: Job) -> int:
        """Write the table, say how it went, and return the exit status."""
        assert self.path is not None
        if job.note:
            click.echo(job.note, err=True)
        usable_target(self.path, self.force)
        note_unknown_suffix(self.path, "JSON Lines; for columns, end the name in .csv")
        with ExitStack() as stack:
            executor, jobs = None, self.jobs
            if self.scheduler is not None:
                executor, threads = stack.enter_context(cluster(self.scheduler))
                if not threads:
                    click.echo("stark-ref: the cluster has no workers yet; waiting for some", err=True)
                jobs = jobs or threads or None
            summary = job.write(
                self.path, force=self.force, jobs=jobs, executor=executor, max_rows=self.max_rows
            )
        if summary.resumed:
            click.echo(f"stark-ref: carried on after {summary.resumed} of {summary.rows} rows", err=True)
        if summary.unproved:
            raise NotProvedError(
                f"{summary.unproved} of {summary.rows} rows could not be proved, and are recorded as such "
                f"in {self.path}; {summary.first_error}"
            )
        return 0

    def deliver(self, job: Job, as_json: bool, text: Callable[[Iterator[Record]], Iterable[str]]) -> int:
        """Write the table if a file was named; else print its records, as JSON or as `text` shows them."""
        if self.path is not None:
            return self.write(job)
        total, errors = len(job.inputs), []
        check_length(job.inputs, self.max_rows)
        if job.note and as_json:
            click.echo(job.note, err=True)

        def watched(records: Iterator[Record]) -> Iterator[Record]:
            for record in records:
                errors.extend([record["error"]] if "error" in record else [])
                if errors and total == 1:
                    raise NotProvedError(errors[0])
                yield record

        label = None if as_json or total == 1 else "rows"
        with closing(job.records(jobs=self.jobs, label=label)) as records:
            for line in map(json.dumps, watched(records)) if as_json else text(watched(records)):
                click.echo(line)
        if errors:
            raise NotProvedError(f"{len(errors)} of {total} states failed: {errors[0]}")
        return 0


def note_unknown_suffix(path: str, written: str) -> None:
    """No error, since scripts may give a file any name."""
    if (suffix := Path(path).suffix).lower() not in ("", ".jsonl") and not dialect_of(path):
        click.echo(f"stark-ref: {suffix} names no format, so {path} will hold {written}", err=True)


def record_lines(record: Mapping[str, Any], digits: int, units: Mapping[str, Unit | None]) -> Iterator[str]:
    """The inputs, with the `units` in which they were given, and then each value, rounded."""
    row = read_row(dict(record))
    given = given_inputs(row)
    names = [APPLIED] * (APPLIED in given) + list(record["inputs"])
    yield inputs_text({name: given[name] for name in names}, "  ", {APPLIED: units.get("F"), **units})
    for name, value in row.values.items():
        yield f"{name} = {rounded_text(value.ball(), digits)}  ({value.status})"
    if row.error:
        yield f"no value, as {row.error}"


def output_options(required: bool = True) -> Decorator:
    """-o, --force, --jobs, --scheduler and --max-rows, passed to the command as `output`."""

    def decorate(function: Command) -> Command:
        @click.option(
            "-o",
            "--output",
            "path",
            required=required,
            metavar="FILE",
            help="The table to write: .jsonl, which `verify` takes, or .csv, .json, .h, .f90 or .npz.",
        )
        @click.option("--force", is_flag=True, help="Replace FILE, or another job's FILE.partial.")
        @jobs_option
        @click.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
        @click.option(
            "--max-rows", type=int, default=MAX_ROWS, show_default=True, help="Refuse a longer table."
        )
        @functools.wraps(function)
        def with_output(**options: Any) -> Any:
            output = Output(*(options.pop(each.name) for each in fields(Output)))
            if output.path is None and output.scheduler is not None:
                raise InputError("--scheduler is for writing a table; name one with -o")
            return function(output=output, **options)

        return with_output

    return decorate
