"""How one line of text is cut into cells, or into labels."""

import csv
import re
from collections.abc import Iterator

SPACES, WIDE_GAPS = " ", "  "
SEPARATORS = (",", ";", "\t", "|", SPACES, WIDE_GAPS)

# A quoted text, a complex number with spaces in it, or a word.
_WORD = re.compile(r'"[^"]*"(?!\S)|\([^()]{1,200}\)(?!\S)|\S++ [+-] \S+(?:im|i|j|I)(?!\S)|\S+')
# A quoted text, or a word with the unit that may follow it: F (V/m), F / au, F in au.
_LABEL = re.compile(
    r'"[^"]*"(?!\S)|(?:[(\[][^()\[\]]{0,40}[)\]]|\S)+(?: +(?:/|in) +\S+| +[(\[][^()\[\]]{1,40}[)\]])?'
)
_NUMBERING = re.compile(r"(?<!\S)(?:\d+[:.)]|[(\[]\d+[)\]])\s+")  # 1: F 2: W
_BARS_ROUND_M = re.compile(r"(?<=\s)\\?\|m\\?\|(?=\s)")
# Where one of Fortran's fields ends and the next begins, with no space between them.
_TOUCHING = re.compile(
    r"(?<=[\d*])(?=-\d*\.\d|-?Inf|NaN)"  # before a sign
    r"|(?:(?<=[ED][+-]\d\d)|(?<=[ED][+-]\d{3}))(?=\d\.|-\d)"  # after an exponent
    r"|(?<=\d)(?=\*\*)|(?<=\*\*)(?=[-\d])"  # beside the stars of an overflow
)
_BEFORE_NEGATIVE_INTEGER = re.compile(r"(?<=\d)(?=-\d\d?(?![\d.]))")


def cells_of(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        cells = _WORD.findall(text)
    elif separator == WIDE_GAPS:
        cells = re.split(r"\s{2,}|\t", text.strip())
    elif '"' in text:
        closed = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text)
        try:
            cells = next(csv.reader([closed], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            cells = [text]
    elif separator == "," and "(" in text:  # The comma of a complex number, (1,2), separates nothing.
        cells = re.split(r",(?![^(),]*\))", text)
    else:
        cells = text.split(separator)
    return [cell.strip().strip('"') for cell in cells]


def ways_to_cut(text: str, separator: str) -> Iterator[list[str]]:
    """The plainest comes first. In aligned text a cell may hold a space, or touch the next one."""
    yield cells_of(text, separator)
    if separator == SPACES:
        yield cells_of(text, WIDE_GAPS)
        apart = _TOUCHING.sub(" ", text)
        yield cells_of(apart, SPACES)
        yield cells_of(_BEFORE_NEGATIVE_INTEGER.sub(" ", apart), SPACES)


def labels_of(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [label.strip('",;') for label in _LABEL.findall(_NUMBERING.sub("", text))]
    return cells_of(_BARS_ROUND_M.sub("abs(m)", text), separator)
