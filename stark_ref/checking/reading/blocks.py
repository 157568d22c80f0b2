"""A block of cells under one header, whatever the file's form, and its columns that can be judged."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.checking.numerals import complex_parts, is_number, parse_numeral, quoted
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
    cells: list[str]


@contextmanager
def at_line(line: int, column: str = "") -> Iterator[None]:
    """Name the place in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}{f', column {column}' if column else ''}: {error}") from None


def columns_of(block: Block, hints: Hints) -> tuple[dict[str, NamedColumn], bool]:
    """The values that can be judged and their inputs; and whether n_v and n_u are yet to be found."""
    columns = _named_columns(block, hints)
    if "omega" in columns and "W" not in columns and not columns.keys().isdisjoint(("df_dW", "sigma")):
        columns["W"] = columns.pop("omega")  # The level is added to each row.
    needs_labels = (
        "W" not in columns and not columns.keys() >= set(LABELS) and any(map(_is_of_poles, columns))
    )
    if "W" not in columns and (needs_labels or "n_v" in columns):
        # A pole's z_v is complex, and a real number is its real part.
        for name in [name for name in columns if name in PARTS and name not in INPUTS]:
            _add(columns, PARTS[name][0], columns.pop(name))
    used = _used(columns, {*columns, "m", *(LABELS if needs_labels else ())}, block)
    used |= {"n", "k"} if needs_labels else set()
    for name, column in columns.items():
        if name in used and column.label.rank == OBSCURE:
            raise InputError(
                f"the column {quoted(column.text)} {column.label.obscurity}; say what it is with --map "
                f"{quoted(column.text + '=NAME')}, or leave it out with --map {quoted(column.text + '=-')}"
            )
        if name not in used and name in hints.given:
            raise InputError(f"no value depends on {name}, which --set gives")
        is_scale = name not in used and name in SCALES and column.text != "z"  # which may be a z_v
        if is_scale and _has_other_than(1, column.cells):
            raise InputError(f"these values are known for {name} = 1 only; --map {name}=- leaves that out")
    for index, text in enumerate(block.labels):
        is_y = "x" in used and folded(split_unit(text)[0]) == "y" and index not in hints.renamed(block.labels)
        if is_y and _has_other_than(0, [cells[index] for _, cells in block.rows]):
            raise InputError(
                "points are judged in the plane y = 0 only, where x is the distance from the axis"
            )
    return {name: column for name, column in columns.items() if name in used}, needs_labels


def _named_columns(block: Block, hints: Hints) -> dict[str, NamedColumn]:
    """Every column that has one of our names, with those of --set, and a complex one as two."""

    def cells_of(index: int) -> list[str]:
        return [cells[index] for _, cells in block.rows]

    columns: dict[str, NamedColumn] = {}
    found = resolve(block.labels, hints, lambda index: all(map(_is_whole, cells_of(index))))
    for name, (index, label) in found.items():
        column = NamedColumn(block.labels[index], label, cells_of(index))
        pairs = [complex_parts(cell) for cell in column.cells] if name in PARTS else []
        if not any(pairs):
            _add(columns, name if name in INPUTS or name in COLUMNS else PARTS[name][0], column)
            continue
        halves = [pair or (cell, cell and "0") for pair, cell in zip(pairs, column.cells, strict=True)]
        if name in COLUMNS and "W" in {*found, *hints.given}:  # At a real energy it is real.
            if not all(is_number(y) and parse_numeral(y or "0").significand == 0 for _, y in halves):
                raise InputError(f"{name} is real at a real energy, but {quoted(column.text)} is not")
            columns[name] = column._replace(cells=[x for x, _ in halves])
            continue
        for half, part in enumerate(PARTS[name]):
            if part in found:
                raise InputError(f"{quoted(column.text)} holds {part} too; leave out one with --map THEIRS=-")
            columns[part] = column._replace(cells=[pair[half] for pair in halves])
    for name, text in hints.given.items():
        if name in columns:
            raise InputError(f"--set gives {name}, but so does the column {quoted(columns[name].text)}")
        dimension = INPUTS[name].dimension
        cell, unit = dimension.split(text) if dimension else (text, None)
        columns[name] = _constant(name, cell, block, unit.name if unit else None)
    return columns


def _constant(name: str, cell: str, block: Block, unit: str | None = None) -> NamedColumn:
    return NamedColumn("", ColumnLabel((name,), name, unit=unit), [cell] * len(block.rows))


def _add(columns: dict[str, NamedColumn], name: str, column: NamedColumn) -> None:
    if name not in columns or column.label.rank < columns[name].label.rank:
        columns[name] = column


def _is_whole(cell: str) -> bool:
    """Whether a cell could be a quantum number."""
    if not cell or complex_parts(cell) or not is_number(cell):
        return not cell
    numeral = parse_numeral(cell)
    value = numeral.value if abs(numeral.power) < 100 else None
    return value is not None and value.denominator == 1 and abs(value) < 10**4


def _has_other_than(number: int, cells: list[str]) -> bool:
    return any(cell and (not _is_whole(cell) or parse_numeral(cell).value != number) for cell in cells)


def _is_of_poles(name: str) -> bool:
    return name in COLUMNS and all("n_v" in kind.inputs for kind in kinds_with(name))


def _used(columns: dict[str, NamedColumn], names: set[str], block: Block) -> set[str]:
    """The values whose inputs are among `names`, and those inputs. A text that has a default may be added."""
    used, lacking = set(), []
    for name in (name for name in columns if name in COLUMNS):
        kinds = sorted(kinds_with(name), key=lambda kind: len(missing_inputs(kind, names)))
        if fitting := [kind for kind in kinds if not missing_inputs(kind, names)]:
            used |= {name}.union(*(taken_by(kind, name) for kind in fitting))
        elif name in PROVABLE and any(columns[name].cells):
            lacking.append((name, kinds[0]))
    if "m_k" in used and names.isdisjoint("vu"):
        raise InputError("m_k needs its centre, as one of the inputs v and u")
    shown = quoted(", ".join(block.labels), 200)
    for name, kind in lacking:
        # A `rate` among states of real energy is something else, but a V without its v is a mistake.
        if used and not (kind.parent and not missing_inputs(kind.parent, names)):
            continue
        missing = missing_inputs(kind, names)
        if all(isinstance(INPUTS[each].default, str) for each in missing):
            columns |= {each: _constant(each, INPUTS[each].default, block) for each in missing}
            return _used(columns, names | set(missing), block)
        raise InputError(
            f"{name} needs the input {missing[0]}, which is not among {shown}; name its column with "
            f"--map THEIRS={missing[0]}, or give it with --set {missing[0]}=VALUE"
        )
    if not used:
        raise InputError(
            f"nothing to check: no value is among {shown}; name one of {', '.join(PROVABLE)} "
            "with --map THEIRS=OURS"
        )
    return used
