"""From a file to its rows. A line is a row, a header, blank, a comment, or named as passed over."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.checking.numerals import Numeral, complex_parts, parse_numeral, quoted
from stark_ref.checking.reading.blocks import LABELS, Block, NamedColumn, Results, at_line, columns_of
from stark_ref.checking.reading.delimited import delimited_blocks
from stark_ref.checking.reading.json_layouts import is_json, json_blocks
from stark_ref.checking.reading.naming import Hints, places_of
from stark_ref.checking.reading.spellings import read_label
from stark_ref.checking.reading.text import decode_lines
from stark_ref.checking.rows import (
    SCALES,
    PrintedRow,
    inputs_of,
    is_atomic,
    is_infinite,
    is_own_value,
    validate,
)
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.quantities.inputs import default_m
from stark_ref.records import Inputs
from stark_ref.spectra.orbitals import orbital
from stark_ref.units import ATOMIC, Unit

_SETTING = re.compile(r"""\b(m|n_?[vu12]|Z)"? *[=:] *(-?\d{1,3})(?![\w/]|\.\d)""")


def read_results(data: bytes, hints: Hints | None = None) -> Results:
    r"""Every row of a file, or an InputError that names the line and the cause.

    >>> row = read_results(b"W;F;N;ZV\n-0,5;0,025;0;5,1D-1\n").rows[0]
    >>> row.line, row.inputs["F"], row.values["z_v"].value
    (2, Fraction(1, 40), Fraction(51, 100))
    """
    lines, results, hints = decode_lines(data), Results(), hints or Hints()
    blocks = (json_blocks if is_json(lines) else delimited_blocks)(lines, hints, results)
    for theirs, ours in hints.renames.items():
        if (ours or not theirs.isdecimal()) and not any(places_of(theirs, block.labels) for block in blocks):
            raise InputError(f"--map names the column {quoted(theirs)}, which the file does not have")
    for block in (block for block in blocks if block.rows):
        _add_rows(results, block, hints)
    results.rows = list(_without_gaps(results.rows))
    _note_unread_settings(results, lines)
    return results


def _note_unread_settings(results: Results, lines: Sequence[str]) -> None:
    """A comment such as `# m = 1` is not read, so say if no row was taken to have that value."""
    for text, number in dict.fromkeys(_SETTING.findall("\n".join(lines))[:1000]):
        name = label.by_case if (label := read_label(text)) else text
        if not any(row.inputs.get(name, INPUTS[name].default) == int(number) for row in results.rows):
            note = f"The file mentions {text} = {number}, but no row was judged at that value; see --set."
            results.assumptions[note] = None


def _add_rows(results: Results, block: Block, hints: Hints) -> None:
    with at_line(block.line):
        columns, needs_labels = columns_of(block, hints)
        is_ours = block.is_ours or "inputs_are_doubles" in block.labels  # as in an export
        names = {name: name for name in columns}  # what each column holds: that of W may hold omega
        if "W" in columns and columns["W"].label.names == ("omega",):
            names["W"] = "omega"
        units = {names[x]: hints.unit_of(names[x], column.label, is_ours) for x, column in columns.items()}
    units = {name: unit for name, unit in units.items() if not is_atomic(unit)}
    _note_columns(results, block, hints, columns, names, units)

    for index, (line, _) in enumerate(block.rows):
        inputs: Inputs = {}
        values = {}
        for name, column in columns.items():
            with at_line(line, name):
                cell = column.cells[index]
                if name not in INPUTS:
                    values[name] = _numeral(cell, line, results)
                elif cell or (name == "m" and inputs.keys() & {"n", "n_v"}):
                    inputs[name] = _input(name, cell, units.get(names[name]), line, results)
        with at_line(line):
            inputs = _completed(inputs, needs_labels, "E_k" in values, results)
            photon = None
            if names.get("W") == "omega" and inputs.keys() >= {"W", "initial"}:
                level = _initial_level(inputs)
                photon = units.get("omega", ATOMIC), level
                inputs["W"] += level
        inputs = {name: inputs[name] for name in INPUTS if name in inputs}
        results.rows.append(PrintedRow(line, inputs, values, units, photon))


def _note_columns(
    results: Results,
    block: Block,
    hints: Hints,
    columns: dict[str, NamedColumn],
    names: dict[str, str],
    units: dict[str, Unit],
) -> None:
    """Note for the report which columns were left out, made up or converted."""
    used = {column.text for column in columns.values()}
    results.ignored_columns |= {text: None for text in block.labels if text and text not in used}
    if "E" in results.ignored_columns and columns.keys().isdisjoint(("W", "S_R")):
        results.assumptions["If the column 'E' is the resonance's energy, add --map E=S_R."] = None
    for name, column in columns.items():
        if not column.text and name not in hints.given:
            results.assumptions[f"The file has no {name}, so {column.cells[0]} was assumed."] = None
        elif column.text and (meaning := _meaning(names[name], column, units.get(names[name]))):
            results.assumptions[f"The column {quoted(column.text)} was read as {meaning}."] = None


def _completed(inputs: Inputs, needs_labels: bool, k_is_order: bool, results: Results) -> Inputs:
    """A row's inputs, checked, with the m and the labels that it leaves out."""
    if "m" not in inputs:
        inputs["m"] = default_m(inputs) if needs_labels or inputs.keys() & {"n", "n_v"} else 0
    if needs_labels:
        order = {"k": inputs.pop("k")} if k_is_order and "k" in inputs else {}  # Else k is n_v - n_u.
        inputs = _with_labels(inputs, results) | order
    validate(inputs)
    return inputs


def _initial_level(inputs: Inputs) -> Fraction:
    charge, mass = (exact(inputs.get(name, 1)) for name in SCALES)
    return fraction(orbital(inputs["initial"]).level(charge, mass))


def _meaning(name: str, column: NamedColumn, unit: Unit | None) -> str:
    """How a column was read, if not as a value in atomic units."""
    if unit is None:
        return ""
    factor = column.label.factor
    multiple = "" if factor == 1 else "-" if factor == -1 else f"{factor} times "
    return multiple + name + ("" if unit.name == ATOMIC.name else f" in {unit.name}")


def _numeral(cell: str, line: int, results: Results) -> Numeral:
    numeral = parse_numeral(cell)
    if numeral.decimal_mark:
        results.decimal_marks.setdefault(numeral.decimal_mark, (line, numeral.text))
        if other := results.decimal_marks.get("," if numeral.decimal_mark == "." else "."):
            raise InputError(
                f"{quoted(numeral.text)} and {quoted(other[1])} on line {other[0]} mix decimal commas and "
                "points, so one of them may separate thousands; use one mark throughout"
            )
    return numeral


def _input(name: str, cell: str, unit: Unit | None, line: int, results: Results) -> Any:
    declared = INPUTS[name]
    if declared.spelling:
        return declared.read(cell)
    real, imaginary = complex_parts(cell) or (cell, "0")  # numpy saves every column of a complex array so
    numeral = _numeral(cell if parse_numeral(imaginary).significand != 0 else real, line, results)
    if (value := numeral.value) is None:
        raise InputError(numeral.past_limit or f"an input must be a finite number, not {quoted(cell)}")
    if unit:
        value = fraction(unit.to_atomic(exact(value)))
    if declared.is_integer and (value.denominator != 1 or abs(value) > 10**18):
        raise InputError(f"{quoted(cell)} is not an integer of at most 18 digits")
    return int(value) if declared.is_integer else value


def _with_labels(inputs: Inputs, results: Results) -> Inputs:
    """n_v and n_u from N, here called n, with one of them or k = n_v - n_u; or else the lowest state."""
    if "n" not in inputs:
        if inputs.keys() & {"n_v", "n_u"}:
            raise InputError("a resonance needs both n_v and n_u, or N beside one; --set gives an input")
        if "F" in inputs and inputs.get("k"):
            raise InputError("k = n_v - n_u names a resonance only beside N; give that with --set N=VALUE")
        lowest = "lowest state of each m" if inputs["m"] else "ground state"
        results.assumptions[f"The file has no labels, so the {lowest} was assumed: n_v = n_u = 0."] = None
        return inputs | dict.fromkeys(LABELS, 0)
    others = {name: x for name, x in inputs.items() if name not in ("n", "k")}
    total = inputs["n"] - 1 - abs(inputs["m"])
    if "n_v" in inputs or "n_u" in inputs:
        k = 2 * inputs["n_v"] - total if "n_v" in inputs else total - 2 * inputs["n_u"]
    elif (k := inputs.get("k", None if total else 0)) is None:
        raise InputError(f"N = {inputs['n']} alone names no one state; give n_v and n_u, or k = n_v - n_u")
    if abs(k) > total or (total + k) % 2 or inputs.get("k", k) != k:
        labels = (f"{name} = {inputs[name]}" for name in ("k", *LABELS, "m") if name in inputs)
        raise InputError(f"no state has N = {inputs['n']}, {', '.join(labels)}")
    if "k" in inputs:
        results.assumptions["The labels were read as N = n_v + n_u + |m| + 1 and k = n_v - n_u."] = None
    else:
        results.assumptions["The column n was read as N = n_v + n_u + |m| + 1."] = None
    return others | {"n_v": (total + k) // 2, "n_u": (total - k) // 2}


def _without_gaps(rows: list[PrintedRow]) -> Iterator[PrintedRow]:
    """The rows without the values that they do not owe.

    A file may mix kinds of row, as of states and of their points. An empty cell is excused if its value
    belongs to another kind of row in the file, and no row of this kind has it.
    """
    kinds = [(tuple(row.inputs), tuple(x for x in row.values if is_own_value(x, row.inputs))) for row in rows]
    paired = list(zip(kinds, rows, strict=True))
    filled = {(kind, name) for kind, row in paired for name, value in row.values.items() if value.text}
    owned = {name for _, own in kinds for name in own}
    for kind, row in paired:
        with at_line(row.line):
            excused = {name for name in owned if name not in kind[1] and (kind, name) not in filled}
            owed = {name: value for name, value in row.values.items() if name not in excused}
            for name in owed or row.values:
                inputs_of(name, row.inputs)
            finite = {
                name: value
                for name, value in owed.items()
                if value.significand is not None or value.past_limit or not is_infinite(name, row.inputs)
            }
            yield replace(row, values=finite or owed or row.values)
