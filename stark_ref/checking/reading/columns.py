"""What each column of a grid is: an input, a value, one that needs no judging, or one left unjudged."""

import re
import shlex
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stark_ref.arithmetic.exact import exact
from stark_ref.atom import APPLIED, HYDROGEN
from stark_ref.checking.numerals import (
    complex_parts,
    is_number,
    parse_numeral,
    quoted,
    real_part,
    whole_number,
)
from stark_ref.checking.reading.grid import CellGrid
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.own_files import auxiliary_columns, is_export
from stark_ref.checking.reading.remarks import has_words
from stark_ref.checking.reading.spellings import OBSCURE, PARTS, ColumnLabel, folded_stem, is_like_an_input
from stark_ref.checking.rows import LABELS, SCALES, in_time, kinds_with, missing_inputs, quantity_of, taken_by
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.quantities.declaring import Kind

_ROW_NAMES = re.compile(r"(?i)|#|_?row ?(?:names?)?|index|idx|i|id|no\.?|(?-i:Nr)|nr\.|unnamed: 0|\.\.\.1")
_ECHO_TOLERANCE = exact("1e-5")  # between two columns for one input: C prints six digits by default
_NEUTRAL = {"y": 0, "Z": 1, "mass": 1, "linewidth": 0}  # at which an input changes nothing


class NamedColumn(NamedTuple):
    text: str
    label: ColumnLabel
    cells: Sequence[str]
    unit: str | None = None  # from a line of units
    option: str = ""  # its name in --map and --ignore
    gaps: Collection[int] = ()  # the rows of our own export that do not have this value


@dataclass
class Columns:
    inputs: dict[str, NamedColumn] = field(default_factory=dict)
    values: dict[str, NamedColumn] = field(default_factory=dict)  # by key, as in a PrintedRow
    assumed: set[str] = field(default_factory=set)  # inputs that matter, and that the user does not give
    is_resonance: bool = False
    unjudged: list[str] = field(default_factory=list)
    obstacle: str = ""  # what keeps the rows from being judged

    def leave(self, option: str, why: str, stops: bool = False) -> None:
        shown, name = f"the column {option if option.isdecimal() else quoted(option)}", shlex.quote(option)
        advice = f"waive it with --ignore {name}, or name it with --map {name}=NAME"
        self.unjudged.append(f"{shown} {why}; {advice}")
        if stops and not self.obstacle:
            self.obstacle = f"{shown} may change what the values mean"


def columns_of(grid: CellGrid, hints: Hints) -> Columns:
    columns = Columns()
    if hints.atom != HYDROGEN and places_of(APPLIED, grid.labels):  # Our own F is then the effective field.
        renames = {APPLIED: ColumnLabel(("F",), "F"), **hints.renames}
        hints = replace(hints, renames=renames, ignored=[*hints.ignored, "F"])
    _sort_by_role(columns, list(_known(columns, grid, hints)), hints)
    present = {*columns.inputs, *hints.given}
    kinds = _keep_computable_values(columns, present)
    if not columns.values:
        shown = quoted(", ".join(grid.labels), 200)
        causes = dict.fromkeys(columns.unjudged[-1:] + columns.unjudged[:3])
        raise InputError("; ".join([f"nothing to check: no value can be judged among {shown}", *causes]))
    columns.is_resonance = any("n_v" in kind.inputs for kind in kinds.values())
    _keep_used_inputs(columns, kinds, present, hints)
    constants = dict(hints.given)
    for name, kind in kinds.items():
        constants |= _defaults(kind, present)
        columns.assumed |= {*taken_by(kind, name), *SCALES} - present
    for name, text in constants.items():
        dimension = INPUTS[name].dimension
        cell, unit = dimension.split(text) if dimension else (text, None)
        label = ColumnLabel((name,), name, unit=unit.name if unit else None)
        columns.inputs[name] = NamedColumn("", label, [cell] * len(grid.rows))
    return columns


def _known(columns: Columns, grid: CellGrid, hints: Hints) -> Iterator[NamedColumn]:
    """The columns that have our names. The others are left unjudged, unless they need no judging."""
    ours = hints.labels(grid.labels)
    mapped = {index for theirs in hints.renames for index in places_of(theirs, grid.labels)}
    skipped = hints.waived(grid.labels) | (set(_needless(grid)) - mapped)
    plain = {label.names for label in ours.values() if label.rank != OBSCURE}
    units = {i: unit for key, unit in grid.units.items() if key and unit for i in places_of(key, grid.labels)}
    for index, text in enumerate(grid.labels):
        if index in skipped:
            continue
        option = text if grid.has_label(index) and grid.labels.count(text) == 1 else str(index + 1)
        if (label := ours.get(index)) is None:
            columns.leave(option, "is none of ours", stops=is_like_an_input(text))
        elif label.rank == OBSCURE:
            columns.leave(option, label.obscurity, stops=not label.is_value and label.names not in plain)
        else:
            yield NamedColumn(text, label, grid.column(index), units.get(index), option, _gaps(grid, index))


def _needless(grid: CellGrid) -> Iterator[int]:
    """Columns that hold nothing, our own auxiliaries, the rows' names, or an input that changes nothing."""
    auxiliary, is_first = auxiliary_columns(grid.labels), True
    for index, text in enumerate(grid.labels):
        cells = set(grid.column(index))
        if not grid.has_label(index) and not any(cells):
            yield index
            continue
        if text in auxiliary:
            holds_text = text.endswith(("_exact", "_rounding", "_range", "cut"))
            if holds_text or not any(map(has_words, cells - {"proved", "estimated"})):
                yield index
        elif (is_first or text.lower() in ("index", "id", "row", "_row")) and _ROW_NAMES.fullmatch(text):
            if all(_is_row_number(cell) or not is_number(cell) for cell in cells):
                yield index
        elif folded_stem(text) not in INPUTS and _is_neutral(folded_stem(text), cells):
            yield index
        is_first = False


def _is_row_number(cell: str) -> bool:
    """The bound tells the I of a loop from an intensity."""
    return (number := whole_number(cell)) is not None and number < 10**8


def _gaps(grid: CellGrid, index: int) -> set[int]:
    """In our own export, a row does not have a value for which it has no status."""
    if not is_export(grid.labels) or (status := f"{grid.labels[index]}_status") not in grid.labels:
        return set()
    pairs = enumerate(zip(grid.column(index), grid.column(grid.labels.index(status)), strict=True))
    return {row for row, pair in pairs if pair in (("", ""), ("nan", ""))}


def _sort_by_role(columns: Columns, known: list[NamedColumn], hints: Hints) -> None:
    """Each column becomes an input or a value. Of two for one value, the plainer gets its name."""
    named = [(_name_of(each, [x.label for x in known if x is not each], hints), each) for each in known]
    names = {name for name, _ in named} | hints.given.keys()
    if "omega" in names and "W" not in names and names & {"df_dW", "sigma"}:
        named = [("W" if name == "omega" else name, column) for name, column in named]  # Rows add the level.
        names.add("W")
    for name, column in sorted(named, key=lambda pair: pair[1].label.rank):
        if name not in INPUTS or (name == "omega" and "W" in names):
            for key, part in _real_columns(name, column, names):
                columns.values[f"{key} in {column.option!r}" if key in columns.values else key] = part
        elif name in hints.given:
            raise InputError(f"--set gives {name}, but so does the column {quoted(column.text)}")
        elif not _agree(name, first := columns.inputs.setdefault(name, column), column, hints):
            both = f"the columns {quoted(first.text)} and {quoted(column.text)}"
            if INPUTS[name].is_integer:
                raise InputError(f"{both} give {name}, and contradict each other; --ignore one")
            columns.leave(column.option, f"gives the input {name} a second time, but differs", stops=True)


def _agree(name: str, first: NamedColumn, second: NamedColumn, hints: Hints) -> bool:
    """Whether two columns hold one input. They may have different units, and one for m may hold |m|."""
    if first is second or INPUTS[name].spelling:
        return first.cells == second.cells
    own_name = "omega" if first.label.names == ("omega",) else name
    units = [hints.unit_of(own_name, column.label, column.unit) for column in (first, second)]
    for cells in set(zip(first.cells, second.cells, strict=True)) - {("", "")}:
        if None in (numbers := [parse_numeral(real_part(cell)).value for cell in cells]):
            return False
        x, y = (unit.to_atomic(exact(number or 0)) for unit, number in zip(units, numbers, strict=True))
        if abs(abs(x) - abs(y) if name == "m" else x - y) > _ECHO_TOLERANCE * abs(x):
            return False
    return True


def _name_of(column: NamedColumn, others: list[ColumnLabel], hints: Hints) -> str:
    """Only letter case tells m, v, u and z from M, V, U and Z, so the other labels must say which it is."""
    names, stem = column.label.names, column.label.stem
    beside = [*hints.given, *(label.names[0] for label in others)]
    has_values = any(name not in INPUTS for name in beside) or beside.count("v") > 1 or beside.count("u") > 1
    if names == ("Z",) or (names == ("Z", "z") and "x" not in beside):
        return "Z" if has_values else "residue"
    if names == ("m", "M") and "v" not in beside and "u" not in beside:  # M needs a point.
        return "m"
    taken = {*hints.given, *(label.names[0] for label in others if len(label.names) == 1)}
    free = [name for name in names if name not in taken] or names
    if len(free) == 1:
        return free[0]
    if twins := [label.stem for label in others if label.names == names]:
        case_tells = stem not in twins
    elif names != ("m", "M"):  # A lone v, u or z is the coordinate.
        return names[0].lower()
    elif not has_values:
        return "M"
    else:
        case_tells = not any(label.has_other_case for label in others)
    if case_tells and stem in names:
        return stem
    choices = " or ".join(f"--map {shlex.quote(column.option)}={name}" for name in names)
    raise InputError(f"the column {quoted(column.text)} has two meanings; choose with {choices}")


def _real_columns(name: str, column: NamedColumn, names: set[str]) -> Iterator[tuple[str, NamedColumn]]:
    """A complex value is two real ones. A column of real numbers under its name is its real part."""
    is_state = "W" in names or ("n" in names and names.isdisjoint(("k", "t", *LABELS, "S", "S_R", "Gamma")))
    parts = {name: column}
    if name in PARTS and not (name in COLUMNS and is_state):  # A state's z_v and psi are real.
        pairs = [complex_parts(cell) or (cell, "0" if cell else "") for cell in column.cells]
        parts = {PARTS[name][0]: column._replace(cells=[real for real, _ in pairs])}
        if any(map(complex_parts, column.cells)):
            parts[PARTS[name][1]] = column._replace(cells=[imaginary for _, imaginary in pairs])
    for key, part in parts.items():
        if "t" in names:
            key = in_time(key)
        elif key in ("re", "im") and "x" in names:
            key = "psi" if is_state and key == "re" else f"psi_{key}"
        yield key, part


def _keep_computable_values(columns: Columns, present: set[str]) -> dict[str, Kind]:
    """Leave those that lack an input. Each other has the kind of record that takes most of the inputs."""
    kinds = {}
    for key, name in [(key, quantity_of(key)) for key in columns.values]:
        missing = {kind: _missing(kind, present) for kind in kinds_with(name)}
        best = max(missing, key=lambda kind: (not missing[kind], len(taken_by(kind, name) & present)))
        if missing[best]:
            why = f"cannot be judged: {name} needs the input {missing[best][0]}, by --map or by --set"
            columns.leave(columns.values.pop(key).option, why)
        else:
            kinds[name] = best
    return kinds


def _keep_used_inputs(columns: Columns, kinds: dict[str, Kind], present: set[str], hints: Hints) -> None:
    used = {"n", "k"} if columns.is_resonance else set()
    for name, best in kinds.items():
        for kind in kinds_with(name):  # Rows of several kinds may share a column.
            if kind is best or not missing_inputs(kind, {*present, "m"}):
                used |= taken_by(kind, name)
    for name in (*hints.given, *hints.atom.inputs):
        if name not in used:
            why = "these values are known for hydrogen only" if name in SCALES else "no value depends on it"
            raise InputError(f"an option gives {name}, but {why}")
    for name in [name for name in columns.inputs if name not in used]:
        column = columns.inputs.pop(name)
        if column.text == "z" or not _is_neutral(name, column.cells):  # z may be z_v.
            columns.leave(column.option, f"is our input {name}, which these values do not take", stops=True)


def _missing(kind: Kind, present: set[str]) -> list[str]:
    """A row with no W may leave out a resonance's labels, and any row its m."""
    implied = ["m"] if "W" in present else ["m", *LABELS]
    return missing_inputs(kind, {*present, *implied, *_defaults(kind, present)})


def _defaults(kind: Kind, present: set[str]) -> dict[str, str]:
    """Required inputs that may be left out: a word such as `initial`, or a ramp's times if one is given."""
    optional = [each for each in kind.required if each.default is not None and not each.is_integer]
    has_number = any(each.is_real and each.name in present for each in optional)
    return {x.name: str(x.default) for x in optional if x.name not in present and (x.spelling or has_number)}


def _is_neutral(name: str, cells: Collection[str]) -> bool:
    return name in _NEUTRAL and all(not cell or whole_number(cell) == _NEUTRAL[name] for cell in cells)
