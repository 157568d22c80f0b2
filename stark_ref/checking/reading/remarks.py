"""What the text around the rows may be: a title, a line of units, or settings as NAME = VALUE."""

import re
from typing import NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import CellGrid, Remark
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.spellings import find_unit, is_unit

_BRACKETED = r"[(\[][^()\[\]=]{1,30}[)\]]"
_PAIR = re.compile(
    rf'(?<![^\s,;:({{"])"?(?P<name>[^\s\d=:,;({{"][^\s=:,;(\["]{{0,40}}+(?: ?{_BRACKETED})?)"?'
    r"\s*+(?::=|==|[=:])\s*+(?![^\s,;=]++ *=)"  # but no heading of another pair, as in "Result: F = 1"
    r"(?P<value>\([^()=]{1,200}\)|(?:[^\s,;=()}]|,(?=\d))*+(?: [+-] [\d.]\S*(?:im|i|j))?)"  # perhaps complex
    rf"(?: +(?P<unit>[^\s,;=:#]++)(?! ?{_BRACKETED} *[=:]| *[=:]))?"  # but not the next pair's name
)
_ANNOUNCEMENT = re.compile(r"(?i)^\s*(?:units?\b\s*[:=]?|in\b)| units\W*$")
_UNIT_CELL = re.compile(r"\[[^\]]{0,40}\]|\([^)]{0,40}\)|[^\s,;|\"]+")
_LIKE_A_UNIT = re.compile(r"(?:1|[kMG]?[VW])/[^\W\d]+")  # known or not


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


def is_title(remark: Remark, grid: CellGrid, hints: Hints) -> bool:
    """Whether a line above a header cannot be a result."""
    words, width = words_of(remark.text), sum(map(bool, grid.labels))
    names = [cell.name for cell in named_cells(remark.text)[0] if is_number(cell.value)]
    is_like_a_row = any(map(hints.is_value, names)) or grid.line == grid.rows[0][0]
    if remark.keys or (is_like_a_row and any(map(hints.is_input, names))):
        return False
    if has_words(remark.text):
        return len(words) != width or sum(map(is_number, words)) <= width / 2
    return len(words) <= width - 2


def units_in(remark: Remark, grid: CellGrid, hints: Hints) -> tuple[dict[str, str], list[str]]:
    """If a line gives each of our columns a unit that fits, those by label; or else any that it lists."""
    text, is_announced = _ANNOUNCEMENT.subn("", re.sub(r"(?i)atomic units", "au", remark.text))
    cells, ours = _UNIT_CELL.findall(text), hints.labels(grid.labels)
    named = [index for index, label in enumerate(grid.labels) if label]
    are_units = len(cells) + is_announced > 1 and all(cell[0] in "([" or is_unit(cell) for cell in cells)
    if len(cells) in (1, len(named)):  # Then an unknown word may be a unit too.
        are_units |= bool(re.match(r"(?i)\s*units? *[:=]", remark.text))
        are_units |= any(map(_LIKE_A_UNIT.fullmatch, cells))
    for split in (cells, *(text.split(separator) for separator in ",;\t|")):
        places = named if len(split) == len(named) else range(len(grid.labels))
        if len(split) == len(places):
            units = {i: cell.strip('()[]" ') for i, cell in zip(places, split, strict=True) if i in ours}
            stated = {i: unit for i, unit in units.items() if unit.strip("-–—1")}
            fits = [any(find_unit(name, unit) for name in ours[i].names) for i, unit in stated.items()]
            are_units |= any(fits)
            if are_units and all(fits):
                return {grid.labels[i]: stated.get(i, "") for i in units}, []
    listed = [cell.strip("()[] ") for cell in cells if are_units]
    return {}, [unit for unit in listed if not is_number(unit)]
