"""A whole file's verdicts, summed up by quantity."""

from collections.abc import Sequence
from dataclasses import dataclass

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.functions import sqrt
from stark_ref.checking.formats import READINGS
from stark_ref.checking.judging import Criteria, Verdict, judge_rows
from stark_ref.checking.reading.records import Results
from stark_ref.checking.reference import TableValues
from stark_ref.checking.rows import QUANTITIES
from stark_ref.checking.slips import Slip, find_slips
from stark_ref.checking.tolerances import Tolerance
from stark_ref.errors import InputError

_LISTED = 8


@dataclass(frozen=True)
class Statistics:
    """The errors are None if a value, such as nan, has no relative error."""

    tolerance: Tolerance
    ranked: list[Verdict]  # the worst first
    failed: int
    worst: Ball | None
    rms: Ball | None
    ulps: Ball | None
    digits: float


@dataclass(frozen=True)
class Summary:
    criteria: Criteria
    verdicts: list[Verdict]
    statistics: dict[str, Statistics]
    slips: list[Slip]
    notes: list[str]

    def count(self, passed: bool | None) -> int:
        return sum(verdict.passed is passed for verdict in self.verdicts)

    @property
    def exit_status(self) -> int:
        return 1 if self.count(False) else 3 if self.count(None) else 0


def check_results(
    results: Results, criteria: Criteria, against: str | None = None, jobs: int | None = None
) -> Summary:
    if not results.rows:
        raise InputError("nothing to check: the file has no rows")
    table = TableValues(against, results.rows) if against is not None else None
    verdicts = list(judge_rows(results.rows, criteria, table, jobs))
    notes = _reading_notes(verdicts)
    if table and table.rounded_lines:
        notes.append(
            f"On {_lines(sorted(table.rounded_lines))} the inputs were taken for the table's, "
            "of which they are roundings."
        )
    if results.ignored_columns:
        notes.append(f"Columns not checked: {_listed([repr(name) for name in results.ignored_columns])}.")
    if results.comment_lines:
        notes.append(f"Comment lines among the rows: {results.comment_lines}.")
    return summarise(verdicts, criteria, notes)


def summarise(verdicts: list[Verdict], criteria: Criteria, notes: list[str]) -> Summary:
    statistics = {
        quantity: _statistics(quantity, judged, criteria)
        for quantity in QUANTITIES
        if (judged := [verdict for verdict in verdicts if quantity in verdict.comparisons])
    }
    return Summary(criteria, verdicts, statistics, find_slips(verdicts, criteria), notes)


def _reading_notes(verdicts: Sequence[Verdict]) -> list[str]:
    """Where another meaning of the printed inputs would change a verdict."""
    notes = []
    for reading, meaning in READINGS.items():
        for passed, outcome in ((False, "pass"), (True, "fail")):
            lines = [
                each.row.line for each in verdicts if reading in each.other_readings and each.passed is passed
            ]
            if lines:
                notes.append(
                    f"If the inputs mean {meaning} (--inputs {reading}), {_lines(lines)} would {outcome}."
                )
    return notes


def _statistics(quantity: str, verdicts: list[Verdict], criteria: Criteria) -> Statistics:
    comparisons = [verdict.comparisons[quantity] for verdict in verdicts]
    errors = [each.relative for each in comparisons if each.relative is not None]
    ulps = [each.ulps for each in comparisons if each.ulps is not None]
    # A true zero has no relative error, and says nothing of the other rows if it passes.
    is_finite = bool(errors) and all(each.relative is not None or each.passed for each in comparisons)
    squares = sum((error * error for error in errors), Ball.of(0, 64)).centre()
    return Statistics(
        tolerance=criteria.tolerances.of(quantity),
        ranked=sorted(verdicts, key=lambda verdict: verdict.comparisons[quantity].badness, reverse=True),
        failed=sum(each.passed is False for each in comparisons),
        worst=max(errors, key=Ball.log2) if is_finite else None,
        rms=(sqrt(squares / len(errors)) if squares.man else squares) if is_finite else None,
        ulps=max(ulps, key=Ball.log2) if is_finite else None,
        digits=min(each.digits for each in comparisons if each.relative is not None) if is_finite else 0.0,
    )


def _lines(lines: Sequence[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {_listed([str(line) for line in lines])}"


def _listed(items: Sequence[str]) -> str:
    return ", ".join(items[:_LISTED]) + (f" and {len(items) - _LISTED} more" if items[_LISTED:] else "")
