"""The judgement of each row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import BINARY64, FORMATS
from stark_ref.checking.comparison import Comparison, compare, difference, hull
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
_TIGHT_BITS = 45  # rounding the inputs to doubles may well use up a relative margin below 2^-45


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
    def passed(self) -> bool | None:
        """True only if every value was compared and passed; None if the row could not be judged."""
        if self.fault or self.failures:
            return False
        return (
            all(name in self.comparisons and self.comparisons[name].passed for name in self.row.values)
            or None
        )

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
    is_few = len(rows) < FEW_ROWS
    jobs = 1 if jobs is None and (len(rows) == 1 or (is_few and all("n" in x.inputs for x in rows))) else jobs
    work = partial(_judge_task, criteria, is_few)
    with closing(ordered_map(work, tasks, jobs=jobs, total=len(rows), label=label)) as judgements:
        yield from judgements


def _judge_task(
    criteria: Criteria, is_thorough: bool, task: tuple[PrintedRow, TrueValues | None]
) -> Judgement:
    return judge(task[0], criteria, task[1], is_thorough)


def judge(
    row: PrintedRow, criteria: Criteria, tabled: TrueValues | None = None, is_thorough: bool = True
) -> Judgement:
    """Judge a row against `tabled` values, or else against values computed to the digits that it takes."""
    if row.inputs.get("F", 0) < 0:
        return Judgement(row, fault="F is negative")
    judgement = _judge_as(row, criteria, criteria.reading, tabled)
    if judgement.reason or criteria.tolerances.of_largest:
        return judgement
    # A table is there to save computing, so with one only failures are looked at again.
    if judgement.passed and (tabled is not None or not (is_thorough or _is_delicate(judgement))):
        return judgement
    return replace(judgement, other_readings=tuple(_opposite_readings(judgement, criteria)))


def _judge_as(
    row: PrintedRow, criteria: Criteria, reading: str, tabled: TrueValues | None = None
) -> Judgement:
    inputs = row.inputs_as(reading)
    obstacles = {
        name: f"{name}: {value.past_limit}" for name, value in row.values.items() if value.past_limit
    }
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
        comparisons = _compare_all(
            row, proved_values(inputs, names, digits, criteria.budget), criteria, conditions
        )
        undecided = [name for name, each in comparisons.items() if each.passed is None]
        if digits < printed_digits and not all(each.is_measured for each in comparisons.values()):
            digits = printed_digits
        elif undecided and doublings < _DOUBLINGS:
            digits, doublings = 2 * digits, doublings + 1
        elif digits < _UNDERFLOW_DIGITS and any(not comparisons[name].reference.sign() for name in undecided):
            digits = _UNDERFLOW_DIGITS
        else:
            return comparisons


def _is_delicate(judgement: Judgement) -> bool:
    """Whether a passing row is worth solving again: it passes narrowly, or its inputs are no doubles."""
    for each in judgement.comparisons.values():
        if each.margin is None or each.absolute is None:
            continue
        if each.margin.log2() < max(each.absolute.log2() + 2, each.reference.log2() - _TIGHT_BITS):
            return True
    row = judgement.row
    printed = (x for name, x in row.inputs.items() if isinstance(x, Fraction) and name not in row.units)
    return any(abs(x.numerator) >= 10**BINARY64.round_trip_digits for x in printed)


def _opposite_readings(judgement: Judgement, criteria: Criteria) -> Iterator[str]:
    row = judgement.row
    by_inputs = {tuple(row.inputs_as(criteria.reading).values()): judgement}
    # Doubles lie farthest from the other two readings: if that move is small beside the margins, so are all.
    for reading in ("binary64", "decimal", "binary80"):
        key = tuple(row.inputs_as(reading).values())
        if key not in by_inputs:
            by_inputs[key] = _judge_as(row, criteria, reading)
        other = by_inputs[key]
        if other.passed is (not judgement.passed):
            yield reading
        elif other is not judgement and _is_far_from_flipping(judgement, other):
            return


def _is_far_from_flipping(judgement: Judgement, other: Judgement) -> bool:
    def is_firm(name: str) -> bool:
        own, moved = judgement.comparisons[name], other.comparisons.get(name)
        if own.margin is None or moved is None:
            return own.margin is None
        return difference(name, moved.reference, own.reference).log2() + 2 < own.margin.log2()

    if judgement.passed:
        return all(map(is_firm, judgement.comparisons))
    return any(map(is_firm, judgement.failures))


def against_largest(judgements: Iterable[Judgement], criteria: Criteria) -> list[Judgement]:
    """Judge again with the tolerance `of_largest`, now that the values at all points are known."""
    judgements = list(judgements)
    if not criteria.tolerances.of_largest:
        return judgements
    largest = largest_values(judgements)

    def again(row: PrintedRow, name: str, old: Comparison) -> Comparison:
        return _compare(row, name, old.reference, criteria, old.condition, largest[function_of(row, name)])

    return [
        replace(
            each, comparisons={name: again(each.row, name, old) for name, old in each.comparisons.items()}
        )
        for each in judgements
    ]


def function_of(row: PrintedRow, quantity: str) -> tuple[object, ...]:
    """What rows share that hold one function at different points. A complex one is one function."""
    state = (
        item for item in inputs_of(quantity, row.inputs).items() if INPUTS[item[0]].dimension is not LENGTH
    )
    sides = row.inputs.keys() & {"u", "v"} if quantity in ("M", "dM", "c_k", "m_k") else ()
    return COLUMNS[quantity].name, row.units.get(quantity), frozenset(sides), *state


def largest_values(judgements: Iterable[Judgement]) -> dict[tuple[object, ...], Ball]:
    """An enclosure of the largest size that each function has in these rows."""
    sizes = defaultdict(list)
    for judgement in judgements:
        for name, each in judgement.comparisons.items():
            sizes[function_of(judgement.row, name)].append(abs(each.reference))
    return {
        key: hull(max(x.lower() for x in all_), max(x.upper() for x in all_)) for key, all_ in sizes.items()
    }
