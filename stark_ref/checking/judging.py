"""The judgement of each row."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import FORMATS
from stark_ref.checking.comparison import Comparison, compare, hull
from stark_ref.checking.reference import TableValues, TrueValues, condition_numbers, proved_values
from stark_ref.checking.rows import PrintedRow, inputs_of
from stark_ref.checking.tolerances import Tolerance, Tolerances
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.records import Inputs
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.units import LENGTH

FEW_ROWS = 40
"""Fewer rows are not worth workers, and leave time to try each under every meaning of its inputs."""

_FIRST_DIGITS = 26
_SPARE_DIGITS = 6
_MOST_DIGITS = 1100
_UNDERFLOW_DIGITS = 340  # enough to show that a value is below the least double
_DOUBLINGS = 2


@dataclass(frozen=True)
class Criteria:
    """What a row is judged by."""

    tolerances: Tolerances = field(default_factory=Tolerances)
    reading: str = "decimal"
    number_format: str = "binary64"
    condition: bool = False
    budget: Budget = DEFAULT_BUDGET

    def tolerance(self, quantity: str) -> Tolerance:
        return self.tolerances.of(quantity, self.number_format)


@dataclass(frozen=True)
class Judgement:
    """`obstacles` says of each value that could not be compared why. `fault` fails the row as a whole."""

    row: PrintedRow
    comparisons: dict[str, Comparison] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    fault: str = ""
    other_readings: tuple[str, ...] = ()  # of the inputs, under which the verdict would be the opposite

    @property
    def failures(self) -> dict[str, Comparison]:
        return {name: each for name, each in self.comparisons.items() if each.passed is False}

    @property
    def badness(self) -> tuple[bool, float]:
        return max((each.badness for each in self.comparisons.values()), default=(False, -math.inf))

    @property
    def passed(self) -> bool | None:
        """True only if every value was compared and passed; None if the row could not be judged."""
        if self.fault or self.failures:
            return False
        return all(x in self.comparisons and self.comparisons[x].passed for x in self.row.values) or None

    @property
    def reason(self) -> str:
        """Why the row, or some of it, was not judged."""
        undecided = ", ".join(name for name, each in self.comparisons.items() if each.passed is None)
        wide = undecided and f"the enclosure of {undecided} is too wide to decide at this tolerance"
        return "; ".join(filter(None, (self.fault, *dict.fromkeys(self.obstacles.values()), wide)))


def judge_rows(
    rows: Sequence[PrintedRow],
    criteria: Criteria,
    table: TableValues | None = None,
    jobs: int | None = None,
    label: str | None = "rows",
) -> Iterator[Judgement]:
    tasks = ((row, table.lookup(row) if table else None) for row in rows)
    work = partial(_judge_task, criteria)
    return ordered_map(work, tasks, jobs=jobs_for(rows, jobs), total=len(rows), label=label)


def jobs_for(rows: Sequence[PrintedRow], jobs: int | None) -> int | None:
    """A few states are solved sooner than workers start."""
    return 1 if jobs is None and len(rows) < FEW_ROWS and all("n" in row.inputs for row in rows) else jobs


def _judge_task(criteria: Criteria, task: tuple[PrintedRow, TrueValues | None]) -> Judgement:
    return judge(task[0], criteria, task[1])


def judge(row: PrintedRow, criteria: Criteria, tabled: TrueValues | None = None) -> Judgement:
    """Judge a row against `tabled` values, or else against values computed to the digits that it takes."""
    if row.inputs.get("F", 0) < 0:
        return Judgement(row, fault="F is negative")
    inputs = row.inputs_as(criteria.reading)
    obstacles = {name: f"{name}: {x.past_limit}" for name, x in row.values.items() if x.past_limit}
    names = [name for name in row.values if name not in obstacles]
    missing = [] if tabled is None else [name for name in names if name not in tabled]
    groups = [[name for name in names if name not in missing]]
    comparisons: dict[str, Comparison] = {}
    while groups and (group := groups.pop(0)):
        try:
            conditions = condition_numbers(inputs, group, criteria.budget) if criteria.condition else {}
            if tabled is None:
                comparisons |= _compare_to_computed(row, group, inputs, criteria, conditions)
            else:
                comparisons |= _compare_all(row, {name: tabled[name] for name in group}, criteria, conditions)
        except (NotProvedError, InputError) as error:
            # One value that cannot be had must not hide a wrong one beside it.
            groups += [[name] for name in group if group[1:]]
            obstacles |= {name: str(error) for name in group if not group[1:]}
    fault = f"the table has no proved {', '.join(missing)} at these inputs" if missing else ""
    return Judgement(row, comparisons, obstacles, fault)


def _compare_all(
    row: PrintedRow, proved: TrueValues, criteria: Criteria, conditions: TrueValues
) -> dict[str, Comparison]:
    return {
        name: _compare(row, name, row.in_own_unit(name, ball), criteria, conditions.get(name))
        for name, ball in proved.items()
    }


def _compare(
    row: PrintedRow,
    name: str,
    true: Ball,
    criteria: Criteria,
    condition: Ball | None,
    largest: Ball | None = None,
) -> Comparison:
    radian = row.in_own_unit(name, Ball.of(1, true.prec + 64)) if name in row.units else None
    tolerance, number_format = criteria.tolerance(name), FORMATS[criteria.number_format]
    return compare(name, row.values[name], true, tolerance, number_format, condition, largest, radian)


def _compare_to_computed(
    row: PrintedRow, names: list[str], inputs: Inputs, criteria: Criteria, conditions: TrueValues
) -> dict[str, Comparison]:
    printed_digits = min(max(row.values[name].digits for name in names) + _SPARE_DIGITS, _MOST_DIGITS)
    digits, doublings = _FIRST_DIGITS, 0
    while True:
        proved = proved_values(inputs, names, digits, criteria.budget)
        comparisons = _compare_all(row, proved, criteria, conditions)
        undecided = [name for name, each in comparisons.items() if each.passed is None]
        if digits < printed_digits and not all(each.is_measured for each in comparisons.values()):
            digits = printed_digits
        elif undecided and doublings < _DOUBLINGS:
            digits, doublings = 2 * digits, doublings + 1
        elif digits < _UNDERFLOW_DIGITS and any(not comparisons[name].reference.sign() for name in undecided):
            digits = _UNDERFLOW_DIGITS
        else:
            return comparisons


def against_largest(judgements: Iterable[Judgement], criteria: Criteria) -> list[Judgement]:
    """Judge again with the tolerance `of_largest`, now that the values at all points are known."""
    judgements = list(judgements)
    if not criteria.tolerances.of_largest:
        return judgements
    largest = largest_values(judgements)

    def again(row: PrintedRow, comparisons: dict[str, Comparison]) -> dict[str, Comparison]:
        return {
            name: _compare(row, name, old.reference, criteria, old.condition, largest[function_of(row, name)])
            for name, old in comparisons.items()
        }

    return [replace(each, comparisons=again(each.row, each.comparisons)) for each in judgements]


def function_of(row: PrintedRow, quantity: str) -> tuple[object, ...]:
    """What rows share that hold one function at different points. A complex one is one function."""
    state = ((x, y) for x, y in inputs_of(quantity, row.inputs).items() if INPUTS[x].dimension is not LENGTH)
    sides = row.inputs.keys() & {"u", "v"} if quantity in ("M", "dM", "c_k", "m_k") else ()
    return COLUMNS[quantity].name, row.units.get(quantity), frozenset(sides), *state


def largest_values(judgements: Iterable[Judgement]) -> dict[tuple[object, ...], Ball]:
    """An enclosure of the largest size that each function has in these rows."""
    sizes = defaultdict(list)
    for judgement in judgements:
        for name, each in judgement.comparisons.items():
            sizes[function_of(judgement.row, name)].append(abs(each.reference))
    return {key: hull(max(map(Ball.lower, x)), max(map(Ball.upper, x))) for key, x in sizes.items()}
