"""The second stage, and its one rule: each line and column is judged, needs no judging, or is unjudged."""

import re
import shlex
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.cells import CellReader, without_gaps
from stark_ref.checking.reading.columns import columns_of
from stark_ref.checking.reading.doubts import unused_inputs, unused_units
from stark_ref.checking.reading.grid import CellGrid, NoRowsError, Remark, Sheet, at_line
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.layouts import sheet_of
from stark_ref.checking.reading.remarks import is_header, is_title, units_in
from stark_ref.checking.reading.spellings import means_atomic
from stark_ref.checking.rows import PrintedRow
from stark_ref.errors import InputError

_LISTED = 20


class Results(NamedTuple):
    """Each of `unjudged` names a line or a column, with the option that settles it. One ends a pass."""

    rows: list[PrintedRow]
    unjudged: list[str]
    notes: list[str]


def read_results(data: bytes, hints: Hints | None = None) -> Results:
    r"""Every row of a file, or an InputError that names the line and the cause.

    >>> results = read_results(b"W;F;N;ZV\n-0,5;0,025;0;5,1D-1\nKilled\n")
    >>> results.rows[0].inputs["F"], results.rows[0].values["z_v"].value, results.unjudged
    (Fraction(1, 40), Fraction(51, 100), ["line 3 'Killed' is no row; waive it with --ignore-text"])
    """
    hints = hints or Hints()
    sheet, reader = sheet_of(data, hints), CellReader(hints)
    _require_rows(sheet, hints)
    remarks = _take_units(sheet, hints)
    assuming, unjudged = [], []
    for grid in sheet.grids:
        with at_line(grid.line or grid.rows[0][0]):
            columns = columns_of(grid, hints)
        assuming += [(row, columns.assumed) for row in reader.rows(grid, columns)]
        unjudged += columns.unjudged
    reader.require_one_decimal_mark()
    rows = list(without_gaps([row for row, _ in assuming]))
    doubts = [*unused_units(remarks, rows, hints), *unused_inputs(list(remarks), assuming, hints)]
    if doubts:
        rows = [replace(row, obstacle="a title or a comment may change what the values mean") for row in rows]

    passed_over, titles = [], _titles(remarks, sheet.grids, hints)
    for remark in (each for each in remarks if not each.is_comment):
        if remark in titles or hints.ignore_text or any(key in hints.ignored for key in remark.keys):
            passed_over.append(str(remark))
        else:
            waiver = f"--ignore {shlex.quote(remark.keys[0])}" if any(remark.keys) else "--ignore-text"
            unjudged.append(f"{remark} is no row; waive it with {waiver}")
    notes = list(reader.notes)
    if hints.has_numbers and 0 < (first := sheet.grids[0]).line < first.rows[0][0]:
        notes.append(f"Line {first.line} was taken as the header.")
    if passed_over:
        more = " and more" if len(passed_over) > _LISTED else ""
        notes.append(f"Passed over: {', '.join(passed_over[:_LISTED])}{more}.")
    return Results(rows, list(dict.fromkeys(doubts + unjudged)), notes)


def _require_rows(sheet: Sheet, hints: Hints) -> None:
    text = next((f"; see {remark}" for remark in sheet.remarks if not remark.is_comment), "")
    if text and not sheet.grids:
        advice = "name the columns with --map THEIRS=OURS, or by number, as in --map 1=F"
        raise InputError(f"nothing to check: no header with our names stands above a row{text}; {advice}")
    if not any(grid.rows for grid in sheet.grids):
        cause = f"no row fits the header on line {sheet.grids[0].line}" if sheet.grids else "it is empty"
        raise NoRowsError(f"nothing to check: {cause}{text}")
    for theirs in hints.renames:
        if not any(places_of(theirs, grid.labels) for grid in sheet.grids):
            raise InputError(f"--map names the column {quoted(theirs)}, which the file does not have")


def _take_units(sheet: Sheet, hints: Hints) -> dict[Remark, list[str]]:
    """Give each grid its line of units. Return the other remarks, each with any units that it lists."""
    ends = [grid.rows[-1][0] for grid in sheet.grids]
    others: dict[Remark, list[str]] = {}
    for remark in sheet.remarks:
        grid = sheet.grids[min(bisect_left(ends, remark.line), len(ends) - 1)]
        by_column, listed = ({}, []) if remark.keys else units_in(remark, grid, hints)
        units = [*by_column.values(), *listed]
        if by_column and not grid.units and remark.line < grid.rows[0][0]:
            grid.units = by_column
        elif not units or not all(map(means_atomic, units)):  # To say "atomic units" changes nothing.
            others[remark] = [unit for unit in units if not means_atomic(unit)]
    return others


def _titles(remarks: Iterable[Remark], grids: Sequence[CellGrid], hints: Hints) -> set[Remark]:
    """Below any header, only the titles above it may come again, numbers aside: other text may be a crash."""
    ends = [grid.rows[-1][0] for grid in grids]
    titles, known_words, is_at_top = set(), set(), True
    for remark in remarks:
        place, words = bisect_right(ends, remark.line), re.sub(r"[\W\d]", "", remark.text)
        if place == len(grids) or remark.line >= grids[place].line:
            continue
        if is_title(remark, grids[place], hints) and ((is_at_top and not place) or words in known_words):
            titles.add(remark)
            known_words.add(words)
        is_at_top &= not is_header(remark, grids[place], hints)
    return titles
