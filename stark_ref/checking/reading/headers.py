"""Whether a line of text can be a header, and whether another line can be a row under it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mode

from stark_ref.checking.numerals import is_number, quoted, whole_number
from stark_ref.checking.reading.naming import Hints
from stark_ref.checking.reading.spellings import find_unit, read_label
from stark_ref.checking.reading.splitting import SEPARATORS, SPACES, WIDE_GAPS, header_cells, row_cells
from stark_ref.checking.reading.text import COMMENT
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS

MAX_COLUMNS = 1000

_NUMBER = re.compile(r"(?:^|[\s,;|\"'=])\(?[+−-]?(?:\.?\d|\*\*|(?:nan|inf)\b)", re.IGNORECASE)
_GAPS = re.compile(r"[\s,;|\"]+")
_WORD = re.compile(r"\b[^\W\d]{2,}\b")
_PROSE = {"and", "against", "as", "at", "for", "of", "over", "the", "versus", "vs", "vs.", "with"}
_TYPE = re.compile(r"<\w{3,4}>|(?:Big|Complex)?(?:Float|Int|F)\d*|[fi]\d\d|String")  # of R, Julia or polars
_SAMPLE = 20  # cells, from which a line is told to be of numbers


@dataclass
class Line:
    number: int
    text: str
    hints: Hints

    def __str__(self) -> str:
        return f"line {self.number} {quoted(self.text.strip(), 60)}"

    @cached_property
    def is_comment(self) -> bool:
        return COMMENT.match(self.text) is not None

    @cached_property
    def may_be_row(self) -> bool:
        return not self.is_comment and _NUMBER.search(self.text) is not None

    @cached_property
    def bare(self) -> str:
        return COMMENT.sub("", self.text, count=1)

    @cached_property
    def numbers(self) -> list[bool]:
        """Which of the first words are numbers."""
        return [is_number(word) for word in _GAPS.split(self.bare, _SAMPLE)[:_SAMPLE] if word]

    @cached_property
    def headers(self) -> list["Header"]:
        """The ways in which the line can be a header."""
        if 2 * sum(self.numbers) > len(self.numbers):
            return []
        splits = (split for text in dict.fromkeys((self.bare, self.text)) for split in header_cells(text))
        headers = (Header(self, labels, separator) for labels, separator in splits)
        return [header for header in headers if header.is_plausible]


@dataclass
class Header:
    line: Line
    labels: list[str]
    separator: str
    has_row_names: bool = False

    @staticmethod
    def by_position(rows: Sequence[Line]) -> "Header":
        """For rows that have no header, and whose columns --map gives by number."""
        splits = {separator: [_cells(row.text, separator) for row in rows] for separator in SEPARATORS}
        counts = {key: sum(sum(map(is_number, x[:_SAMPLE])) for x in split) for key, split in splits.items()}
        separator = max(counts, key=counts.__getitem__)
        hints = rows[0].hints
        width = max(mode(map(len, splits[separator])), *(int(x) for x in hints.renames if hints.renames[x]))
        labels = [f"column {i + 1}" for i in range(min(width, MAX_COLUMNS))]
        return Header(Line(rows[0].number, "", hints), labels, separator)

    @cached_property
    def own_names(self) -> dict[int, tuple[str, ...]]:
        return {i: label.names for i, text in enumerate(self.labels) if (label := read_label(text))}

    @cached_property
    def names(self) -> dict[int, tuple[str, ...]]:
        """Of the columns that have one of our names, by their labels or by --map."""
        renamed = {i: x.names if x else () for i, x in self.line.hints.renamed(self.labels).items()}
        return {i: names for i, names in (self.own_names | renamed).items() if names}

    @property
    def is_plausible(self) -> bool:
        hints = self.line.hints
        is_prose = self.separator == SPACES and not _PROSE.isdisjoint(self.labels)
        if is_prose or len(self.labels) > MAX_COLUMNS or any(x.startswith("=") for x in self.labels):
            return False
        if self.line.is_comment and hints.is_positional and len(self.own_names) < 2:
            return False
        if any(self.labels[i] and is_number(self.labels[i]) for i in self.names):
            return False
        return len(self.names) >= (1 if hints.given and len(self.labels) == 1 else 2)

    @property
    def has_values(self) -> bool:
        return any(name not in INPUTS for names in self.names.values() for name in names)

    @cached_property
    def merit(self) -> tuple[int, ...]:
        """A title or a comment may mention the columns too: the real header names values, and comes last."""
        count = len(self.names)
        return self.has_values, not self.line.is_comment, count > 2, self.line.number, count

    def cells(self, text: str, following: Iterable[str] = ()) -> list[str]:
        """The cells of a row, without its name."""
        cells = row_cells(text, self.separator, len(self.labels) + self.has_row_names, following)
        return cells[self.has_row_names :]

    def cells_of(self, line: Line) -> list[str]:
        """The same for a line that may be anything."""
        return _cells(line.text, self.separator, len(self.labels) + self.has_row_names)[self.has_row_names :]

    def has_width(self, cells: Sequence[str]) -> bool:
        # Without separators, a missing cell would shift its neighbours into other columns.
        least = len(self.labels) if self.separator in (SPACES, WIDE_GAPS) else max(self.names) + 1
        return len(cells) >= least and not any(cells[len(self.labels) :])

    def numbers_in(self, cells: Sequence[str]) -> int:
        """How many of our columns hold a number, if the cells are a row's."""
        return sum(bool(cells[i]) and is_number(cells[i]) for i in self.names) if self.has_width(cells) else 0

    def fitted_to(self, text: str) -> "Header | None":
        """The header as it fits this row, which may have another separator, or start with its name."""
        fits: list[tuple[int, Header | None]] = [(0, None)]
        for separator in dict.fromkeys((self.separator, *SEPARATORS)):
            header = replace(self, separator=separator)
            header.names = self.names
            cells = _cells(text, separator, len(self.labels))
            if separator == self.separator or len(cells) == len(self.labels):
                fits.append((header.numbers_in(cells), header))
            name, *cells = _cells(text, separator, len(self.labels) + 1)
            if len(cells) == len(self.labels) and (name.isdecimal() or not is_number(name)):
                fits.append((header.numbers_in(cells), replace(header, has_row_names=True)))
        return max(fits, key=lambda fit: fit[0])[1]

    def could_head(self, line: Line) -> bool:
        """Whether a line may be a row, if a damaged one, or one that was cut short."""
        cells = self.cells_of(line)[: len(self.labels) + 1]
        numbers = {i for i, cell in enumerate(cells) if cell and is_number(cell)}
        inputs = {i for i, names in self.names.items() if names[0] in INPUTS}
        return (
            len(numbers) >= max(1, len(self.names) - 1)
            or (bool(inputs) and inputs <= numbers)
            or (0 in numbers and whole_number(cells[0]) is None)
            or (len(cells) == len(self.labels) and 2 * sum(map(is_number, cells)) >= len(cells) > 1)
        )

    def is_foreign(self, line: Line) -> bool:
        """Whether a line is words that cannot be a row, however damaged."""
        words = len(_WORD.findall(line.text))
        has_figures = re.search(r"\d", line.text) is not None
        return (
            words > has_figures
            and not any(line.numbers[:1])
            and sum(line.numbers) < len(self.names)
            and len(self.cells_of(line)) != len(self.labels)
        )

    def is_over_results(self, line: Line) -> bool:
        """Whether a line reads as a row, not as settings: its labels are integers, and a value is not."""
        cells = self.cells_of(line)
        if self.numbers_in(cells) < max(1, len(self.names) - 1):
            return False
        broken = {names[0] for i, names in self.names.items() if whole_number(cells[i]) is None}
        return bool(broken - INPUTS.keys()) and not any(INPUTS[x].is_integer for x in broken & INPUTS.keys())

    def is_contradicted_by(self, comment: Line) -> bool:
        """Whether a comment lists other values than this header does, or the same in another order."""
        text = re.sub(r"\S+\s*=\s*[-+.\d]\S*|\s\(.*\)", "", comment.bare[:MAX_COLUMNS])
        words = list(filter(None, _GAPS.split(text)))
        listed = [label.names for word in words if word != "a" and (label := read_label(word))]
        own = iter(self.names.values())
        is_reordered = _PROSE.isdisjoint(words) and not all(names in own for names in listed)
        is_new = any(names not in self.names.values() and names[0] not in INPUTS for names in listed)
        is_list = len(set(listed)) >= min(3, len(self.names)) > 1 and 2 * len(listed) >= len(words)
        return is_list and (is_new or is_reordered)

    def with_units(self, line: Line) -> list[str] | None:
        """The labels with their units, if the line below them holds units or types."""
        words = [word.strip("()[]") for word in _GAPS.split(line.text)]
        if all(find_unit("n", word) or _TYPE.fullmatch(word) for word in words):
            return self.labels
        for separator in SEPARATORS:
            units = [cell.strip("()[] ") for cell in _cells(line.bare, separator, len(self.labels))]
            if len(units) != len(self.labels):
                continue
            if all(find_unit(names[0], units[i]) for i, names in self.names.items()):
                stated = {i for i in self.names if units[i].strip("-")}
                return [f"{x} ({units[i]})" if i in stated else x for i, x in enumerate(self.labels)]
        return None


def _cells(text: str, separator: str, width: int | None = None) -> list[str]:
    """The cells of one line, even if it ends inside quotes."""
    try:
        return row_cells(text, separator, width, ['"']) or [""]
    except InputError:
        return [text]
