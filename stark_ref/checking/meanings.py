"""Whether another meaning of a row's printed inputs would reverse its verdict. Each try costs a solution."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from stark_ref.arithmetic.binary import BINARY64
from stark_ref.checking.comparison import difference
from stark_ref.checking.judging import FEW_ROWS, Criteria, Judgement, jobs_for, judge
from stark_ref.running.parallel import ordered_map

_SAMPLE = 8
_TIGHT_BITS = 45  # rounding the inputs to doubles may well use up a relative margin below 2^-45


def with_meanings_tried(
    judgements: Sequence[Judgement], criteria: Criteria, passes_too: bool, jobs: int | None
) -> list[Judgement]:
    """The judgements of a file, with the other meanings tried on those rows where they may well matter.

    In a long file a sample decides that, once for the rows that fail and once for those that barely pass.
    """
    result, is_short = list(judgements), len(judgements) < FEW_ROWS

    def try_on(indices: list[int]) -> bool:
        chosen = [result[index] for index in indices]
        workers = jobs_for([each.row for each in chosen], jobs)
        tried = ordered_map(partial(with_other_readings, criteria=criteria), chosen, jobs=workers)
        for index, judgement in zip(indices, tried, strict=True):
            result[index] = judgement
        return any(result[index].other_readings for index in indices)

    failing = [i for i, each in enumerate(result) if each.passed is False]
    passing = [i for i, x in enumerate(result) if passes_too and x.passed and (is_short or _is_delicate(x))]
    for group in failing, passing:
        group.sort(key=lambda index: result[index].badness)
        sample = group if is_short else _spread(group)
        if try_on(sample):
            try_on(sorted(set(group) - set(sample)))
    return result


def with_other_readings(judgement: Judgement, criteria: Criteria) -> Judgement:
    if judgement.reason or criteria.tolerances.of_largest:
        return judgement
    return replace(judgement, other_readings=tuple(_opposite_readings(judgement, criteria)))


def _spread(items: list[int]) -> list[int]:
    """A few of the items, evenly spaced from the first to the last."""
    if len(items) <= _SAMPLE:
        return items
    return [items[step * (len(items) - 1) // (_SAMPLE - 1)] for step in range(_SAMPLE)]


def _is_delicate(judgement: Judgement) -> bool:
    """Whether a row passes narrowly, or has an input with more digits than a double holds."""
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
            by_inputs[key] = judge(row, replace(criteria, reading=reading))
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
