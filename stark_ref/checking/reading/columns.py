"""What each column of a grid is: an input, a value, one that needs no judging, or one left unjudged."""

import re
import shlex
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.checking.numerals import complex_parts, is_number, quoted, whole_number
from stark_ref.checking.reading.grid import CellGrid
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.own_files import auxiliary_columns
from stark_ref.checking.reading.remarks import has_words
from stark_ref.checking.reading.spellings import OBSCURE, PARTS, ColumnLabel, folded, split_unit
from stark_ref.checking.rows import LABELS, SCALES, in_time, kinds_with, missing_inputs, quantity_of, taken_by
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.quantities.declaring import Kind

_ROW_NAMES = re.compile(r"(?i)|#|_?row ?(?:names?)?|index|idx|i|id|n[or]\.?|unnamed: 0|\.\.\.1")
_LIKE_AN_INPUT = re.compile(r"n(?:xi|eta|[ξηρa-z\d])|l|ell|y|state|level|nucleus|linewidth|within")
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
        self.unjudged.append(
            f"{shown} {why}; waive it with --ignore {name}, or name it with --map {name}=NAME"
        )
        self.obstacle = self.obstacle or (f"{shown} may change what the values mean" if stops else "")


def columns_of(grid: CellGrid, hints: Hints) -> Columns:
    columns = Columns()
    known = list(_known(grid, hints, columns))
    named = [(_name_of(each, [x.label for x in known if x is not each], hints), each) for each in known]
    names = {name for name, _ in named} | hints.given.keys()
    if "omega" in names and "W" not in names and names & {"df_dW", "sigma"}:
        named = [("W" if name == "omega" else name, column) for name, column in named]  # Rows add the level.
        names.add("W")
    for name, column in sorted(named, key=lambda pair: pair[1].label.rank):
        if name not in INPUTS or (name in COLUMNS and "W" in names):
            for key, part in _real_columns(name, column, names):
                columns.values[f"{key} in {column.option!r}" if key in columns.values else key] = part
        elif name in hints.given:
            raise InputError(f"--set gives {name}, but so does the column {quoted(column.text)}")
        elif (
            first := columns.inputs.setdefault(name, column)
        ).label != column.label or first.cells != column.cells:
            columns.leave(column.option, f"gives the input {name} a second time", stops=True)
    _fit_to_kinds(columns, grid, hints)
    return columns


def _known(grid: CellGrid, hints: Hints, columns: Columns) -> Iterator[NamedColumn]:
    """The columns that have our names. The others are left unjudged, unless they need no judging."""
    ours, waived, needless = hints.labels(grid.labels), hints.waived(grid.labels), _needless(grid)
    mapped = {index for theirs in hints.renames for index in places_of(theirs, grid.labels)}
    plain = {label.names for label in ours.values() if label.rank != OBSCURE}
    for index, text in enumerate(grid.labels):
        if index in waived or index in needless - mapped:
            continue
        is_unique = text not in ("", f"column {index + 1}") and grid.labels.count(text) == 1
        label, option = ours.get(index), text if is_unique else str(index + 1)
        if label is None:
            columns.leave(option, "is none of ours", stops=bool(_LIKE_AN_INPUT.fullmatch(_spelling(text))))
        elif label.rank == OBSCURE:
            columns.leave(option, label.obscurity, stops=not label.is_value and label.names not in plain)
        else:
            unit = next((unit for key, unit in grid.units.items() if key and places_of(key, [text])), None)
            yield NamedColumn(text, label, grid.column(index), unit or None, option, _gaps(grid, index))


def _needless(grid: CellGrid) -> set[int]:
    """Columns that hold nothing, the rows' names, an input that changes nothing, or our own auxiliaries."""
    auxiliary, found, is_first = auxiliary_columns(grid.labels), set[int](), True
    for index, text in enumerate(grid.labels):
        cells = grid.column(index)
        if text in ("", f"column {index + 1}") and not any(cells):
            found.add(index)
            continue
        if text in auxiliary:
            words = {*cells} - {"proved", "estimated"} if text.endswith(("status", "error")) else ()
            is_needless = not any(map(has_words, words))
        elif (is_first or text in ("index", "_row")) and _ROW_NAMES.fullmatch(text):
            is_needless = all(whole_number(cell) is not None or not is_number(cell) for cell in cells)
        else:
            is_needless = _spelling(text) not in INPUTS and _is_neutral(_spelling(text), cells)
        found |= {index} if is_needless else set()
        is_first = False
    return found


def _gaps(grid: CellGrid, index: int) -> set[int]:
    """In our own export, a row does not have a value for which it has no status."""
    if not grid.is_export or (status := f"{grid.labels[index]}_status") not in grid.labels:
        return set()
    pairs = enumerate(zip(grid.column(index), grid.column(grid.labels.index(status)), strict=True))
    return {row for row, pair in pairs if pair in (("", ""), ("nan", ""))}


def _spelling(text: str) -> str:
    return folded(split_unit(text)[0])


def _name_of(column: NamedColumn, others: list[ColumnLabel], hints: Hints) -> str:
    """Only letter case tells m, v, u and z from M, V, U and Z, so the other labels must say which it is."""
    names, stem = column.label.names, column.label.stem
    firsts = [*hints.given, *(label.names[0] for label in others)]
    has_values = any(x.names[0] not in INPUTS for x in others) or max(map(firsts.count, "vu")) > 1
    if names[0] == "Z" and (len(names) == 1 or "x" not in firsts):
        return "Z" if has_values else "residue"
    if names == ("m", "M") and {"v", "u"}.isdisjoint(firsts):
        return "m"
    sure = {*hints.given, *(label.names[0] for label in others if len(label.names) == 1)}
    if len(free := [name for name in names if name not in sure] or names) == 1:
        return free[0]
    if rivals := [label.stem for label in others if label.names == names]:
        case_is_kept = stem not in rivals
    elif names == ("m", "M") and has_values:
        case_is_kept = not any(label.has_other_case for label in others)
    else:
        return {"m": "M", "Z": "z"}.get(names[0], names[0])
    if case_is_kept and stem in names:
        return stem
    choices = " or ".join(f"--map {shlex.quote(column.option)}={name}" for name in names)
    raise InputError(f"the column {quoted(column.text)} has two meanings; choose with {choices}")


def _real_columns(name: str, column: NamedColumn, names: set[str]) -> Iterator[tuple[str, NamedColumn]]:
    """A complex value is two real ones. A column of real numbers under its name is its real part."""
    is_state = "W" in names or ("n" in names and names.isdisjoint(("k", "t", *LABELS, "S", "S_R", "Gamma")))
    parts = {name: column}
    if name in PARTS and not (name in COLUMNS and is_state):
        pairs = [complex_parts(cell) or (cell, cell and "0") for cell in column.cells]
        count = 1 + any(map(complex_parts, column.cells))
        parts = {PARTS[name][i]: column._replace(cells=[pair[i] for pair in pairs]) for i in range(count)}
    for key, part in parts.items():
        if "t" in names:
            key = in_time(key)
        elif key in ("re", "im") and "x" in names:
            key = "psi" if is_state and key == "re" else f"psi_{key}"
        yield key, part


def _fit_to_kinds(columns: Columns, grid: CellGrid, hints: Hints) -> None:
    """Keep the values whose inputs can be had, and the inputs that they take."""
    present = {*columns.inputs, *hints.given}
    used, constants, lacking = set[str](), dict(hints.given), []
    for key in list(columns.values):
        name = quantity_of(key)
        missing = {kind: _missing(kind, present) for kind in kinds_with(name)}
        best = min(missing, key=lambda x: (bool(missing[x]), -len(taken_by(x, name) & present)))
        if needed := next(iter(missing[best]), None):
            lacking.append(f"{name} needs the input {needed}, by --map THEIRS={needed} or by --set")
            columns.leave(columns.values.pop(key).option, f"needs the input {needed}")
            continue
        constants |= _defaults(best, present)
        columns.assumed |= {*taken_by(best, name), *SCALES} - present
        columns.is_resonance |= "n_v" in best.inputs
        fitting = (x for x in kinds_with(name) if x is best or not missing_inputs(x, {*present, "m"}))
        used = used.union(*(taken_by(kind, name) for kind in fitting), ("n", "k") * columns.is_resonance)
    if not columns.values:
        causes = [*lacking[:1], *columns.unjudged[: len(columns.unjudged) - len(lacking)][:3]]
        shown = quoted(", ".join(grid.labels), 200)
        raise InputError("; ".join([f"nothing to check: no value can be judged among {shown}", *causes]))
    if unused := [name for name in (*hints.given, *hints.atom.inputs) if name not in used]:
        why = "these values are known for hydrogen only" if unused[0] in SCALES else "no value depends on it"
        raise InputError(f"an option gives {unused[0]}, but {why}")
    for name in [name for name in columns.inputs if name not in used]:
        column = columns.inputs.pop(name)
        if column.text == "z" or not _is_neutral(name, column.cells):  # z may be z_v.
            columns.leave(column.option, f"is our input {name}, which these values do not take", stops=True)
    for name, text in constants.items():
        dimension = INPUTS[name].dimension
        cell, unit = dimension.split(text) if dimension else (text, None)
        label = ColumnLabel((name,), name, unit=unit.name if unit else None)
        columns.inputs[name] = NamedColumn("", label, [cell] * len(grid.rows))


def _missing(kind: Kind, present: set[str]) -> list[str]:
    return missing_inputs(kind, {*present, "m", *_defaults(kind, present), *LABELS * ("W" not in present)})


def _defaults(kind: Kind, present: set[str]) -> dict[str, str]:
    """Required inputs that may be left out: a word such as `initial`, or a ramp's times if one is given."""
    optional = [each for each in kind.required if each.default is not None and not each.is_integer]
    has_number = any(each.is_real and each.name in present for each in optional)
    return {x.name: str(x.default) for x in optional if x.name not in present and (x.spelling or has_number)}


def _is_neutral(name: str, cells: Sequence[str]) -> bool:
    return name in _NEUTRAL and all(not cell or whole_number(cell) == _NEUTRAL[name] for cell in cells)
