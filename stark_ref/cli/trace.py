"""`stark-ref trace`: the paper method step by step, and what each setting costs."""

import json
from typing import Any

import click

from stark_ref.checking.tracing.api import trace
from stark_ref.cli.options import budget_options, json_option, paper_options, state_options


@click.command("trace")
@state_options
@click.option("--digits", type=int, default=21, show_default=True, help="Digits aimed at, and printed.")
@click.option("--paper-settings", is_flag=True, help="Take the paper's values for the settings not given.")
@paper_options
@click.option("--all", "in_full", is_flag=True, help="List every coefficient, bracket and patch.")
@json_option
@budget_options
def command(in_full: bool, as_json: bool, **options: Any) -> None:
    """Show each step of the paper method, and the error that each setting causes.

    Compare the steps with your port's to find the first that departs; the errors tell which setting to
    change. Settings that are not given are chosen. A long double has --precision 64, a double 53.

    \b
    stark-ref trace -F 1/40 -W -1/2 -n 0 --paper-settings --precision 64
    """
    traced = trace(**options)
    click.echo(json.dumps(traced.record(), allow_nan=False) if as_json else traced.report(in_full))
