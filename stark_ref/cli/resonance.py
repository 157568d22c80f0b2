"""`stark-ref resonance`: energies and widths of Stark states."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from stark_ref import units
from stark_ref.atom import Atom
from stark_ref.checking.claims import judge_claims
from stark_ref.cli import resonance_text as text
from stark_ref.cli.options import (
    also_option,
    at_option,
    atom_options,
    binary_options,
    budget_options,
    choosing_options,
    digits_option,
    json_option,
    states_option,
    was_given,
)
from stark_ref.cli.writing import Output, output_options
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import read_row
from stark_ref.quantities.resonances import RESONANCE
from stark_ref.records import Record
from stark_ref.tables.building import table_job
from stark_ref.tables.columns import LABORATORY_DIGITS, PlainTable
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.jobs import value_names


@click.command()
@click.option(
    "-F",
    "F",
    required=True,
    metavar="FIELDS",
    help="Field: 1/100 in atomic units, or 808V/cm, 1e9V/m, or 1e14W/cm2 for its peak field.",
)
@click.option("--n-v", metavar="INTEGERS", help="Zeros of V, the literature's n1.  [default: 0]")
@click.option("--n-u", metavar="INTEGERS", help="Zeros of U in the well, the literature's n2.  [default: 0]")
@click.option("-m", "m", metavar="INTEGERS", help="Magnetic number.  [default: 0; in a shell, every m ≥ 0]")
@choosing_options
@digits_option
@click.option(
    "--method",
    type=click.Choice(RESONANCE.methods),
    default="pole",
    show_default=True,
    help="pole is proved; paper is too, from the peak of u0² in mpmath; peak is only an estimate from it.",
)
@states_option
@click.option(
    "--claim",
    "claims",
    multiple=True,
    metavar="[NAME=]VALUE",
    help="Judge a quoted value. NAME is S_R (the default), S_I, Gamma, rate or lifetime.",
)
@click.option("--compare", is_flag=True, help="Add perturbation theory and the weak-field width.")
@click.option("--long", is_flag=True, help="Show each of several states in full, in place of one line.")
@click.option(
    "--unit",
    multiple=True,
    metavar="UNIT",
    help=f"Show energies in one of {units.ENERGY.choices}; or give a unit of field, time or rate.",
)
@also_option
@at_option
@atom_options
@binary_options
@json_option
@budget_options
@output_options(required=False)
def command(
    claims: tuple[str, ...],
    compare: bool,
    long: bool,
    unit: tuple[str, ...],
    as_json: bool,
    output: Output,
    **options: Any,
) -> int:
    """The energy S_R and the width Γ = -2 S_I of Stark states, from their quantum numbers.

    F and the labels take lists (a,b) and ranges (a:b for integers, a:b:k for k points, a:b:k:log). Several
    states make one table, with the shift from zero field, the rate and the lifetime; -o FILE.csv saves it.
    For an intensity, the mean rate over a cycle stands beside the static rate.

    \b
    stark-ref resonance -F 1/100
    stark-ref resonance -F 16.8kV/cm --shell 10 --unit cm-1,ns
    stark-ref resonance -F 16.8kV/cm --window -640:-560cm-1
    stark-ref resonance -F 1/10 --also dS_dF,outgoing --at 1,6
    """
    display = _display(unit, options)
    is_text = not as_json and output.path is None
    is_for_people = is_text or (output.path is not None and dialect_of(output.path) == "csv")
    beside = ["cycle_rate"] if is_for_people and display.field_unit.power != 1 else []
    if options["window"] is None and options["shell"] is None:
        options["n_v"] = options["n_v"] or 0
    elif claims and options["window"]:
        raise InputError("--window finds the labels itself, so leave out --claim")
    options |= {"command": "resonance", "extras": ["compare"] * compare, "beside": beside}
    job = table_job(**options)
    notes = [job.note] * bool(job.note) + list(display.notes(options["method"], bool(beside)))
    if claims:
        if len(job.inputs) > 1 or options["method"] == "peak" or output.path is not None:
            raise InputError(
                "--claim judges one proved pole: give one state, without --method peak, --at or -o"
            )
        return _judge(claims, options, display, None if as_json else notes)

    digits = options["digits"] if was_given("digits") or output.path else LABORATORY_DIGITS
    names = [*beside, *value_names(options["also"])]
    plain = PlainTable(display.columns(names, bool(options["at"]), is_text), digits)

    def lines(records: Iterator[Record]) -> Iterator[str]:
        if not len(job.inputs):
            yield job.note
        elif long or compare or options["at"] or (len(job.inputs) == 1 and not job.note):
            yield from (line for record in records for line in (*display.in_full(record), ""))
            yield from notes
        else:
            yield from (*plain.aligned(map(read_row, records)), "", text.TABLE_NOTE, *notes)

    return output.deliver(replace(job, plain=plain), as_json, lines)


def _display(unit_names: tuple[str, ...], options: dict[str, Any]) -> text.Display:
    chosen = units.by_dimension(value_names(unit_names))
    if of_window := units.ENERGY.unit_given(options["window"]):
        chosen.setdefault(units.ENERGY, [of_window])
    atom = Atom.parse(options["charge"], options["mass"], options["nucleus"])
    of_field, of_points = (
        units.FIELD.unit_given(options["F"]),
        units.LENGTH.unit_given(",".join(options["at"])),
    )
    return text.Display(atom, of_field or units.ATOMIC, chosen, options["digits"], of_points)


def _judge(
    claims: tuple[str, ...], options: dict[str, Any], display: text.Display, notes: list[str] | None
) -> int:
    """Print the state, with a few more digits than the longest claim, and the ruling on each claim."""
    named = display.chosen.get(units.ENERGY, [])
    inputs = next(iter(table_job(**options).inputs))
    rulings = judge_claims(
        claims,
        **{"charge" if name == "Z" else name: x for name, x in inputs.items()},
        **{name: options[name] for name in ("digits", "method", "budget")},
        unit=named[0].name if len(named) == 1 else "hartree",
    )
    longest = max(len(each.claim.digits) for each in rulings)
    digits, judged = (max(options["digits"], longest + more) for more in (3, 5))
    (record,) = table_job(**options | {"digits": judged}).records()
    if "error" in record:
        raise NotProvedError(record["error"])
    if notes is None:
        click.echo(json.dumps({**record, "claims": [each.record() for each in rulings]}))
    else:
        state = display._replace(digits=digits).in_full(record)
        click.echo("\n".join([*state, "", *notes, "", *map(str, rulings)]))
    return 0 if all(each.holds for each in rulings) else 1
