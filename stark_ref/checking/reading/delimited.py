"""Tables of text: separated by commas, semicolons, tabs or bars, or aligned with spaces."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from stark_ref.checking.numerals import is_number, parse_numeral, quoted
from stark_ref.checking.reading.blocks import Block, Results, at_line
from stark_ref.checking.reading.columns import Hints
from stark_ref.checking.reading.labels import OBSCURE, find_unit, read_label
from stark_ref.checking.reading.splitting import SEPARATORS, SPACES, WIDE_GAPS, header_cells, row_cells
from stark_ref.checking.reading.text import COMMENT, MAX_LINE_LENGTH
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS

MAX_HEADER_LINE = 1000
MAX_COLUMNS = 1000

_BLANK = re.compile(r"[\s,;|\"]*|[\s|+:,;]*[-=_─]{2}[-=_─\s|+:,;]*")
_NUMBER = re.compile(r"(?:^|[\s,;|\"'=])\(?[+−-]?(?:\.?\d|\*\*|(?:nan|inf)\b)", re.IGNORECASE)
_PROSE = {"and", "against", "as", "at", "for", "of", "over", "the", "versus", "vs", "vs.", "with"}
_TYPE = re.compile(
    r"<\w{3,4}>|(?:Big|Complex)?(?:Float|Int|F)\d*|[fi]\d\d|str|String"
)  # of R, Julia or polars
_MOST_CELLS_SEARCHED = 20_000  # for a header, upwards from a row
_SAMPLE = 20


@dataclass
class _Line:
    """A line that is no row, or is not yet known to be one."""

    number: int
    text: str
    hints: Hints

    @cached_property
    def is_comment(self) -> bool:
        return COMMENT.match(self.text) is not None

    @cached_property
    def bare(self) -> str:
        return COMMENT.sub("", self.text, count=1) if self.is_comment else self.text

    @cached_property
    def headers(self) -> list["_Header"]:
        """The ways in which the line can be a header."""
        splits = (split for text in dict.fromkeys((self.bare, self.text)) for split in header_cells(text))
        headers = (_Header(self, *split) for split in splits if len(split[0]) <= MAX_COLUMNS)
        return [header for header in headers if header.is_plausible]

    def __str__(self) -> str:
        return f"line {self.number} {quoted(self.text.strip(), 60)}"


@dataclass
class _Header:
    line: _Line
    labels: list[str]
    separator: str
    has_row_names: bool = False

    @cached_property
    def own_names(self) -> dict[int, tuple[str, ...]]:
        return {i: label.names for i, text in enumerate(self.labels) if (label := read_label(text))}

    @cached_property
    def names(self) -> dict[int, tuple[str, ...]]:
        """Of the columns that have one of our names, by their labels or by --map."""
        renamed = {
            i: label.names if label else () for i, label in self.line.hints.renamed(self.labels).items()
        }
        return {i: names for i, names in (self.own_names | renamed).items() if names}

    @cached_property
    def has_values(self) -> bool:
        return any(name not in INPUTS for names in self.names.values() for name in names)

    @cached_property
    def is_plausible(self) -> bool:
        hints = self.line.hints
        numbers = sum(bool(_NUMBER.match(text)) and is_number(text) for text in self.labels[:_SAMPLE])
        is_prose = self.separator == SPACES and not _PROSE.isdisjoint(self.labels)
        if is_prose or 2 * numbers >= len(self.labels) or any("=" in text[:2] for text in self.labels):
            return False
        if self.line.is_comment and _is_positional(hints) and len(self.own_names) < 2:
            return False
        if any(i in self.names and is_number(text) and text for i, text in enumerate(self.labels[:_SAMPLE])):
            return False
        return len(self.names) >= (1 if hints.given and len(self.labels) == 1 else 2)

    @property
    def merit(self) -> tuple[bool, bool, bool, int, int]:
        """A title or a comment may mention the columns too: the real header names values, and comes last."""
        is_clear = all((label := read_label(text)) is None or label.rank != OBSCURE for text in self.labels)
        return (
            self.has_values,
            not self.line.is_comment,
            len(self.names) > 2,
            self.line.number,
            len(self.names) + is_clear,
        )

    @property
    def width(self) -> int:
        return len(self.labels) + self.has_row_names

    def cells(self, text: str, following: Iterable[str] = ()) -> list[str]:
        return row_cells(text, self.separator, [self.width], following)[self.has_row_names :]

    def has_width(self, cells: Sequence[str]) -> bool:
        # Without separators, a missing cell would shift its neighbours into other columns.
        least = len(self.labels) if self.separator in (SPACES, WIDE_GAPS) else max(self.names) + 1
        return len(cells) >= least and not any(cells[len(self.labels) :])

    def numbers_in(self, cells: Sequence[str]) -> int:
        return sum(is_number(cell) for i in self.names if i < len(cells) and (cell := cells[i]))

    def could_head(self, text: str) -> bool:
        """Whether a line may be a row, if a damaged one: it has its inputs, or all of its numbers but one."""
        try:
            cells = self.cells(text)
        except InputError:
            return True
        inputs = [i for i, names in self.names.items() if names[0] in INPUTS]
        has_inputs = bool(inputs) and all(i < len(cells) and cells[i] and is_number(cells[i]) for i in inputs)
        numbers = sum(bool(cell) and is_number(cell) for cell in cells)
        return has_inputs or numbers >= max(1, len(self.names) - 1)

    def fitted_to(self, text: str) -> "_Header | None":
        """The header as it fits this row, which may have another separator, or start with its name."""
        fits = []
        for separator in dict.fromkeys((self.separator, *SEPARATORS)):
            for has_row_names in (False, True):
                header = _Header(self.line, self.labels, separator, has_row_names)
                try:
                    cells = row_cells(
                        text + '"' * (text.count('"') % 2 and ',"' in text), separator, [header.width]
                    )
                except InputError:
                    continue
                if has_row_names and not (len(cells) == header.width and _is_row_name(cells[0])):
                    continue
                cells = cells[has_row_names:]
                if header.has_width(cells) and (
                    separator == self.separator or len(cells) == len(self.labels)
                ):
                    fits.append((header.numbers_in(cells), header))
        numbers, best = max(fits, key=lambda fit: fit[0], default=(0, None))
        return best if numbers else None


@dataclass
class _Reader:
    """Gathers rows. Other lines wait until the next row shows whether one of them is its header."""

    hints: Hints
    results: Results
    blocks: list[Block] = field(default_factory=list)
    header: _Header | None = None
    waiting: list[_Line] = field(default_factory=list)
    titles: set[str] = field(default_factory=set)

    def take(self, line: _Line, following: Iterator[str], below: Iterable[str]) -> None:
        if line.is_comment or not _NUMBER.search(line.text):
            self.waiting.append(line)
            return
        fitting = (fitted for header in self._candidates() if (fitted := header.fitted_to(line.text)))
        if header := next(fitting, None) or self._positional(line, below):
            self._start(header)
        if self.header is not None and line.text not in self.titles:
            with at_line(line.number):
                cells = self.header.cells(line.text, following)
            if self.header.has_width(cells) and self.header.numbers_in(cells):
                self._settle(self.waiting, self.header)
                self.blocks[-1].rows.append((line.number, cells))
                self.waiting = []
                return
        self.waiting.append(line)

    def finish(self) -> list[Block]:
        if self.header is not None:
            self._settle(self.waiting, self.header, is_end=True)
        elif not self.waiting:
            raise InputError("nothing to check: the file is empty")
        elif header := next(iter(self._candidates()), None):
            self._start(header)
            self._settle(self.waiting, header, is_end=True)
            raise InputError(f"nothing to check: no row stands below the header, {header.line}")
        else:
            raise InputError(_no_header(self.waiting))
        return self.blocks

    def _candidates(self) -> list[_Header]:
        headers, searched = [], 0
        for line in reversed(self.waiting[-MAX_HEADER_LINE:]):
            if (
                searched := searched + len(line.text) // 4
            ) > _MOST_CELLS_SEARCHED and line is not self.waiting[-1]:
                break
            headers += line.headers
        return sorted(headers, key=lambda header: header.merit, reverse=True)

    def _positional(self, line: _Line, below: Iterable[str]) -> _Header | None:
        """With columns given by number a file needs no header: rows start at the first that may be one."""
        if self.header is not None or not _is_positional(self.hints):
            return None
        sample = [
            line.text,
            *islice((x for x in below if _NUMBER.search(x) and not COMMENT.match(x)), _SAMPLE),
        ]
        splits = {separator: list(_splits(sample, separator)) for separator in SEPARATORS}
        separator = max(
            splits, key=lambda each: sum(sum(map(is_number, cells[:_SAMPLE])) for cells in splits[each])
        )
        width = Counter(map(len, splits[separator])).most_common(1)[0][0]
        labels = [f"column {i + 1}" for i in range(max(width, *map(int, self.hints.renames)))]
        header = _Header(_Line(line.number, "", self.hints), labels[:MAX_COLUMNS], separator)
        return header if header.names and header.could_head(line.text) else None

    def _start(self, header: _Header) -> None:
        for line in self.waiting:
            if line.number >= header.line.number:
                break
            if line.is_comment:
                self.results.comment_lines += self.header is not None
                continue
            if self.header is None and _is_whole_row(header, line.text):
                raise InputError(f"{line} is a row, but its header is on line {header.line.number}, below it")
            if self.header is not None and line.text not in self.titles and self.header.could_head(line.text):
                raise InputError(_no_row(line, self.header))
            self.results.passed_over.append(str(line))
            if not _is_whole_row(header, line.text, strict=False):
                self.titles.add(line.text)
        self.waiting = [line for line in self.waiting if line.number > header.line.number]
        labels = list(header.labels)
        if self.waiting and (with_units := _with_units(header, self.waiting[0])):
            labels, self.waiting = with_units, self.waiting[1:]
        if header.has_row_names:
            self.results.assumptions[
                "The first column, which has no label, was taken for the rows' names."
            ] = None
            if (
                self.waiting
                and len(self.waiting[0].text.split()) == 1
                and not _NUMBER.search(self.waiting[0].text)
            ):
                self.results.passed_over.append(str(self.waiting.pop(0)))  # pandas names its index there.
        self.header = header
        self.blocks.append(Block(header.line.number, labels))

    def _settle(self, lines: list[_Line], header: _Header, is_end: bool = False) -> None:
        """Among the rows only titles seen before may stand, and comments that cannot be headers."""
        known = set(header.names.values())
        for line in lines:
            if not line.is_comment and (line.text in self.titles or line.text == header.line.text):
                self.results.passed_over.append(str(line))
            elif not line.is_comment:
                raise InputError(_no_row(line, header))
            elif (
                not is_end
                and self.blocks[-1].rows
                and any(_names_other_values(x, known) for x in line.headers)
            ):
                raise InputError(
                    f"{line} names other columns than line {header.line.number}, but fits no row below it"
                )
            else:
                self.results.comment_lines += 1


def delimited_blocks(lines: Sequence[str], hints: Hints, results: Results) -> list[Block]:
    reader = _Reader(hints, results)
    numbered = enumerate(lines, 1)
    for number, text in numbered:
        if len(text) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is past the limit of {MAX_LINE_LENGTH} characters")
        if reader.header is None and number > 2 * MAX_HEADER_LINE:
            break
        if not _BLANK.fullmatch(text):
            below = (lines[i] for i in range(number, len(lines)))
            reader.take(_Line(number, text, hints), (following for _, following in numbered), below)
    return reader.finish()


def _is_positional(hints: Hints) -> bool:
    """Whether --map names a value by its column's number, and nothing by name."""
    has_value = any(label and label.names[0] not in INPUTS for label in hints.renames.values())
    return has_value and all(
        theirs.isdecimal() and int(theirs[:9]) <= MAX_COLUMNS for theirs in hints.renames
    )


def _splits(texts: Iterable[str], separator: str) -> Iterator[list[str]]:
    for text in texts:
        try:
            yield row_cells(text, separator)
        except InputError:
            yield [text]


def _is_row_name(cell: str) -> bool:
    return cell.isdecimal() or not is_number(cell)


def _is_whole_row(header: _Header, text: str, strict: bool = True) -> bool:
    """Whether a line fits the header. If `strict`, it must also hold no mere settings, which are integers."""
    try:
        cells = header.cells(text)
        if not header.has_width(cells) or header.numbers_in(cells) < len(header.names) - 1:
            return False
        numerals = {
            names[0]: parse_numeral(cells[i]) for i, names in header.names.items() if is_number(cells[i])
        }
    except InputError:
        return False
    whole = {name for name, x in numerals.items() if x.value is not None and x.value.denominator == 1}
    counts = {name for name in numerals if name in INPUTS and INPUTS[name].is_integer}
    return not strict or (counts <= whole and not whole >= numerals.keys() - INPUTS.keys())


def _names_other_values(header: _Header, known: set[tuple[str, ...]]) -> bool:
    others = [names for names in header.names.values() if names not in known and names[0] not in INPUTS]
    return bool(others) and 2 * len(header.names) >= len(header.labels)


def _with_units(header: _Header, line: _Line) -> list[str] | None:
    """The labels with their units, if the line below them holds units or types."""
    if not line.is_comment and all(
        find_unit("n", x.strip("()[]")) or _TYPE.fullmatch(x) for x in re.split(r"[\s,;|\"]+", line.text)
    ):
        return header.labels
    for cells, _ in header_cells(line.bare.replace(" (", "  \0(").replace(" [", "  \0[")):
        units = [cell.strip("\0()[] ") for cell in cells]
        if len(units) == len(header.labels) and all(
            find_unit(names[0], units[i]) for i, names in header.names.items()
        ):
            return [
                f"{text} ({unit})" if unit.strip("-") and i in header.names else text
                for i, (text, unit) in enumerate(zip(header.labels, units, strict=True))
            ]
    return None


def _no_row(line: _Line, header: _Header) -> str:
    with at_line(line.number):
        cells = header.cells(line.text)
    start, hint = f"line {line.number}: {quoted(line.text.strip())}", "start a line that is no row with #"
    if header.has_width(cells) or not _NUMBER.search(line.text):
        return f"{start} is no row of numbers; {hint}"
    if len(cells) > len(header.labels) and header.separator == ",":
        hint = "decimal commas need another separator, or quotes"
    others = f"the header on line {header.line.number} has" if header.line.text else "a row should have"
    return f"{start} has {len(cells)} cell(s), but {others} {len(header.labels)}; {hint}"


def _no_header(lines: list[_Line]) -> str:
    first_row = next((line for line in lines if not line.is_comment and _NUMBER.search(line.text)), None)
    if first_row is None:
        return f"nothing to check: the file has no numbers; it starts with {lines[0]}"
    above = [line for line in lines if line.number < first_row.number]
    if not above:
        return f"no header stands above the first row, {first_row}; name its columns, as in --map 1=F"
    return f"no header above the rows has our names; the nearest is {above[-1]}. Use --map THEIRS=OURS"
