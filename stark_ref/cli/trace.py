"""`stark-ref trace`: the paper method step by step, and what each setting costs."""

import json
from typing import Any

import click

from stark_ref.checking.tracing.document import json_record
from stark_ref.checking.tracing.report import Report
from stark_ref.checking.tracing.trace import trace
from stark_ref.cli.options import budget_options, json_option, paper_options, state_options
from stark_ref.paper.settings import PAPER_SETTINGS


@click.command("trace")
@state_options
@click.option("--digits", type=int, default=21, show_default=True, help="Digits aimed at, and printed.")
@click.option("--paper-settings", is_flag=True, help="Take the paper's values for the settings not given.")
@paper_options
@click.option("--all", "in_full", is_flag=True, help="List every coefficient, bracket and patch.")
@json_option
@budget_options
def command(paper_settings: bool, in_full: bool, as_json: bool, **arguments: Any) -> None:
    """Show each step of the paper method, and an error budget.

    Compare the steps with your port's to find the first that departs; the budget tells which setting to
    change. Settings that are not given are chosen. A long double has --precision 64, a double 53.

    \b
    stark-ref trace -F 1/40 -W -1/2 -n 0 --paper-settings --precision 64
    """
    if paper_settings:
        arguments |= {name: value for name, value in PAPER_SETTINGS.items() if arguments[name] is None}
    traced = trace(**arguments)
    if as_json:
        click.echo(json.dumps(json_record(traced), allow_nan=False))
    else:
        click.echo("\n".join(Report(traced, in_full).lines()))
