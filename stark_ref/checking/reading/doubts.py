"""A unit or an input that a remark states, and that the rows were not read with. Each stops the judging."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence

from stark_ref.atom import HYDROGEN
from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.grid import Remark
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.remarks import is_unit, settings_in
from stark_ref.checking.reading.spellings import find_unit
from stark_ref.checking.rows import SCALES, PrintedRow, quantity_of
from stark_ref.quantities import INPUTS
from stark_ref.units import ATOMIC

Mention = tuple[Remark, str, str]  # of a unit, with the name that it is given to, or ""


def other_units(mentions: Sequence[Mention], rows: Sequence[PrintedRow]) -> Iterator[str]:
    sizes = defaultdict(set)
    for row in rows if mentions else ():
        for key in (*row.inputs, *row.values):
            sizes[quantity_of(key)].add(abs(row.units.get(key, ATOMIC).size))
    for remark, named, text in mentions:
        units = {name: find_unit(name, text) for name in sizes if named in ("", name)}
        is_idle = is_unit(text) and not any(units.values())  # as a length is, where no column holds one
        if not is_idle and not any(unit and unit.size in sizes[name] for name, unit in units.items()):
            advice = "give it with --unit or in a label, or waive the line with --ignore-text"
            yield f"{remark} names the unit {quoted(text)}, which is not used; {advice}"


def other_inputs(
    remarks: Sequence[Remark], assuming: Sequence[tuple[PrintedRow, set[str]]], hints: Hints
) -> Iterator[str]:
    """`assuming` has each row, with the names of the inputs that the user did not give it."""
    assumed = defaultdict(set)
    for row, names in assuming if remarks else ():
        for name in names.difference(SCALES if hints.atom != HYDROGEN else ()):
            if (value := row.inputs.get(name, INPUTS[name].default)) is not None or INPUTS[name].spelling:
                assumed[name].add(value)
        if names >= {"n_v", "n_u"}:
            assumed["n"].add(row.inputs.get("n_v", 0) + row.inputs.get("n_u", 0) + abs(row.inputs["m"]) + 1)
    for remark in remarks:
        for cell, name, value in settings_in(remark, hints):
            if assumed[name] - {value}:
                given = f"--set {name}={cell.value}{cell.unit}" if hints.label(cell.name) else "--set"
                option = f"--nucleus {cell.value}" if cell.name.lower() == "nucleus" else given
                yield (
                    f"{remark} states {cell.name}, but another value would be assumed; give it in a column "
                    f"or with {option}, or waive it with --ignore {shlex.quote(cell.name)}"
                )
