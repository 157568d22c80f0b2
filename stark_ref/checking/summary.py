"""A whole file's judgements, summed up by quantity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.functions import sqrt
from stark_ref.checking.criteria import Criteria, Tolerance
from stark_ref.checking.formatting import size_text
from stark_ref.checking.judging import (
    Judgement,
    against_largest,
    function_of,
    judge_rows,
    largest_values,
    with_other_meanings,
)
from stark_ref.checking.reading.results import Results
from stark_ref.checking.reference import looked_up
from stark_ref.checking.rows import INPUT_MEANINGS, QUANTITIES, quantity_of
from stark_ref.checking.slips.finding import Slip, find_slips
from stark_ref.running.files import FileName


class Statistics:
    """Of the values that were judged. The errors are None if a value, such as nan, has no relative error."""

    def __init__(self, key: str, judgements: list[Judgement], tolerance: Tolerance) -> None:
        comparisons = [judgement.comparisons[key] for judgement in judgements]
        self.tolerance = tolerance
        self.ranked = sorted(judgements, key=lambda each: each.comparisons[key].badness, reverse=True)
        self.failed = sum(each.passed is False for each in comparisons)
        self.worst, self.rms, self.ulps, self.digits = None, None, None, 0.0
        errors = [each.relative for each in comparisons if each.relative is not None]
        # A true zero has no relative error, and says nothing of the other rows if it passes.
        if errors and all(each.relative is not None or each.passed for each in comparisons):
            squares = sum((error * error for error in errors), Ball.of(0, 64)).centre()
            self.worst = max(errors, key=Ball.log2)
            self.rms = sqrt(squares / len(errors)) if squares.man else squares
            self.ulps = max((each.ulps for each in comparisons if each.ulps is not None), key=Ball.log2)
            self.digits = min(each.digits for each in comparisons if each.relative is not None)


@dataclass(frozen=True)
class CheckSummary:
    criteria: Criteria
    judgements: list[Judgement]
    statistics: dict[str, Statistics]
    slips: list[Slip]
    notes: list[str]
    unjudged: Sequence[str]  # the lines and columns, each with the option that settles it

    def count(self, passed: bool | None) -> int:
        return sum(judgement.passed is passed for judgement in self.judgements)

    @property
    def counts(self) -> dict[str, int]:
        return {"passed": self.count(True), "failed": self.count(False), "not_judged": self.count(None)}

    @property
    def estimated(self) -> list[str]:
        """The values whose verdict rests on an estimate."""
        ranked = ((key, each) for key, statistics in self.statistics.items() for each in statistics.ranked)
        return list(dict.fromkeys(key for key, x in ranked if x.comparisons[key].status == "estimated"))

    @property
    def exit_status(self) -> int:
        return 1 if self.count(False) else 3 if self.count(None) or self.unjudged else 0

    @property
    def passed(self) -> bool:
        return self.exit_status == 0


def check_results(
    results: Results, criteria: Criteria, against: FileName | None = None, jobs: int | None = None
) -> CheckSummary:
    known, rounded = (
        looked_up(against, results.rows, criteria.inputs_mean) if against is not None else ([], ())
    )
    judgements = against_largest(judge_rows(results.rows, criteria, known, jobs), criteria)
    notes = []
    if failing := [index for index, each in enumerate(judgements) if each.failures]:
        index = max(failing, key=lambda index: judgements[index].badness)
        judgements[index] = worst = with_other_meanings(judgements[index], criteria)
        notes += [
            f"If the inputs mean {INPUT_MEANINGS[x]} (--inputs {x}), line {worst.row.line} would pass."
            for x in worst.verdict_changes_with
        ]
    if rounded:
        notes.append(
            f"On {len(rounded)} line(s), from line {min(rounded)}, the inputs are "
            "roundings of the table's, so the proved values were computed anew, at the inputs printed."
        )
    notes += [*_largest_notes(judgements, criteria), *results.notes]
    return summarise(judgements, criteria, notes, results.unjudged)


def summarise(
    judgements: list[Judgement], criteria: Criteria, notes: list[str], unjudged: Sequence[str] = ()
) -> CheckSummary:
    judged = defaultdict(list)
    for judgement in judgements:
        for key in (key for key, each in judgement.comparisons.items() if each.passed is not None):
            judged[key].append(judgement)
    keys = sorted(judged, key=lambda key: (QUANTITIES.index(quantity_of(key)), key))
    statistics = {key: Statistics(key, judged[key], criteria.tolerance(key)) for key in keys}
    return CheckSummary(criteria, judgements, statistics, find_slips(judgements, criteria), notes, unjudged)


def _largest_notes(judgements: Sequence[Judgement], criteria: Criteria) -> Iterator[str]:
    """Where a function fails only because it is small at some points."""
    if criteria.needs_largest or not any(each.failures for each in judgements):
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
