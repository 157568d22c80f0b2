"""What the text around the rows may be: a title, a line of units, or settings as NAME = VALUE."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import CellGrid, Remark
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.spellings import find_unit
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.units import DIMENSIONS

_PAIR = re.compile(
    r'(?<![^\s,;:({"])"?(?P<name>[^\s\d=:,;({"][^\s=:,;(\["]{0,40}+(?: ?[(\[][^()\[\]=]{1,30}[)\]])?)"?'
    r"\s*+(?::=|==|[=:])\s*+(?![^\s,;=]++ *=)"
    r"(?P<value>\([^()=]{1,200}\)|(?:[^\s,;=()}]|,(?=\d))*+(?: [+-] [\d.]\S*(?:im|i|j))?)"
    r"(?: +(?P<unit>[^\s,;=:#]++)(?! ?[(\[][^()\[\]=]{1,30}[)\]] *[=:]| *[=:]))?"
)
_TUPLES = re.compile(r"\b((?:\w{1,3}, *){1,5}\w{1,3})\)? *= *\(?((?:-?\d+, *){1,5}-?\d+)")  # (n1,n2) = (0,1)
_WITH_UNIT = re.compile(
    r"\b(\w{1,20}):?(?: ?[(\[]| (?:is )?in )(?:in )?([^\s()\[\],;]{1,20}?)\.?(?![^\s()\[\],;])"
)
_UNIT_CELL = re.compile(r"\[[^\]]{0,40}\]|\([^)]{0,40}\)|[^\s,;|\"]+")


class NamedCell(NamedTuple):
    name: str
    value: str
    unit: str = ""


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\s,;|\"]+", text)


def has_words(text: str) -> bool:
    return any(re.search(r"[^\W\d]", word) and not is_number(word) for word in words_of(text))


def named_cells(text: str) -> tuple[list[NamedCell], str]:
    """Each NAME = VALUE of a line, with the unit that follows it, and the rest of the line.

    >>> named_cells("F = 5 kV/cm at last")
    ([NamedCell(name='F', value='5', unit='kV/cm')], 'at last')
    """
    cells = []

    def taken(pair: re.Match[str]) -> str:
        unit = (pair["unit"] or "").strip("()[]")
        cells.append(NamedCell(pair["name"], pair["value"], unit if is_unit(unit) else ""))
        return "" if cells[-1].unit else pair["unit"] or ""

    return cells, _PAIR.sub(taken, text).strip(" \t,;|(){}[]")


def settings_in(remark: Remark, hints: Hints) -> Iterator[tuple[NamedCell, str, Any]]:
    """The inputs that a remark states, each with our name, and its value or None if that cannot be read."""
    cells = named_cells(remark.text)[0]
    if len(words := words_of(remark.text)) == 2 and is_number(words[1]):  # as a spreadsheet has it
        cells.append(NamedCell(*words))
    for names, values in _TUPLES.findall(remark.text):
        cells += map(NamedCell, re.split(", *", names), re.split(", *", values))
    for cell in (cell for cell in cells if not hints.waived([cell.name])):
        label, value = hints.label(cell.name), None
        if cell.name.lower() == "nucleus":
            yield cell, "mass", None
        elif re.fullmatch("n_?(?:xi|eta|ξ|η)", cell.name) and cell.value.isdecimal():
            yield cell, "n_v", int(cell.value)
        elif label and (declared := INPUTS.get(label.by_case) or INPUTS.get(label.names[0])):
            with suppress(InputError):
                value = declared.read(cell.value.rstrip(".") + cell.unit)
            if value is not None or re.match(
                r"[-+−±]?\.?\d", cell.value
            ):  # Words define it, and set nothing.
                yield cell, declared.name, value


def is_title(remark: Remark, grid: CellGrid, hints: Hints) -> bool:
    """Whether a line above a header cannot be a result."""
    words, width = words_of(remark.text), sum(map(bool, grid.labels))
    names = [cell.name for cell in named_cells(remark.text)[0] if is_number(cell.value)]
    is_like_a_row = any(map(hints.is_value, names)) or grid.line == grid.rows[0][0]
    if remark.keys or (is_like_a_row and any(map(hints.is_input, names))):
        return False
    if has_words(remark.text):
        return len(words) != width or 2 * sum(map(is_number, words)) <= width
    return len(words) <= width - 2


def units_in(remark: Remark, grid: CellGrid, hints: Hints) -> tuple[dict[str, str], list[str]]:
    """If a line has units: those that it gives to a grid's columns, by label; or else the loose ones."""
    text, prefixes = re.subn(r"(?i)^\s*(?:units?\b\s*[:=]?|in\b)|(?<!atomic) units\W*$", "", remark.text)
    cells, ours = _UNIT_CELL.findall(text), hints.labels(grid.labels)
    named = [index for index, label in enumerate(grid.labels) if label]
    are_units = len(cells) + prefixes > 1 and all(cell[0] in "([" or is_unit(cell) for cell in cells)
    for split in (cells, *(text.split(separator) for separator in ",;\t|")):
        places = named if len(split) == len(named) else range(len(grid.labels))
        if len(split) == len(places):
            units = {i: cell.strip('()[]" ') for i, cell in zip(places, split, strict=True) if i in ours}
            stated = {i: unit for i, unit in units.items() if unit.strip("-–—1")}
            fits = [any(find_unit(name, unit) for name in ours[i].names) for i, unit in stated.items()]
            if all(fits) and (fits or are_units):
                return {grid.labels[i]: stated.get(i, "") for i in units}, []
            are_units |= any(fits)
    return {}, [cell.strip("()[] ") for cell in cells if are_units and not is_number(cell.strip("()[]"))]


def units_of_names(remark: Remark, hints: Hints) -> Iterator[tuple[str, str]]:
    """Our name and the unit, for each mention such as F (V/m) or Gamma in eV."""
    for key, unit in _WITH_UNIT.findall(remark.text):
        if (label := hints.label(key)) and find_unit(label.by_case, unit):
            yield label.by_case, unit


def is_unit(text: str) -> bool:
    return bool(text) and bool(find_unit("delta", text) or any(each.find(text) for each in DIMENSIONS))
