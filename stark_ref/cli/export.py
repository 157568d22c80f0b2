"""`stark-ref export`."""

from pathlib import Path
from typing import Any

import click

from stark_ref.cli.options import budget_options, jobs_option
from stark_ref.errors import NotProvedError

_FORMAT_OF_SUFFIX = {".json": "json", ".h": "c", ".hpp": "c", ".c": "c"}


@click.command()
@click.argument("source", metavar="FILE")
@click.option(
    "--format",
    type=click.Choice(["csv", "json", "c"], case_sensitive=False),
    help="c is a header for C and C++.  [default: by the output's suffix, else csv]",
)
@click.option("-o", "--output", "path", metavar="FILE", help="Write here.  [default: stdout]")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@click.option("--name", default="stark_ref", show_default=True, help="Prefix of the names in a C header.")
@click.option(
    "--conditions/--no-conditions",
    default=True,
    show_default=True,
    help="Estimate condition numbers in W, at the cost of three states a row.",
)
@jobs_option
@budget_options
def command(source: str, format: str | None, path: str | None, **options: Any) -> None:
    """Export a table as CSV, JSON or a C header.

    Each value comes with its decimal interval, its proved correctly rounded double and residual, a mantissa
    and exponent for any size, and its condition number in W.

    \b
      stark-ref export golden.jsonl --format c -o golden.h
    """
    from stark_ref.tables.exporting import export_table

    format = format or _FORMAT_OF_SUFFIX.get(Path(path or "").suffix.lower(), "csv")
    if lacking := export_table(source, format, path, **options):
        raise NotProvedError(
            f"exported, but marked as unproved or as having an undecided double: {lacking} of the rows"
        )
