"""References that come to an absolute tolerance, and for many rows at once: time evolution and pulses."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import compare
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.rows import PrintedRow, inputs_of, kind_for, quantity_of, taken_by
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities.declaring import Kind
from stark_ref.running.parallel import ordered_map
from stark_ref.units import ATOMIC

_LEAST_TOLERANCES = (1e-6, 1e-8, 1e-10)  # of each round; doubles give no more
_SHARE = 1 / 8  # of the error allowed, at which a radius is aimed
_ENDS = {"t", "x", "z", "plane", "n", "m", "final", "shells"}  # Rows that differ only in these share work.

_Cell = tuple[PrintedRow, str]  # a row, and the key of one of its values


def add_enclosed(
    rows: Sequence[PrintedRow], known: Sequence[dict[str, Ball | str]], criteria: Criteria, jobs: int | None
) -> None:
    """Add to what is known of each row its values of such kinds, or why one cannot be had."""
    groups = defaultdict(list)
    for index, row in enumerate(rows):
        for key in row.values:
            kind = _kind(row, key)
            if kind.enclose and key not in known[index] and not row.obstacle:
                shared = (pair for pair in row.inputs.items() if pair[0] not in _ENDS)
                groups[kind, frozenset(taken_by(kind, key)), *shared].append((index, key))
    tasks = [[(rows[index], key) for index, key in group] for group in groups.values()]
    label = "fields" if len(tasks) > 1 else None
    answers = ordered_map(partial(_narrowed, criteria), tasks, jobs=jobs, label=label)
    for group, values in zip(groups.values(), answers, strict=True):
        for (index, key), value in zip(group, values, strict=True):
            known[index][key] = value


def _narrowed(criteria: Criteria, cells: Sequence[_Cell]) -> list[Ball | str]:
    """The values, enclosed more narrowly for as long as that may decide one."""
    largest = max(abs(row.values[key].value or Fraction(0)) for row, key in cells)
    aims = {index: _aim(*cell, criteria, largest) for index, cell in enumerate(cells)}  # of the undecided
    found: dict[int, Ball | str] = {}
    for least in _LEAST_TOLERANCES:
        if not aims:
            break
        tolerance = max(min(aims.values()), least)
        values = _enclosed([cells[index] for index in aims], tolerance, criteria)
        for index, value in zip(list(aims), values, strict=True):
            aim = aims.pop(index)
            if isinstance(value, str):
                found.setdefault(index, value)
                continue
            found[index] = value
            trial = compare(*cells[index], value, criteria, largest=Ball.of(largest, 64))
            is_hopeless = trial.status == "estimated" and aim < _SHARE * _LEAST_TOLERANCES[-1]
            if trial.passed is None and not is_hopeless:
                aims[index] = min(aim, _SHARE * tolerance)
    return list(found.values())


def _aim(row: PrintedRow, key: str, criteria: Criteria, largest: Fraction) -> float:
    tolerance, size = criteria.tolerance(key), abs(row.values[key].value or Fraction(0))
    allowed = tolerance.atol + tolerance.rtol * size + tolerance.of_largest * largest
    return _SHARE * float(min(allowed * abs(row.units.get(key, ATOMIC).size), Fraction(1)))


def _enclosed(cells: Sequence[_Cell], tolerance: float, criteria: Criteria) -> list[Ball | str]:
    """One call for all these values, which are of one kind. If it is refused, each half is tried."""
    kind, names = _kind(*cells[0]), sorted({quantity_of(key) for _, key in cells})
    assert kind.enclose is not None
    inputs = [kind.with_defaults(inputs_of(key, row.inputs_as(criteria.inputs_mean))) for row, key in cells]
    distinct = {tuple(each.values()): each for each in inputs}
    try:
        answers = kind.enclose(list(distinct.values()), names, tolerance, criteria.budget)
    except (NotProvedError, InputError) as error:
        if len(distinct) == 1:
            return [str(error)] * len(cells)
        half = len(cells) // 2
        return _enclosed(cells[:half], tolerance, criteria) + _enclosed(cells[half:], tolerance, criteria)
    found = dict(zip(distinct, answers, strict=True))
    return [
        found[tuple(each.values())][quantity_of(key)] for each, (_, key) in zip(inputs, cells, strict=True)
    ]


def _kind(row: PrintedRow, key: str) -> Kind:
    return kind_for(key, frozenset(row.inputs))
