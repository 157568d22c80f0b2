"""`stark-ref pulse`: hydrogen in a field that changes in time."""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import click

from stark_ref.arithmetic.printing import interval_text
from stark_ref.atom import APPLIED
from stark_ref.cli.options import Decorator, atom_options, option_group
from stark_ref.cli.writing import Output, printing_options
from stark_ref.pulses.api import keldysh_of, pulse, quasi_static_of
from stark_ref.pulses.request import PARAMETERS, TOLERANCE, Parameter, Scan
from stark_ref.quantities import read_row
from stark_ref.records import Record
from stark_ref.running.budget import Budget
from stark_ref.running.text import aligned
from stark_ref.tables.columns import given_inputs, typed_units
from stark_ref.tables.pulses import pulse_job
from stark_ref.units import ATOMIC, Unit


def _option(name: str, each: Parameter) -> Decorator:
    default = "" if each.default is None else f"  [default: {each.default}]"
    names = [each.option, *["--omega"] * (name == "omega"), name]
    return click.option(*names, metavar="NUMBERS", help=f"T{each.meaning[1:]}.{default}")


@click.command()
@click.option(
    "--shape",
    type=click.Choice(["sin2", "gaussian", "ramp"], case_sensitive=False),
    help="[default: sin2, unless the options belong to another]",
)
@option_group(*(_option(name, each) for name, each in PARAMETERS.items()))
@click.option(
    "--field-file", metavar="FILE", help="In place of a shape: columns t and F, with straight lines between."
)
@click.option("--initial", metavar="ORBITAL", help="As in 2s, 2p+1 or parabolic:N_V,N_U,M.  [default: 1s]")
@click.option(
    "--final", multiple=True, metavar="ORBITAL", help="May be repeated.  [default: the initial one]"
)
@click.option(
    "--shells", metavar="N", help="Add `ionised`, which is 1 less the populations of the shells up to N."
)
@click.option(
    "--tolerance", metavar="NUMBER", help=f"The largest radius of any value.  [default: {TOLERANCE:g}]"
)
@click.option(
    "--estimate", is_flag=True, help="Only estimate the values, for a pulse that is too long to prove."
)
@atom_options
@printing_options
def command(estimate: bool, budget: Budget, output: Output, **options: Any) -> None:
    """Hydrogen after a pulse or a ramp: proved amplitudes and populations, and the share that is ionised.

    Numbers are in atomic units unless a unit follows, and take lists (a,b) and ranges (a:b:k for k points).
    Several pulses run on all cores; -o FILE.csv saves them, and carries on after a break.

    \b
    stark-ref pulse -F 1e14W/cm2 --photon-energy 800nm --cycles 2 --final 1s --final 2p0 --shells 10
    stark-ref pulse --shape ramp -F 0.06 --rise 0:30:7 --hold 10 --fall 15
    """
    scan = Scan.parse(**options)

    def as_text(records: Iterator[Record]) -> Iterator[str]:
        for _, of_one_pulse in groupby(enumerate(records), lambda pair: pair[0] // len(scan.ends)):
            yield from _lines([record for _, record in of_one_pulse], typed_units(options))

    if output.path or scan.count > 1:
        output.deliver(pulse_job(estimate, budget, **options), as_text)
    else:  # One pulse shows the progress of its own steps.
        records = iter(pulse(estimate=estimate, budget=budget, **options).records())
        click.echo("\n".join(map(json.dumps, records) if output.as_json else as_text(records)))


def _lines(records: list[Record], units: dict[str, Unit]) -> Iterator[str]:
    inputs = {name: x for name, x in records[0]["inputs"].items() if name not in ("final", "shells")}
    given = given_inputs(read_row(records[0]))
    yield ", ".join(
        f"{name} = {_input_text(given[name], units.get(name, ATOMIC))}"
        for name in (APPLIED, *inputs)
        if name in given
    )
    lines = []
    for row in map(read_row, records):
        end = row.inputs.get("final") or f"N > {row.inputs['shells']}"
        lines += [[end, "no value, as", row.error]] if row.error else []
        for name, value in row.values.items():
            lines.append([end, name, " ± ".join(interval_text(value.ball())), f"({value.status})"])
    yield from aligned(lines, "  ")
    if (approximate := quasi_static_of(inputs)) is not None:
        gamma = keldysh_of(inputs)
        holds = (
            "if the field changes slowly" if gamma is None else f"for Keldysh's γ ≪ 1; here γ = {gamma:.3g}"
        )
        yield f"  quasi-static yield {approximate:.4g}  (an approximation, {holds})"


def _input_text(x: Any, unit: Unit) -> str:
    text = x if isinstance(x, str) else unit.input_text(x, 12)
    return text if unit == ATOMIC else f"{text} {unit.name}"
