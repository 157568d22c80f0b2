"""Looking for each quantity's slip: first among the patterns, which cost nothing, then by solving again."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import difference
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.judging import Judgement
from stark_ref.checking.reference import TrueValues, has_digits
from stark_ref.checking.rows import QUANTITIES, PrintedRow, kind_for
from stark_ref.checking.slips.patterns import CLOSE, Pair, of_rough_units, of_units, patterns
from stark_ref.checking.slips.suspicions import Suspicion, of_nuclei, suspicions
from stark_ref.errors import StarkError
from stark_ref.running.budget import Budget

_LEAST_SHARE = 0.2  # of a quantity's rows; rarer failures are hard cases, not a habit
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
                    names = [x for x in row.values if x == name or has_digits(x, inputs)]
                    known[key] |= suspicion.values(inputs, names, budget)
        return row.in_own_unit(name, known[key][name]) if name in known[key] else None

    found = defaultdict(list)
    for quantity in QUANTITIES:
        holding = [each for each in judgements if quantity in each.row.values]
        suspects = [each for each in holding if _is_suspect(each, quantity)]
        if suspects and len(suspects) >= _LEAST_SHARE * len(holding):
            slip = _by_pattern(quantity, suspects, len(holding))
            # In a weak field the reduced mass looks like a constant factor.
            if not slip or re.search(r"factor (?:0\.99|1\.00)", slip.message):
                slip = _by_suspicion(quantity, suspects, predicted, only_nuclei=bool(slip)) or slip
            if slip:
                found[slip.kind, slip.message].append(slip)
    return [_merged(slips) for slips in found.values()]


def _merged(slips: list[Slip]) -> Slip:
    quantities = tuple(slip.quantities[0] for slip in slips)
    return replace(slips[0], quantities=quantities, message=f"{', '.join(quantities)}: {slips[0].message}")


def _is_suspect(judgement: Judgement, quantity: str) -> bool:
    """Whether the value is a number that is wrong, or whose inputs are out of reach."""
    row, is_wrong = judgement.row, quantity in judgement.failures or quantity in judgement.obstacles
    is_number = row.values[quantity].significand is not None and not row.obstacle
    return is_number and (is_wrong or row.inputs.get("F", 0) < 0)


def _pair(judgement: Judgement, quantity: str, true: Ball) -> Pair:
    return Pair(judgement.row, Ball.of(judgement.row.values[quantity].value or 0, 64), true)


def _by_pattern(quantity: str, suspects: Sequence[Judgement], total: int) -> Slip | None:
    stride = math.ceil(len(suspects) / _PATTERN_ROWS)
    compared = (each for each in suspects[::stride] if quantity in each.comparisons)
    pairs = [_pair(each, quantity, each.comparisons[quantity].reference) for each in compared]
    found = patterns(quantity, [pair for pair in pairs if pair.printed.man and pair.true.sign()])
    best = max((x for x in found if 2 * x.explained > len(x.misses)), key=lambda x: x.explained, default=None)
    if best is None or best.explained * stride < _LEAST_SHARE * total:
        return None
    return Slip(best.kind, (quantity,), best.message, best.explained, len(best.misses))


def _by_suspicion(name: str, rows: list[Judgement], predict: _Predictor, only_nuclei: bool) -> Slip | None:
    def error(judgement: Judgement) -> float | None:
        return judgement.comparisons[name].badness[1] if name in judgement.comparisons else None

    # Larger errors are the more telling; the sample spans the upper half of them.
    rows = sorted(rows, key=lambda judgement: error(judgement) or 0, reverse=True)
    sample = rows[: max(_TRIAL_ROWS, len(rows) // 2)][:: max(1, len(rows) // (2 * _TRIAL_ROWS))]
    typical = sample[len(sample) // 2]
    if kind_for(name, frozenset(typical.row.inputs)).enclose:  # Each trial would take seconds.
        return None
    for suspicion in (
        of_nuclei(name, typical.row) if only_nuclei else suspicions(name, typical.row, error(typical))
    ):
        trials = (_fit(each, name, suspicion, predict(name, suspicion, each.row)) for each in sample)
        if tally := _tally(trials):
            besides, *counts = tally
            return Slip(suspicion.kind, (name,), suspicion.message + besides, *counts)
    return None


def _fit(judgement: Judgement, name: str, suspicion: Suspicion, predicted: Ball | None) -> str | bool | None:
    """If the value is as predicted, what else is amiss; else False; None if there is no prediction."""
    if predicted is None:
        return None
    pair = _pair(judgement, name, predicted)
    comparison = judgement.comparisons.get(name)
    error = comparison.absolute.log2() if comparison and comparison.absolute is not None else math.inf
    close = math.inf if suspicion.is_rough else predicted.log2() + math.log2(CLOSE)
    if difference(name, pair.printed, predicted).log2() < min(error - suspicion.gain, close):
        return ""
    # Who leaves out the unit of the field may leave out that of the value too.
    if suspicion.kind == "unit":
        for pattern in (*of_units(name, [pair]), *of_rough_units(name, [pair])):
            if pattern.explained:
                return f", and {pattern.message}"
    return False


def _tally(trials: Iterable[str | bool | None]) -> tuple[str, int, int] | None:
    """The fit of most trials, with its count and theirs. Each costs a solution, so this gives up early."""
    fits: Counter[str] = Counter()
    tried = 0
    for trial in trials:
        tried += trial is not None
        if isinstance(trial, str):
            fits[trial] += 1
        if tried - 2 * fits.total() >= 2:
            return None
    return next(((fit, count, tried) for fit, count in fits.items() if 2 * count > tried), None)
