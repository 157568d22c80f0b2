"""The second stage, and its one rule: each line and column is judged, needs no judging, or is unjudged."""

import re
import shlex
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.cells import CellReader, without_gaps
from stark_ref.checking.reading.columns import columns_of
from stark_ref.checking.reading.doubts import Mention, other_inputs, other_units
from stark_ref.checking.reading.grid import CellGrid, NoRowsError, Remark, Sheet, at_line
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.layouts import sheet_of
from stark_ref.checking.reading.remarks import is_title, units_in, units_of_names
from stark_ref.checking.reading.spellings import find_unit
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
    remarks, mentions = _take_units(sheet, hints)
    rows, assuming, unjudged = [], [], []
    for grid in sheet.grids:
        with at_line(grid.line or grid.rows[0][0]):
            columns = columns_of(grid, hints)
        rows += (own := list(reader.rows(grid, columns)))
        assuming += [(row, columns.assumed) for row in own]
        unjudged += columns.unjudged
    reader.require_one_decimal_mark()
    doubts = [*other_units(mentions, rows), *other_inputs(remarks, assuming, hints)]
    if doubts:
        rows = [replace(row, obstacle="a title or a comment may change what the values mean") for row in rows]

    passed_over, titles = [], _titles(remarks, sheet.grids, hints)
    for remark in (each for each in remarks if not each.is_comment):
        if remark in titles or hints.ignore_text or any(key in hints.ignored for key in remark.keys):
            passed_over.append(str(remark))
        else:
            waiver = f"--ignore {shlex.quote(remark.keys[0])}" if any(remark.keys) else "--ignore-text"
            unjudged.append(f"{remark} is no row; waive it with {waiver}")
    listed = ", ".join(passed_over[:_LISTED]) + (" and more" if passed_over[_LISTED:] else "")
    notes = [*reader.notes, f"Passed over: {listed}."] if listed else [*reader.notes]
    return Results(list(without_gaps(rows)), list(dict.fromkeys(doubts + unjudged)), notes)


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


def _take_units(sheet: Sheet, hints: Hints) -> tuple[list[Remark], list[Mention]]:
    """Give each grid its line of units. Return the other remarks, and the units that remarks only mention."""
    ends, others, mentions = [grid.rows[-1][0] for grid in sheet.grids], [], list[Mention]()
    for remark in sheet.remarks:
        grid = sheet.grids[min(bisect_left(ends, remark.line), len(ends) - 1)]
        units, loose = ({}, []) if remark.keys else units_in(remark, grid, hints)
        if units and not grid.units and remark.line < grid.rows[0][0]:
            grid.units = units
            continue
        named = [("", unit) for unit in (*units.values(), *loose) if not find_unit("n", unit)]
        if named or not (units or loose):  # A line that only says "atomic units" changes nothing.
            others.append(remark)
            mentions += [(remark, *pair) for pair in (*named, *units_of_names(remark, hints))]
    return others, [] if hints.ignore_text else mentions


def _titles(remarks: Sequence[Remark], grids: Sequence[CellGrid], hints: Hints) -> set[Remark]:
    """A later header has only the titles of the first, numbers aside. Other text may tell of a crash."""
    ends, titles, first_words = [grid.rows[-1][0] for grid in grids], set(), set()
    for remark in (each for each in remarks if not each.is_comment):
        place, words = bisect_right(ends, remark.line), re.sub(r"[\W\d]", "", remark.text)
        is_above = place < len(grids) and remark.line < grids[place].line
        if is_above and is_title(remark, grids[place], hints) and (not place or words in first_words):
            titles.add(remark)
            first_words.add(words)
    return titles
