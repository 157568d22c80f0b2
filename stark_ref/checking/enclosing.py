"""References that come to an absolute tolerance, and for many rows at once: time evolution and pulses."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import compare
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.rows import PrintedRow, inputs_of, kind_for, quantity_of
from stark_ref.errors import InputError, NotProvedError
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
            kind = kind_for(key, frozenset(row.inputs))
            if kind.enclose and key not in known[index] and not row.obstacle:
                shared = (pair for pair in row.inputs.items() if pair[0] not in _ENDS)
                groups[kind.enclose, *shared].append((index, key))
    tasks = [[(rows[index], key) for index, key in group] for group in groups.values()]
    label = "fields" if tasks[1:] else None
    answers = ordered_map(
        partial(_narrowed, criteria), tasks, jobs=jobs if label else 1, total=len(tasks), label=label
    )
    for group, values in zip(groups.values(), answers, strict=True):
        for (index, key), value in zip(group, values, strict=True):
            known[index][key] = value


def _narrowed(criteria: Criteria, cells: Sequence[_Cell]) -> list[Ball | str]:
    """The values, enclosed more narrowly for as long as that may decide one."""
    largest = max(abs(row.values[key].value or Fraction(0)) for row, key in cells)
    aims, found = (
        {index: _aim(*cell, criteria, largest) for index, cell in enumerate(cells)},
        dict[int, Ball | str](),
    )
    for least in _LEAST_TOLERANCES:
        tolerance, waiting, aims = max(min(aims.values(), default=0), least), aims, {}
        for index, value in zip(
            waiting, _enclosed([cells[i] for i in waiting], tolerance, criteria), strict=True
        ):
            if isinstance(value, str):
                found.setdefault(index, value)
                continue
            found[index] = value
            trial = compare(*cells[index], value, criteria, largest=Ball.of(largest, 64))
            is_hopeless = trial.status == "estimated" and waiting[index] < _SHARE * _LEAST_TOLERANCES[-1]
            if trial.passed is None and not is_hopeless:
                aims[index] = min(waiting[index], _SHARE * tolerance)
    return list(found.values())


def _aim(row: PrintedRow, key: str, criteria: Criteria, largest: Fraction) -> float:
    tolerance = criteria.tolerance(key)
    allowed = (
        tolerance.atol
        + tolerance.rtol * abs(row.values[key].value or Fraction(0))
        + tolerance.of_largest * largest
    )
    return _SHARE * float(min(allowed * abs(row.units.get(key, ATOMIC).size), Fraction(1)))


def _enclosed(cells: Sequence[_Cell], tolerance: float, criteria: Criteria) -> list[Ball | str]:
    """One call for the rows that want the same values. If it is refused, each half is tried."""
    wanted, records = defaultdict(set), []
    for row, key in cells:
        kind, inputs = (
            kind_for(key, frozenset(row.inputs)),
            inputs_of(key, row.inputs_as(criteria.inputs_mean)),
        )
        records.append(record := tuple(kind.with_defaults(inputs).items()))
        wanted[record].add(quantity_of(key))
    found: dict[object, Mapping[str, Ball]] = {}
    try:
        for names in dict.fromkeys(map(frozenset, wanted.values())):
            alike = [record for record in wanted if wanted[record] == names]
            assert kind.enclose is not None
            answers = kind.enclose(list(map(dict, alike)), sorted(names), tolerance, criteria.budget)
            found |= dict(zip(alike, answers, strict=True))
    except (NotProvedError, InputError) as error:
        if len(wanted) == 1:
            return [str(error)] * len(cells)
        halves = cells[: len(cells) // 2], cells[len(cells) // 2 :]
        return [value for half in halves for value in _enclosed(half, tolerance, criteria)]
    return [found[record][quantity_of(key)] for record, (_, key) in zip(records, cells, strict=True)]
