"""The cells of one line of text."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from stark_ref.errors import InputError

SPACES, WIDE_GAPS = " ", "  "
SEPARATORS = (",", ";", "\t", "|", SPACES, WIDE_GAPS)

_TRAILING_COMMENT = re.compile(r"\s(?:#(?![A-Z/0]+[!A?]|##)|!|//).*")
# A quoted text, a complex number with spaces in it, or a word.
_WORD = re.compile(r'"[^"]*"(?!\S)|\([^()]{1,200}\)(?!\S)|\S++ [+-] \S+(?:im|i|j|I)(?!\S)|\S+')
# A quoted text, or a word with the unit that may follow it.
_LABEL = re.compile(
    r'"[^"]*"(?!\S)|(?:[(\[][^()\[\]]{0,40}[)\]]|\S)+(?: +(?:/|in) +\S+| +[(\[][^()\[\]]{1,40}[)\]])?'
)
_PREFIX = re.compile(r"^\s*+(?:[^\W\d_][\w ]{2,30}[:=]|(?i:fields|columns)\s)")
_NUMBERING = re.compile(r"(?<!\S)(?:\d+[:.)]|[(\[]\d+[)\]])\s+")
_BARRED = re.compile(r"(?<=\s)\\?\|m\\?\|(?=\s)")  # These bars separate nothing.
# Where one of Fortran's fields ends and the next begins, with no space between them.
_TOUCHING = re.compile(
    r"(?<=[\d*])(?=-\d*\.\d|-?Inf|NaN)|(?:(?<=[ED][+-]\d\d)|(?<=[ED][+-]\d{3}))(?=\d\.|-\d)|(?<=\d)(?=\*\*)"
    r"|(?<=\*\*)(?=[-\d])"
)
_NEGATIVE_INTEGER = re.compile(r"(?<=\d)(?=-\d\d?(?![\d.]))")


def _split(line: str, separator: str, following: Iterable[str] = ()) -> list[str]:
    if separator == SPACES:
        cells = _WORD.findall(line)
    elif separator == WIDE_GAPS:
        cells = re.split(r"\s{2,}|\t", line.strip())
    elif '"' in line:
        line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
        source = (text + "\n" for text in itertools.chain([line], following))
        try:
            cells = next(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise InputError(f"a quoted cell is not closed properly ({error})") from None
    elif separator == "," and "(" in line:
        cells = re.split(r",(?![^(),]*\))", line)  # The comma of a complex number, (1,2), separates nothing.
    else:
        cells = line.split(separator)
    return [cell.strip().strip('"') for cell in cells]


def row_cells(
    line: str, separator: str, width: int | None = None, following: Iterable[str] = ()
) -> list[str]:
    """The cells of a row; if it can be read in several ways, in one that gives this `width`.

    A quoted cell may run on into the `following` lines.
    """
    whole = _split(line, separator, following)
    bare = line if '"' in line else _TRAILING_COMMENT.sub("", line)
    plain = whole if bare == line else _split(bare, separator)

    def readings() -> Iterator[list[str]]:
        yield from (plain, whole)
        if separator == SPACES:
            yield _split(bare, WIDE_GAPS)
            yield _split(apart := _TOUCHING.sub(" ", bare), SPACES)
            yield _split(_NEGATIVE_INTEGER.sub(" ", apart), SPACES)

    if width is None:
        return _split(_TOUCHING.sub(" ", bare), SPACES) if separator == SPACES else plain
    return next((cells for cells in readings() if len(cells) == width), plain)


def header_cells(line: str) -> Iterator[tuple[list[str], str]]:
    """Every way to take a line as labels, with the separator. A prefix such as `columns:` may be left out."""
    bare = _TRAILING_COMMENT.sub("", line)
    for text in dict.fromkeys((_PREFIX.sub("", bare), bare, line)):
        for separator in SEPARATORS:
            if separator == SPACES:
                yield [x.strip('",;') for x in _LABEL.findall(_NUMBERING.sub("", text))], separator
                continue
            with suppress(InputError):
                yield _split(_BARRED.sub("abs(m)", text) if separator == "|" else text, separator), separator
