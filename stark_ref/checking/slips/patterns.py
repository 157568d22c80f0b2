"""Slips that show in the printed values beside the true ones: a factor, a unit, a formula."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from statistics import median_low
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import fraction
from stark_ref.atom import Atom
from stark_ref.checking.rows import PrintedRow
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import damburg_kolosov_width, perturbed_energy
from stark_ref.units import ATOMIC, ENERGY, RATE, TIME, Unit

CLOSE = 2e-3  # a program with a slip may be only this accurate besides
_CLOSE_FOR_FEW = 1e-4  # with fewer rows than _FEW, chance would come that close too often
_FEW = 3

_ROOT_PI = math.sqrt(math.pi)
_FACTORS = {
    "√π": _ROOT_PI, "√2": math.sqrt(2), "2": 2, "π": math.pi, "2π": math.tau, "√(2π)": math.sqrt(math.tau),
    "√(π/2)": math.sqrt(math.pi / 2), "(2√π)": 2 * _ROOT_PI, "(π/2)": math.pi / 2, "4": 4, "4π": 2 * math.tau,
    "e": math.e, "e²": math.e**2,
}  # fmt: skip
_OFFSETS = {"π": math.pi, "π/4": math.pi / 4, "π/2": math.pi / 2, "3π/4": 3 * math.pi / 4}
_POWERS = [
    Fraction(sign + x) for x in ("1", "1/2", "2", "3/2", "1/4", "1/3", "2/3", "1/6", "3") for sign in "+-"
]
_OF_GAMMA = {
    "1/2": "holds Γ/2 for Γ",
    "-1/2": "holds S_I = -Γ/2 for Γ",
    "2": "holds 2Γ for Γ, as when Γ is taken for Γ/2",
}
_WIDTH_SLIPS = {  # by the factor that each gives
    "Gamma": _OF_GAMMA,
    "rate": _OF_GAMMA,
    "S_I": {"2": "holds -Γ for -Γ/2", "-2": "holds Γ for -Γ/2", "-1": "holds +Γ/2 for -Γ/2"},
    "lifetime": {"2": "holds 2ħ/Γ for ħ/Γ, as when Γ/2 is taken for Γ"},
}
_POWER_OF_WIDTH = {"Gamma": 1, "rate": 1, "S_I": 1, "lifetime": -1}


class Pair(NamedTuple):
    """A wrong value and the true one, both in the unit of the column, and neither 0."""

    row: PrintedRow
    printed: Ball
    true: Ball

    @property
    def ratio(self) -> float:
        return _ratio(self.printed, self.true)

    @property
    def labels(self) -> Labels:
        return Labels(*(self.row.inputs[name] for name in Labels._fields))

    @property
    def atom(self) -> Atom:
        return Atom.of(self.row.inputs_as())

    @property
    def reduced_field(self) -> Fraction:
        """The field that does the same to hydrogen."""
        return fraction(self.row.inputs_as()["F"] / self.atom.field_scale)

    @property
    def cycle_average(self) -> float:
        """The rate in linearly polarised light of this peak field, over the static rate."""
        return math.sqrt(3 * float(self.reduced_field) * self.labels.N**3 / math.pi)

    def atomic(self, quantity: str) -> Ball:
        """The true value in atomic units."""
        return self.true / self.row.in_own_unit(quantity, Ball.of(1, 64))


class Pattern(NamedTuple):
    """`misses` are relative, one for each row that was tried."""

    kind: str
    message: str
    misses: list[float]

    @property
    def explained(self) -> int:
        close = CLOSE if len(self.misses) >= _FEW else _CLOSE_FOR_FEW
        return sum(abs(miss) < close for miss in self.misses)


def patterns(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    """Every pattern that the rows may follow, the most telling first."""
    if COLUMNS[quantity].is_angle:
        yield from _of_phase([pair for pair in pairs if abs(pair.printed.log2()) < 900])
        return
    if quantity in _POWER_OF_WIDTH:
        in_fields = [pair for pair in pairs if pair.row.inputs["F"] > 1e-100]
        yield from _of_cycle_averages(quantity, in_fields)
        yield from _of_formulas(quantity, in_fields)
    far_off = [pair for pair in pairs if not abs(pair.ratio - 1) < 0.05]
    ratios = [pair.ratio for pair in far_off]
    if quantity not in _POWER_OF_WIDTH:  # A width that is doubled is seldom one in rydbergs.
        yield from of_units(quantity, far_off)
    for name, factor in _named_factors():
        message = f"the proved value times a constant factor {name}"
        if slip := _WIDTH_SLIPS.get(quantity, {}).get(name):
            message = f"{slip}, a factor {name}"
        yield Pattern("factor", message, [ratio / factor - 1 for ratio in ratios])
    yield from of_units(quantity, far_off)
    yield from _of_other_values(quantity, far_off)
    ratios = [pair.ratio for pair in pairs]
    if _are_varied(pairs) and (size := min(1.0, abs((middle := _middle(ratios)) - 1))) > 1e-11 and middle:
        message = f"the proved value times a constant factor {middle:.{min(17, 6 - int(math.log10(size)))}g}"
        yield Pattern("factor", message, [100 * (ratio / middle - 1) / size for ratio in ratios])
    yield from _of_powers_of_F([pair for pair in pairs if 1e-30 < pair.row.inputs.get("F", 0) < 1e30])
    yield from of_rough_units(quantity, [pair for pair in pairs if not 1e-3 < abs(pair.ratio) < 1e3])


def of_units(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    """The values are in another unit than the column's, and a width may be halved or doubled besides."""
    if (dimension := COLUMNS[quantity].dimension) is None:
        return
    units = [ATOMIC, *dimension.units.values()]
    if quantity in _POWER_OF_WIDTH and dimension in (ENERGY, RATE):
        units = [ATOMIC, *RATE.units.values(), *ENERGY.units.values()]
    ratios = [_ratio(pair.printed, pair.atomic(quantity)) for pair in pairs]
    slips = [(float(Fraction(x)), f", and {text}") for x, text in _WIDTH_SLIPS.get(quantity, {}).items()]
    for factor, besides in ((1.0, ""), *slips):
        for unit in (unit for unit in units if unit.power == 1):
            misses = [ratio * float(unit.size) / factor - 1 for ratio in ratios]
            yield Pattern("unit", unit_message(quantity, unit) + besides, misses)


def of_rough_units(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    """Seconds and atomic units lie so far apart that they show in a rate that is right to a factor of 10."""
    for unit in _units_of_time(quantity):
        sizes = [abs(_ratio(pair.printed, pair.atomic(quantity))) * float(unit.size) for pair in pairs]
        misses = [0.0 if 0.1 < size < 10 else 1.0 for size in sizes]
        yield Pattern("unit", f"{unit_message(quantity, unit)}, and only roughly right", misses)


def _units_of_time(quantity: str) -> list[Unit]:
    if quantity not in _POWER_OF_WIDTH:
        return []
    return [ATOMIC, TIME.unit("s") if quantity == "lifetime" else RATE.unit("1/s")]


def unit_message(name: str, unit: Unit) -> str:
    subject = f"{name} is" if name in INPUTS else "the values are"
    return f"{subject} in {'atomic units' if unit is ATOMIC else unit.name} (--unit {name}={unit.name})"


def _of_phase(pairs: Sequence[Pair]) -> Iterator[Pattern]:
    phases = [(float(pair.printed), float(pair.true)) for pair in pairs]
    phases = [(ours, true) for ours, true in phases if abs(math.remainder(ours - true, math.tau)) > 0.01]
    for name, offset in _OFFSETS.items():
        for sign, direction in ((1, "too large"), (-1, "too small")):
            misses = [math.remainder(ours - true - sign * offset, math.tau) for ours, true in phases]
            yield Pattern("offset", f"δ is off by {name}" + (f", {direction}" if name != "π" else ""), misses)
    misses = [math.remainder(ours + true, math.tau) for ours, true in phases]
    yield Pattern("factor", "δ has the opposite sign", misses)
    yield Pattern("factor", "δ is in degrees", [math.radians(pair.ratio) - 1 for pair in pairs])


def _of_other_values(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    def pattern(kind: str, message: str, predicted: Callable[[Pair], Ball]) -> Pattern:
        return Pattern(kind, message, [_ratio(pair.printed, predicted(pair)) - 1 for pair in pairs])

    def level(pair: Pair) -> Ball:
        return pair.row.in_own_unit(quantity, Ball.of(pair.atom.level(pair.labels.N), pair.true.prec))

    if quantity == "S_R":
        yield pattern("shift", "holds the shift from zero field, not the energy", lambda x: x.true - level(x))
    if quantity == "shift":
        yield pattern("shift", "holds the energy, not its shift from zero field", lambda x: x.true + level(x))
    yield pattern("power", "holds the square of the proved value", lambda x: x.true * x.true)
    yield pattern("power", "holds the inverse of the proved value", lambda x: 1 / x.true)
    misses = [_ratio(pair.printed * pair.printed, abs(pair.true)) - 1 for pair in pairs]
    yield Pattern("power", "holds the square root of the proved value", misses)


def _of_powers_of_F(pairs: Sequence[Pair]) -> Iterator[Pattern]:
    is_varied = len({pair.row.inputs["F"] for pair in pairs}) >= _FEW
    for power in _POWERS:
        ratios = [pair.ratio / float(pair.row.inputs["F"]) ** float(power) for pair in pairs]
        exponent = "" if power == 1 else f"^{power}" if power.denominator == 1 else f"^({power})"
        for words, factor in _constants(ratios, is_varied) if is_varied else [("", 1.0)]:
            misses = [ratio / factor - 1 for ratio in ratios]
            yield Pattern("power of F", f"the proved value times F{exponent}{words and ','}{words}", misses)


def _width_ratios(quantity: str, pairs: Sequence[Pair]) -> list[float]:
    """The width that each printed value implies, over the true width."""
    return [pair.ratio ** _POWER_OF_WIDTH[quantity] for pair in pairs]


def _of_cycle_averages(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    factors: dict[str, Callable[[Pair], float]] = {
        "times √(3F/π)": lambda pair: math.sqrt(3 * float(pair.row.inputs["F"]) / math.pi),
        "times √(3F N³/(π Z³))": lambda pair: pair.cycle_average,
        "over √(3F/π), the wrong way round": lambda pair: 1 / pair.cycle_average,
    }
    for words, factor in factors.items():
        misses = [x / factor(pair) - 1 for x, pair in zip(_width_ratios(quantity, pairs), pairs, strict=True)]
        yield Pattern("cycle average", f"the cycle average: the static rate {words}", misses)


def _of_formulas(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    """Weak-field formulas, static or averaged over a cycle, with a factor or in another unit."""
    power, is_varied, errors = _POWER_OF_WIDTH[quantity], _are_varied(pairs), _width_ratios(quantity, pairs)
    own = pairs[0].row.units.get(quantity, ATOMIC) if pairs else ATOMIC
    others = [unit for unit in _units_of_time(quantity) if unit.size != own.size]
    in_units = [(f", and {unit_message(quantity, x)}", float(own.size / x.size) ** power) for x in others]
    for (name, formula), tail in product(_FORMULAS.items(), ("", ", with the cycle average √(3F/π)")):
        ratios = []
        for pair, error in zip(pairs, errors, strict=True):
            width = abs(pair.atomic(quantity)) ** power * (2 if quantity == "S_I" else 1)
            to_formula = _ratio(width, formula(pair.reduced_field, pair.labels) * pair.atom.energy_scale)
            ratios.append(error * to_formula / (pair.cycle_average if tail else 1))
        for words, factor in (*in_units, *_constants(ratios, is_varied)):
            misses = [ratio / factor - 1 for ratio in ratios]
            # In a weak field a formula is close to the truth, so it must fit far better than that does.
            if is_varied and abs(factor - 1) > 1e-9:
                is_better = 10 * _spread(ratios) < _spread(errors)
            else:
                is_better = 10 * abs(_middle(misses)) < abs(_middle(errors) / factor - 1)
            if is_better:
                yield Pattern("formula", f"this is {name} formula{words}{tail}", misses)


def _landau(F: Fraction, labels: Labels) -> Ball:
    """The leading term of Γ in a weak field; for the ground state, (4/F) exp(-2/(3F))."""
    n, mu, strength = labels.n_u, labels.mu, max(float(F) * labels.N**3, 1e-12)
    logarithm = (2 * n + mu + 1) * math.log(4 / strength) - 2 / (3 * strength) + 3 * (labels.n_v - n)
    whole, rest = divmod((logarithm - math.lgamma(n + 1) - math.lgamma(n + mu + 1)) / math.log(2), 1)
    return Ball.of(2**rest / labels.N**3, 64).scaled(int(whole))


def _damburg_kolosov(F: Fraction, labels: Labels) -> Ball:
    """With the energy to fourth order."""
    return Ball.of(damburg_kolosov_width(F, labels, perturbed_energy(F, labels)) or 0, 64)


_FORMULAS = {"Landau's": _landau, "Damburg and Kolosov's": _damburg_kolosov}


def _named_factors() -> Iterator[tuple[str, float]]:
    yield "-1", -1
    for name, factor in _FACTORS.items():
        divisor = f"({name})" if name in ("2π", "4π") else name
        for text, number in ((name, factor), (f"1/{divisor}", 1 / factor)):
            yield from ((text, number), (f"-{text}", -number))


def _constants(ratios: Sequence[float], may_be_any: bool) -> Iterator[tuple[str, float]]:
    """The factors near which the ratios lie, with words to put after what they multiply."""
    middle = _middle(ratios)
    for name, factor in (("", 1.0), *_named_factors()):
        if abs(middle / factor - 1) < CLOSE:
            yield name and (f" over {name[2:]}" if name.startswith("1/") else f" times {name}"), factor
    if may_be_any and middle and math.isfinite(middle):
        yield f" times {middle:.6g}", middle


def _ratio(top: Ball, bottom: Ball) -> float:
    """nan where a double cannot hold it."""
    return float(top / bottom) if bottom.sign() and abs(top.log2() - bottom.log2()) < 900 else math.nan


def _middle(numbers: Sequence[float]) -> float:
    finite = [x for x in numbers if math.isfinite(x)]
    return median_low(finite) if finite else math.nan


def _spread(ratios: Sequence[float]) -> float:
    middle = _middle(ratios)
    return max((abs(x / middle - 1) for x in ratios if math.isfinite(x) and middle), default=math.nan)


def _are_varied(pairs: Sequence[Pair]) -> bool:
    return len({round(pair.true.log2(), 9) for pair in pairs}) >= _FEW
