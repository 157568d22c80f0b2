"""The judgement of each row."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import Comparison, compare, hull
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.enclosing import add_enclosed
from stark_ref.checking.reference import KnownValues, condition_numbers, proved_values
from stark_ref.checking.rows import PrintedRow, inputs_of, quantity_of
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.running.parallel import ordered_map
from stark_ref.units import LENGTH

_FEW_STATES = 40  # are solved sooner than workers start
_FIRST_DIGITS, _FIRST_ESTIMATED_DIGITS = 26, 7
_SPARE_DIGITS = 6
_MOST_DIGITS = 1100
_UNDERFLOW_DIGITS = 340  # enough to show that a value is below the least double
_DOUBLINGS = 2


@dataclass(frozen=True)
class Judgement:
    """`obstacles` says of each value that could not be compared why. `fault` fails the row as a whole."""

    row: PrintedRow
    comparisons: dict[str, Comparison] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    fault: str = ""
    verdict_changes_with: tuple[str, ...] = ()  # other meanings of the inputs, under which it would pass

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
        doubts = (f"{name}: {each.doubt}" for name, each in self.comparisons.items() if each.passed is None)
        return "; ".join(filter(None, (self.fault, *dict.fromkeys(self.obstacles.values()), *doubts)))


def judge_rows(
    rows: Sequence[PrintedRow],
    criteria: Criteria,
    tabled: Sequence[KnownValues] = (),
    jobs: int | None = None,
    label: str | None = "rows",
) -> Iterator[Judgement]:
    known = [dict(values) for values in tabled] or [{} for _ in rows]
    add_enclosed(rows, known, criteria, jobs)
    are_cheap = all("n" in row.inputs or values for row, values in zip(rows, known, strict=True))
    if jobs is None and len(rows) < _FEW_STATES and are_cheap:
        jobs = 1
    tasks = zip(rows, known, strict=True)
    return ordered_map(partial(_judge_task, criteria), tasks, jobs=jobs, total=len(rows), label=label)


def _judge_task(criteria: Criteria, task: tuple[PrintedRow, KnownValues]) -> Judgement:
    return judge(task[0], criteria, task[1])


def judge(row: PrintedRow, criteria: Criteria, known: KnownValues | None = None) -> Judgement:
    """Judge a row against the `known` values, and against others computed to the digits that it takes."""
    if row.obstacle:
        return Judgement(row, obstacles=dict.fromkeys(row.values, row.obstacle))
    if row.inputs.get("F", 0) < 0:
        return Judgement(row, fault="F is negative")
    known = known or {}
    obstacles = {key: why for key, why in known.items() if isinstance(why, str)}
    obstacles |= {key: f"{key}: {x.past_limit}" for key, x in row.values.items() if x.past_limit}
    keys = [key for key in row.values if key not in obstacles]
    groups = [list(group) for _, group in groupby(keys, _is_estimated)]
    comparisons: dict[str, Comparison] = {}
    while groups:
        group = groups.pop(0)
        try:
            comparisons |= _compare_to_true(row, group, criteria, known)
        except (NotProvedError, InputError) as error:
            if len(group) == 1:
                obstacles[group[0]] = str(error)
            else:  # One value that cannot be had must not hide a wrong one beside it.
                groups += [[key] for key in group]
    return Judgement(row, comparisons, obstacles)


def _is_estimated(key: str) -> bool:
    return COLUMNS[quantity_of(key)].is_estimated


def _compare_to_true(
    row: PrintedRow, keys: list[str], criteria: Criteria, known: KnownValues
) -> dict[str, Comparison]:
    inputs = row.inputs_as(criteria.inputs_mean)
    conditions = condition_numbers(inputs, keys, criteria.budget) if criteria.condition else {}
    at_hand = {key: ball for key in keys if isinstance(ball := known.get(key), Ball)}
    wanted = [key for key in keys if key not in at_hand]
    printed_digits = min(max(row.values[key].digits for key in keys) + _SPARE_DIGITS, _MOST_DIGITS)
    digits, doublings = _FIRST_ESTIMATED_DIGITS if _is_estimated(keys[0]) else _FIRST_DIGITS, 0
    while True:
        true = at_hand | proved_values(inputs, wanted, digits, criteria.budget)
        comparisons = {key: compare(row, key, true[key], criteria, conditions.get(key)) for key in keys}
        computed = [comparisons[key] for key in wanted]
        undecided = [each for each in computed if each.passed is None and not each.is_vacuous]
        if digits < printed_digits and not all(each.is_measured for each in computed):
            digits = printed_digits
        elif undecided and doublings < _DOUBLINGS:
            digits, doublings = 2 * digits, doublings + 1
        elif digits < _UNDERFLOW_DIGITS and any(not each.reference.sign() for each in undecided):
            digits = _UNDERFLOW_DIGITS
        else:
            return comparisons


def with_other_meanings(failed: Judgement, criteria: Criteria) -> Judgement:
    """A failing row, with the meanings of its inputs under which it passes. Each try costs a solution."""
    own = failed.row.inputs_as(criteria.inputs_mean)
    meanings = (x for x in ("binary64", "decimal", "binary80") if failed.row.inputs_as(x) != own)
    passing = (x for x in meanings if judge(failed.row, replace(criteria, inputs_mean=x)).passed)
    return failed if criteria.needs_largest else replace(failed, verdict_changes_with=tuple(passing))


def against_largest(judgements: Iterable[Judgement], criteria: Criteria) -> list[Judgement]:
    """Judge again with the tolerance `of_largest`, now that the values at all points are known."""
    judgements = list(judgements)
    if not criteria.needs_largest:
        return judgements
    largest = largest_values(judgements)
    for index, judgement in enumerate(judgements):
        row = judgement.row
        comparisons = {
            key: compare(row, key, old.atomic, criteria, old.condition, largest[function_of(row, key)])
            for key, old in judgement.comparisons.items()
        }
        judgements[index] = replace(judgement, comparisons=comparisons)
    return judgements


def function_of(row: PrintedRow, key: str) -> tuple[object, ...]:
    """What rows share that hold one function at different points. A complex one is one function."""
    name = COLUMNS[quantity_of(key)].name
    state = ((x, y) for x, y in inputs_of(key, row.inputs).items() if INPUTS[x].dimension is not LENGTH)
    sides = row.inputs.keys() & {"u", "v"} if name in ("M", "dM", "c_k", "m_k") else ()
    return "re" if name == "im" else name, row.units.get(key), frozenset(sides), *state


def largest_values(judgements: Iterable[Judgement]) -> dict[tuple[object, ...], Ball]:
    """An enclosure of the largest size that each function has in these rows."""
    sizes = defaultdict(list)
    for judgement in judgements:
        for name, each in judgement.comparisons.items():
            sizes[function_of(judgement.row, name)].append(abs(each.reference))
    return {key: hull(max(map(Ball.lower, x)), max(map(Ball.upper, x))) for key, x in sizes.items()}
