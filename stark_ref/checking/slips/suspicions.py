"""Slips in what the inputs mean, each with the values that it would give."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.arithmetic.functions import sqrt
from stark_ref.atom import HYDROGEN, NUCLEAR_MASSES, Atom
from stark_ref.checking.reference import TrueValues, proved_values
from stark_ref.checking.rows import PrintedRow, inputs_of, kind_for
from stark_ref.checking.slips.patterns import unit_message
from stark_ref.records import Inputs
from stark_ref.running.budget import Budget
from stark_ref.series.coefficients import c_k, m_k
from stark_ref.series.master import master
from stark_ref.units import ATOMIC, ENERGY, FIELD, Unit

_ROUGH_DIGITS, _DIGITS, _SERIES_DIGITS = 6, 16, 30
_SUBTLE_BITS, _FLOAT_BITS = 33, 40  # smaller errors come from no wrong input, and from no float32 one
_USUAL_FIELD = Fraction(1, 2)  # a smaller number is taken to be in atomic units
_FIELD_UNITS = ("au", "V/m", "V/cm", "kV/cm", "MV/cm", "MV/m", "V/nm", "V/A", "W/cm2", "W/m2")
_ENERGY_UNITS = ("au", "eV", "cm-1", "meV")

_Change = Callable[[PrintedRow], PrintedRow]


def _at(inputs: Inputs, quantities: Sequence[str], budget: Budget) -> TrueValues:
    name, kind = quantities[0], kind_for(quantities[0], frozenset(inputs))
    if kind.enclose:
        (values,) = kind.enclose([kind.with_defaults(inputs_of(name, inputs))], [name], 1e-8, budget)
        return {name: values[name]}
    return proved_values(inputs, quantities, _DIGITS, budget)


class Suspicion(NamedTuple):
    """`values` gives what the program may have computed, for the row that `change` makes of its own.

    It must give the first of the names, and may give the others.
    """

    kind: str
    message: str
    change: _Change | None = None
    values: Callable[[Inputs, Sequence[str], Budget], TrueValues] = _at
    gain: int = 6  # the bits by which it must explain a value better than the truth does
    is_rough: bool = False  # whether its values are only approximate


def suspicions(quantity: str, row: PrintedRow, log2_error: float) -> Iterator[Suspicion]:
    """What may have gone wrong in rows like this one, whose error is inf if it was not judged."""
    own = inputs_of(quantity, row.inputs)
    if kind_for(quantity, frozenset(own)).enclose:  # Each trial takes seconds, so only the likeliest is made.
        yield from islice(_of_nuclei(quantity, row), log2_error < math.inf)
        return
    if own.get("F", 0) < 0:
        message = "the sign of F: these are the values for |F|, and here F > 0"
        yield Suspicion("sign of F", message, _moved("F", factor=-1))
        return
    if log2_error > -_SUBTLE_BITS and "F" in own:
        yield from _of_units(row, own)
    if -_SUBTLE_BITS < log2_error < math.inf:
        yield from _of_nuclei(quantity, row)
        yield from _of_labels(own)
        yield from _of_equations(quantity, own)
    if -_FLOAT_BITS < log2_error < -4:
        message = "the inputs were held in float32 (--inputs binary32)"
        yield Suspicion("binary32 inputs", message, _in_floats, gain=3)


def _of_nuclei(quantity: str, row: PrintedRow) -> Iterator[Suspicion]:
    if "mass" not in kind_for(quantity, frozenset(row.inputs)).inputs or "mass" in row.inputs:
        return
    charge = row.inputs_as().get("Z", 1)
    atoms = {f"the {x}'s reduced mass (--nucleus {x})": Atom.parse(nucleus=x) for x in NUCLEAR_MASSES}
    for name, atom in ({"a nucleus of infinite mass": Atom.parse(charge)} | atoms).items():
        if atom.charge == charge and atom.mass != row.atom.mass:
            yield Suspicion("reduced mass", f"these are the values for {name}", partial(replace, atom=atom))


def _of_labels(own: Inputs) -> Iterator[Suspicion]:
    for first, second in combinations([name for name in ("n", "n_v", "n_u", "k", "m") if name in own], 2):
        message = f"{first} and {second} swapped: each column holds the other's label"
        if second == "n_u":
            message = "n_v and n_u are swapped, which the other sign of F also does"
        yield Suspicion("swapped labels", message, partial(_swapped, first, second))
    yield Suspicion("m ignored", "m is ignored: these are the values for m = 0", _moved("m", factor=0))
    labels = [names for names in (["n"], ["n_v"], ["n_u"], ["k"], ["n_v", "n_u"]) if names[0] in own]
    for names, (step, sign) in product(labels, ((-1, "-"), (1, "+"))):
        others = " and ".join(f"{name} {sign} 1" for name in names)
        message = f"{' and '.join(names)} off by one: these are the values for {others}"
        yield Suspicion("off by one", message, _moved(*names, step=step))


def _of_equations(quantity: str, own: Inputs) -> Iterator[Suspicion]:
    if quantity in ("rate", "Gamma"):
        message = f"the cycle average in light of this peak field (--map {quantity}=cycle_rate)"
        yield Suspicion("cycle average", message, values=partial(_renamed, "cycle_rate"))
    if quantity == "cycle_rate":
        message = "the static rate at the peak field, and not its cycle average"
        yield Suspicion("cycle average", message, values=partial(_renamed, "rate"))
    if is_constant := quantity in ("z_v", "z_u"):
        message = "z_v and z_u are swapped, as when the sign of F exchanges u and v"
        yield Suspicion("sign of F", message, values=partial(_renamed, "z_u" if quantity == "z_v" else "z_v"))
    if "n" in own:
        message = "the sign of F: these are the values of the equation with -F for F"
        suspicion = Suspicion("sign of F", message, values=_with_other_sign)
        yield suspicion._replace(gain=4, is_rough=True) if is_constant else suspicion
    for x in (name for name in ("F", "W") if name in own):
        for factor, word, text in ((2, "doubled", f"2{x}"), (Fraction(1, 2), "halved", f"{x}/2")):
            message = f"{x} is {word}: these are the values for {text}"
            yield Suspicion(f"{x} {word}", message, _moved(x, factor=factor))
    if "W" in own:
        yield Suspicion("sign of W", "the sign of W: these are the values for -W", _moved("W", factor=-1))


def _with(row: PrintedRow, inputs: Inputs) -> PrintedRow:
    return replace(row, inputs=row.inputs | inputs)


def _moved(*names: str, factor: Fraction | int = 1, step: int = 0) -> _Change:
    return lambda row: _with(row, {x: factor * row.inputs[x] + step for x in names if x in row.inputs})


def _swapped(first: str, second: str, row: PrintedRow) -> PrintedRow:
    return _with(row, {first: abs(row.inputs.get(second, 0)), second: row.inputs.get(first, 0)})


def _in_floats(row: PrintedRow) -> PrintedRow:
    return _with(row, replace(row, atom=HYDROGEN).inputs_as("binary32"))


def _of_units(row: PrintedRow, own: Inputs) -> Iterator[Suspicion]:
    """Only units that put this row where people work are tried, since each costs a solution."""
    fields = _FIELD_UNITS if "F" in row.units or own["F"] > _USUAL_FIELD else ["au"]
    for field, energy in product(fields, _ENERGY_UNITS if "W" in own else ["au"]):
        tried = {"F": FIELD.unit(field), "W": ENERGY.unit(energy)}
        units = {x: y for x, y in tried.items() if x in own and y.size != row.units.get(x, ATOMIC).size}
        if units and own["F"] > 0 and _is_usual(_in_units(units, row).inputs_as()):
            message = " and ".join(unit_message(name, unit) for name, unit in units.items())
            yield Suspicion("unit", message, partial(_in_units, units))


def _is_usual(inputs: Inputs) -> bool:
    if "W" in inputs:
        return bool(1e-8 <= inputs["F"] <= 1 and abs(inputs["W"]) ** 3 <= (300 * inputs["F"]) ** 2)
    N = inputs.get("n_v", 0) + inputs.get("n_u", 0) + abs(inputs["m"]) + 1
    return bool(1e-3 <= inputs["F"] * N**4 / Atom.of(inputs).field_scale <= 10)


def _in_units(units: dict[str, Unit], row: PrintedRow) -> PrintedRow:
    printed = {x: row.units.get(x, ATOMIC).as_given(row.inputs[x]) for x in units.keys() & row.inputs.keys()}
    return _with(row, {x: fraction(units[x].to_atomic(exact(number))) for x, number in printed.items()})


def _renamed(computed: str, inputs: Inputs, names: Sequence[str], budget: Budget) -> TrueValues:
    return {names[0]: proved_values(inputs, [computed], _ROUGH_DIGITS, budget)[computed]}


def _with_other_sign(inputs: Inputs, quantities: Sequence[str], budget: Budget) -> TrueValues:
    """The series' stages with -F for F, and z_v with its first-order shift reversed."""
    state = proved_values(inputs, ("z_v", "v0", "u0"), _SERIES_DIGITS, budget)
    F, W, n, mu = Fraction(inputs["F"]), Fraction(inputs["W"]), inputs["n"], abs(int(inputs["m"]))
    values = {}
    for quantity in quantities:
        if quantity in ("z_v", "z_u") and W < 0:
            mean_v_squared = (6 * n * (n + mu + 1) + (mu + 1) * (mu + 2)) / (-2 * W)
            z_v = state["z_v"] - F / 2 * mean_v_squared
            values[quantity] = z_v if quantity == "z_v" else 1 - z_v
        elif quantity in ("V", "dV", "U", "dU", "M", "dM", "c_k", "m_k"):
            needed = inputs_of(quantity, inputs)
            side = "u" if "u" in needed else "v"
            z, field = (state["z_v"], -F) if side == "v" else (1 - state["z_v"], F)
            x, z = Fraction(0 if quantity == "c_k" else needed.get(side, 0)), z.centre()
            M, dM = master(W=W, z=z, F=field, x=x, m=mu, digits=_SERIES_DIGITS, budget=budget)
            if quantity in ("M", "dM"):
                values[quantity] = M if quantity == "M" else dM
            elif quantity in ("c_k", "m_k"):
                arguments = (W, z, field, needed["k"] + 1, mu)
                series = m_k(x, M, dM, *arguments, budget=budget) if x else c_k(*arguments, budget=budget)
                values[quantity] = series[-1].centre()
            elif x:
                amplitude = state[f"{side}0"] * sqrt(Ball.of(x, M.prec)) ** mu
                values[quantity] = amplitude * (dM + mu * M / (2 * x) if quantity.startswith("d") else M)
    return values
