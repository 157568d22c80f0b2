"""A block of cells under one header, whatever the file's form, and its columns that can be judged."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.checking.numerals import complex_parts, quoted, whole_number
from stark_ref.checking.reading.naming import Hints, resolve
from stark_ref.checking.reading.spellings import OBSCURE, PARTS, ColumnLabel, folded, split_unit
from stark_ref.checking.rows import PROVABLE, SCALES, PrintedRow, kinds_with, missing_inputs, taken_by
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS

LABELS = ("n_v", "n_u")


@dataclass
class Block:
    """The rows under one header, each with its line. `is_ours` marks our own records, in atomic units."""

    line: int
    labels: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    is_ours: bool = False
    siblings: int = 0  # the same for JSON rows of one list

    def cells_of(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.rows]


@dataclass
class Results:
    """What a file holds, what the reader passed over, and what it took for granted."""

    rows: list[PrintedRow] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    comment_lines: int = 0
    ignored_columns: dict[str, None] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    decimal_marks: dict[str, tuple[int, str]] = field(default_factory=dict)  # where each is first used


class NamedColumn(NamedTuple):
    text: str
    label: ColumnLabel
    cells: Sequence[str]


Columns = dict[str, NamedColumn]


@contextmanager
def at_line(line: int, column: str = "") -> Iterator[None]:
    """Name the place in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}{f', column {column}' if column else ''}: {error}") from None


def columns_of(block: Block, hints: Hints) -> tuple[Columns, bool]:
    """The values that can be judged and their inputs; and whether n_v and n_u are yet to be found."""
    columns = _named_columns(block, hints)
    if "omega" in columns and "W" not in columns and columns.keys() & {"df_dW", "sigma"}:
        columns["W"] = columns.pop("omega")  # The level is added to each row.
    has_poles = "W" not in columns and any(map(_is_of_poles, columns))
    if has_poles or ("n_v" in columns and "W" not in columns):
        # A pole's z_v is complex, and a real number is its real part.
        for name in [name for name in columns if name in PARTS and name not in INPUTS]:
            _add(columns, PARTS[name][0], columns.pop(name))
    needs_labels = has_poles and not columns.keys() >= set(LABELS)
    implied = {"m", *LABELS} if needs_labels else {"m"}
    while defaults := _needed_defaults(columns, {*columns, *implied}, block):
        columns |= defaults
    if not (used := _used(columns, {*columns, *implied})):
        raise InputError(
            f"nothing to check: no value is among {quoted(', '.join(block.labels), 200)}; "
            f"name one of {', '.join(PROVABLE)} with --map THEIRS=OURS"
        )
    used |= {"n", "k"} if needs_labels else set()
    _refuse_what_would_mislead(columns, used, block, hints)
    return {name: column for name, column in columns.items() if name in used}, needs_labels


def _named_columns(block: Block, hints: Hints) -> Columns:
    """Every column that has one of our names, with those of --set, and a complex one as two."""
    columns: Columns = {}
    found = resolve(block.labels, hints, lambda index: all(map(_may_be_label, block.cells_of(index))))
    for name, (index, label) in found.items():
        column = NamedColumn(block.labels[index], label, block.cells_of(index))
        if name in PARTS and any(map(complex_parts, column.cells)):
            columns |= _parts(name, column, {*found, *hints.given})
        else:
            _add(columns, name if name in INPUTS or name in COLUMNS else PARTS[name][0], column)
    for name, text in hints.given.items():
        if name in columns:
            raise InputError(f"--set gives {name}, but so does the column {quoted(columns[name].text)}")
        dimension = INPUTS[name].dimension
        cell, unit = dimension.split(text) if dimension else (text, None)
        columns[name] = _constant(name, cell, block, unit.name if unit else None)
    return columns


def _parts(name: str, column: NamedColumn, present: set[str]) -> Columns:
    """The real columns that a column of complex cells holds."""
    real, imaginary = zip(*(complex_parts(x) or (x, x and "0") for x in column.cells), strict=True)
    if name in COLUMNS and "W" in present:
        if _has_other_than(0, imaginary):
            raise InputError(f"{name} is real at a real energy, but {quoted(column.text)} is not")
        return {name: column._replace(cells=real)}
    if twice := [part for part in PARTS[name] if part in present]:
        raise InputError(f"{quoted(column.text)} holds {twice[0]} too; leave out one with --map THEIRS=-")
    return {part: column._replace(cells=x) for part, x in zip(PARTS[name], (real, imaginary), strict=True)}


def _constant(name: str, cell: str, block: Block, unit: str | None = None) -> NamedColumn:
    return NamedColumn("", ColumnLabel((name,), name, unit=unit), [cell] * len(block.rows))


def _add(columns: Columns, name: str, column: NamedColumn) -> None:
    if name not in columns or column.label.rank < columns[name].label.rank:
        columns[name] = column


def _may_be_label(cell: str) -> bool:
    return not cell or ((number := whole_number(cell)) is not None and abs(number) < 10**4)


def _has_other_than(number: int, cells: Sequence[str]) -> bool:
    return any(cell and whole_number(cell) != number for cell in cells)


def _is_of_poles(name: str) -> bool:
    return name in COLUMNS and all("n_v" in kind.inputs for kind in kinds_with(name))


def _used(columns: Columns, names: set[str]) -> set[str]:
    """The values whose inputs are all among `names`, and those inputs."""
    fits = ((x, kind) for x in columns for kind in kinds_with(x) if not missing_inputs(kind, names))
    return {name for value, kind in fits for name in (value, *taken_by(kind, value))}


def _needed_defaults(columns: Columns, names: set[str], block: Block) -> Columns:
    """The inputs that a value lacks, if each has a default, as `initial` has. Otherwise an error."""
    used = _used(columns, names)
    for value in (x for x in columns if x in PROVABLE and x not in used and any(columns[x].cells)):
        kind = min(kinds_with(value), key=lambda kind: len(missing_inputs(kind, names)))
        # A `rate` among states of real energy is something else, but a V without its v is a mistake.
        if used and (not kind.parent or missing_inputs(kind.parent, names)):
            continue
        missing = missing_inputs(kind, names)
        if all(isinstance(INPUTS[name].default, str) for name in missing):
            return {name: _constant(name, INPUTS[name].default, block) for name in missing}
        name, shown = missing[0], quoted(", ".join(block.labels), 200)
        raise InputError(
            f"{value} needs the input {name}, which is not among {shown}; "
            f"name its column with --map THEIRS={name}, or give it with --set {name}=VALUE"
        )
    return {}


def _refuse_what_would_mislead(columns: Columns, used: set[str], block: Block, hints: Hints) -> None:
    """A used column must be understood, and one that is left out must not change what the others mean."""
    for name, (text, label, cells) in columns.items():
        if name in used and label.rank == OBSCURE:
            remedy = f"or leave it out with --map {quoted(f'{text}=-', 100)}"
            raise InputError(f"the column {quoted(text)} {label.obscurity}, {remedy}")
        if name not in used and name in hints.given:
            raise InputError(f"no value depends on {name}, which --set gives")
        if name not in used and name in SCALES and text != "z" and _has_other_than(1, cells):  # z may be z_v.
            raise InputError(f"these values are known for {name} = 1 only; --map {name}=- leaves that out")
    if "m_k" in used and columns.keys().isdisjoint("vu"):
        raise InputError("m_k needs its centre, as one of the inputs v and u")
    for index, text in enumerate(block.labels if "x" in used else ()):
        is_y = folded(split_unit(text)[0]) == "y" and index not in hints.renamed(block.labels)
        if is_y and _has_other_than(0, block.cells_of(index)):
            raise InputError("points are judged in the plane y = 0 only; let x be the distance from the axis")
