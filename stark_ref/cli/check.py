"""`stark-ref check`: judge another program's results."""

import json
from typing import Any

import click

from stark_ref.checking.api import check
from stark_ref.cli.criteria import criteria_options
from stark_ref.cli.options import jobs_option, json_option


@click.command("check")
@click.argument("results", default="-", metavar="RESULTS.csv")
@click.option("--against", metavar="TABLE", help="Take the proved values from this table.")
@criteria_options
@click.option(
    "--of-largest",
    multiple=True,
    metavar="[NAME=]NUMBER",
    help="Tolerance as a share of a function's largest value in the file, added to the others.",
)
@click.option("--set", multiple=True, metavar="NAME=VALUE", help="An input that the file does not hold.")
@click.option(
    "--unit",
    multiple=True,
    metavar="[NAME=]UNIT",
    help="The unit of a column, as in F=V/cm or rate=1/fs.",
)
@click.option(
    "--worst", type=click.IntRange(min=0), default=3, show_default=True, help="Rows listed for each value."
)
@json_option
@click.option("--junit", metavar="FILE", help="Write a JUnit XML report here too.")
@click.option("--plot", metavar="FILE", help="Draw the errors in this PNG, SVG or PDF file.")
@click.option("--force", is_flag=True, help="Let --junit or --plot replace a file of another kind.")
@jobs_option
def command(results: str, as_json: bool, **options: Any) -> int:
    """Judge another program's results against proved values.

    RESULTS.csv (or - for stdin) has a header that names the inputs, F, W, n or F, n_v, n_u, and values such
    as z_v, v0, u0, delta, S_R, Gamma or rate. A label may carry a unit, as in F (V/cm).

    Exit status 0: every line and column was judged or waived, and held; 1: a row failed; 3: something was
    not judged.
    """
    result = check(results, **options)
    click.echo(json.dumps(result.record(), allow_nan=False) if as_json else result)
    return result.exit_status
