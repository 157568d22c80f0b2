"""Tables of text: a header, and rows that are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import CellGrid, Remark, Sheet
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
_LONE_NUMBER = re.compile(r"(?<!\w)[-+]?\d[\d.]*+(?:[eE][-+]\d+)?(?=[\s,;]|$)")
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
    """A line is a row if it fits a header above it. Every other line is a remark, and may be a header."""
    table = _Table(hints)
    for number, whole in _joined(lines):
        remark = Remark.of(number, whole)
        if remark.is_comment or not table.add_row(remark):
            table.add_remark(remark, whole)
    if not table.grids and table.waiting:
        table.start(table.waiting[0])
    return Sheet(table.grids, sorted(table.remarks.values()))


@dataclass
class _Table:
    hints: Hints
    grids: list[CellGrid] = field(default_factory=list)
    remarks: dict[int, Remark] = field(default_factory=dict)  # by line
    header: _Header | None = None
    waiting: list[_Header] = field(default_factory=list)  # those since the last row, the best first
    headless: set[str] = field(default_factory=set)  # A log repeats a few lines with other numbers.

    def add_row(self, line: Remark) -> bool:
        text = _TRAILING_COMMENT.sub("", line.text)
        new = _fitting(self.waiting, text, self.header, self.hints)
        if new := new or (None if self.header else _numbered(line, text, self.hints)):
            self.start(new)
        if not self.header or not (cells := self.header.row(text) or self.header.row(line.text)):
            if (nearest := self.header or next(iter(self.waiting), None)) and not has_words(text):
                _refuse_misfit(line, nearest)
            return False
        for other in (each.remark for each in self.waiting if not new and _contradicts(each, self.header)):
            self.remarks[other.line] = other._replace(is_comment=False)
        above = self.remarks.get(line.line - 1)
        if new and above and not new.labels[0] and new.separator.isspace() and len(above.text.split()) == 1:
            del self.remarks[above.line]  # pandas names its index there.
        self.grids[-1].rows.append((line.line, cells))
        self._keep_comment(line)
        self.waiting = []
        return True

    def add_remark(self, remark: Remark, whole: str) -> None:
        self.remarks[remark.line] = remark
        if (shape := _LONE_NUMBER.sub("0", whole)) in self.headless:
            return
        if found := list(_headers(remark, whole, self.hints, is_among_rows=self.header is not None)):
            self.waiting = sorted(self.waiting + found, key=lambda x: x.merit, reverse=True)[:_MOST_HEADERS]
        else:
            self.headless.add(shape)

    def start(self, header: _Header) -> None:
        self.header, own_line = header, self.remarks.pop(header.remark.line, None)
        self.grids.append(CellGrid(header.remark.line if own_line else 0, header.labels))
        self._keep_comment(header.remark)

    def _keep_comment(self, line: Remark) -> None:
        if comment := _TRAILING_COMMENT.search(line.text):
            self.remarks[line.line] = Remark(line.line, comment[1], is_comment=True)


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
