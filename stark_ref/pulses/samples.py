"""A file of times and fields, as people save it."""

import csv
import re
from pathlib import Path

from stark_ref.arithmetic.exact import Rational, exact, written
from stark_ref.errors import InputError
from stark_ref.running.text import COMMENT, decoded
from stark_ref.units import ATOMIC, FIELD, TIME, Unit

MOST_SAMPLES = 20_000
_MOST_BYTES = 10**7
_RULE = re.compile(r"[\s,;|=:`\"-]*")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WORD = re.compile(r"(?:\([^)]*\)|\[[^]]*]|\S)+(?: +(?:/|in) +\S+| +[(\[](?!t\))[^()\[\]]*[)\]])?")
_LABEL = re.compile(
    r"(t|time|f|e|field|electric[ _]field)(?:_?z)?(?:\(t\))?(?![a-z\d])(?: in )?[\s_/]*(.*)", re.I
)
_HOW = "name the columns as in t,F or t [fs],F [V/m]"

Columns = list[tuple[int, Unit]]  # the place and the unit of t, and of F


def read_samples(name: str) -> list[tuple[Rational, Rational]]:
    """The pairs (t, F) in atomic units. Without a header, a file holds just these, in this order."""
    try:
        with Path(name).open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InputError(f"it is past the limit of {_MOST_BYTES} bytes")
        return _samples(decoded(data).splitlines())
    except (OSError, InputError, csv.Error) as error:
        raise InputError(f"cannot read the field in {name}: {getattr(error, 'strerror', error)}") from None


def _samples(lines: list[str]) -> list[tuple[Rational, Rational]]:
    above: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(lines, 1):
        is_comment, cells = COMMENT.match(line), _cells(line.partition(" #")[0])
        count = sum(map(_is_number, cells))
        if count >= 2 and 2 * count >= len(list(filter(None, cells))) and not is_comment:
            rows.append((number, cells))
        elif _RULE.fullmatch(line):
            continue
        elif not rows:
            above.append(line)
        elif not is_comment:
            raise InputError(f"line {number}, {line.strip()!r:.40}, is no row of numbers")
    if not 2 <= len(rows) <= MOST_SAMPLES:
        raise InputError(f"it must have from 2 to {MOST_SAMPLES} rows of t and F, and has {len(rows)}")
    columns, width = _columns(above, len(rows[0][1])), len(rows[0][1])
    samples: list[tuple[Rational, Rational]] = []
    marks = {mark for _, cells in rows for mark in ".," if mark in "".join(cells)}
    for number, cells in rows:
        if len(cells) != width or not all(_is_number(cells[place]) for place, _ in columns):
            raise InputError(f"line {number} must have {width} cells, with numbers for t and F")
        if len(marks) > 1 and any(_THOUSANDS.fullmatch(cells[place]) for place, _ in columns):
            raise InputError(f"line {number}: both . and , stand in numbers, so one may group thousands")
        t, F = (unit.to_atomic(exact(cells[place].replace(",", "."))) for place, unit in columns)
        if samples and t <= samples[-1][0]:
            raise InputError(f"line {number}: the times must rise from row to row")
        samples.append((t, F))
    return samples


def _cells(line: str) -> list[str]:
    """Commas between digits are decimal ones if something else separates the cells."""
    text = COMMENT.sub("", line, count=1)
    has_decimal_commas = re.fullmatch(r"\s*(?:[^\s,\"]+(?:,\d+\S*)?\s+)+[^\s,\"]+(?:,\d+\S*)?\s*", text)
    separator = next(
        (x for x in ";\t|," if x in text.strip() and not (x == "," and has_decimal_commas)), None
    )
    cells = (
        next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        if separator
        else _WORD.findall(text)
    )
    cells = [cell.strip(' "\t\xa0') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d+/\d+", cell) or written(cell.replace(",", ".")))


def _columns(above: list[str], width: int) -> Columns:
    """From the last line that names t and F, and a line of units below it."""
    places: dict[str, int] = {}
    units = {"t": "", "F": ""}
    others = []
    for line in above:
        cells = _cells(line)
        labels = [(place, found) for place, cell in enumerate(cells) if (found := _LABEL.fullmatch(cell))]
        names = ["t" if found[1].lower().startswith("t") else "F" for _, found in labels]
        if sorted(names) == ["F", "t"] and len(cells) == width:
            places = {name: place for name, (place, _) in zip(names, labels, strict=True)}
            units = {name: found[2] for name, (_, found) in zip(names, labels, strict=True)}
        elif places and len(cells) == width and TIME.find(cells[places["t"]].strip("()[]").lower()):
            if any(units.values()):
                raise InputError(f"the units are given twice, also in {line.strip()!r:.40}")
            units = {name: cells[place] for name, place in places.items()}
        elif places and not COMMENT.match(line):
            raise InputError(f"{line.strip()!r:.40}, below the header, is no row of numbers")
        else:
            others.append(line)
    for line in others:
        if (not places and _is_like_a_row(line, width)) or (not all(units.values()) and _names_a_unit(line)):
            raise InputError(f"{line.strip()!r:.40} may name columns or units, or be a damaged row; {_HOW}")
    if not places and width != 2:
        raise InputError(f"it has {width} columns; {_HOW}")
    volts, slash, length = (units["F"].strip("()[] ") or "au").partition("/")
    t_unit, F_unit = (
        TIME.unit(units["t"].strip("()[] ").lower() or "au"),
        FIELD.unit(volts + slash + length.lower().replace("a", "A")),
    )
    if F_unit.power != 1:
        raise InputError("an intensity has no sign; give the field itself")
    return [(places.get("t", 0), t_unit), (places.get("F", 1), F_unit)]


def _is_like_a_row(line: str, width: int) -> bool:
    cells = _cells(line)
    return len(cells) == width or (not COMMENT.match(line) and any(map(_is_number, cells[:1] + cells[-1:])))


def _names_a_unit(line: str) -> bool:
    """Not after a number, as in "a pulse of 15 fs", and not the word "as"."""
    words = {word.strip(".") for word in re.findall(r"(?<![\w/.])(?<!\d )[^\W\d][\w/.]*", line)} - {"as"}
    return any(each.find(word) not in (None, ATOMIC) for word in words for each in (TIME, FIELD))
