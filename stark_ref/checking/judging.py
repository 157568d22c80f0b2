"""The verdict on one row."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial

from stark_ref.checking.comparison import Comparison, compare, difference
from stark_ref.checking.formats import FORMATS, READINGS, read_as
from stark_ref.checking.reference import TableValues, Values, condition_numbers, proved_values
from stark_ref.checking.rows import Inputs, Row
from stark_ref.checking.tolerances import Tolerances
from stark_ref.errors import InputError, NotProvedError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map

_FIRST_DIGITS = 26
_SPARE_DIGITS = 6
_MOST_DIGITS = 1100
_DOUBLINGS = 2
_ROWS_WORTH_WORKERS = 40


@dataclass(frozen=True)
class Criteria:
    """What a row is judged by."""

    tolerances: Tolerances = field(default_factory=Tolerances)
    reading: str = "decimal"
    number_format: str = "binary64"
    condition: bool = False
    budget: Budget = DEFAULT_BUDGET


@dataclass(frozen=True)
class Verdict:
    """`passed` is None for a row that could not be judged; `reason` then says why."""

    row: Row
    passed: bool | None
    comparisons: dict[str, Comparison] = field(default_factory=dict)
    reason: str = ""
    other_readings: tuple[str, ...] = ()  # of the inputs, under which the verdict would be the opposite

    @property
    def failures(self) -> dict[str, Comparison]:
        return {name: each for name, each in self.comparisons.items() if each.passed is False}


def judge_rows(
    rows: Sequence[Row],
    criteria: Criteria,
    table: TableValues | None = None,
    jobs: int | None = None,
    label: str | None = "rows",
) -> Iterator[Verdict]:
    tasks = ((row, table and table.lookup(row, criteria.reading)) for row in rows)
    is_quick = len(rows) < _ROWS_WORTH_WORKERS and all("W" in row.inputs for row in rows)
    jobs = 1 if jobs is None and (is_quick or len(rows) == 1) else jobs
    with closing(
        ordered_map(partial(_judge_task, criteria), tasks, jobs=jobs, total=len(rows), label=label)
    ) as verdicts:
        yield from verdicts


def _judge_task(criteria: Criteria, task: tuple[Row, Values | None]) -> Verdict:
    return judge(task[0], criteria, task[1])


def judge(row: Row, criteria: Criteria, tabled: Values | None = None) -> Verdict:
    """Judge a row against `tabled` values, or else against values computed to the digits that it takes."""
    if row.inputs["F"] < 0:
        return Verdict(row, False, reason="F is negative")
    verdict = _judge_as(row, criteria, criteria.reading, tabled)
    # A table is there to save computing, so with one only failures are looked at again.
    if verdict.passed is None or verdict.reason or (tabled is not None and verdict.passed):
        return verdict
    return replace(verdict, other_readings=tuple(_opposite_readings(verdict, criteria)))


def _judge_as(row: Row, criteria: Criteria, reading: str, tabled: Values | None = None) -> Verdict:
    inputs = read_as(row.inputs, reading)
    try:
        conditions = (
            condition_numbers(inputs, list(row.values), criteria.budget) if criteria.condition else {}
        )
        if tabled is None:
            comparisons = _compare_to_computed(row, inputs, criteria, conditions)
        else:
            comparisons = _compare_all(row, tabled, criteria, conditions)
    except (NotProvedError, InputError) as error:
        return Verdict(row, None, reason=str(error))
    if missing := [name for name in row.values if name not in comparisons]:
        return Verdict(
            row, False, comparisons, f"the table has no proved {', '.join(missing)} at these inputs"
        )
    if any(each.passed is False for each in comparisons.values()):
        return Verdict(row, False, comparisons)
    if undecided := [name for name, each in comparisons.items() if each.passed is None]:
        reason = f"the enclosure of {', '.join(undecided)} is too wide to decide at this tolerance"
        return Verdict(row, None, comparisons, reason)
    return Verdict(row, True, comparisons)


def _compare_all(row: Row, proved: Values, criteria: Criteria, conditions: Values) -> dict[str, Comparison]:
    number_format = FORMATS[criteria.number_format]
    return {
        name: compare(
            name, value, proved[name], criteria.tolerances.of(name), number_format, conditions.get(name)
        )
        for name, value in row.values.items()
        if name in proved
    }


def _compare_to_computed(
    row: Row, inputs: Inputs, criteria: Criteria, conditions: Values
) -> dict[str, Comparison]:
    printed_digits = min(max(value.digits for value in row.values.values()) + _SPARE_DIGITS, _MOST_DIGITS)
    digits, doublings = _FIRST_DIGITS, 0
    while True:
        proved = proved_values(inputs, row.values, digits, criteria.budget)
        comparisons = _compare_all(row, proved, criteria, conditions)
        if digits < printed_digits and not all(each.is_measured for each in comparisons.values()):
            digits = printed_digits
        elif doublings < _DOUBLINGS and any(each.passed is None for each in comparisons.values()):
            digits, doublings = 2 * digits, doublings + 1
        else:
            return comparisons


def _opposite_readings(verdict: Verdict, criteria: Criteria) -> Iterator[str]:
    by_inputs = {tuple(read_as(verdict.row.inputs, criteria.reading).values()): verdict}
    # Doubles lie farthest from the other two readings: if that move is small beside the margins, so are all.
    for reading in sorted(
        READINGS.keys() - {criteria.reading}, key=("binary64", "decimal", "binary80").index
    ):
        key = tuple(read_as(verdict.row.inputs, reading).values())
        if key not in by_inputs:
            by_inputs[key] = _judge_as(verdict.row, criteria, reading)
        other = by_inputs[key]
        if other.passed is (not verdict.passed):
            yield reading
        elif other is not verdict and _is_far_from_flipping(verdict, other):
            return


def _is_far_from_flipping(verdict: Verdict, other: Verdict) -> bool:
    def is_firm(name: str) -> bool:
        own, moved = verdict.comparisons[name], other.comparisons.get(name)
        if own.margin is None or moved is None:
            return own.margin is None
        return difference(name, moved.reference, own.reference).log2() + 2 < own.margin.log2()

    return all(map(is_firm, verdict.comparisons)) if verdict.passed else any(map(is_firm, verdict.failures))
