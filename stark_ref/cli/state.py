"""`stark-ref state`."""

import json
from typing import Any

import click

from stark_ref.cli.options import (
    budget_options,
    digits_option,
    json_option,
    method_option,
    paper_options,
    state_options,
)
from stark_ref.states import eigenstate


@click.command()
@state_options
@digits_option
@method_option
@json_option
@paper_options
@budget_options
def command(as_json: bool, **arguments: Any) -> None:
    """Prove one eigenstate. Every digit printed is right.

    \b
    stark-ref state -F 1/40 -W -1/2 -n 0
    """
    state = eigenstate(**arguments)
    click.echo(json.dumps(state.record()) if as_json else str(state))
