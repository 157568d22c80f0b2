"""`stark-ref resonance`: energies and widths of Stark states."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import click

from stark_ref import units
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.checking.claims import Claim, judge
from stark_ref.cli import resonance_text as text
from stark_ref.cli.options import (
    also_option,
    at_option,
    atom_options,
    binary_options,
    budget_options,
    digits_option,
    json_option,
    was_given,
)
from stark_ref.cli.resonance_inputs import WantedStates, WindowStates
from stark_ref.cli.writing import Output, output_options, record_lines
from stark_ref.errors import InputError
from stark_ref.quantities import ask, kind_of, read_row
from stark_ref.quantities.resonances import RESONANCE, resonance_of
from stark_ref.records import Record
from stark_ref.resonances.comparison import compare
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget
from stark_ref.tables.axes import held_grid, input_format, place, place_arguments
from stark_ref.tables.columns import LABORATORY_DIGITS, PlainTable
from stark_ref.tables.grid import WithPoints
from stark_ref.tables.jobs import Job, RowMaker, command_words, header, require_values, value_names


@dataclass(frozen=True)
class _ResonanceRow:
    """How each record is made. With `shown_units`, its key "text" holds all that is printed of it."""

    plain_row: RowMaker
    compared: bool
    shown_units: Sequence[units.Unit] | None

    def __call__(self, inputs: Record) -> Record:
        record = self.plain_row(inputs)
        if self.shown_units is not None:
            return record | {"text": list(self._lines(inputs, record, self.shown_units))}
        if self.compared and kind_of(inputs) is RESONANCE:
            return record | {"compare": text.comparison_record(compare(self.solve(inputs)), self.digits)}
        return record

    @property
    def digits(self) -> int:
        return int(self.plain_row.options["digits"])

    def with_digits(self, digits: int) -> "_ResonanceRow":
        options = {**self.plain_row.options, "digits": digits}
        return replace(self, plain_row=replace(self.plain_row, options=options))

    def solve(self, inputs: Record) -> Resonance:
        _, question = ask(inputs, **self.plain_row.options)
        return resonance_of(question)

    def _lines(self, inputs: Record, record: Record, shown_units: Sequence[units.Unit]) -> Iterator[str]:
        if kind_of(inputs) is not RESONANCE:  # It is a point of --at.
            yield from record_lines(record, self.digits)
            return
        result = self.solve(inputs)
        yield from text.resonance_lines(result, record, shown_units, self.digits)
        if self.compared:
            yield from text.comparison_lines(compare(result), self.digits)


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
@click.option("--shell", metavar="N", help="Every state with this principal quantum number.")
@click.option(
    "--window", metavar="A:B", help="Every resonance of this m with S_R from A to B, as in -640:-560cm-1."
)
@click.option(
    "--max-width", metavar="ENERGY", help="With --window: leave out broader ones.  [default: 2 F^(3/4)]"
)
@digits_option
@click.option(
    "--method",
    type=click.Choice(["pole", "peak"]),
    default="pole",
    show_default=True,
    help="The proved pole, or the paper's estimate from the peak of u0².",
)
@click.option(
    "--states", type=click.Choice(["fast", "paper"]), help="Peak method: how its states are computed."
)
@click.option(
    "--claim",
    "claims",
    multiple=True,
    metavar="[NAME=]VALUE",
    help="Judge a quoted value. NAME is S_R (the default), S_I, Gamma, rate or lifetime.",
)
@click.option("--compare", "compared", is_flag=True, help="Add perturbation theory and the weak-field width.")
@click.option("--long", is_flag=True, help="Show each of several states in full, in place of one line.")
@click.option(
    "--unit",
    "unit_names",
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
    F: str, n_v: str | None, n_u: str | None, m: str | None, shell: str | None,
    window: str | None, max_width: str | None,
    digits: int, method: str, states: str | None, claims: tuple[str, ...], compared: bool,
    long: bool, unit_names: tuple[str, ...], also: tuple[str, ...], at: tuple[str, ...],
    charge: str | None, mass: str | None, nucleus: str | None, binary64: bool, binary32: bool,
    as_json: bool, budget: Budget, output: Output,
) -> int:  # fmt: skip
    """The energy S_R and the width Γ = -2 S_I of Stark states, from their quantum numbers.

    F and the labels take lists (a,b) and ranges (a:b for integers, a:b:k for k points, a:b:k:log). Several
    states make one table, with the shift from zero field, the rate and the lifetime; -o FILE.csv saves it.

    \b
    stark-ref resonance -F 1/100
    stark-ref resonance -F 16.8kV/cm --shell 10 --unit cm-1,ns
    stark-ref resonance -F 16.8kV/cm --window -640:-560cm-1
    stark-ref resonance -F 1/10 --also dS_dF,outgoing --at 1,6
    """
    atom, held = units.Atom.parse(charge, mass, nucleus), input_format(binary64, binary32)
    if window is None and max_width is not None:
        raise InputError("--max-width belongs to --window")
    if window is not None and (n_v or n_u or shell or claims):
        raise InputError("--window finds the labels itself, so leave out --n-v, --n-u, --shell and --claim")
    options = _solver_options(digits, method, states, budget)
    extra, places = value_names(also), list(map(place, at))
    require_values(RESONANCE, extra)
    if method == "peak" and places:
        raise InputError("only the pole method gives a resonance's state, so leave out --at or --method peak")
    chosen = units.by_dimension(value_names(unit_names))

    # Which states, and which points of each.
    wanted: WantedStates | WindowStates
    if window is None:
        wanted = WantedStates.parse(F, {"--n-v": n_v, "--n-u": n_u, "-m": m, "--shell": shell}, atom, held)
    else:
        wanted = WindowStates.search(F, m, window, max_width, atom, held, budget)
        if unit_given := units.ENERGY.unit_given(window):
            chosen.setdefault(units.ENERGY, [unit_given])
    inputs = WithPoints(wanted, [held_grid(each, held) for each in places])

    # For people, each state is shown either in full or as one line of a table.
    is_text = not as_json and output.path is None
    is_single = window is None and len(wanted) == 1
    in_full = is_text and (long or compared or bool(places) or is_single)
    shown_units = text.energy_units(chosen) if in_full else None
    row = _ResonanceRow(RowMaker(extra, options, atom.field_factor), compared, shown_units)
    notes = list(text.notes(method, atom))

    if claims:
        if len(inputs) > 1 or method != "pole" or output.path is not None:
            raise InputError(
                "--claim judges one proved pole: give one state, without --method peak, --at or -o"
            )
        return _judge(_parse_claims(claims, chosen), next(iter(wanted)), row, notes)

    if isinstance(wanted, WindowStates):
        if is_text and wanted:
            notes.insert(0, wanted.note)
        else:
            click.echo(wanted.note, err=not is_text)
        if not wanted and output.path is None:
            return 0
    elif len(wanted) > 1:
        wanted.check_cost(digits, budget)

    arguments = [
        "resonance",
        *wanted.arguments,
        *_arguments(options, compared, extra),
        *place_arguments(places),
    ]
    columns = text.columns(atom, units.FIELD.unit_given(F), chosen, extra, bool(places))
    plain = PlainTable(columns, digits if was_given("digits") or output.path else LABORATORY_DIGITS)
    lines = partial(_in_full, digits, notes) if in_full else partial(_as_table, plain, notes)
    return output.deliver(Job(inputs, row, header(arguments, options, held), plain), as_json, lines)


def _solver_options(digits: int, method: str, states: str | None, budget: Budget) -> dict[str, Any]:
    if states is not None and method != "peak":
        raise InputError("--states belongs to --method peak")
    options: dict[str, Any] = {"digits": parse_digits(digits), "method": method, "budget": budget}
    if method == "peak":
        options["states"] = states or "fast"
    return options


def _arguments(options: dict[str, Any], compared: bool, also: list[str]) -> list[str]:
    """How a table's header names these options."""
    solver = {f"--{name}": options.get(name) for name in ("digits", "method", "states")}
    return command_words({**solver, "--compare": compared, "--also": ",".join(also) or None})


def _in_full(digits: int, notes: list[str], records: Iterator[Record]) -> Iterator[str]:
    for record in records:
        yield from record.get("text") or record_lines(record, digits)  # A row that failed has no text.
        yield ""
    yield from notes


def _as_table(table: PlainTable, notes: list[str], records: Iterator[Record]) -> Iterator[str]:
    yield from table.aligned(map(read_row, records))
    yield from ("", text.TABLE_NOTE, *notes)


def _parse_claims(claims: Sequence[str], chosen: text.UnitsByDimension) -> list[Claim]:
    """A claim without a unit is in that of --unit, if that names just one of energy."""
    named = chosen.get(units.ENERGY, [])
    unit = named[0].name if len(named) == 1 else "hartree"
    return [Claim.parse(claim, unit) for claim in claims]


def _judge(claims: list[Claim], inputs: Record, row: _ResonanceRow, notes: list[str]) -> int:
    """Print the state, with a few more digits than the longest claim, and the ruling on each claim."""
    result, rulings = judge(claims, lambda digits: row.with_digits(digits).solve(inputs), row.digits)
    longest = max(row.digits, *(len(claim.digits) + 3 for claim in claims))
    record = row.with_digits(longest)(inputs)
    if "text" in record:
        verdicts = (line for each in rulings for line in text.ruling_lines(each, result))
        click.echo("\n".join([*record["text"], "", *notes, "", *verdicts]))
    else:
        click.echo(json.dumps(record | {"claims": list(map(text.ruling_record, rulings))}))
    return 0 if all(ruling.holds for ruling in rulings) else 1
