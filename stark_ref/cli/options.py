"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import click

from stark_ref.paper.settings import SETTINGS, Setting
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.units import NUCLEAR_MASSES

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def option_group(*options: Decorator) -> Decorator:
    """Gives a command these options, listed in this order."""

    def decorate(function: Command) -> Command:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def passed_as(keyword: str, make: Callable[..., Any]) -> Decorator:
    """The options that are named as the parameters of `make` reach the command as its one result."""

    def decorate(function: Command) -> Command:
        @functools.wraps(function)
        def command(**options: Any) -> Any:
            own = {name: options.pop(name) for name in inspect.signature(make).parameters if name in options}
            return function(**options, **{keyword: make(**own)})

        return command

    return decorate


digits_option = click.option(
    "--digits", type=int, default=30, show_default=True, help="Significant digits of every value."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), help="Number of worker processes.  [default: all cores]"
)
field_option = click.option(
    "-F", "F", required=True, metavar="NUMBER", help="Field: 1/40 or 0.025 in atomic units, or 5714V/cm."
)
initial_option = click.option(
    "--initial",
    metavar="ORBITAL",
    help="Initial state, as in 2s, 2p+1, parabolic:N_V,N_U,M or slater:N,L,M,ZETA.  [default: 1s]",
)
at_option = click.option(
    "--at", multiple=True, metavar="X,Z", help="Add the wave function at (x, 0, z). May be repeated."
)
state_options = option_group(
    field_option,
    click.option(
        "-W", "W", required=True, metavar="NUMBER", help="Energy: -1/2 in atomic units, or -0.02eV."
    ),
    click.option("-n", "n", default="0", show_default=True, metavar="INTEGER", help="Number of zeros of V."),
    click.option("-m", "m", default="0", show_default=True, metavar="INTEGER", help="Magnetic number."),
)


def _setting_option(setting: Setting) -> Decorator:
    return click.option(
        setting.option,
        setting.name,
        type=None if setting.least is None else int,
        metavar="NUMBER" if setting.least is None else None,
        help=f"Paper method: {setting.meaning}.",
    )


paper_options = option_group(*map(_setting_option, SETTINGS))
atom_options = option_group(
    click.option("--charge", metavar="Z", help="Charge of the nucleus.  [default: 1, or that of --nucleus]"),
    click.option("--mass", metavar="NUMBER", help="Reduced mass, in electron masses.  [default: 1]"),
    click.option(
        "--nucleus",
        metavar="MASS",
        help=f"A nucleus of finite mass: {', '.join(NUCLEAR_MASSES)}, or a number of electron masses.",
    ),
)
budget_options = option_group(
    click.option(
        "--max-seconds",
        "seconds",
        type=float,
        default=DEFAULT_BUDGET.seconds,
        show_default=True,
        help="Refuse a result predicted to take longer.",
    ),
    click.option(
        "--max-memory",
        "megabytes",
        type=float,
        default=DEFAULT_BUDGET.megabytes,
        show_default=True,
        metavar="MB",
        help="Refuse a result predicted to need more.",
    ),
    passed_as("budget", Budget),
)
result_options = option_group(digits_option, json_option, budget_options)
table_options = option_group(
    digits_option,
    atom_options,
    click.option("--binary64", is_flag=True, help="Certify at the doubles nearest to the inputs."),
    click.option("--binary32", is_flag=True, help="Certify at the floats nearest to the inputs."),
)
resonance_options = option_group(
    click.option("--shell", metavar="N", help="Every resonance with this principal quantum number."),
    click.option(
        "--window", metavar="A:B", help="Every resonance of this m with S_R from A to B, as in -640:-560cm-1."
    ),
    click.option("--min-width", metavar="ENERGY", help="With --window: leave out narrower ones."),
    click.option(
        "--max-width", metavar="ENERGY", help="With --window: leave out broader ones.  [default: 2 F^(3/4)]"
    ),
    click.option(
        "--states", type=click.Choice(["fast", "paper"]), help="Peak method: how its states are computed."
    ),
    click.option(
        "--also", multiple=True, metavar="NAMES", help="Add these values, with commas between them."
    ),
    at_option,
)
