"""The options and messages of the commands that write a table, or print its rows."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import click

from stark_ref.arithmetic.printing import rounded_text
from stark_ref.atom import APPLIED
from stark_ref.cli.options import Decorator, budget_options, jobs_option, json_option, option_group, passed_as
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import read_row
from stark_ref.records import Record, inputs_text
from stark_ref.running.cluster import cluster
from stark_ref.running.files import usable_target
from stark_ref.tables.columns import LABORATORY_DIGITS, given_inputs
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.jobs import MAX_ROWS, Job
from stark_ref.units import Unit


@dataclass(frozen=True)
class Output:
    """Where a table goes, and what computes it. None of this changes its rows."""

    path: str | None
    force: bool
    jobs: int | None
    scheduler: str | None
    max_rows: int
    as_json: bool = False

    def __post_init__(self) -> None:
        if self.path is None and self.scheduler is not None:
            raise InputError("--scheduler is for writing a table; name one with -o")

    def shown_digits(self, digits: int) -> int:
        """A table on the screen has fewer digits than are proved, unless --digits was given."""
        source = click.get_current_context().get_parameter_source("digits")
        return digits if self.path or source is not click.core.ParameterSource.DEFAULT else LABORATORY_DIGITS

    def write(self, job: Job) -> None:
        """Write the table, and say how it went."""
        assert self.path is not None
        if job.note:
            click.echo(job.note, err=True)
        usable_target(self.path, self.force, sources=job.sources)
        note_unknown_suffix(self.path, "JSON Lines; for columns, end the name in .csv")
        with ExitStack() as stack:
            executor, jobs = None, self.jobs
            if self.scheduler is not None:
                executor, threads = stack.enter_context(cluster(self.scheduler))
                if not threads:
                    click.echo("stark-ref: the cluster has no workers yet; waiting for some", err=True)
                jobs = jobs or threads or None
            summary = job.write(self.path, self.force, self.max_rows, jobs=jobs, executor=executor)
        if summary.resumed:
            click.echo(f"stark-ref: carried on after {summary.resumed} of {summary.rows} rows", err=True)
        if summary.unproved:
            raise NotProvedError(
                f"{summary.unproved} of {summary.rows} rows could not be proved, and are recorded as such "
                f"in {self.path}; {summary.first_error}"
            )

    def deliver(self, job: Job, text: Callable[[Iterator[Record]], Iterable[str]]) -> None:
        """Write the table if a file was named; else print its records, as JSON or as `text` shows them."""
        if self.path is not None:
            return self.write(job)
        job.check_length(self.max_rows)
        if job.note and self.as_json:
            click.echo(job.note, err=True)
        is_one_run, errors = len(job.inputs) == job.rows_per_run, []

        def watched(records: Iterator[Record]) -> Iterator[Record]:
            for record in records:
                if is_one_run and not record["values"]:
                    raise NotProvedError(record["error"])
                if "error" in record:
                    errors.append(record["error"])
                yield record

        label = None if self.as_json or is_one_run else "rows"
        with closing(job.records(jobs=self.jobs, label=label)) as records:
            for line in map(json.dumps, watched(records)) if self.as_json else text(watched(records)):
                click.echo(line)
        if errors:
            raise NotProvedError(f"{len(errors)} of {len(job.inputs)} rows failed: {errors[0]}")


def note_unknown_suffix(path: str, written: str) -> None:
    """No error, since scripts may give a file any name."""
    if (suffix := Path(path).suffix).lower() not in ("", ".jsonl") and not dialect_of(path):
        click.echo(f"stark-ref: {suffix} names no format, so {path} will hold {written}", err=True)


def record_lines(record: Record, digits: int, units: Mapping[str, Unit]) -> Iterator[str]:
    """The inputs, with the `units` in which they were typed, and then each value, rounded."""
    row = read_row(record)
    given = given_inputs(row)
    yield inputs_text(
        {name: given[name] for name in (APPLIED, *record["inputs"]) if name in given}, "  ", units
    )
    for name, value in row.values.items():
        yield f"{name} = {rounded_text(value.ball(), digits)}  ({value.status})"
    if row.error:
        yield f"no value, as {row.error}"


def output_options(required: bool) -> Decorator:
    """-o and its companions, which reach the command as `output`, and the budget."""
    meaning = "The file to write: a .jsonl table, or .csv, .json, .h, .f90 or .npz."
    return option_group(
        budget_options,
        click.option("-o", "--output", "path", required=required, metavar="FILE", help=meaning),
        click.option("--force", is_flag=True, help="Replace FILE, or another job's FILE.partial."),
        jobs_option,
        click.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at this address."),
        click.option(
            "--max-rows", type=int, default=MAX_ROWS, show_default=True, help="Refuse a longer table."
        ),
        passed_as("output", Output),
    )


printing_options = option_group(json_option, output_options(required=False))
