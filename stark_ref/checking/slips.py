"""Systematic slips: one mistake that explains most of a quantity's failures. No verdict rests on one."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from statistics import median_low

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import difference
from stark_ref.checking.formats import read_as
from stark_ref.checking.judging import Criteria, Verdict
from stark_ref.checking.other_sign import with_other_sign
from stark_ref.checking.reference import Values, proved_values
from stark_ref.checking.rows import QUANTITIES, Inputs, Row, inputs_of
from stark_ref.errors import StarkError
from stark_ref.running.budget import Budget

_ROOT_PI = math.sqrt(math.pi)
_FACTORS = {
    "√π": _ROOT_PI, "√2": math.sqrt(2), "2": 2, "π": math.pi, "2π": math.tau, "√(2π)": math.sqrt(math.tau),
    "√(π/2)": math.sqrt(math.pi / 2), "(2√π)": 2 * _ROOT_PI, "(π/2)": math.pi / 2, "4": 4, "4π": 2 * math.tau,
}  # fmt: skip
_OFFSETS = {"π": math.pi, "π/4": math.pi / 4, "π/2": math.pi / 2, "3π/4": 3 * math.pi / 4}
_WIDTH_SLIPS = {
    ("S_I", "2"): "holds -Γ for -Γ/2",
    ("S_I", "-2"): "holds Γ for -Γ/2",
    ("S_I", "-1"): "holds +Γ/2 for -Γ/2",
    ("Gamma", "1/2"): "holds Γ/2 for Γ",
    ("Gamma", "-1/2"): "holds S_I = -Γ/2 for Γ",
    ("Gamma", "2"): "holds 2Γ for Γ, as when Γ is taken for Γ/2",
}
_CLOSE = 2e-3  # a program with a slip may be only this accurate besides
_CLOSE_FOR_FEW = 1e-4  # with fewer rows than _FEW, chance would come that close too often
_FEW = 3
_LEAST_SHARE = 0.2  # of a quantity's rows; rarer failures are hard cases, not a habit
_SAMPLE = 6
_SAMPLE_DIGITS = 16

_Guess = Callable[[Inputs, tuple[str, ...], Budget], Values]


@dataclass(frozen=True)
class Slip:
    kind: str
    quantities: tuple[str, ...]
    message: str
    rows_explained: int
    rows_tried: int

    def __str__(self) -> str:
        return f"{self.message} (fits {self.rows_explained} of {self.rows_tried} failing rows tried)."


def find_slips(verdicts: Sequence[Verdict], criteria: Criteria) -> list[Slip]:
    @cache
    def guessed(guess: _Guess, line: int) -> Values:
        row = verdicts[line].row
        try:
            return guess(read_as(row.inputs, criteria.reading), tuple(row.values), criteria.budget)
        except StarkError:
            return {}

    found = defaultdict(list)
    for quantity in QUANTITIES:
        holding = [i for i, verdict in enumerate(verdicts) if quantity in verdict.row.values]
        failing = [i for i in holding if _has_wrong_number(verdicts[i], quantity)]
        if not failing or len(failing) < _LEAST_SHARE * len(holding):
            continue
        slip = _constant_slip(quantity, [verdicts[i] for i in failing], len(holding))
        # Larger errors are the more telling; the sample spans the upper half of them.
        failing.sort(key=lambda i: _log2_error(verdicts[i], quantity), reverse=True)
        sample = failing[: max(_SAMPLE, len(failing) // 2)][:: max(1, len(failing) // (2 * _SAMPLE))]
        for kind, message, guess in () if slip else _guesses(quantity, verdicts[failing[0]].row):
            trials = (
                _fits(verdicts[i], quantity, guessed(guess, i), guess is with_other_sign) for i in sample
            )
            if counts := _tally(trials):
                slip = Slip(kind, (quantity,), message, *counts)
                break
        if slip:
            found[slip.kind, slip.message].append(slip)
    return [_merged(slips) for slips in found.values()]


def _merged(slips: list[Slip]) -> Slip:
    first, quantities = slips[0], tuple(slip.quantities[0] for slip in slips)
    message = f"{', '.join(quantities)}: {first.message}"
    return Slip(first.kind, quantities, message, first.rows_explained, first.rows_tried)


def _has_wrong_number(verdict: Verdict, quantity: str) -> bool:
    is_wrong = quantity in verdict.failures or verdict.row.inputs["F"] < 0
    return is_wrong and verdict.row.values[quantity].value is not None


def _log2_error(verdict: Verdict, quantity: str) -> float:
    return verdict.comparisons[quantity].badness[1] if quantity in verdict.comparisons else 0


def _constant_slip(quantity: str, failing: Sequence[Verdict], total: int) -> Slip | None:
    """A constant factor, or for the phase a constant offset, among the rows that are far off."""
    pairs = [
        (Ball.of(each.value.value, 64), each.reference)
        for verdict in failing
        if (each := verdict.comparisons.get(quantity)) and each.reference.sign()
    ]
    pairs = [(ours, true) for ours, true in pairs if ours.man and abs(ours.log2() - true.log2()) < 900]
    ratios = [float(ours / true) for ours, true in pairs]
    candidates: list[tuple[str, str, list[float]]] = []
    if quantity == "delta":
        phases = [(float(ours), float(true)) for ours, true in pairs if abs(ours.log2()) < 900]
        phases = [(ours, true) for ours, true in phases if abs(math.remainder(ours - true, math.tau)) > 0.01]
        for name, offset in _OFFSETS.items():
            for sign, direction in ((1, "too large"), (-1, "too small")):
                misses = [math.remainder(ours - true - sign * offset, math.tau) for ours, true in phases]
                message = f"δ is off by {name}" + (f", {direction}" if name != "π" else "")
                candidates.append(("offset", message, misses))
        misses = [math.remainder(ours + true, math.tau) for ours, true in phases]
        candidates.append(("factor", "δ has the opposite sign", misses))
        candidates.append(("factor", "δ is in degrees", [math.radians(ratio) - 1 for ratio in ratios]))
    else:
        far_off = [ratio for ratio in ratios if abs(ratio - 1) > 0.05]
        for name, factor in _named_factors():
            message = f"the proved value times a constant factor {name}"
            if (quantity, name) in _WIDTH_SLIPS:
                message = f"{_WIDTH_SLIPS[quantity, name]}, a factor {name}"
            candidates.append(("factor", message, [ratio / factor - 1 for ratio in far_off]))
        if len(set(map(float, (true for _, true in pairs)))) >= _FEW and (middle := median_low(ratios)) != 1:
            size = min(1.0, abs(middle - 1))
            message = (
                f"the proved value times a constant factor {middle:.{min(17, 6 - int(math.log10(size)))}g}"
            )
            if size > 1e-11:
                candidates.append(
                    ("factor", message, [100 * (ratio / middle - 1) / size for ratio in ratios])
                )
    for kind, message, misses in candidates:
        explained = sum(abs(miss) < (_CLOSE if len(misses) >= _FEW else _CLOSE_FOR_FEW) for miss in misses)
        if 2 * explained > len(misses) and explained >= _LEAST_SHARE * total:
            return Slip(kind, (quantity,), message, explained, len(misses))
    return None


def _named_factors() -> Iterator[tuple[str, float]]:
    yield "-1", -1
    for name, factor in _FACTORS.items():
        divisor = f"({name})" if name in ("2π", "4π") else name
        for text, number in ((name, factor), (f"1/{divisor}", 1 / factor)):
            yield from ((text, number), (f"-{text}", -number))


def _guesses(quantity: str, row: Row) -> Iterator[tuple[str, str, _Guess]]:
    """Mistakes in what the inputs mean, each with the values that it would give."""
    labels = [name for name in ("n", "n_v", "n_u", "k") if name in inputs_of(quantity, row.inputs)]
    if row.inputs["F"] < 0:
        yield "sign of F", "the sign of F: these are the values for |F|, and here F > 0", _for_positive_field
        return
    if "n_v" in labels:
        yield "swapped labels", "n_v and n_u are swapped, which the other sign of F also does", _swapped
    elif quantity in ("z_v", "z_u"):
        yield "sign of F", "z_v and z_u are swapped, as when the sign of F exchanges u and v", _other_constant
    for names in [(label,) for label in labels] + [("n_v", "n_u")] * ("n_v" in labels):
        for step in (-1, 1):
            moved = " and ".join(f"{name} {'+' if step > 0 else '-'} 1" for name in names)
            yield (
                "off by one",
                f"{' and '.join(names)} off by one: these are the values for {moved}",
                _moved(names, step),
            )
    if "W" in row.inputs:
        yield (
            "sign of F",
            "the sign of F: these are the values of the equation with -F for F",
            with_other_sign,
        )


def _at(inputs: Inputs, quantities: tuple[str, ...], budget: Budget) -> Values:
    return proved_values(inputs, quantities, _SAMPLE_DIGITS, budget)


def _for_positive_field(inputs: Inputs, quantities: tuple[str, ...], budget: Budget) -> Values:
    return _at(inputs | {"F": -inputs["F"]}, quantities, budget)


def _swapped(inputs: Inputs, quantities: tuple[str, ...], budget: Budget) -> Values:
    return _at(inputs | {"n_v": inputs["n_u"], "n_u": inputs["n_v"]}, quantities, budget)


def _other_constant(inputs: Inputs, quantities: tuple[str, ...], budget: Budget) -> Values:
    z_v = _at(inputs, ("z_v",), budget)["z_v"]
    return {"z_v": 1 - z_v, "z_u": z_v}


@cache
def _moved(names: tuple[str, ...], step: int) -> _Guess:
    return partial(_with_step, names, step)


def _with_step(
    names: tuple[str, ...], step: int, inputs: Inputs, quantities: tuple[str, ...], budget: Budget
) -> Values:
    moved = {name: inputs.get(name, -2) + step for name in names}
    return _at(inputs | moved, quantities, budget) if min(moved.values()) >= 0 else {}


def _fits(verdict: Verdict, quantity: str, guessed: Values, is_rough: bool) -> bool | None:
    """Whether the row's value is the guessed one; None if the guess does not apply to the row."""
    value = verdict.row.values[quantity].value
    if quantity not in guessed or value is None:
        return None
    miss = difference(quantity, value, guessed[quantity]).log2()
    comparison = verdict.comparisons.get(quantity)
    error = comparison.absolute.log2() if comparison and comparison.absolute is not None else math.inf
    if is_rough and quantity in ("z_v", "z_u"):
        return miss < error - 4
    return miss < min(error - 6, guessed[quantity].log2() + math.log2(_CLOSE))


def _tally(trials: Iterator[bool | None]) -> tuple[int, int] | None:
    """How many trials fit and how many applied, if most fit. Gives up early, since each costs a solution."""
    fitting = tried = 0
    for trial in trials:
        if trial is not None:
            fitting, tried = fitting + trial, tried + 1
        if tried - 2 * fitting >= 3:
            return None
    return (fitting, tried) if 2 * fitting > tried else None
