"""Tables of text. A line is a row if it fits a header above it. Any other may be a header, or a remark."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.checking.numerals import is_number
from stark_ref.checking.reading.grid import CellGrid, Remark, Sheet
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.remarks import has_words, words_of
from stark_ref.checking.reading.spellings import ColumnLabel, is_unit, read_label
from stark_ref.checking.reading.splitting import (
    SEPARATORS,
    SPACES,
    WIDE_GAPS,
    cells_of,
    labels_of,
    ways_to_cut,
)
from stark_ref.errors import InputError

MAX_COLUMNS = 1000
_MOST_CANDIDATES = 8
_LONGEST_CELL = 100  # in lines

_PROSE = {"and", "against", "as", "at", "for", "of", "over", "the", "versus", "vs", "vs.", "with"}
_TRAILING_COMMENT = re.compile(r'\s(?:#(?![A-Z/0]+[!A?]|##)|!|//)(?![^"]*"[^"]*$)(.*)')
_LONE_NUMBER = re.compile(r"(?<!\w)[-+]?\d[\d.]*+(?:[eE][-+]\d+)?(?=[\s,;]|$)")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) *"[^"]*$')
_PREFIX = re.compile(r"^\s*+(?:[^\W\d_][\w ]{2,30}[:=]|(?i:fields|columns)\s)")  # as in "columns: F W"


class _Header(NamedTuple):
    remark: Remark
    labels: list[str]
    separator: str
    ours: dict[int, ColumnLabel]

    def merit(self) -> tuple[int, ...]:
        """A title or a comment may mention the columns too: the header has values and inputs, and is last."""
        roles, count = {label.is_value for label in self.ours.values()}, len(self.ours)
        return True in roles, len(roles), not self.remark.is_comment, count > 2, self.remark.line, count

    def row(self, text: str) -> list[str] | None:
        """The cells of a line, if it is as wide as the header and most of our columns hold numbers."""
        width = len(self.labels)
        # Without separators, a missing cell would shift its neighbours into other columns.
        least = width if self.separator in (SPACES, WIDE_GAPS) else max(self.ours) + 1
        for cells in ways_to_cut(text, self.separator):
            if len(cells) >= least and not any(cells[width:]):
                own = [cells[i] for i, label in self.ours.items() if cells[i] and not label.is_text]
                if sum(map(is_number, own)) > len(own) / 2:
                    return cells[:width] + [""] * (width - len(cells))
        return None

    def fitted_to(self, text: str) -> "_Header | None":
        """As it best fits its first row, which may have another separator, or start with its name."""
        shifted = {index + 1: label for index, label in self.ours.items()}
        fits = []
        for separator in (self.separator, *SEPARATORS):
            plain = self._replace(separator=separator)
            if cells := plain.row(text):
                fits.append((plain, cells))
            named = _Header(self.remark, ["", *self.labels], separator, shifted)
            if (cells := named.row(text)) and cells[-1] and (cells[0].isdecimal() or not is_number(cells[0])):
                fits.append((named, cells))
        counts = [sum(is_number(cells[i]) for i in header.ours if cells[i]) for header, cells in fits]
        return fits[counts.index(max(counts))][0] if fits else None


def table_sheet(lines: Sequence[tuple[int, str]], hints: Hints) -> Sheet:
    table = _Table(hints)
    for number, whole in _joined(lines):
        line = Remark.of(number, whole)
        if line.is_comment or not table.add_row(line):
            table.add_remark(line, whole)
    if not table.grids and table.candidates:
        table.start(table.candidates[0])
    return Sheet(table.grids, sorted(each for each in table.remarks.values() if not table.is_rule(each.text)))


@dataclass
class _Table:
    hints: Hints
    grids: list[CellGrid] = field(default_factory=list)
    remarks: dict[int, Remark] = field(default_factory=dict)  # by line
    header: _Header | None = None
    candidates: list[_Header] = field(default_factory=list)  # the headers since the last row, the best first
    no_headers: set[str] = field(default_factory=set)  # A log repeats a few lines with other numbers.
    row_lengths: set[int] = field(default_factory=set)

    def is_rule(self, text: str) -> bool:
        """Stars as long as a row may be one, in which every Fortran field overflowed."""
        return set(text.strip()) == {"*"} and len(text.rstrip()) not in self.row_lengths

    def add_row(self, line: Remark) -> bool:
        text = _TRAILING_COMMENT.sub("", line.text)
        new_header = self._new_header(line, text)
        if new_header:
            self.start(self._with_index_name(new_header, line.line - 1))
        cells = self.header and (self.header.row(text) or self.header.row(line.text))
        if not self.header or not cells:
            if (self.header or self.candidates) and not has_words(text):
                _refuse_misfit(line, self.header or self.candidates[0])
            return False
        for other in self.candidates:
            if not new_header and _contradicts(other, self.header):  # It then needs a waiver, comment or not.
                self.remarks[other.remark.line] = other.remark._replace(is_comment=False)
        self.grids[-1].rows.append((line.line, cells))
        self.row_lengths.add(len(line.text.rstrip()))
        self._keep_comment(line)
        self.candidates = []
        return True

    def add_remark(self, remark: Remark, whole: str) -> None:
        self.remarks[remark.line] = remark
        if (shape := _LONE_NUMBER.sub("0", whole)) in self.no_headers:
            return
        if found := list(self._headers(remark, whole)):
            ranked = sorted(self.candidates + found, key=_Header.merit, reverse=True)
            self.candidates = ranked[:_MOST_CANDIDATES]
        else:
            self.no_headers.add(shape)

    def start(self, header: _Header) -> None:
        self.header = header
        has_own_line = self.remarks.pop(header.remark.line, None)
        self.grids.append(CellGrid(header.remark.line if has_own_line else 0, header.labels))
        self._keep_comment(header.remark)

    def _with_index_name(self, header: _Header, line: int) -> _Header:
        """pandas indents its header, and prints the name of the first column on a line of its own below."""
        above, is_indented = self.remarks.get(line), header.remark.text[:1].isspace() and not header.labels[0]
        if not (is_indented and above and line > header.remark.line) or not _is_one_word(above):
            return header
        name = self.remarks.pop(line).text.strip()
        labels = ["" if self.hints.only_names_rows(name) else name, *header.labels[1:]]
        return header._replace(labels=labels, ours=self.hints.labels(labels))

    def _keep_comment(self, line: Remark) -> None:
        if comment := _TRAILING_COMMENT.search(line.text):
            self.remarks[line.line] = Remark(line.line, comment[1], is_comment=True)

    def _new_header(self, line: Remark, text: str) -> _Header | None:
        """The one that starts to head the rows at this line, if any does."""
        for header in self.candidates:
            if self.header and self.hints.has_numbers and header.labels != self.header.labels:
                continue  # --map numbers the columns for the whole file.
            if fitted := header.fitted_to(text):
                return fitted
        return _numbered(line, text, self.hints) if self.hints.is_positional and not self.header else None

    def _headers(self, remark: Remark, whole: str) -> Iterator[_Header]:
        """Every way to take a line as labels. A comment's mark may be a label too, as # is of row numbers."""
        bare = _TRAILING_COMMENT.sub("", remark.text)
        for text in dict.fromkeys((_PREFIX.sub("", bare), bare, whole)):
            for separator in SEPARATORS:
                labels = labels_of(text, separator)
                is_prose = separator == SPACES and not _PROSE.isdisjoint(labels)
                if len(labels) <= MAX_COLUMNS and not is_prose:
                    header = _Header(remark, labels, separator, self.hints.labels(labels))
                    if self._has_our_labels(header):
                        yield header

    def _has_our_labels(self, header: _Header) -> bool:
        """It takes two. A line of units, of settings or of numbers has none, whatever --map says."""
        labels, own = header.labels, [header.labels[index] for index in header.ours]
        if not own or all(is_unit(label.strip("()[]")) for label in labels):
            return False
        if "=" in labels or any("=" in label or (label and is_number(label)) for label in own):
            return False
        count = len(own)
        if header.remark.is_comment:  # It is no header by --map's numbers alone.
            count = sum(1 for label in labels if self.hints.label(label))
            if self.header and count < len(labels) / 2:  # nor, among the rows, by a passing mention
                return False
        elif len(set(own)) == 1 < count and not self.hints.label(own[0]):  # a row that says "failed failed"
            return False
        return count >= (1 if self.hints.given and len(labels) == 1 else 2)


def _is_one_word(remark: Remark) -> bool:
    return not remark.is_comment and len(remark.text.split()) == 1


def _joined(lines: Sequence[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may run on into the next lines."""
    start = 0
    while start < len(lines):
        (number, text), end = lines[start], start + 1
        if text.count('"') % 2 and _OPEN_QUOTE.search(text) and not Remark.of(number, text).is_comment:
            below = range(end, min(start + _LONGEST_CELL, len(lines)))
            end = next((index + 1 for index in below if lines[index][1].count('"') % 2), end)
        yield number, " ".join(line for _, line in lines[start:end])
        start = end


def _numbered(line: Remark, text: str, hints: Hints) -> _Header | None:
    """For a first row that has no header. It is cut so as to give many numbers, and little else."""
    cuts = [(cells, separator) for separator in SEPARATORS for cells in ways_to_cut(text, separator)]
    cells, separator = max(cuts, key=lambda cut: sum(1 if is_number(x) else -1 for x in cut[0][:MAX_COLUMNS]))
    labels = [f"column {i + 1}" for i in range(max(len(cells), *map(int, hints.renames)))]
    header = _Header(line, labels, separator, hints.labels(labels))
    return header if header.ours and header.row(text) else None


def _contradicts(other: _Header, header: _Header) -> bool:
    """Whether a line lists other columns than the header does, or the same in another order."""
    remaining = (label.names for label in header.ours.values())  # Each search goes on where the last ended.
    return not all(
        label.names in remaining for label in map(read_label, words_of(other.remark.text)) if label
    )


def _refuse_misfit(line: Remark, header: _Header) -> None:
    """A line of numbers under a header is a damaged row, which no waiver of text may hide."""
    count, width = len(cells_of(line.text, header.separator)), len(header.labels)
    if count == width or not re.search(r"\d", line.text):
        return
    advice = "keep each row on one line (Fortran's `print *` may wrap it; give a format)"
    if count > width:
        advice = "each column needs a label, and decimal commas need another separator or quotes"
    raise InputError(f"{line} has {count} cell(s), but line {header.remark.line} has {width}; {advice}")
