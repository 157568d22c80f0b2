"""`stark-ref resonance`: energies and widths of Stark states."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from stark_ref import units
from stark_ref.arithmetic.ranges import listed_names
from stark_ref.checking.claims import judge_claims
from stark_ref.cli.options import resonance_options, table_options
from stark_ref.cli.resonance_text import TABLE_NOTE, ResonanceText
from stark_ref.cli.writing import Output, printing_options
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import read_row
from stark_ref.quantities.resonances import RESONANCE
from stark_ref.records import Record
from stark_ref.tables.building import table_job
from stark_ref.tables.columns import PlainTable
from stark_ref.tables.dialects import dialect_of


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
@resonance_options
@click.option(
    "--method",
    type=click.Choice(RESONANCE.methods),
    default="pole",
    show_default=True,
    help="pole is proved; paper is too, from the peak of u0² in mpmath; peak is only an estimate from it.",
)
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
@table_options
@printing_options
def command(
    claims: tuple[str, ...], compare: bool, long: bool, unit: tuple[str, ...], output: Output, **options: Any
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
    text = ResonanceText(listed_names(unit), options)
    is_text = not output.as_json and output.path is None
    is_for_people = is_text or dialect_of(output.path) == "csv"
    beside = ["cycle_rate"] if is_for_people and text.field_unit.power != 1 else []
    if options["window"] is None and options["shell"] is None:
        options["n_v"] = options["n_v"] or 0
    elif claims and options["window"]:
        raise InputError("--window finds the labels itself, so leave out --claim")
    options |= {"command": "resonance", "extras": ["compare"] if compare else [], "beside": beside}
    job = table_job(**options)
    also = [*beside, *listed_names(options["also"])]
    notes = [*job.note.splitlines(), *text.notes(options["method"], "cycle_rate" in also)]
    if claims:
        if len(job.inputs) > 1 or options["method"] == "peak" or output.path is not None:
            raise InputError(
                "--claim judges one proved pole: give one state, without --method peak, --at or -o"
            )
        (inputs,) = job.inputs
        return _judge(claims, inputs, options, text, None if output.as_json else notes)

    columns = text.columns(also, bool(options["at"]), is_text)
    plain = PlainTable(columns, output.shown_digits(options["digits"]))

    def lines(records: Iterator[Record]) -> Iterator[str]:
        if not len(job.inputs):
            yield job.note
        elif long or compare or options["at"] or (len(job.inputs) == 1 and not job.note):
            yield from (line for record in records for line in (*text.in_full(record), ""))
            yield from notes
        else:
            yield from (*plain.aligned(map(read_row, records)), "", TABLE_NOTE, *notes)

    output.deliver(replace(job, plain=plain), lines)
    return 0


def _judge(
    claims: tuple[str, ...], inputs: Record, options: Record, text: ResonanceText, notes: list[str] | None
) -> int:
    """Print the state, with a few more digits than the longest claim, and the ruling on each claim."""
    named = text.chosen.get(units.ENERGY, [])
    rulings = judge_claims(
        claims,
        **{"charge" if name == "Z" else name: x for name, x in inputs.items()},
        **{name: options[name] for name in ("digits", "method", "budget")},
        unit=named[0].name if len(named) == 1 else "hartree",
    )
    longest = max(len(each.claim.digits) for each in rulings)
    (record,) = table_job(**options | {"digits": max(options["digits"], longest + 5)}).records()
    if "error" in record:
        raise NotProvedError(record["error"])
    if notes is None:
        click.echo(json.dumps({**record, "claims": [each.record() for each in rulings]}))
    else:
        text.digits = max(text.digits, longest + 3)
        click.echo("\n".join([*text.in_full(record), "", *notes, "", *map(str, rulings)]))
    return 0 if all(each.holds for each in rulings) else 1
