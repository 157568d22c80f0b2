"""Tables of text: a header, and rows that are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import Grid, Remark, Sheet
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.remarks import has_words, is_unit, words_of
from stark_ref.checking.reading.spellings import ColumnLabel, read_label
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS

MAX_COLUMNS = 1000
_MOST_HEADERS = 8  # that are kept in mind until a row shows which of them heads it
_LONGEST_CELL = 100  # in lines

_SPACES, _WIDE_GAPS = " ", "  "
_SEPARATORS = (",", ";", "\t", "|", _SPACES, _WIDE_GAPS)
_PROSE = {"and", "against", "as", "at", "for", "of", "over", "the", "versus", "vs", "vs.", "with"}
_TRAILING_COMMENT = re.compile(r'\s(?:#(?![A-Z/0]+[!A?]|##)|!|//)(?![^"]*"[^"]*$)(.*)')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) *"[^"]*$')
# A quoted text, a complex number with spaces in it, or a word.
_WORD = re.compile(r'"[^"]*"(?!\S)|\([^()]{1,200}\)(?!\S)|\S++ [+-] \S+(?:im|i|j|I)(?!\S)|\S+')
# A quoted text, or a word with the unit that may follow it.
_LABEL = re.compile(
    r'"[^"]*"(?!\S)|(?:[(\[][^()\[\]]{0,40}[)\]]|\S)+(?: +(?:/|in) +\S+| +[(\[][^()\[\]]{1,40}[)\]])?'
)
_PREFIX = re.compile(r"^\s*+(?:[^\W\d_][\w ]{2,30}[:=]|(?i:fields|columns)\s)")
_NUMBERING = re.compile(r"(?<!\S)(?:\d+[:.)]|[(\[]\d+[)\]])\s+")
# Where one of Fortran's fields ends and the next begins, with no space between them.
_TOUCHING = re.compile(
    r"(?<=[\d*])(?=-\d*\.\d|-?Inf|NaN)|(?:(?<=[ED][+-]\d\d)|(?<=[ED][+-]\d{3}))(?=\d\.|-\d)|(?<=\d)(?=\*\*)"
    r"|(?<=\*\*)(?=[-\d])"
)


class _Header(NamedTuple):
    remark: Remark
    labels: list[str]
    separator: str
    ours: dict[int, ColumnLabel]

    @property
    def merit(self) -> tuple[int, ...]:
        """A title or a comment may mention the columns too: the header has values and inputs, and is last."""
        roles, count = {label.is_value for label in self.ours.values()}, len(self.ours)
        return True in roles, len(roles), not self.remark.is_comment, count > 2, self.remark.line, count

    def row(self, text: str) -> list[str] | None:
        """The cells of a line, if it is as wide as the header and most of our columns hold numbers."""
        width = len(self.labels)
        for cells in _splits(text, self.separator):
            # Without separators, a missing cell would shift its neighbours into other columns.
            least = width if self.separator in (_SPACES, _WIDE_GAPS) else max(self.ours) + 1
            if len(cells) >= least and not any(cells[width:]):
                own = [cells[i] for i, x in self.ours.items() if cells[i] and not _is_text(x)]
                if 2 * sum(map(is_number, own)) > len(own):
                    return [*cells, *[""] * width][:width]
        return None


def table_sheet(lines: Sequence[tuple[int, str]], hints: Hints) -> Sheet:
    """A line is a row if it fits a header above it. Every other line is a remark."""
    grids: list[Grid] = []
    remarks: dict[int, Remark] = {}
    header, waiting = None, list[_Header]()
    headless: set[str] = set()  # A log repeats a few lines with other numbers.
    for number, whole in _joined(lines):
        remark, comment = Remark.of(number, whole), _TRAILING_COMMENT.search(whole)
        text = whole[: comment.start()] if comment else whole
        if not remark.is_comment:
            tried = waiting if header or waiting or not hints.is_positional else []
            if new := _fitting(tried, text, header, hints) or (not header and _numbered(remark, text, hints)):
                header, above = new, remarks.pop(new.remark.line, None)
                grids.append(Grid(new.remark.line if above else 0, new.labels))
                if above and (aside := _TRAILING_COMMENT.search(above.text)):
                    remarks[above.line] = Remark(above.line, aside[1], True)
                if (
                    not new.labels[0]
                    and new.separator.isspace()
                    and len((name := remarks.get(number - 1, remark)).text.split()) == 1
                ):
                    remarks[name.line] = name._replace(is_comment=True)  # pandas names its index there.
            if header and (cells := header.row(text) or header.row(whole)):
                for other in (x.remark for x in waiting if not new and _contradicts(x, header)):
                    remarks[other.line] = other._replace(is_comment=False)
                grids[-1].rows.append((number, cells))
                remarks |= {number: Remark(number, comment[1], True)} if comment else {}
                waiting = []
                continue
            if (nearest := header or next(iter(waiting), None)) and not has_words(text) and "*" not in text:
                _refuse_misfit(remark, nearest)
        remarks[number] = remark
        if (shape := re.sub(r"(?<!\w)[-+]?\d[\d.]*(?:[eE][-+]\d+)?(?=[\s,;]|$)", "0", whole)) not in headless:
            found = list(_headers(remark, whole, hints, is_among_rows=header is not None))
            waiting = sorted([*waiting, *found], key=lambda each: each.merit, reverse=True)[:_MOST_HEADERS]
            headless |= set() if found else {shape}
    if not grids and waiting:
        grids.append(Grid(waiting[0].remark.line, waiting[0].labels))
    return Sheet(grids, sorted(remarks.values()))


def _joined(lines: Sequence[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may run on into the next lines."""
    end = 0
    for index, (number, text) in enumerate(lines):
        if index >= end:
            is_open = text.count('"') % 2 and _OPEN_QUOTE.search(text) and not Remark.of(0, text).is_comment
            below = lines[index + 1 : index + _LONGEST_CELL] if is_open else ()
            end = index + next((i for i, (_, x) in enumerate(below, 2) if x.count('"') % 2), 1)
            yield number, " ".join(line for _, line in lines[index:end])


def _splits(text: str, separator: str) -> Iterator[list[str]]:
    """The ways to cut a line into cells, the plainest first."""
    if separator == _SPACES:
        yield [cell.strip('"') for cell in _WORD.findall(text)]
        yield from _splits(text, _WIDE_GAPS)
        yield _WORD.findall(apart := _TOUCHING.sub(" ", text))
        yield _WORD.findall(re.sub(r"(?<=\d)(?=-\d\d?(?![\d.]))", " ", apart))
        return
    if separator == _WIDE_GAPS:
        cells = re.split(r"\s{2,}|\t", text.strip())
    elif '"' in text:
        closed, cells = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text), [text]
        with suppress(csv.Error):
            cells = next(csv.reader([closed], delimiter=separator, skipinitialspace=True, strict=True))
    else:  # The comma of a complex number, (1,2), separates nothing.
        cells = (
            re.split(r",(?![^(),]*\))", text) if separator == "," and "(" in text else text.split(separator)
        )
    yield [cell.strip().strip('"') for cell in cells]


def _headers(remark: Remark, whole: str, hints: Hints, is_among_rows: bool) -> Iterator[_Header]:
    """Every way to take a line as labels, two of which are ours. A prefix, as `columns:`, may be left out."""
    bare = _TRAILING_COMMENT.sub("", remark.text)
    for text in dict.fromkeys((_PREFIX.sub("", bare), bare, whole)):
        for separator in _SEPARATORS:
            if separator == _SPACES:
                labels = [label.strip('",;') for label in _LABEL.findall(_NUMBERING.sub("", text))]
            else:
                labels = next(_splits(re.sub(r"(?<=\s)\\?\|m\\?\|(?=\s)", "abs(m)", text), separator))
            if len(labels) > MAX_COLUMNS or (separator == _SPACES and not _PROSE.isdisjoint(labels)):
                continue
            ours = {} if all(is_unit(label.strip("()[]")) for label in labels) else hints.labels(labels)
            if "=" in labels or any("=" in labels[i] or (labels[i] and is_number(labels[i])) for i in ours):
                continue
            # A comment is no header by --map's numbers alone, nor among the rows by a passing mention.
            count = sum(map(bool, map(hints.label, labels))) if remark.is_comment else len(ours)
            least = len(labels) / 2 if remark.is_comment and is_among_rows else 0
            if ours and count >= max(least, 1 if hints.given and len(labels) == 1 else 2):
                yield _Header(remark, labels, separator, ours)


def _fitting(headers: list[_Header], text: str, last: _Header | None, hints: Hints) -> _Header | None:
    """The best header that fits this row, which may have another separator, or start with its name."""
    for header in headers:
        if last and any(map(str.isdecimal, hints.renames)) and header.labels != last.labels:
            continue  # --map numbers the columns for the whole file.
        named = header._replace(labels=["", *header.labels], ours={i + 1: x for i, x in header.ours.items()})
        fits = []
        for separator, each in product((header.separator, *_SEPARATORS), (header, named)):
            cells = (fit := each._replace(separator=separator)).row(text)
            has_name = cells and cells[-1] and (cells[0].isdecimal() or not is_number(cells[0]))
            if cells and (each is header or has_name):
                fits.append((sum(is_number(cells[i]) for i in fit.ours if cells[i]), fit))
        if fits:
            return max(fits, key=lambda fit: fit[0])[1]
    return None


def _numbered(remark: Remark, text: str, hints: Hints) -> _Header | None:
    """For a first row that has no header, and whose columns --map gives by number."""
    if not hints.is_positional:
        return None
    splits = [(cells, separator) for separator in _SEPARATORS for cells in _splits(text, separator)]
    cells, separator = max(
        splits, key=lambda split: sum(2 * is_number(x) - 1 for x in split[0][:MAX_COLUMNS])
    )
    labels = [f"column {i + 1}" for i in range(max(len(cells), *map(int, hints.renames)))]
    header = _Header(remark, labels, separator, hints.labels(labels))
    return header if header.ours and header.row(text) else None


def _is_text(label: ColumnLabel) -> bool:
    return label.names[0] in INPUTS and INPUTS[label.names[0]].spelling is not None


def _contradicts(other: _Header, header: _Header) -> bool:
    """Whether a line lists other columns than the header does, or the same in another order."""
    own = (label.names for label in header.ours.values())
    return not all(label.names in own for label in map(read_label, words_of(other.remark.text)) if label)


def _refuse_misfit(remark: Remark, header: _Header) -> None:
    """A line of numbers under a header is a damaged row, which no waiver of text may hide."""
    count, width = len(next(_splits(remark.text, header.separator))), len(header.labels)
    if count == width or not re.search(r"\d", remark.text):
        return
    advice = "keep each row on one line (Fortran's `print *` may wrap it; give a format)"
    if count > width:
        advice = "each column needs a label, and decimal commas need another separator or quotes"
    raise InputError(f"{remark} has {count} cell(s), but line {header.remark.line} has {width}; {advice}")
