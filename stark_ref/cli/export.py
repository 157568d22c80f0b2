"""`stark-ref export`."""

from typing import Any

import click

from stark_ref.cli.options import budget_options, jobs_option
from stark_ref.cli.writing import note_unknown_suffix
from stark_ref.errors import NotProvedError
from stark_ref.tables.dialects import DIALECTS
from stark_ref.tables.exporting import export_table
from stark_ref.tables.rounding import PRECISIONS


@click.command()
@click.argument("source", metavar="FILE")
@click.option(
    "--format",
    type=click.Choice(list(DIALECTS), case_sensitive=False),
    help="c is a header for C and C++, fortran a module.  [default: by the output's suffix, else csv]",
)
@click.option("-o", "--output", "path", metavar="FILE", help="Write here.  [default: stdout]")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@click.option(
    "--columns",
    multiple=True,
    metavar="NAMES",
    help="Only these, each perhaps with a unit: 'F[kV/cm],n_v,n_u,rate[1/s],Gamma_rad'.",
)
@click.option(
    "--precision",
    type=click.Choice(list(PRECISIONS), case_sensitive=False),
    default="double",
    show_default=True,
    help="What the inputs and values are rounded to.",
)
@click.option("--name", default="stark_ref", show_default=True, help="Prefix of the names in C and Fortran.")
@click.option(
    "--conditions/--no-conditions",
    default=True,
    show_default=True,
    help="Estimate condition numbers, at the cost of one more result for each real input of a row.",
)
@jobs_option
@budget_options
def command(source: str, format: str | None, path: str | None, **options: Any) -> None:
    """Export a table as CSV, JSON, C, Fortran or numpy arrays.

    Each value comes with its decimal interval, its proved correct rounding and the residual, a mantissa and
    exponent for any size, and its condition number.

    \b
      stark-ref export golden.jsonl -o golden.h
      stark-ref export poles.jsonl --columns 'F[V/m],rate[1/s]' --precision single -o rates.f90
    """
    if path and not format:
        note_unknown_suffix(path, "CSV")
    if lacking := export_table(source, format, path, **options):
        raise NotProvedError(
            f"exported, but marked as unproved or as having an undecided rounding: {lacking} of the rows"
        )
