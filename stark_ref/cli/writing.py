"""The options and messages of the commands that write a table."""

import functools
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import click

from stark_ref.cli.options import Command, jobs_option
from stark_ref.errors import InputError, NotProvedError
from stark_ref.running.cluster import cluster
from stark_ref.running.files import usable_target
from stark_ref.tables.format import Record
from stark_ref.tables.writing import MAX_ROWS, RowFunction, RowInputs, write_table


@dataclass(frozen=True)
class Output:
    """Where a table goes, and what computes it. None of this changes its bytes."""

    path: str | None
    force: bool
    jobs: int | None
    scheduler: str | None
    max_rows: int

    def write(self, inputs: RowInputs, row: RowFunction, header: Record) -> int:
        """Write the table, say how it went, and return the exit status."""
        assert self.path is not None
        usable_target(self.path, self.force)
        with ExitStack() as stack:
            executor, jobs = None, self.jobs
            if self.scheduler is not None:
                executor, threads = stack.enter_context(cluster(self.scheduler))
                if not threads:
                    click.echo("stark-ref: the cluster has no workers yet; waiting for some", err=True)
                jobs = jobs or threads or None
            summary = write_table(
                self.path,
                inputs,
                row,
                header,
                force=self.force,
                jobs=jobs,
                executor=executor,
                max_rows=self.max_rows,
            )
        if summary.resumed:
            click.echo(f"stark-ref: carried on after {summary.resumed} of {summary.rows} rows", err=True)
        if summary.unproved:
            raise NotProvedError(
                f"{summary.unproved} of {summary.rows} rows could not be proved, and are recorded as such "
                f"in {self.path}; {summary.first_error}"
            )
        return 0


def output_options(required: bool = True) -> Callable[[Command], Command]:
    """-o, --force, --jobs, --scheduler and --max-rows, passed to the command as `output`."""

    def decorate(function: Command) -> Command:
        @click.option("-o", "--output", "path", required=required, metavar="FILE", help="The table to write.")
        @click.option("--force", is_flag=True, help="Replace FILE, or another job's FILE.partial.")
        @jobs_option
        @click.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
        @click.option(
            "--max-rows", type=int, default=MAX_ROWS, show_default=True, help="Refuse a longer table."
        )
        @functools.wraps(function)
        def with_output(
            path: str | None,
            force: bool,
            jobs: int | None,
            scheduler: str | None,
            max_rows: int,
            **options: Any,
        ) -> Any:
            if path is None and scheduler is not None:
                raise InputError("--scheduler is for writing a table; name one with -o")
            return function(output=Output(path, force, jobs, scheduler, max_rows), **options)

        return with_output

    return decorate
