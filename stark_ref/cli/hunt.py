"""`stark-ref hunt`: look for the inputs on which a program is worst."""

import json
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import click

from stark_ref.checking.hunting.program import Program
from stark_ref.checking.hunting.region import Region
from stark_ref.checking.hunting.report import json_document, report_lines
from stark_ref.checking.hunting.search import hunt
from stark_ref.checking.hunting.trials import Trials
from stark_ref.checking.judging import Criteria
from stark_ref.checking.reading.columns import Renames
from stark_ref.checking.summary import summarise
from stark_ref.cli.criteria import criteria_options
from stark_ref.cli.options import jobs_option, json_option
from stark_ref.errors import InputError
from stark_ref.running.progress import progress

_LONGEST_TIMEOUT = 86_400


@click.command("hunt")
@click.option(
    "--run", "shell_command", required=True, metavar="COMMAND", help="The program, as a shell command."
)
@click.option("-F", "F", default="0.01:0.05", show_default=True, metavar="A:B", help="Range of the field.")
@click.option("-W", "W", default="-0.6:0.6", show_default=True, metavar="A:B", help="Range of the energy.")
@click.option("-n", "n", default="0:4", show_default=True, metavar="A:B", help="Range of n.")
@click.option("--seed", type=int, default=0, show_default=True, help="The same seed tries the same inputs.")
@click.option(
    "--budget",
    "count",
    type=click.IntRange(1, 10**6),
    default=600,
    show_default=True,
    help="Most inputs to try.",
)
@click.option(
    "--timeout", type=float, default=10, show_default=True, help="Seconds after which a run has hung."
)
@criteria_options
@json_option
@jobs_option
def command(
    shell_command: str,
    F: str,
    W: str,
    n: str,
    seed: int,
    count: int,
    timeout: float,
    criteria: Criteria,
    renames: Renames,
    as_json: bool,
    jobs: int | None,
) -> int:
    """Look for the inputs on which a program is worst.

    COMMAND is run many times. It gets lines "F W n" on stdin, and must print a CSV that `check` can read,
    with a row for each line. Exit status 1 means a find: a wrong value, a crash, a hang or rubbish.
    """
    if not shell_command.strip():
        raise InputError("--run needs a command")
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds")
    region = Region.parse(F, W, n)
    with _stopping_cleanly(), progress("inputs", count) as advance:
        trials = Trials(Program(shell_command, renames, timeout), criteria, count, jobs, advance)
        findings = hunt(trials, region, seed)
    summary = summarise(list(trials.verdicts.values()), criteria, [])
    if as_json:
        click.echo(json.dumps(json_document(findings, trials, summary, seed), allow_nan=False))
    else:
        click.echo("\n".join(report_lines(findings, trials, summary, seed)))
    return 1 if findings else summary.exit_status


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A kill or a closed terminal stops the hunt as Ctrl-C does."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if is_main and hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
