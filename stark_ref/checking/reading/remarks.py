"""What the text around the rows may be: a title, a line of units, or settings as NAME = VALUE."""

import re
from typing import NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import CellGrid, Remark
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.spellings import find_unit, is_unit, means_atomic

_BRACKETED = r"[(\[][^()\[\]=]{1,30}[)\]]"
_PAIR = re.compile(
    rf'(?<![^\s,;:({{"])"?(?P<name>[^\s\d=:,;({{"][^\s=:,;(\["]{{0,40}}+(?: ?{_BRACKETED})?)"?'
    r"\s*+(?::=|==|[=:])\s*+(?![^\s,;=]++ *=)"  # but no heading of another pair, as in "Result: F = 1"
    r"(?P<value>\([^()=]{1,200}\)|(?:[^\s,;=()}]|,(?=\d))*+(?: [+-] [\d.]\S*(?:im|i|j))?)"  # perhaps complex
    rf"(?: +(?P<unit>[^\s,;=:#]++)(?! ?{_BRACKETED} *[=:]| *[=:]))?"  # but not the next pair's name
)
_ANNOUNCEMENT = re.compile(r"(?i)^\s*(?:units?\b\s*[:=]?|in\b)| units\W*$")
_UNIT_CELL = re.compile(r"\[[^\]]{0,40}\]|\([^)]{0,40}\)|[^\s,;|\"]+")
_PROSE = re.compile(r"[Aa]tomic|hbar|ħ|^\s*(?!Unit)[A-Z][a-z]{3,}[ ,]")  # as in "Hydrogen, a.u."
_LIKE_A_UNIT = re.compile(r"(?:[1N]|\w*[VW]|\w*[Vv]olts?)/(?!o$)[^\W\d]+|SI|(?i:cgs|joules?|ergs?)")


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
    if has_words(remark.text):  # but for a row such as "0.06 failed"
        return not (len(words) == width and is_number(words[0]) and "." in "".join(filter(is_number, words)))
    return len(words) <= width - 2


def is_header(remark: Remark, grid: CellGrid, hints: Hints) -> bool:
    """Whether a line is a header that no row follows: this grid's again, or another of our labels alone."""
    words = words_of(remark.text)
    is_ours = len(words) > 1 and all(map(hints.label, words)) and any(map(hints.is_value, words))
    return is_ours or words == words_of(" ".join(grid.labels))


def units_in(remark: Remark, grid: CellGrid, hints: Hints) -> tuple[dict[str, str], list[str]]:
    """If a line gives each of our columns a unit that fits, those by number; or else any that it lists."""
    text, is_announced = _ANNOUNCEMENT.subn("", re.sub(r"(?i)atomic units", "au", remark.text))
    cells, ours = _UNIT_CELL.findall(text), hints.labels(grid.labels)
    named = [index for index, label in enumerate(grid.labels) if label]
    bare = [cell.strip("()[] ") for cell in cells]
    units = [unit for unit in bare if is_unit(unit) or _LIKE_A_UNIT.fullmatch(unit)]
    if _PROSE.search(remark.text) and len(units) < len(cells) and all(map(means_atomic, units)):
        return {}, []
    are_units = bool(units) and all(cell[0] in "([" or cell in units for cell in cells)
    are_units &= len(cells) + is_announced > 1
    if len(cells) in (1, len(named)):  # Then an unknown word may be a unit too.
        are_units |= bool(re.match(r"(?i)\s*units? *[:=]", remark.text))
        are_units |= any(map(_LIKE_A_UNIT.fullmatch, cells))
    for split in (cells, *(text.split(separator) for separator in ",;\t|")):
        places = named if len(split) == len(named) else range(len(grid.labels))
        if len(split) == len(places):
            own = {i: cell.strip('()[]" ') for i, cell in zip(places, split, strict=True) if i in ours}
            stated = {i: unit for i, unit in own.items() if unit.strip("-–—1")}
            fits = [any(find_unit(name, unit) for name in ours[i].names) for i, unit in stated.items()]
            are_units |= any(fits)
            if are_units and all(fits):
                return {str(i + 1): stated.get(i, "") for i in own}, []
    return {}, [unit for unit in bare if are_units and not is_number(unit)]
