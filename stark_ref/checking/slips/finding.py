"""Looking for each quantity's slip: first among the patterns, which cost nothing, then by solving again."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import difference
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.judging import Judgement
from stark_ref.checking.reference import TrueValues, has_digits
from stark_ref.checking.rows import QUANTITIES, PrintedRow
from stark_ref.checking.slips.patterns import CLOSE, Pair, best_pattern, rough_unit
from stark_ref.checking.slips.suspicions import Suspicion, suspicions
from stark_ref.errors import StarkError
from stark_ref.running.budget import Budget

_LEAST_SHARE = 0.2  # of a quantity's rows; rarer failures are hard cases, not a habit
_GROSS, _SLIGHT = 0.05, 0.01  # relative errors
_PATTERN_ROWS = 300
_TRIAL_ROWS = 6
_TRIAL_SECONDS = 10

_Predictor = Callable[[str, Suspicion, PrintedRow], Ball | None]


@dataclass(frozen=True)
class Slip:
    kind: str
    quantities: tuple[str, ...]
    message: str
    rows_explained: int
    rows_tried: int

    def __str__(self) -> str:
        return f"{self.message} (fits {self.rows_explained} of {self.rows_tried} failing rows tried)."


def find_slips(judgements: Sequence[Judgement], criteria: Criteria) -> list[Slip]:
    budget = Budget(min(criteria.budget.seconds, _TRIAL_SECONDS), criteria.budget.megabytes)
    known: dict[tuple[str, int], TrueValues] = {}

    def predicted(name: str, suspicion: Suspicion, row: PrintedRow) -> Ball | None:
        key = suspicion.message, id(row)
        if name not in known.setdefault(key, {}):
            with suppress(StarkError):
                inputs = (suspicion.change(row) if suspicion.change else row).inputs_as(criteria.inputs_mean)
                if not suspicion.change or inputs != row.inputs_as(criteria.inputs_mean):
                    names = [name, *(x for x in row.values if x != name and has_digits(x, inputs))]
                    known[key] |= suspicion.values(inputs, names, budget)
        return row.in_own_unit(name, known[key][name]) if name in known[key] else None

    found: dict[str, Slip] = {}
    for quantity in QUANTITIES:
        holding = [each for each in judgements if quantity in each.row.values]
        suspects = [each for each in holding if _is_suspect(each, quantity)]
        if suspects and len(suspects) >= _LEAST_SHARE * len(holding):
            slip = _by_pattern(quantity, suspects, len(holding))
            # In a weak field the reduced mass looks like a constant factor near 1.
            is_slight = any(_log2_error(each, quantity) < math.log2(_SLIGHT) for each in suspects)
            if not slip or (slip.kind == "factor" and is_slight):
                slip = _by_suspicion(quantity, suspects, predicted) or slip
            if slip:
                first = found.setdefault(slip.message, replace(slip, quantities=()))
                found[slip.message] = replace(first, quantities=(*first.quantities, quantity))
    return [replace(each, message=f"{', '.join(each.quantities)}: {each.message}") for each in found.values()]


def _is_suspect(judgement: Judgement, quantity: str) -> bool:
    """Whether the value is a number that is wrong, or whose inputs are out of reach."""
    row, is_wrong = judgement.row, quantity in judgement.failures or quantity in judgement.obstacles
    is_number = row.values[quantity].significand is not None and not row.obstacle
    return is_number and (is_wrong or row.inputs.get("F", 0) < 0)


def _log2_error(judgement: Judgement, quantity: str) -> float:
    """inf where the value was not compared."""
    return judgement.comparisons[quantity].badness[1] if quantity in judgement.comparisons else math.inf


def _pair(judgement: Judgement, quantity: str, true: Ball) -> Pair:
    return Pair(judgement.row, Ball.of(judgement.row.values[quantity].value or 0, 64), true)


def _by_pattern(name: str, suspects: Sequence[Judgement], total: int) -> Slip | None:
    stride = math.ceil(len(suspects) / _PATTERN_ROWS)
    pairs = [
        _pair(x, name, x.comparisons[name].reference) for x in suspects[::stride] if name in x.comparisons
    ]
    pairs = [pair for pair in pairs if pair.printed.man and pair.true.sign()]
    # A slip in some rows, such as a sign, may stand among slight errors in more.
    for rows in (pairs, [pair for pair in pairs if pair.error(name) > _GROSS]):
        if rows and (best := best_pattern(name, rows)) and len(best.misses) * stride >= _LEAST_SHARE * total:
            return Slip(best.kind, (name,), best.message, len(best.misses), len(rows))
    return None


def _by_suspicion(name: str, rows: list[Judgement], predict: _Predictor) -> Slip | None:
    # Larger errors are the more telling; the sample spans the upper half of them.
    rows = sorted(rows, key=lambda judgement: _log2_error(judgement, name), reverse=True)
    sample = rows[: max(_TRIAL_ROWS, len(rows) // 2)][:: max(1, len(rows) // (2 * _TRIAL_ROWS))]
    typical = sample[len(sample) // 2]
    for suspicion in suspicions(name, typical.row, _log2_error(typical, name)):
        messages: Counter[str | None] = Counter()
        for judgement in sample:
            if (predicted := predict(name, suspicion, judgement.row)) is not None:
                messages[_explanation(judgement, name, suspicion, predicted)] += 1
            if 2 * messages[None] >= messages.total() + 2:  # Each trial costs a solution, so give up early.
                break
        for message, count in messages.items():
            if message and 2 * count > messages.total():
                return Slip(suspicion.kind, (name,), message, count, messages.total())
    return None


def _explanation(judgement: Judgement, name: str, suspicion: Suspicion, predicted: Ball) -> str | None:
    """What is amiss, if the value is as predicted."""
    pair, comparison = _pair(judgement, name, predicted), judgement.comparisons.get(name)
    error = comparison.absolute.log2() if comparison and comparison.absolute is not None else math.inf
    close = math.inf if suspicion.is_rough else predicted.log2() + math.log2(CLOSE)
    if difference(name, pair.printed, predicted).log2() < min(error - suspicion.gain, close):
        return suspicion.message
    # Who leaves out the unit of the field may leave out that of the value too.
    if suspicion.kind == "unit" and predicted.sign():
        for pattern in (best_pattern(name, [pair]), rough_unit(name, [pair])):
            if pattern and pattern.kind == "unit":
                return f"{suspicion.message}, and {pattern.message}"
    return None
