"""Slips that show in the printed values beside the true ones: some function of those, times a factor."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import median_low
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import fraction
from stark_ref.arithmetic.functions import sqrt
from stark_ref.atom import Atom
from stark_ref.checking.comparison import difference
from stark_ref.checking.rows import PrintedRow
from stark_ref.quantities import COLUMNS, INPUTS
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import damburg_kolosov_width, perturbed_energy
from stark_ref.units import ATOMIC, ENERGY, RATE, TIME, Unit

CLOSE = 2e-3  # a program with a slip may be only this accurate besides
_CLOSER = 1e-4  # with fewer rows than _FEW, or with a fitted factor, chance would come that close too often
_FEW = 3
_NOISE = 1e-11

_ROOT_PI = math.sqrt(math.pi)
_CONSTANTS = {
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

    def error(self, quantity: str) -> float:
        """Relative, but for an angle."""
        size = Ball.of(1, 64) if COLUMNS[quantity].is_angle else self.true
        return abs(_ratio(difference(quantity, self.printed, self.true), size))


class Pattern(NamedTuple):
    """`misses` are relative: one for each row, or in the best pattern for each row that it explains."""

    kind: str
    message: str
    misses: list[float]
    close: float = CLOSE


def best_pattern(quantity: str, pairs: Sequence[Pair]) -> Pattern | None:
    """The one that explains most of these rows, if that is more than half."""
    errors = [pair.error(quantity) for pair in pairs]
    best, least_scatter = Pattern("", "", []), math.inf
    for pattern in _of_phase(pairs) if COLUMNS[quantity].is_angle else _of_size(quantity, pairs):
        close = pattern.close if len(pairs) >= _FEW else min(pattern.close, _CLOSER)
        # In a weak field a formula is close to the truth, so it must fit far better than that does.
        near = [x for x, error in zip(pattern.misses, errors, strict=True) if abs(x) < min(close, error / 10)]
        if 2 * len(near) > len(pairs):
            scatter = _NOISE + (max(near) - min(near) if len(near) >= _FEW else max(map(abs, near)))
            # The more telling patterns come first, and give way only to one that is clearly better.
            if (len(near), least_scatter) > (len(best.misses), 10 * scatter):
                best, least_scatter = pattern._replace(misses=near), scatter
    return best if best.misses else rough_unit(quantity, pairs)


def rough_unit(quantity: str, pairs: Sequence[Pair]) -> Pattern | None:
    """Seconds and atomic units lie so far apart that they show in a rate that is right to a factor of 10."""
    for unit in (ATOMIC, TIME.unit("s") if quantity == "lifetime" else RATE.unit("1/s")):
        sizes = [(_ratio(x.printed, x.true), _over_own(quantity, unit, x.row)) for x in pairs]
        near = [ratio / size - 1 for ratio, size in sizes if 0.1 < abs(ratio / size) < 10]
        if quantity in _POWER_OF_WIDTH and 2 * len(near) > len(pairs) and not 1e-4 < abs(sizes[0][1]) < 1e4:
            return Pattern("unit", f"{unit_message(quantity, unit)}, and only roughly right", near)
    return None


def unit_message(name: str, unit: Unit) -> str:
    subject = f"{name} is" if name in INPUTS else "the values are"
    return f"{subject} in {'atomic units' if unit is ATOMIC else unit.name} (--unit {name}={unit.name})"


def _of_phase(pairs: Sequence[Pair]) -> Iterator[Pattern]:
    phases = [(_ratio(pair.printed, Ball.of(1, 64)), float(pair.true)) for pair in pairs]
    for name, offset in _OFFSETS.items():
        for sign, direction in ((1, "too large"), (-1, "too small")):
            misses = [math.remainder(ours - true - sign * offset, math.tau) for ours, true in phases]
            yield Pattern("offset", f"δ is off by {name}" + (f", {direction}" if name != "π" else ""), misses)
    misses = [math.remainder(ours + true, math.tau) for ours, true in phases]
    yield Pattern("factor", "δ has the opposite sign", misses)
    yield Pattern("factor", "δ is in degrees", [math.radians(_ratio(x.printed, x.true)) - 1 for x in pairs])


def _of_size(quantity: str, pairs: Sequence[Pair]) -> Iterator[Pattern]:
    """For each function, the factor that most rows have: by its name, or if the rows differ, as a number."""
    is_varied = len({round(pair.true.log2(), 9) for pair in pairs}) >= _FEW
    units, slips = _units(quantity, pairs[0].row), _WIDTH_SLIPS.get(quantity, {})
    # An energy that is doubled is one in rydbergs, but a width seldom is.
    factors = _named_factors() | units if slips else units | _named_factors()
    functions = defaultdict(list)
    for pair in pairs:
        for kind, text, value in _functions(quantity, pair):
            functions[kind, text].append(_ratio(pair.printed, value))
    error = min(_middle([pair.error(quantity) for pair in pairs]), 1)
    for (kind, text), ratios in functions.items():
        middle = _middle(ratios)
        found = [(name, size, CLOSE) for name, size in factors.items() if abs(middle / size - 1) < CLOSE]
        if kind == "power" or (kind == "power of F" and not is_varied):  # Some factor would fit by chance.
            found = [("1", 1, CLOSE)]
        elif is_varied and error > _NOISE and kind in ("factor", "formula", "power of F"):
            found.append((f"{middle:.{6 - int(math.log10(error))}g}", middle, _CLOSER * error))
        for name, size, close in found:
            misses = [ratio / size - 1 for ratio in ratios]
            if kind != "factor":
                message = text.format("" if name in units else _times(name)).rstrip(",")
                yield Pattern(kind, f"{message}, and {name}" if name in units else message, misses, close)
            elif name in units:
                yield Pattern("unit", name, misses)
            else:
                message = f"{slips[name]}, a factor {name}" if name in slips else text.format(name)
                yield Pattern(kind, message, misses, close)


def _times(name: str) -> str:
    return "" if name == "1" else f" over {name[2:]}" if name.startswith("1/") else f" times {name}"


def _named_factors() -> dict[str, float]:
    sizes = {"1": 1.0, "-1": -1.0}
    for name, size in _CONSTANTS.items():
        divisor = f"({name})" if name in ("2π", "4π") else name
        sizes |= {name: size, f"-{name}": -size, f"1/{divisor}": 1 / size, f"-1/{divisor}": -1 / size}
    return sizes


def _units(quantity: str, row: PrintedRow) -> dict[str, float]:
    """The factor that each other unit gives. A width may be halved or doubled besides."""
    dimension = COLUMNS[quantity].dimension
    units = list(dimension.units.values()) if dimension else []
    if quantity in _POWER_OF_WIDTH and dimension in (ENERGY, RATE):
        units = [*RATE.units.values(), *ENERGY.units.values()]
    return {
        unit_message(quantity, unit) + (f", and {words}" if words else ""): size * Fraction(slip)
        for slip, words in ({"1": ""} | _WIDTH_SLIPS.get(quantity, {})).items()
        for unit in units
        if (size := _over_own(quantity, unit, row)) != 1
    }


def _over_own(quantity: str, unit: Unit, row: PrintedRow) -> float:
    """A value in this unit, over the same in the unit of its column."""
    return float(row.units.get(quantity, ATOMIC).size / unit.size)


def _functions(quantity: str, pair: Pair) -> Iterator[tuple[str, str, Ball]]:
    """What a program may print for the true value, with its kind and a text that has room for a factor."""
    row, _, true = pair
    inputs = row.inputs_as()
    yield "factor", "the proved value times a constant factor {}", true
    if quantity in _POWER_OF_WIDTH:
        yield from _of_width(quantity, pair)
    if quantity in ("S_R", "shift"):
        level = row.in_own_unit(quantity, Ball.of(Atom.of(inputs).level(Labels.of(inputs).N), true.prec))
        if quantity == "S_R":
            yield "shift", "holds the shift from zero field{}, not the energy", true - level
        else:
            yield "shift", "holds the energy{}, not its shift from zero field", true + level
    for name, value in (("square", true * true), ("inverse", 1 / true), ("square root", sqrt(abs(true)))):
        yield "power", f"holds the {name} of the proved value", value
    F = row.inputs.get("F", 0)
    for power in _POWERS:
        exponent = "" if power == 1 else f"^{power}" if power.denominator == 1 else f"^({power})"
        factor = float(F) ** float(power) if 1e-30 < F < 1e30 else 0
        yield "power of F", f"the proved value times F{exponent},{{}}", true * factor


def _of_width(quantity: str, pair: Pair) -> Iterator[tuple[str, str, Ball]]:
    """The average over a cycle of linearly polarised light, and the weak-field formulas."""
    power, inputs = _POWER_OF_WIDTH[quantity], pair.row.inputs_as()
    atom, labels = Atom.of(inputs), Labels.of(inputs)
    F = fraction(inputs["F"] / atom.field_scale)  # the field that does the same to hydrogen
    cycle, of_ground = (math.sqrt(3 / math.pi * x) ** power for x in (F * labels.N**3, pair.row.inputs["F"]))
    for words, factor in (
        ("times √(3F/π)", of_ground),
        ("times √(3F N³/(π Z³))", cycle),
        ("over √(3F/π), the wrong way round", 1 / cycle),
    ):
        yield "cycle average", f"the cycle average: the static rate {words},{{}}", pair.true * factor
    for name, formula in (("Landau's", _landau), ("Damburg and Kolosov's", _damburg_kolosov)):
        width = formula(F, labels) * atom.energy_scale / (-2 if quantity == "S_I" else 1)
        value = pair.row.in_own_unit(quantity, width**power if width.man else width)
        yield "formula", f"this is {name} formula{{}}", value
        yield "formula", f"this is {name} formula{{}}, with the cycle average √(3F/π)", value * cycle


def _landau(F: Fraction, labels: Labels) -> Ball:
    """The leading term of Γ in a weak field; for the ground state, (4/F) exp(-2/(3F))."""
    n, mu, strength = labels.n_u, labels.mu, max(float(F) * labels.N**3, 1e-12)
    logarithm = (2 * n + mu + 1) * math.log(4 / strength) - 2 / (3 * strength) + 3 * (labels.n_v - n)
    whole, rest = divmod((logarithm - math.lgamma(n + 1) - math.lgamma(n + mu + 1)) / math.log(2), 1)
    return Ball.of(2**rest / labels.N**3, 64).scaled(int(whole))


def _damburg_kolosov(F: Fraction, labels: Labels) -> Ball:
    """With the energy to fourth order."""
    return Ball.of(damburg_kolosov_width(F, labels, perturbed_energy(F, labels)) or 0, 64)


def _ratio(top: Ball, bottom: Ball) -> float:
    """nan where a double cannot hold it."""
    return float(top / bottom) if bottom.sign() and abs(top.log2() - bottom.log2()) < 900 else math.nan


def _middle(numbers: Sequence[float]) -> float:
    finite = [x for x in numbers if math.isfinite(x)]
    return median_low(finite) if finite else math.nan
