"""The options by which `check` and `hunt` read and judge a program's values."""

import click

from stark_ref.arithmetic.binary import FORMATS
from stark_ref.checking.rows import INPUT_MEANINGS
from stark_ref.cli.options import atom_options, budget_options, option_group

_LIMITS = {
    "rtol": "Relative tolerance: 1e-9 for all values, or u0=1e-4 for one. By default, 1e-12.",
    "atol": "Absolute tolerance, added to the others.",
    "ulps": "Tolerance in units in the last place. For binary32 the default is 1.",
}

criteria_options = option_group(
    *(
        click.option(f"--{name}", multiple=True, metavar="[NAME=]NUMBER", help=text)
        for name, text in _LIMITS.items()
    ),
    click.option(
        "--condition", is_flag=True, help="Multiply --rtol and --ulps by each value's condition number."
    ),
    click.option(
        "--inputs",
        type=click.Choice(list(INPUT_MEANINGS)),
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
        multiple=True,
        metavar="THEIRS=OURS",
        help="Read a column, given by name or number, as one of ours; THEIRS=- leaves it out.",
    ),
    click.option(
        "--ignore",
        multiple=True,
        metavar="NAME",
        help="Waive a column, by name or number, a key of JSON, or a NAME = VALUE in a comment.",
    ),
    click.option("--ignore-text", is_flag=True, help="Waive the lines of text among and below the rows."),
    atom_options,
    budget_options,
)
"""They reach the command as the keywords of `checking.criteria.parse_options`."""
