"""What each column of a grid is: an input, a value, one that needs no judging, or one left unjudged."""

import re
import shlex
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stark_ref.atom import APPLIED
from stark_ref.checking.numerals import complex_parts, is_number, quoted, whole_number
from stark_ref.checking.reading.grid import Grid
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.remarks import has_words
from stark_ref.checking.reading.spellings import OBSCURE, PARTS, ColumnLabel, folded, read_label, split_unit
from stark_ref.checking.rows import LABELS, SCALES, in_time, kinds_with, missing_inputs, quantity_of, taken_by
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.quantities.declaring import Kind
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS

_ROW_NAMES = re.compile(r"(?i)|#|_?row ?(?:names?)?|index|idx|i|id|n[or]\.?|unnamed: 0|\.\.\.1")
_LIKE_AN_INPUT = re.compile(r"n(?:xi|eta|[ξηρa-z\d])|l|ell|y|state|level|nucleus|linewidth|within")
_DETAIL = re.compile(rf"(\w+?)_({'|'.join(sorted({*VALUE_FIELDS, *INPUT_FIELDS}, reverse=True))})(.*)")
_STATUSES = {"proved", "estimated"}
_NEUTRAL = {"y": 0, "Z": 1, "mass": 1, "linewidth": 0}  # at which an input changes nothing
# Columns by which each of our own files is known, and those of them that hold no result of their own.
_OWN_FILES = {
    **{f"inputs_are_{x}s": f"inputs_are_{x}s error" for x in ("single", "double", "quad")},
    "F N n_v n_u m S_R Gamma log10_Gamma": "log10_Gamma",
    "F W n half_width detuning": "half_width detuning",
    "u0_first_join u0_second_join": "u0_first_join u0_second_join first_error second_error join_difference "
    "fit fitted u_1 u_2 u_3 u_4 envelope_terms",
    "linewidth df_dW sigma status strength": "status n_v n_u m Gamma strength strength_rad share",
    "x z re im radius": "radius density density_rad cut whole_re whole_im whole_re_rad whole_im_rad",
    "ionised ionised_rad quasi_static": "status quasi_static keldysh",
    "W n x z re im radius": "im",
}


class Column(NamedTuple):
    text: str
    label: ColumnLabel
    cells: Sequence[str]
    unit: str | None = None  # from a line of units
    option: str = ""  # its name in --map and --ignore
    gaps: Collection[int] = ()  # the rows of our own export that do not have this value


@dataclass
class Columns:
    inputs: dict[str, Column] = field(default_factory=dict)
    values: dict[str, Column] = field(default_factory=dict)  # by key, as in a PrintedRow
    assumed: set[str] = field(default_factory=set)  # inputs that matter, and that the user does not give
    is_resonance: bool = False
    unjudged: list[str] = field(default_factory=list)
    obstacle: str = ""  # what keeps the rows from being judged

    def leave(self, option: str, why: str, stops: bool = False) -> None:
        shown, name = f"the column {option if option.isdecimal() else quoted(option)}", shlex.quote(option)
        self.unjudged.append(
            f"{shown} {why}; waive it with --ignore {name}, or name it with --map {name}=NAME"
        )
        self.obstacle = self.obstacle or f"{shown} may change what the values mean" * stops


def columns_of(grid: Grid, hints: Hints) -> Columns:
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
        elif columns.inputs.setdefault(name, column)[1:3] != column[1:3]:
            columns.leave(column.option, f"gives the input {name} a second time", stops=True)
    _fit_to_kinds(columns, grid, hints)
    return columns


def _known(grid: Grid, hints: Hints, columns: Columns) -> Iterator[Column]:
    """The columns that have our names. The others are left unjudged, unless they need no judging."""
    ours, waived, auxiliary = hints.labels(grid.labels), hints.waived(grid.labels), _auxiliary(grid.labels)
    plain = {label.names for label in ours.values() if label.rank != OBSCURE}
    first = next((i for i, text in enumerate(grid.labels) if text or any(x[i] for _, x in grid.rows)), 0)
    for index, text in enumerate(grid.labels):
        cells, label = [cells[index] for _, cells in grid.rows], ours.get(index)
        has_text, spelling = text not in ("", f"column {index + 1}"), folded(split_unit(text)[0])
        option = text if has_text and grid.labels.count(text) == 1 else str(index + 1)
        reports_trouble = text.endswith(("status", "error")) and any(map(has_words, {*cells} - _STATUSES))
        is_mapped = any(places_of(theirs, [text]) for theirs in hints.renames)
        if index in waived or (text in auxiliary and not is_mapped and not reports_trouble):
            continue
        if label and label.rank != OBSCURE:
            unit = next((unit for key, unit in grid.units.items() if key and places_of(key, [text])), None)
            status = next((i for i, x in enumerate(grid.labels) if x == f"{text}_status"), None)
            rows = enumerate(grid.rows) if status and grid.is_export else ()
            gaps = {i for i, (_, row) in rows if not row[status or 0] and row[index] in ("", "nan")}
            yield Column(text, label, cells, unit or None, option, gaps)
        elif label:
            columns.leave(option, label.obscurity, stops=not label.is_value and label.names not in plain)
        else:
            may_name_rows = (index == first or text in ("index", "_row")) and _ROW_NAMES.fullmatch(text)
            names_rows = may_name_rows and all(whole_number(x) is not None or not is_number(x) for x in cells)
            if (has_text or any(cells)) and not names_rows and not _is_neutral(spelling, cells):
                columns.leave(option, "is none of ours", stops=bool(_LIKE_AN_INPUT.fullmatch(spelling)))


def _auxiliary(labels: Sequence[str]) -> set[str]:
    """The columns in which our own files say more of a value, such as its radius."""
    names = {x for marks, own in _OWN_FILES.items() if set(marks.split()) <= {*labels} for x in own.split()}
    ours = {label.by_case for label in map(read_label, labels) if label and label.rank != OBSCURE}
    for text in labels:
        detail = _DETAIL.fullmatch(text.replace(APPLIED, "F"))
        label = read_label("".join(detail.group(1, 3)) if detail else text.replace(APPLIED, "F"))
        if (
            (detail or (APPLIED in text and "mass" in labels))
            and label
            and label.rank != OBSCURE
            and label.by_case in ours
        ):
            names |= (
                {text}
                if not detail or detail[2] in (VALUE_FIELDS if label.is_value else INPUT_FIELDS)
                else set()
            )
    return names


def _name_of(column: Column, others: list[ColumnLabel], hints: Hints) -> str:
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


def _real_columns(name: str, column: Column, names: set[str]) -> Iterator[tuple[str, Column]]:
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


def _fit_to_kinds(columns: Columns, grid: Grid, hints: Hints) -> None:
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
        label = replace(ColumnLabel((name,), name), unit=unit.name if unit else None)
        columns.inputs[name] = Column("", label, [cell] * len(grid.rows))


def _missing(kind: Kind, present: set[str]) -> list[str]:
    return missing_inputs(kind, {*present, "m", *_defaults(kind, present), *LABELS * ("W" not in present)})


def _defaults(kind: Kind, present: set[str]) -> dict[str, str]:
    """Required inputs that may be left out: a word such as `initial`, or a ramp's times if one is given."""
    optional = [each for each in kind.required if each.default is not None and not each.is_integer]
    has_number = any(each.is_real and each.name in present for each in optional)
    return {x.name: str(x.default) for x in optional if x.name not in present and (x.spelling or has_number)}


def _is_neutral(name: str, cells: Sequence[str]) -> bool:
    return name in _NEUTRAL and all(not cell or whole_number(cell) == _NEUTRAL[name] for cell in cells)
