"""The options by which `check` and `hunt` read and judge a program's values."""

import functools
from typing import Any

import click

from stark_ref.arithmetic.binary import FORMATS
from stark_ref.checking.judging import Criteria
from stark_ref.checking.reading.naming import parse_renames
from stark_ref.checking.rows import READINGS
from stark_ref.checking.tolerances import Tolerances, parse_limits
from stark_ref.cli.options import Command, budget_options, with_options
from stark_ref.running.budget import Budget

_LIMITS = {
    "rtol": "Relative tolerance: 1e-9 for all values, or u0=1e-4 for one. By default, 1e-12.",
    "atol": "Absolute tolerance, added to the others.",
    "ulps": "Tolerance in units in the last place. For binary32 the default is 1.",
}
_OPTIONS = (
    *(
        click.option(f"--{name}", multiple=True, metavar="[NAME=]NUMBER", help=text)
        for name, text in _LIMITS.items()
    ),
    click.option(
        "--condition", is_flag=True, help="Multiply --rtol and --ulps by each value's condition number."
    ),
    click.option(
        "--inputs",
        "reading",
        type=click.Choice(list(READINGS)),
        default="decimal",
        show_default=True,
        help="Whether the inputs mean the decimals printed, or the nearest floats, doubles or long doubles.",
    ),
    click.option(
        "--ulps-of",
        type=click.Choice(list(FORMATS)),
        help="The format whose ULPs are counted.  [default: that of --inputs, else binary64]",
    ),
    click.option(
        "--map",
        "maps",
        multiple=True,
        metavar="THEIRS=OURS",
        help="Read a column, given by name or number, as one of ours; THEIRS=- leaves it out.",
    ),
)


def criteria_options(function: Command) -> Command:
    """Passes the command `criteria` and `renames`."""

    @functools.wraps(function)
    def with_criteria(
        *,
        condition: bool,
        reading: str,
        ulps_of: str | None,
        maps: tuple[str, ...],
        budget: Budget,
        **others: Any,
    ) -> Any:
        tolerances = Tolerances(**{name: parse_limits(others.pop(name), f"--{name}") for name in _LIMITS})
        number_format = ulps_of or (reading if reading in FORMATS else "binary64")
        criteria = Criteria(tolerances, reading, number_format, condition, budget)
        return function(criteria=criteria, renames=parse_renames(maps), **others)

    return with_options(_OPTIONS, budget_options(with_criteria))
