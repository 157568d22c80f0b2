"""Options that several commands share."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import click

from stark_ref.running.budget import DEFAULT_BUDGET, Budget

Command = Callable[..., Any]

digits_option = click.option(
    "--digits", type=int, default=30, show_default=True, help="Significant digits of every value."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
method_option = click.option(
    "--method",
    type=click.Choice(["fast", "paper"]),
    default="fast",
    show_default=True,
    help="The tuned path, or the paper's five steps.",
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), help="Number of worker processes.  [default: all cores]"
)
field_option = click.option(
    "-F", "F", required=True, metavar="NUMBER", help="Field, in atomic units: 1/40 or 0.025."
)

_STATE_OPTIONS = (
    field_option,
    click.option("-W", "W", required=True, metavar="NUMBER", help="Energy, in atomic units."),
    click.option("-n", "n", default="0", show_default=True, metavar="INTEGER", help="Number of zeros of V."),
    click.option("-m", "m", default="0", show_default=True, metavar="INTEGER", help="Magnetic number."),
)
_PAPER_OPTIONS = (
    click.option("--o-v", type=int, help="Paper method: order of V's series."),
    click.option("--p-v", metavar="NUMBER", help="Paper method: size of V's patches."),
    click.option("--o-u", type=int, help="Paper method: order of U's series."),
    click.option("--p-u", metavar="NUMBER", help="Paper method: size of U's patches."),
    click.option("--u1", "u_1", metavar="NUMBER", help="Paper method: first join point."),
    click.option("--u2", "u_2", metavar="NUMBER", help="Paper method: second join point."),
    click.option("--envelope-terms", type=int, help="Paper method: terms of the envelope H."),
    click.option("--precision", type=int, metavar="BITS", help="Paper method: working precision."),
)


def with_options(options: Sequence[Callable[[Command], Command]], function: Command) -> Command:
    """The command with these options, listed in this order."""
    for option in reversed(options):
        function = option(function)
    return function


def state_options(function: Command) -> Command:
    """-F, -W, -n and -m of one state, as text."""
    return with_options(_STATE_OPTIONS, function)


def paper_options(function: Command) -> Command:
    """The paper's hyper-parameters, named as the keywords of `eigenstate`; None where not given."""
    return with_options(_PAPER_OPTIONS, function)


def budget_options(function: Command) -> Command:
    """--max-seconds and --max-memory, passed to the command as `budget`."""

    @functools.wraps(function)
    def with_budget(*args: Any, max_seconds: float, max_memory: float, **kwargs: Any) -> Any:
        return function(*args, budget=Budget(max_seconds, max_memory), **kwargs)

    options = (
        click.option(
            "--max-seconds",
            type=float,
            default=DEFAULT_BUDGET.seconds,
            show_default=True,
            help="Refuse a result predicted to take longer.",
        ),
        click.option(
            "--max-memory",
            type=float,
            default=DEFAULT_BUDGET.megabytes,
            show_default=True,
            metavar="MB",
            help="Refuse a result predicted to need more.",
        ),
    )
    return with_options(options, with_budget)
