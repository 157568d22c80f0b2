"""`stark-ref hunt`: look for the inputs on which a program is worst."""

import json
from typing import Any

import click

from stark_ref.checking.hunting.api import hunt
from stark_ref.checking.hunting.region import HUNTED, RANGED
from stark_ref.cli.criteria import criteria_options
from stark_ref.cli.options import Decorator, jobs_option, json_option, option_group
from stark_ref.quantities import INPUTS
from stark_ref.running.budget import Budget


def _range_option(name: str) -> Decorator:
    usual = "; ".join(f"{kind.name} {kind.ranges[name]}" for kind in HUNTED.values() if name in kind.ranges)
    text = f"Range of {INPUTS[name].meaning}.  [default: {usual}]"
    return click.option(INPUTS[name].option, name, metavar="A:B", help=text)


@click.command("hunt", context_settings={"show_default": True})
@click.option("--run", required=True, metavar="COMMAND", help="The program, as a shell command.")
@click.option("--kind", type=click.Choice(list(HUNTED)), default="state", help="What it computes.")
@option_group(*map(_range_option, RANGED))
@click.option("--seed", default=0, help="The same seed tries the same inputs.")
@click.option("--budget", "most", default=600, help="Most inputs to try.")
@click.option("--timeout", type=float, default=10, help="Seconds after which a run has hung.")
@criteria_options
@json_option
@jobs_option
def command(most: int, budget: Budget, as_json: bool, **options: Any) -> int:
    """Look for the inputs on which a program is worst.

    COMMAND is run many times. On stdin it gets lines "F W n" for states, "F W n m" once -m is given, or
    "F n_v n_u m" for resonances, all in atomic units. It must print a CSV that `check` can read, with a row
    for each line, and exit with status 0.

    The ends of a range may have units. Without -F, each resonance is tried from a width near 1e-400 up to
    F N⁴ = 10.

    Exit status 1: a wrong value, a crash, a hang or rubbish; 3: a line, column or value was not judged.
    """
    result = hunt(budget=most, max_seconds=budget.seconds, max_memory=budget.megabytes, **options)
    click.echo(json.dumps(result.record(), allow_nan=False) if as_json else str(result))
    return result.exit_status
