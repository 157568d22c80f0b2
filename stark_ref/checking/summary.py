"""A whole file's judgements, summed up by quantity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.functions import sqrt
from stark_ref.checking.judging import (
    Criteria,
    Judgement,
    against_largest,
    function_of,
    judge_rows,
    largest_values,
)
from stark_ref.checking.meanings import with_meanings_tried
from stark_ref.checking.reading.blocks import Results
from stark_ref.checking.reference import TableValues
from stark_ref.checking.rows import QUANTITIES, READINGS
from stark_ref.checking.slips.finding import Slip, find_slips
from stark_ref.checking.tolerances import Tolerance
from stark_ref.checking.wording import size_text

_LISTED, _LISTED_LINES = 8, 1000


@dataclass(frozen=True)
class Statistics:
    """The errors are None if a value, such as nan, has no relative error."""

    tolerance: Tolerance
    ranked: list[Judgement]  # the worst first
    failed: int
    worst: Ball | None
    rms: Ball | None
    ulps: Ball | None
    digits: float


@dataclass(frozen=True)
class CheckSummary:
    criteria: Criteria
    judgements: list[Judgement]
    statistics: dict[str, Statistics]
    slips: list[Slip]
    notes: list[str]

    def count(self, passed: bool | None) -> int:
        return sum(judgement.passed is passed for judgement in self.judgements)

    @property
    def counts(self) -> dict[str, int]:
        return {"passed": self.count(True), "failed": self.count(False), "not_judged": self.count(None)}

    @property
    def exit_status(self) -> int:
        return 1 if self.count(False) else 3 if self.count(None) else 0


def check_results(
    results: Results, criteria: Criteria, against: str | None = None, jobs: int | None = None
) -> CheckSummary:
    table = TableValues(against, results.rows, criteria.reading) if against is not None else None
    judgements = against_largest(judge_rows(results.rows, criteria, table, jobs), criteria)
    # A table is there to save computing, so with one only the failures are solved again.
    judgements = with_meanings_tried(judgements, criteria, passes_too=table is None, jobs=jobs)
    notes = list(_reading_notes(judgements))
    if table and table.rounded_lines:
        notes.append(
            f"On {_lines(sorted(table.rounded_lines))} the inputs are roundings of the table's, "
            "so the proved values were computed anew, at the inputs printed."
        )
    notes += [*_largest_notes(judgements, criteria), *results.assumptions]
    if results.passed_over:
        notes.append(f"Passed over: {_listed(results.passed_over, _LISTED_LINES)}.")
    if results.ignored_columns:
        notes.append(f"Columns not checked: {_listed([repr(name) for name in results.ignored_columns])}.")
    if results.comment_lines:
        notes.append(f"Comment lines among the rows: {results.comment_lines}.")
    return summarise(judgements, criteria, notes)


def summarise(judgements: list[Judgement], criteria: Criteria, notes: list[str]) -> CheckSummary:
    statistics = {
        quantity: _statistics(quantity, judged, criteria)
        for quantity in QUANTITIES
        if (judged := [judgement for judgement in judgements if quantity in judgement.comparisons])
    }
    return CheckSummary(criteria, judgements, statistics, find_slips(judgements, criteria), notes)


def _reading_notes(judgements: Sequence[Judgement]) -> Iterator[str]:
    """Where another meaning of the printed inputs would change a verdict."""
    for reading, meaning in READINGS.items():
        for passed, outcome in ((False, "pass"), (True, "fail")):
            lines = [x.row.line for x in judgements if reading in x.other_readings and x.passed is passed]
            if lines:
                yield f"If the inputs mean {meaning} (--inputs {reading}), {_lines(lines)} would {outcome}."


def _largest_notes(judgements: Sequence[Judgement], criteria: Criteria) -> Iterator[str]:
    """Where a function fails only because it is small at some points."""
    if criteria.tolerances.of_largest or not any(each.failures for each in judgements):
        return
    largest, shares = largest_values(judgements), defaultdict(list)
    for judgement in judgements:
        for name, each in judgement.failures.items():
            size = largest[function_of(judgement.row, name)].centre()
            shares[name].append(each.absolute / size if each.absolute is not None and size.man else None)
    for name, found in shares.items():
        known = [share.centre() for share in found if share is not None]
        if len(known) == len(found) and (worst := max(known, key=Ball.log2)) < criteria.tolerance(name).rtol:
            yield f"{name} fails by at most {size_text(worst)} of its largest value; see --of-largest."


def _statistics(quantity: str, judgements: list[Judgement], criteria: Criteria) -> Statistics:
    comparisons = [judgement.comparisons[quantity] for judgement in judgements]
    errors = [each.relative for each in comparisons if each.relative is not None]
    ulps = [each.ulps for each in comparisons if each.ulps is not None]
    # A true zero has no relative error, and says nothing of the other rows if it passes.
    is_finite = bool(errors) and all(each.relative is not None or each.passed for each in comparisons)
    squares = sum((error * error for error in errors), Ball.of(0, 64)).centre()
    return Statistics(
        tolerance=criteria.tolerance(quantity),
        ranked=sorted(judgements, key=lambda each: each.comparisons[quantity].badness, reverse=True),
        failed=sum(each.passed is False for each in comparisons),
        worst=max(errors, key=Ball.log2) if is_finite else None,
        rms=(sqrt(squares / len(errors)) if squares.man else squares) if is_finite else None,
        ulps=max(ulps, key=Ball.log2) if is_finite else None,
        digits=min(each.digits for each in comparisons if each.relative is not None) if is_finite else 0.0,
    )


def _lines(lines: Sequence[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {_listed([str(line) for line in lines])}"


def _listed(items: Sequence[str], most: int = _LISTED) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if items[most:] else "")
