"""Slips in what the inputs mean, each with the values that it would give."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.arithmetic.functions import sqrt
from stark_ref.checking.reference import TrueValues, proved_values
from stark_ref.checking.rows import PrintedRow, inputs_of
from stark_ref.checking.slips.patterns import unit_message
from stark_ref.records import Inputs
from stark_ref.running.budget import Budget
from stark_ref.series.coefficients import c_k, m_k
from stark_ref.series.master import master
from stark_ref.units import ATOMIC, ENERGY, FIELD, Unit

_DIGITS, _SERIES_DIGITS = 16, 30
_SUBTLE_BITS, _FLOAT_BITS = 33, 40  # smaller errors come from no wrong input, and from no float32 one
_USUAL_FIELD = Fraction(1, 2)  # a smaller number is taken to be in atomic units
_FIELD_UNITS = ("au", "V/m", "V/cm", "kV/cm", "MV/cm", "MV/m", "V/nm", "V/A", "W/cm2", "W/m2")
_ENERGY_UNITS = ("au", "eV", "cm-1", "meV")
_COUNTS = ("n", "n_v", "n_u", "k")

_InputsOf = Callable[[PrintedRow], Inputs | None]


def _at(inputs: Inputs, quantities: Sequence[str], budget: Budget) -> TrueValues:
    return proved_values(inputs, quantities, _DIGITS, budget)


class Suspicion(NamedTuple):
    """`inputs` gives those that the program may have had, or None where this does not apply."""

    kind: str
    message: str
    inputs: _InputsOf
    values: Callable[[Inputs, Sequence[str], Budget], TrueValues] = _at
    gain: int = 6  # the bits by which it must explain a value better than the truth does
    is_rough: bool = False  # whether its values are only approximate


def suspicions(quantity: str, row: PrintedRow, meaning: str, log2_error: float | None) -> Iterator[Suspicion]:
    """What may have gone wrong in rows like this one, whose relative error is None if it was not judged."""
    own = inputs_of(quantity, row.inputs)
    if own.get("F", 0) < 0:
        message = "the sign of F: these are the values for |F|, and here F > 0"
        yield Suspicion("sign of F", message, partial(_moved, meaning, ["F"], -1, 0))
        return
    is_gross = log2_error is None or log2_error > -_SUBTLE_BITS
    if is_gross and "F" in own:
        yield from _of_units(row, own)
    if is_gross and log2_error is not None:
        yield from _of_meanings(quantity, own, meaning)
    if log2_error is not None and -_FLOAT_BITS < log2_error < -4 and meaning != "binary32":
        message = "the inputs were held in float32 (--inputs binary32)"
        yield Suspicion("binary32 inputs", message, lambda row: row.inputs_as("binary32"), gain=3)


def _of_meanings(quantity: str, own: Inputs, meaning: str) -> Iterator[Suspicion]:
    def moved(*names: str, factor: Fraction | int = 1, step: int = 0) -> _InputsOf:
        return partial(_moved, meaning, names, factor, step)

    as_printed = partial(PrintedRow.inputs_as, meaning=meaning)
    if "n_v" in own:
        message = "n_v and n_u are swapped, which the other sign of F also does"
        yield Suspicion("swapped labels", message, partial(_swapped, meaning))
    elif quantity in ("z_v", "z_u"):
        message = "z_v and z_u are swapped, as when the sign of F exchanges u and v"
        yield Suspicion("sign of F", message, as_printed, _other_constant)
    yield Suspicion("m ignored", "m is ignored: these are the values for m = 0", moved("m", factor=0))
    labels = [(name,) for name in _COUNTS if name in own] + [("n_v", "n_u")] * ("n_v" in own)
    for names, (step, sign) in product(labels, ((-1, "-"), (1, "+"))):
        others = " and ".join(f"{name} {sign} 1" for name in names)
        message = f"{' and '.join(names)} off by one: these are the values for {others}"
        yield Suspicion("off by one", message, moved(*names, step=step))
    if "n" in own:
        message = "the sign of F: these are the values of the equation with -F for F"
        is_rough = quantity in ("z_v", "z_u")
        yield Suspicion("sign of F", message, as_printed, _with_other_sign, 4 if is_rough else 6, is_rough)
    for x in (name for name in ("F", "W") if name in own):
        for factor, word, text in ((2, "doubled", f"2{x}"), (Fraction(1, 2), "halved", f"{x}/2")):
            message = f"{x} is {word}: these are the values for {text}"
            yield Suspicion(f"{x} {word}", message, moved(x, factor=factor))
    if "W" in own:
        yield Suspicion("sign of W", "the sign of W: these are the values for -W", moved("W", factor=-1))


def _moved(meaning: str, names: Sequence[str], factor: Any, step: int, row: PrintedRow) -> Inputs | None:
    inputs = row.inputs_as(meaning)
    moved = inputs | {name: factor * inputs[name] + step for name in names if name in inputs}
    return moved if moved != inputs and all(moved.get(name, 0) >= 0 for name in _COUNTS) else None


def _swapped(meaning: str, row: PrintedRow) -> Inputs | None:
    inputs = row.inputs_as(meaning)
    n_v, n_u = inputs.get("n_v", 0), inputs.get("n_u", 0)
    return inputs | {"n_v": n_u, "n_u": n_v} if n_v != n_u else None


def _of_units(row: PrintedRow, own: Inputs) -> Iterator[Suspicion]:
    """Only units that put this row where people work are tried, since each costs a solution."""
    fields = _FIELD_UNITS if "F" in row.units or own["F"] > _USUAL_FIELD else ["au"]
    for field, energy in product(fields, _ENERGY_UNITS if "W" in own else ["au"]):
        tried = {"F": FIELD.unit(field), "W": ENERGY.unit(energy)}
        units = {x: y for x, y in tried.items() if x in own and y.size != row.units.get(x, ATOMIC).size}
        if units and (inputs := _in_units(units, row)) and _is_usual(inputs):
            message = " and ".join(unit_message(name, unit) for name, unit in units.items())
            yield Suspicion("unit", message, partial(_in_units, units))


def _is_usual(inputs: Inputs) -> bool:
    if "W" in inputs:
        return bool(1e-8 <= inputs["F"] <= 1 and abs(inputs["W"]) ** 3 <= (300 * inputs["F"]) ** 2)
    N = inputs.get("n_v", 0) + inputs.get("n_u", 0) + abs(inputs["m"]) + 1
    return bool(1e-3 <= inputs["F"] * N**4 / inputs.get("Z", 1) ** 3 <= 10)


def _in_units(units: dict[str, Unit], row: PrintedRow) -> Inputs | None:
    if not units.keys() <= row.inputs.keys() or row.inputs["F"] <= 0:
        return None
    printed = {name: exact(row.units.get(name, ATOMIC).from_atomic(row.inputs[name])) for name in units}
    return row.inputs | {name: fraction(unit.to_atomic(printed[name])) for name, unit in units.items()}


def _other_constant(inputs: Inputs, quantities: Sequence[str], budget: Budget) -> TrueValues:
    z_v = _at(inputs, ("z_v",), budget)["z_v"]
    return {"z_v": 1 - z_v, "z_u": z_v}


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
