"""`stark-ref hunt`: look for the inputs on which a program is worst."""

import json
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import click

from stark_ref.checking.criteria import parse_options
from stark_ref.checking.formatting import compact_inputs, failure_lines
from stark_ref.checking.hunting.program import Program
from stark_ref.checking.hunting.region import HUNTED, Region
from stark_ref.checking.hunting.search import Finding, hunt
from stark_ref.checking.hunting.trials import Trials
from stark_ref.checking.machine_report import json_quantities, json_row
from stark_ref.checking.report import totals_lines
from stark_ref.checking.rows import INPUT_MEANINGS
from stark_ref.checking.summary import CheckSummary, summarise
from stark_ref.cli.criteria import criteria_options
from stark_ref.cli.options import Command, jobs_option, json_option, with_options
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.records import spelled_inputs
from stark_ref.running.progress import progress

_LONGEST_TIMEOUT = 86_400


def _range_options(function: Command) -> Command:
    options = []
    for name in (name for name in INPUTS if any(name in kind.ranges for kind in HUNTED.values())):
        usual = "; ".join(
            f"{kind.name} {kind.ranges[name]}" for kind in HUNTED.values() if name in kind.ranges
        )
        text = f"Range of {INPUTS[name].meaning}.  [default: {usual}]"
        options.append(click.option(INPUTS[name].option, name, metavar="A:B", help=text))
    return with_options(options, function)


@click.command("hunt")
@click.option(
    "--run", "shell_command", required=True, metavar="COMMAND", help="The program, as a shell command."
)
@click.option(
    "--kind", type=click.Choice(list(HUNTED)), default="state", show_default=True, help="What it computes."
)
@_range_options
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
    kind: str,
    seed: int,
    count: int,
    timeout: float,
    as_json: bool,
    jobs: int | None,
    **options: Any,
) -> int:
    """Look for the inputs on which a program is worst.

    COMMAND is run many times. On stdin it gets lines "F W n" for states, "F W n m" once -m is given, or
    "F n_v n_u m" for resonances, all in atomic units. It must print a CSV that `check` can read, with a row
    for each line. Exit status 1 means a find: a wrong value, a crash, a hang or rubbish.

    The ends of a range may have units. Without -F, each resonance is tried from a width near 1e-400 up to
    F N⁴ = 10.
    """
    if not shell_command.strip():
        raise InputError("--run needs a command")
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds")
    region = Region.parse(
        kind, **{name: options.pop(name) for name in INPUTS if name in options and name != "mass"}
    )
    criteria, hints = parse_options(**options)
    with _stopping_cleanly(), progress("inputs", count) as advance:
        trials = Trials(Program(shell_command, hints, timeout), criteria, count, jobs, advance)
        findings = hunt(trials, region, seed)
    summary = summarise(list(trials.judgements.values()), criteria, list(trials.program.assumptions))
    if as_json:
        click.echo(json.dumps(_document(findings, trials, summary, seed), allow_nan=False))
    else:
        click.echo("\n".join(_lines(findings, trials, summary, seed)))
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


def _counts(trials: Trials, summary: CheckSummary) -> dict[str, int]:
    return {
        "tried": len(trials.aims),
        "runs": trials.program.runs,
        **summary.counts,
        "unanswered": len(trials.aims) - len(trials.judgements),
    }


def _document(
    findings: Sequence[Finding], trials: Trials, summary: CheckSummary, seed: int
) -> dict[str, Any]:
    return {
        "passed": not findings and summary.exit_status == 0,
        "seed": seed,
        "counts": _counts(trials, summary),
        "quantities": json_quantities(summary),
        "slips": [asdict(slip) for slip in summary.slips],
        "notes": summary.notes,
        "findings": [
            {"kind": each.kind, "inputs": spelled_inputs(each.probe.inputs), "passed": False, "errors": {}}
            | (json_row(each.judgement, trials.criteria.inputs_mean) if each.judgement else {})
            | {"stdin": each.probe.line, "aim": each.aim, "message": each.message}
            for each in findings
        ],
    }


def _lines(findings: Sequence[Finding], trials: Trials, summary: CheckSummary, seed: int) -> Iterator[str]:
    if summary.statistics:
        yield from (*totals_lines(summary), "")
    for finding in findings:
        yield f"{finding.kind}: '{finding.probe.line}' (aimed at {finding.aim}): {finding.message}"
        if finding.judgement:
            yield from (f"  {line}" for line in failure_lines(finding.judgement))
            for reading in finding.judgement.verdict_changes_with:
                yield f"  It passes if the inputs mean {INPUT_MEANINGS[reading]} (--inputs {reading})."
    yield from (f"Likely slip: {slip}" for slip in summary.slips)
    for judgement in [each for each in summary.judgements if each.passed is None][:3]:
        yield f"Not judged: {compact_inputs(judgement.row.inputs)}: {judgement.reason}"
    yield from summary.notes
    counts = _counts(trials, summary)
    outcomes = [f"{counts[key]} {key.replace('_', ' ')}" for key in list(counts)[2:] if counts[key]]
    headline = "FOUND" if findings else "NOT ALL JUDGED" if summary.exit_status else "NOTHING FOUND"
    yield (
        f"{headline}: of {counts['tried']} inputs in {counts['runs']} runs "
        f"(seed {seed}), {', '.join(outcomes)}."
    )
