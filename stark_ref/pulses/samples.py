"""A file of times and fields, as people save it."""

import csv
import re
from pathlib import Path

from stark_ref.arithmetic.exact import Rational, exact, written
from stark_ref.errors import InputError
from stark_ref.running.text import decoded
from stark_ref.units import ATOMIC, FIELD, TIME, Unit

MOST_SAMPLES = 20_000
_MOST_BYTES = 10**7
_COMMENT = re.compile(r"\s*\"?(?:[#%!]|//)+")
_RULE = re.compile(r"[\s,;|=:\"-]*")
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
        cells = _cells(line.partition(" #")[0])
        if not _COMMENT.match(line) and 2 * sum(map(_is_number, cells)) >= max(
            len(list(filter(None, cells))), 3
        ):
            rows.append((number, cells))
        elif rows and not (_COMMENT.match(line) or _RULE.fullmatch(line)):
            raise InputError(f"line {number}, {line.strip()!r:.40}, is no row of numbers")
        elif not rows and not _RULE.fullmatch(line):
            above.append(line)
    if not 2 <= len(rows) <= MOST_SAMPLES:
        raise InputError(f"it must have from 2 to {MOST_SAMPLES} rows of t and F, and has {len(rows)}")
    columns, width = _columns(above, len(rows[0][1])), len(rows[0][1])
    samples: list[tuple[Rational, Rational]] = []
    marks = set[str]()
    for number, cells in rows:
        if len(cells) != width or not all(_is_number(cells[place]) for place, _ in columns):
            raise InputError(f"line {number} must have {width} cells, with numbers for t and F")
        marks |= {mark for place, _ in columns for mark in ".," if mark in cells[place]}
        t, F = (unit.to_atomic(exact(cells[place].replace(",", "."))) for place, unit in columns)
        if len(marks) > 1:
            raise InputError(f"line {number}: both . and , stand in numbers, so one may group thousands")
        if samples and t <= samples[-1][0]:
            raise InputError(f"line {number}: the times must rise from row to row")
        samples.append((t, F))
    return samples


def _cells(line: str) -> list[str]:
    """Commas between digits are decimal ones if something else separates the cells."""
    text = _COMMENT.sub("", line, count=1) if _COMMENT.match(line) else line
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
    """From the last line that names t and F. What else could name a column or a unit is refused."""
    header: dict[str, int] = {}
    units = {"t": "", "F": ""}
    unused = []
    for line in above:
        cells = _cells(line)
        labels = [(place, found) for place, cell in enumerate(cells) if (found := _LABEL.fullmatch(cell))]
        names = ["t" if found[1].lower().startswith("t") else "F" for _, found in labels]
        if sorted(names) == ["F", "t"] and len(cells) == width:
            header = {name: place for name, (place, _) in zip(names, labels, strict=True)}
            units = {name: found[2] for name, (_, found) in zip(names, labels, strict=True)}
        elif header and len(cells) == width and TIME.find(cells[header["t"]].strip("()[]")):
            if any(units.values()):
                raise InputError(f"the units are given twice, also in {line.strip()!r:.40}")
            units = {name: cells[place] for name, place in header.items()}
        else:
            unused.append((line, len(cells) == width and not _COMMENT.match(line)))
    for line, is_like_header in unused:
        words = [word.strip(".") for word in re.findall(r"(?<![\w/.])(?<!\d )[^\W\d][\w/.]*", line)]
        has_unit = any(
            x.find(word) not in (None, ATOMIC) for word in words for x in (TIME, FIELD) if word != "as"
        )
        if (has_unit and not all(units.values())) or (
            not header and (is_like_header or len(_cells(line)) == width)
        ):
            raise InputError(f"{line.strip()!r:.40} may name columns or units; {_HOW}")
    if not header and width != 2:
        raise InputError(f"it has {width} columns; {_HOW}")
    t_unit, F_unit = (x.unit(units[name].strip("()[] ") or "au") for name, x in (("t", TIME), ("F", FIELD)))
    if F_unit.power != 1:
        raise InputError("an intensity has no sign; give the field itself")
    return [(header.get("t", 0), t_unit), (header.get("F", 1), F_unit)]
