"""Tables of text: separated by commas, semicolons, tabs or bars, or aligned with spaces."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from stark_ref.checking.numerals import parse_numeral, quoted
from stark_ref.checking.reading.columns import ATOMIC_UNIT, Renames, known_names, names_inputs, resolve
from stark_ref.checking.reading.records import Results, at_line, is_whole_text
from stark_ref.checking.reading.text import COMMENT, MAX_LINE_LENGTH
from stark_ref.checking.rows import QUANTITIES
from stark_ref.errors import InputError

MAX_HEADER_LINE = 1000
MAX_COLUMNS = 1000

_SPACES, _WIDE_GAPS = " ", "  "
_SEPARATORS = (",", ";", "\t", "|", _SPACES, _WIDE_GAPS)
_BLANK = re.compile(r"[\s,;|\"]*|[\s|+:,;]*[-=_─]{2}[-=_─\s|+:,;]*")
_TRAILING_COMMENT = re.compile(r"\s(?:#(?![A-Z/0]+[!A])|!|//).*")
_UNITS = re.compile(r"(?:[\s,;|\"()\[\]-]|a\.?u\.?|rad|hartree)+", re.IGNORECASE)


def read_delimited(lines: Sequence[str], renames: Renames) -> Results:
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is past the limit of {MAX_LINE_LENGTH} characters")
    header, labels, separator = _find_header(lines, renames)
    results = Results(labels=set(labels))
    records = list(_records(lines, header, labels, separator, results))
    with at_line(header):
        columns = resolve(
            labels, renames, lambda i: all(is_whole_text(cells[i]) for _, cells in records if cells[i:])
        )
        if not set(columns) & set(QUANTITIES):
            raise InputError(
                f"nothing to check: none of the columns {quoted(', '.join(labels), 200)} is one of "
                f"{', '.join(QUANTITIES)}; name yours with --map theirs=ours"
            )
    results.ignored_columns = {x: None for i, x in enumerate(labels) if x and i not in columns.values()}
    # Without separators, a missing cell would shift its neighbours into other columns.
    least = len(labels) if separator in (_SPACES, _WIDE_GAPS) else max(columns.values()) + 1
    for number, cells in records:
        if len(cells) < least or any(cells[len(labels) :]):
            hint = (
                "start a line that is no row with #"
                if len(cells) < least or separator != ","
                else "decimal commas need another separator, or quotes"
            )
            raise InputError(
                f"line {number}: {quoted(lines[number - 1].strip())} has {len(cells)} cell(s), but the "
                f"header on line {header} has {len(labels)}; {hint}"
            )
        results.add(number, {name: cells[index] for name, index in columns.items()})
    return results


def _split(line: str, separator: str, following: Iterable[str] = ()) -> list[str]:
    """The cells of a line. A quoted cell may run on into the `following` lines."""
    if separator == _SPACES:
        cells = re.findall(r'"[^"]*"(?!\S)|\S+', ATOMIC_UNIT.sub("", line))
    elif separator == _WIDE_GAPS:
        cells = re.split(r"\s{2,}|\t", line.strip())
    elif '"' in line:
        line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
        source = (text + "\n" for text in itertools.chain([line], following))
        try:
            cells = next(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise InputError(f"a quoted cell is not closed properly ({error})") from None
    else:
        cells = line.split(separator)
    return [cell.strip().strip('"') for cell in cells]


def _splits(line: str) -> Iterator[tuple[list[str], str]]:
    """Every way to take a line as a few cells, with the separator."""
    for text in dict.fromkeys((_TRAILING_COMMENT.sub("", line), line)):
        for separator in _SEPARATORS:
            try:
                cells = _split(text, separator)
            except InputError:
                continue
            if 3 <= len(cells) <= MAX_COLUMNS:
                yield cells, separator


def _count_numbers(cells: Sequence[str]) -> int:
    count = 0
    for cell in cells:
        try:
            count += parse_numeral(cell).value is not None
        except InputError:
            continue
    return count


def _find_header(lines: Sequence[str], renames: Renames) -> tuple[int, list[str], str]:
    """The header's line number, its labels, and the separator of the rows below it."""
    header, rank = 0, (False, False)
    readings: list[tuple[list[str], str]] = []
    first_row: list[tuple[list[str], str]] = []
    closest: tuple[int, int] = (0, 0)
    for number, line in enumerate(lines[:MAX_HEADER_LINE], 1):
        if _BLANK.fullmatch(line):
            continue
        comment = COMMENT.match(line)
        splits = [*(_splits(line[comment.end() :]) if comment else ()), *_splits(line)]
        names = [known_names(cells, renames) for cells, _ in splits]
        numbers = [_count_numbers(cells) for cells, _ in splits]
        found = [
            (split, known)
            for split, known, count in zip(splits, names, numbers, strict=True)
            if names_inputs(known) and count < 3
        ]
        if found:
            # A title or a comment may mention the columns too: the real header names values, and comes last.
            most = max(len(known) for _, known in found)
            this_rank = (most > 3, not comment)
            if this_rank >= rank:
                header, rank = number, this_rank
                readings = [split for split, known in found if len(known) == most]
        elif not comment and header and max(numbers, default=0) >= 3:
            first_row = splits
            break
        elif not comment and not header:
            closest = max(closest, (max(map(len, names), default=0), -number))
            if any(count == len(cells) > 3 for (cells, _), count in zip(splits, numbers, strict=True)):
                if all(name.isdigit() for name in renames) and names_inputs(set(renames.values())):
                    cells, separator = splits[numbers.index(max(numbers))]
                    return number - 1, [f"column {i + 1}" for i in range(len(cells))], separator
                break
    if not header:
        raise InputError(_no_header(lines, -closest[1] if closest[0] else 0))
    fitting = [
        (_count_numbers(cells), own == separator, labels, separator)
        for labels, own in readings
        for cells, separator in first_row
        if len(cells) == len(labels) or (own == separator and len(_trimmed(cells)) == len(_trimmed(labels)))
    ]
    if fitting:
        return header, *max(fitting, key=lambda fit: fit[:2])[2:]
    return header, *readings[0]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _no_header(lines: Sequence[str], closest: int) -> str:
    first = next((number for number, line in enumerate(lines, 1) if line.strip()), 0)
    if not first:
        return "nothing to check: the file is empty"
    number = closest or first
    return (
        f"no header above the rows names the inputs F, W, n (or F, n_v, n_u); line {number} is "
        f"{quoted(lines[number - 1].strip(), 100)}. "
        "Give other names, or column numbers, with --map theirs=ours"
    )


def _records(
    lines: Sequence[str], header: int, labels: list[str], separator: str, results: Results
) -> Iterator[tuple[int, list[str]]]:
    numbered = enumerate(lines[header:], header + 1)
    for number, line in numbered:
        if _BLANK.fullmatch(line) or (number == header + 1 and _UNITS.fullmatch(line)):
            continue
        if COMMENT.match(line):
            results.comment_lines += 1
            continue
        with at_line(number):
            cells = _split(line, separator, (text for _, text in numbered))
        if _TRAILING_COMMENT.search(line) and '"' not in line:
            before_comment = _split(_TRAILING_COMMENT.sub("", line), separator)
            cells = before_comment if len(before_comment) == len(labels) else cells
        if separator == _SPACES and len(cells) > len(labels):
            wide = _split(line, _WIDE_GAPS)
            cells = wide if len(wide) == len(labels) else cells
        # Files that were joined together repeat their header.
        if cells != labels:
            yield number, cells
