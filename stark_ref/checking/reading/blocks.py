"""From a block of cells under one header to rows, whatever the file's form."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.checking.numerals import Numeral, complex_parts, is_number, parse_numeral, quoted
from stark_ref.checking.reading.columns import Hints, resolve
from stark_ref.checking.reading.labels import OBSCURE, PARTS, Label
from stark_ref.checking.rows import (
    QUANTITIES,
    PrintedRow,
    inputs_of,
    is_infinite,
    is_own_value,
    kinds_with,
    missing_inputs,
    taken_by,
    validate,
)
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.records import Inputs
from stark_ref.units import ATOMIC, Unit

_LABELS = ("n_v", "n_u")


@dataclass
class Block:
    """The rows under one header, each with its line. `is_ours` marks our own records, in atomic units."""

    line: int
    labels: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    is_ours: bool = False


@dataclass
class Results:
    """What a file holds, what the reader passed over, and what it took for granted."""

    rows: list[PrintedRow] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    comment_lines: int = 0
    ignored_columns: dict[str, None] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    decimal_marks: dict[str, tuple[int, str]] = field(default_factory=dict)  # where each is first used


class _Column(NamedTuple):
    text: str
    label: Label
    cells: list[str]


@contextmanager
def at_line(line: int, column: str = "") -> Iterator[None]:
    """Name the place in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}{f', column {column}' if column else ''}: {error}") from None


def add_rows(results: Results, block: Block, hints: Hints) -> None:
    """Add the block's rows, with the empty cells that `without_gaps` may excuse."""
    with at_line(block.line):
        columns = _columns(block, hints)
        needs_labels = _needs_labels(columns)
        columns = _used(columns, needs_labels, block, results)
        is_ours = block.is_ours or "inputs_are_doubles" in block.labels
        units = {name: hints.unit_of(name, column.label, is_ours) for name, column in columns.items()}
    if unused := hints.given.keys() - columns.keys():
        raise InputError(f"no value in the file depends on {', '.join(sorted(unused))}, which --set gives")
    used = {column.text for column in columns.values()}
    results.ignored_columns |= {text: None for text in block.labels if text and text not in used}
    for name, unit in units.items():
        if unit.size != 1:
            results.assumptions[
                f"The column {quoted(columns[name].text)} was read as {_meaning(name, columns[name], unit)}."
            ] = None
    other_units = {name: unit for name, unit in units.items() if unit.size != 1 or unit.name == "π"}

    for index, (line, _) in enumerate(block.rows):
        inputs: Inputs = {"m": 0}
        values = {}
        for name, column in columns.items():
            with at_line(line, name):
                cell = column.cells[index]
                if name not in INPUTS:
                    values[name] = _numeral(cell, line, results)
                elif cell or name == "m":
                    inputs[name] = _input(name, cell, units[name], line, results)
        with at_line(line):
            inputs = _with_labels(inputs, results) if needs_labels else inputs
            validate(inputs)
        ordered = {name: inputs[name] for name in INPUTS if name in inputs}
        results.rows.append(PrintedRow(line, ordered, values, other_units))


def _columns(block: Block, hints: Hints) -> dict[str, _Column]:
    """Every column that has one of our names, with those of --set, and a complex one as two."""

    def cells_of(index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in block.rows]

    columns: dict[str, _Column] = {}
    for name, (index, label) in resolve(
        block.labels, hints, lambda i: all(map(_is_whole, cells_of(i)))
    ).items():
        column = _Column(block.labels[index], label, cells_of(index))
        pairs = [complex_parts(cell) for cell in column.cells] if name in PARTS else []
        if not any(pairs):
            _add_column(columns, name if name in INPUTS or name in QUANTITIES else PARTS[name][0], column)
            continue
        halves = [pair or (cell, cell and "0") for pair, cell in zip(pairs, column.cells, strict=True)]
        for half, part in enumerate(PARTS[name]):
            _add_column(columns, part, column._replace(cells=[pair[half] for pair in halves]))
    if "W" not in {*columns, *hints.given}:
        # A pole's z_v is complex, and a real number is its real part.
        for name in [name for name in columns if name in PARTS and name not in INPUTS]:
            if "n_v" in {*columns, *hints.given} or _needs_labels(columns):
                _add_column(columns, PARTS[name][0], columns.pop(name))
    for name, text in hints.given.items():
        if name in columns:
            raise InputError(f"--set gives {name}, but so does the column {quoted(columns[name].text)}")
        dimension = INPUTS[name].dimension
        cell, unit = dimension.split(text) if dimension else (text, None)
        label = Label((name,), name, unit=unit.name if unit else None)
        columns[name] = _Column(f"--set {name}", label, [cell] * len(block.rows))
    return columns


def _add_column(columns: dict[str, _Column], name: str, column: _Column) -> None:
    if name not in columns or column.label.rank < columns[name].label.rank:
        columns[name] = column


def _is_whole(cell: str) -> bool:
    """Whether a cell could be a quantum number."""
    if not cell or complex_parts(cell) or not is_number(cell):
        return not cell
    numeral = parse_numeral(cell)
    value = numeral.value if abs(numeral.power) < 100 else None
    return value is not None and value.denominator == 1 and abs(value) < 10**4


def _needs_labels(columns: dict[str, _Column]) -> bool:
    """Whether the values are of resonances, which the file labels in another way or not at all."""
    if "W" in columns or all(name in columns for name in _LABELS):
        return False
    return any(
        all("n_v" in kind.inputs for kind in kinds_with(name)) for name in columns if name not in INPUTS
    )


def _used(
    columns: dict[str, _Column], needs_labels: bool, block: Block, results: Results
) -> dict[str, _Column]:
    """The values that can be judged, and the inputs that they depend on."""
    names = {*columns, *(_LABELS if needs_labels else ())}
    used = {"n", "k"} if needs_labels else set()
    lacking = {}
    for name in (name for name in columns if name not in INPUTS):
        kinds = sorted(kinds_with(name), key=lambda kind: len(missing_inputs(kind, names)))
        if not (missing := missing_inputs(kinds[0], names)):
            used |= {name}.union(*(taken_by(kind, name) for kind in kinds if not missing_inputs(kind, names)))
        # A `rate` among states of real energy is something else, but a V without its v is a mistake.
        elif any(columns[name].cells):
            lacking[name] = (
                missing,
                kinds[0].parent is not None and not missing_inputs(kinds[0].parent, names),
            )
    for name, (missing, is_mistake) in lacking.items():
        if is_mistake or used.isdisjoint(QUANTITIES):
            raise InputError(
                f"{name} needs the input {missing[0]}, which none of the columns {_shown(block.labels)} is; "
                f"name its column with --map THEIRS={missing[0]}, or give it with --set {missing[0]}=VALUE"
            )
    if used.isdisjoint(QUANTITIES):
        raise InputError(
            f"nothing to check: none of the columns {_shown(block.labels)} is one of "
            f"{', '.join(QUANTITIES)}; name yours with --map THEIRS=OURS"
        )
    if "m_k" in used and names.isdisjoint("vu"):
        raise InputError("m_k needs its centre, as one of the inputs v and u")
    for name, column in columns.items():
        if name in used and column.label.rank == OBSCURE:
            raise InputError(
                f"the column {quoted(column.text)} {column.label.obscurity}; say what it is with --map "
                f"{quoted(column.text + '=NAME')}, or leave it out with --map {quoted(column.text + '=-')}"
            )
        is_scale = name not in used and column.text in ("Z", "mass")
        if is_scale and any(x and (not _is_whole(x) or parse_numeral(x).value != 1) for x in column.cells):
            raise InputError(f"these values are known for {name} = 1 only; --map {name}=- leaves that out")
    return {name: column for name, column in columns.items() if name in used}


def _shown(labels: Sequence[str]) -> str:
    return quoted(", ".join(labels), 200)


def _meaning(name: str, column: _Column, unit: Unit) -> str:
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


def _input(name: str, cell: str, unit: Unit, line: int, results: Results) -> Any:
    declared = INPUTS[name]
    if declared.spelling:
        return declared.read(cell)
    numeral = _numeral(cell, line, results)
    if (value := numeral.value) is None:
        raise InputError(numeral.past_limit or f"an input must be a finite number, not {quoted(cell)}")
    if unit.size != 1:
        value = fraction(unit.to_atomic(exact(value)))
    if declared.is_integer and (value.denominator != 1 or abs(value) > 10**18):
        raise InputError(f"{quoted(cell)} is not an integer of at most 18 digits")
    return int(value) if declared.is_integer else value


def _with_labels(inputs: Inputs, results: Results) -> Inputs:
    """n_v and n_u from N, here called n, with one of them or k = n_v - n_u; or else the lowest state."""
    if "n" not in inputs:
        if inputs.keys() & {"n_v", "n_u"}:
            raise InputError(
                "a resonance needs both n_v and n_u, or N beside one of them; --set gives an input"
            )
        lowest = "lowest state of each m" if inputs["m"] else "ground state"
        results.assumptions[f"The file has no labels, so the {lowest} was assumed: n_v = n_u = 0."] = None
        return inputs | dict.fromkeys(_LABELS, 0)
    others = {name: x for name, x in inputs.items() if name not in ("n", "k")}
    total = inputs["n"] - 1 - abs(inputs["m"])
    if "n_v" in inputs or "n_u" in inputs:
        k = 2 * inputs["n_v"] - total if "n_v" in inputs else total - 2 * inputs["n_u"]
    elif (k := inputs.get("k", None if total else 0)) is None:
        raise InputError(f"N = {inputs['n']} alone names no one state; give n_v and n_u, or k = n_v - n_u")
    if abs(k) > total or (total + k) % 2:
        raise InputError(f"no state has N = {inputs['n']}, n_v - n_u = {k} and m = {inputs['m']}")
    if "k" in inputs:
        results.assumptions["The labels were read as N = n_v + n_u + |m| + 1 and k = n_v - n_u."] = None
    else:
        results.assumptions["The column n was read as N = n_v + n_u + |m| + 1."] = None
    return others | {"n_v": (total + k) // 2, "n_u": (total - k) // 2}


def without_gaps(rows: list[PrintedRow]) -> Iterator[PrintedRow]:
    """The rows without the values that they do not owe.

    A file may mix kinds of row, as of states and of their points. An empty cell is excused if its value
    belongs to another kind of row in the file, and no row of this kind has it.
    """
    kinds = [(tuple(row.inputs), tuple(x for x in row.values if is_own_value(x, row.inputs))) for row in rows]
    filled = {
        (kind, x) for kind, row in zip(kinds, rows, strict=True) for x in row.values if row.values[x].text
    }
    owned = {name for _, own in kinds for name in own}
    for kind, row in zip(kinds, rows, strict=True):
        with at_line(row.line):
            owed = {
                name: value
                for name, value in row.values.items()
                if name in kind[1] or (kind, name) in filled or name not in owned
            }
            for name in owed or row.values:
                inputs_of(name, row.inputs)
            finite = {
                name: value
                for name, value in owed.items()
                if value.significand is not None or value.past_limit or not is_infinite(name, row.inputs)
            }
            yield PrintedRow(row.line, row.inputs, finite or owed or row.values, row.units)
