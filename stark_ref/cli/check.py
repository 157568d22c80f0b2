"""`stark-ref check`: judge another program's results."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import click

from stark_ref.checking.documents import json_document, junit_xml
from stark_ref.checking.judging import Criteria
from stark_ref.checking.reading.naming import Hints, Renames
from stark_ref.checking.reading.results import read_results
from stark_ref.checking.reading.text import read_bytes
from stark_ref.checking.report import report_lines
from stark_ref.checking.summary import check_results
from stark_ref.checking.tolerances import parse_limits
from stark_ref.cli.criteria import criteria_options
from stark_ref.cli.options import jobs_option, json_option
from stark_ref.errors import InputError
from stark_ref.figures import saving
from stark_ref.figures.error_map import error_map
from stark_ref.running.files import is_same_file, require_folder

_OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)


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
@click.option(
    "--set", "given", multiple=True, metavar="NAME=VALUE", help="An input that the file does not hold."
)
@click.option(
    "--unit",
    "units",
    multiple=True,
    metavar="[NAME=]UNIT",
    help="The unit of a column, as in F=V/cm or rate=1/fs.",
)
@click.option(
    "--worst", type=click.IntRange(min=0), default=3, show_default=True, help="Rows listed for each value."
)
@json_option
@click.option("--junit", type=_OUTPUT, help="Write a JUnit XML report here too.")
@click.option("--plot", type=_OUTPUT, help="Draw the errors in this PNG, SVG or PDF file.")
@jobs_option
def command(
    results: str,
    against: str | None,
    criteria: Criteria,
    renames: Renames,
    of_largest: tuple[str, ...],
    given: tuple[str, ...],
    units: tuple[str, ...],
    worst: int,
    as_json: bool,
    junit: Path | None,
    plot: Path | None,
    jobs: int | None,
) -> int:
    """Judge another program's results against proved values.

    RESULTS.csv (or - for stdin) has a header that names the inputs, F, W, n or F, n_v, n_u, and values such
    as z_v, v0, u0, delta, S_R, Gamma or rate. A label may carry a unit, as in F (V/cm).

    Exit status 1: a row failed; 3: one could not be judged.
    """
    if results == "-" and (against == "-" or sys.stdin.isatty()):
        raise InputError("name a file of results, or pipe it in (only one of it and the table can be piped)")
    for output in filter(None, (junit, plot)):
        _check_output(output, [results, against or "-"])
    if plot:
        saving.format_of(plot)
        saving.require_matplotlib()
    hints = Hints.parse(renames, given, units)
    tolerances = replace(criteria.tolerances, of_largest=parse_limits(of_largest, "--of-largest"))
    criteria = replace(criteria, tolerances=tolerances)
    name, data = "stdin" if results == "-" else results, read_bytes(results)
    try:
        content = read_results(data, hints)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

    summary = check_results(content, criteria, against, jobs)
    if as_json:
        click.echo(json.dumps(json_document(summary, worst), allow_nan=False))
    else:
        click.echo("\n".join(report_lines(summary, worst)))
    if junit:
        junit.write_bytes(junit_xml(summary, name))
    if plot:
        saving.save_figure(error_map(summary), plot, dpi=120)
    return summary.exit_status


def _check_output(output: Path, sources: list[str]) -> None:
    if any(is_same_file(output, source) for source in sources):
        raise InputError(f"{output} is an input, and would be overwritten")
    if not output.exists():
        require_folder(output)
