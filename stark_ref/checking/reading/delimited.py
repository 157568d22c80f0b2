"""Tables of text: separated by commas, semicolons, tabs or bars, or aligned with spaces."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.blocks import Block, Results, at_line
from stark_ref.checking.reading.headers import Header, Line
from stark_ref.checking.reading.naming import Hints
from stark_ref.checking.reading.splitting import SPACES
from stark_ref.checking.reading.text import MAX_LINE_LENGTH
from stark_ref.errors import InputError

MAX_HEADER_LINE = 1000

_BLANK = re.compile(r"[\s,;|\"]*+|[\s|+:,;]*+[-=_]{2}[-=_\s|+:,;]*+")
_NAMED_NUMBER = re.compile(r"[\w)\]] *[=:] *[-+.\d]")
_MOST_SEARCHED = 100_000  # characters above a row, for its header
_MOST_CANDIDATES = 8
_SAMPLE = 20  # rows, from which the separator of a file with no header is told
_ROW_NAMES = "The first column, which has no label, was taken for the rows' names."


class OnlyHeaderError(InputError):
    """A file has a header of ours, and no row."""


def delimited_blocks(lines: Sequence[str], hints: Hints, results: Results) -> list[Block]:
    for number, text in enumerate(lines, 1):
        if len(text) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is past the limit of {MAX_LINE_LENGTH} characters")
    reader, numbered = _Reader(results), enumerate(lines, 1)
    for number, text in numbered:
        if _BLANK.fullmatch(text):
            continue
        line = Line(number, text, hints)
        if line.may_be_row:
            reader.look_for_header(line, (Line(i + 1, lines[i], hints) for i in range(number, len(lines))))
        reader.take(line, (following for _, following in numbered))
        if reader.misfits > MAX_HEADER_LINE:
            break
    return reader.finish()


@dataclass
class _Reader:
    """Gathers rows. Other lines wait, until the next row shows whether one of them is its header."""

    results: Results
    blocks: list[Block] = field(default_factory=list)
    header: Header | None = None
    waiting: list[Line] = field(default_factory=list)
    misfits: int = 0  # waiting lines that hold numbers
    candidates: list[Header] = field(default_factory=list)  # among the waiting lines, the best first
    searched: int = 0  # the last line that was tried as a header
    titles: set[str] = field(default_factory=set)  # Joined files repeat them.

    def look_for_header(self, row: Line, below: Iterable[Line]) -> None:
        self._search()
        header = next(filter(None, (each.fitted_to(row.text) for each in self.candidates)), None)
        if header is None and self.header is None and row.hints.is_positional:
            header = Header.by_position([row, *islice((x for x in below if x.may_be_row), _SAMPLE)])
            header = header if header.could_head(row) else None
        if header is not None:
            self._start(header)

    def take(self, line: Line, following: Iterator[str]) -> None:
        if self.header is not None and line.may_be_row and line.text not in self.titles:
            with at_line(line.number):
                cells = self.header.cells(line.text, following)
            if self.header.numbers_in(cells):
                self._settle(self.header)
                self.blocks[-1].rows.append((line.number, cells))
                return
        self.waiting.append(line)
        self.misfits += line.may_be_row

    def finish(self) -> list[Block]:
        if self.header is None:
            last = next((line for line in reversed(self.waiting) if line.may_be_row), None)
            if last and len(_NAMED_NUMBER.findall(last.text)) > 1:
                raise InputError(f"{last} has names among its numbers; print the names once, as a header")
            self._search()
            if not self.candidates:
                raise InputError(_no_header(self.waiting, last))
            self._start(self.candidates[0])
        assert self.header is not None
        self._settle(self.header, is_end=True)
        if not any(block.rows for block in self.blocks):
            raise OnlyHeaderError(f"nothing to check: no row stands below the header, {self.header.line}")
        return self.blocks

    def _search(self) -> None:
        characters = 0
        for line in reversed(self.waiting):
            if line.number <= self.searched or characters > _MOST_SEARCHED:
                break
            characters += len(line.text) + 10
            # Among the rows, a comment that only mentions a name or two is no header.
            is_aside = self.header is not None and line.is_comment
            self.candidates += [x for x in line.headers if not is_aside or 2 * len(x.names) >= len(x.labels)]
        if characters:
            self.searched = self.waiting[-1].number
            self.candidates = sorted(self.candidates, key=lambda x: x.merit, reverse=True)[:_MOST_CANDIDATES]

    def _start(self, header: Header) -> None:
        if self.header and header.line.hints.is_positional and header.own_names != self.header.own_names:
            raise InputError(f"{header.line} heads other columns, but --map numbers them for the whole file")
        self._pass_over([line for line in self.waiting if line.number < header.line.number], header)
        self.waiting = [line for line in self.waiting if line.number > header.line.number]
        labels = header.with_units(self.waiting[0]) if self.waiting else None
        self.waiting = self.waiting[labels is not None :]
        if header.has_row_names:
            self.results.assumptions[_ROW_NAMES] = None
            if self.waiting and len(self.waiting[0].text.split()) == 1 and not self.waiting[0].may_be_row:
                self.results.passed_over.append(str(self.waiting.pop(0)))  # pandas names its index there.
        self.header, self.candidates = header, []
        self.blocks.append(Block(header.line.number, labels or header.labels))

    def _pass_over(self, lines: Sequence[Line], below: Header) -> None:
        """The lines above a new header, unless one may be a row of that header or of an earlier one."""
        above = self.header
        for previous, line in zip([None, *lines], lines, strict=False):
            if line.is_comment:
                self.results.comment_lines += self.header is not None
                continue
            if line.may_be_row and line.text not in self.titles:
                if previous and (earlier := [x for x in previous.headers if x.has_values]):
                    above = max(earlier, key=lambda header: header.merit)
                if above and above.could_head(line):
                    raise InputError(_no_row(line, above))
                if below.is_over_results(line):
                    raise InputError(f"{line} is a row, but its header is below, on line {below.line.number}")
            self.results.passed_over.append(str(line))
            if not line.may_be_row or not below.numbers_in(below.cells_of(line)):
                self.titles.add(line.text)

    def _settle(self, header: Header, is_end: bool = False) -> None:
        """Among the rows only titles seen before may stand, and comments that do not name other columns.

        Below the last row there may also be remarks, such as the time that the program took.
        """
        for line in self.waiting:
            if not line.is_comment:
                is_footer = is_end and self.misfits <= MAX_HEADER_LINE and header.is_foreign(line)
                if not is_footer and line.text not in self.titles and line.text != header.line.text:
                    raise InputError(_no_row(line, header))
                self.results.passed_over.append(str(line))
            elif not is_end and self.blocks[-1].rows and header.is_contradicted_by(line):
                raise InputError(f"{line} names other columns than the header, but does not fit the next row")
            else:
                self.results.comment_lines += 1
        self.waiting, self.candidates, self.misfits = [], [], 0


def _no_row(line: Line, header: Header) -> str:
    with at_line(line.number):
        cells = header.cells(line.text)
    start, hint = f"line {line.number}: {quoted(line.text.strip())}", "start a line that is no row with #"
    if header.has_width(cells) or not line.may_be_row:
        return f"{start} is no row of numbers; {hint}"
    if len(cells) > len(header.labels) and header.separator == ",":
        hint = "decimal commas need another separator, or quotes"
    elif len(cells) < len(header.labels) and header.separator == SPACES:
        hint += ", and keep each row on one line (Fortran's `print *` may wrap it; give a format)"
    others = f"the header on line {header.line.number} has" if header.line.text else "a row should have"
    return f"{start} has {len(cells)} cell(s), but {others} {len(header.labels)}; {hint}"


def _no_header(lines: Sequence[Line], row: Line | None) -> str:
    if not lines:
        return "nothing to check: the file is empty"
    if row is None:
        return f"nothing to check: the file has no row of numbers; it starts with {lines[0]}"
    if not (texts := [line for line in lines if line.number < row.number and not any(line.numbers)]):
        return f"no header stands above the first row, {lines[0]}; name its columns, as in --map 1=F"
    return f"no header above the rows has our names; the nearest is {texts[-1]}. Use --map THEIRS=OURS"
