"""The second stage, and its one rule: each line and column is judged, needs no judging, or is unjudged."""

import re
import shlex
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stark_ref.atom import HYDROGEN
from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.cells import CellReader, without_gaps
from stark_ref.checking.reading.columns import columns_of
from stark_ref.checking.reading.grid import Grid, NoRowsError, Remark, Sheet, at_line
from stark_ref.checking.reading.hints import Hints, places_of
from stark_ref.checking.reading.layouts import sheet_of
from stark_ref.checking.reading.remarks import is_title, is_unit, settings_in, units_in, units_of_names
from stark_ref.checking.reading.spellings import find_unit
from stark_ref.checking.rows import SCALES, PrintedRow, quantity_of
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.units import ATOMIC

_LISTED = 20
_Mention = tuple[Remark, str, str]  # of a unit, with the name that it is given to, or ""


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
    doubts = [
        *_other_units(() if hints.ignore_text else mentions, rows),
        *_other_settings(remarks, assuming, hints),
    ]
    if doubts:
        rows = [replace(row, obstacle="a title or a comment may change what the values mean") for row in rows]

    passed_over = []
    for remark, is_a_title in _texts(remarks, sheet.grids, hints):
        if is_a_title or hints.ignore_text or any(key in hints.ignored for key in remark.keys):
            passed_over.append(str(remark))
        else:
            waiver = f"--ignore {shlex.quote(remark.keys[0])}" if any(remark.keys) else "--ignore-text"
            unjudged.append(f"{remark} is no row; waive it with {waiver}")
    notes = list(reader.notes)
    if passed_over:
        notes.append(
            f"Passed over: {', '.join(passed_over[:_LISTED])}{' and more' * bool(passed_over[_LISTED:])}."
        )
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


def _take_units(sheet: Sheet, hints: Hints) -> tuple[list[Remark], list[_Mention]]:
    """Give each grid its line of units. Return the other remarks, and the units that remarks only mention."""
    ends, others, mentions = [grid.rows[-1][0] for grid in sheet.grids], [], list[_Mention]()
    for remark in sheet.remarks:
        grid = sheet.grids[min(bisect_left(ends, remark.line), len(ends) - 1)]
        units, loose = ({}, []) if remark.keys else units_in(remark, grid, hints)
        if units and not grid.units and remark.line < grid.rows[0][0]:
            grid.units = units
        elif units or loose:
            mentions += [(remark, "", unit) for unit in (*units.values(), *loose) if not find_unit("n", unit)]
        else:
            others.append(remark)
            mentions += [(remark, *pair) for pair in units_of_names(remark, hints)]
    return others, mentions


def _other_units(mentions: Sequence[_Mention], rows: Sequence[PrintedRow]) -> Iterator[str]:
    """Where a remark mentions a unit, and no column of that name, or none at all, was read in it."""
    sizes = defaultdict(set)
    for row in rows if mentions else ():
        for key in (*row.inputs, *row.values):
            sizes[quantity_of(key)].add(abs(row.units.get(key, ATOMIC).size))
    for remark, name, text in mentions:
        units = {x: find_unit(x, text) for x in sizes if name in ("", x)}
        is_idle = is_unit(text) and not any(units.values())  # as a length, where no column is one
        if units and not is_idle and not any(x and x.size in sizes[name] for name, x in units.items()):
            advice = "give it with --unit or in a label, or waive the line with --ignore-text"
            yield f"{remark} names the unit {quoted(text)}, which is not used; {advice}"


def _other_settings(
    remarks: Sequence[Remark], assuming: Sequence[tuple[PrintedRow, set[str]]], hints: Hints
) -> Iterator[str]:
    """Where a remark states an input, and some row was taken to have another value of it."""
    taken: dict[str, set[object]] = {}
    for row, names in assuming if remarks else ():
        for name in names.difference(SCALES if hints.atom != HYDROGEN else ()):
            if (value := row.inputs.get(name, INPUTS[name].default)) is not None or INPUTS[name].spelling:
                taken.setdefault(name, set()).add(value)
        if names >= {"n_v", "n_u"} and "n_v" in row.inputs:
            taken.setdefault("n", set()).add(row.inputs["n_v"] + row.inputs["n_u"] + abs(row.inputs["m"]) + 1)
    for remark in remarks:
        for cell, name, value in settings_in(remark, hints):
            if taken.get(name, {value}) != {value}:
                waiver = f"--ignore {shlex.quote(cell.name)}"
                given = f"--set {name}={cell.value}{cell.unit}" if hints.label(cell.name) else "--set"
                option = f"--nucleus {cell.value}" if cell.name.lower() == "nucleus" else given
                yield (
                    f"{remark} states {cell.name}, but another value would be assumed; give it in a column "
                    f"or with {option}, or waive it with {waiver}"
                )


def _texts(remarks: Sequence[Remark], grids: Sequence[Grid], hints: Hints) -> Iterator[tuple[Remark, bool]]:
    """Each remark that is no comment, and whether it is a title."""
    ends, first_titles = [grid.rows[-1][0] for grid in grids], set()
    for remark in (each for each in remarks if not each.is_comment):
        place, words = bisect_right(ends, remark.line), re.sub(r"[\W\d]", "", remark.text)
        is_above = (
            place < len(grids) and remark.line < grids[place].line and is_title(remark, grids[place], hints)
        )
        if is_above and not place:
            first_titles.add(words)
        # Joined files repeat their titles. Other text between them may tell of a crash.
        yield remark, is_above and words in first_titles
