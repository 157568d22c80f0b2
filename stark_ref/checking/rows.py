"""One row of another program's results, and the quantities that a row can hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from stark_ref.checking.numerals import Numeral
from stark_ref.errors import InputError

Inputs = dict[str, Fraction | int]

INPUTS = ("F", "W", "n", "n_v", "n_u", "m", "k", "v", "u", "Z", "mass")
STATE_VALUES = ("z_v", "z_u", "v0", "u0", "delta", "dz_v_dW", "A")
POINT_VALUES = ("V", "dV", "U", "dU", "M", "dM")
COEFFICIENTS = ("c_k", "m_k")
RESONANCE_VALUES = ("S_R", "S_I", "Gamma")
QUANTITIES = STATE_VALUES + POINT_VALUES + COEFFICIENTS + RESONANCE_VALUES

_LARGEST_INPUT = 10**309  # just past the largest double
_STATE = ("F", "W", "n")
_NEEDS = {
    **dict.fromkeys((*STATE_VALUES, "M", "dM"), _STATE),
    **dict.fromkeys(("V", "dV"), (*_STATE, "v")),
    **dict.fromkeys(("U", "dU"), (*_STATE, "u")),
    **dict.fromkeys(COEFFICIENTS, (*_STATE, "k")),
    **dict.fromkeys(RESONANCE_VALUES, ("F", "n_v", "n_u")),
}


@dataclass(frozen=True)
class Row:
    line: int
    inputs: Inputs
    values: dict[str, Numeral]


def inputs_of(quantity: str, inputs: Mapping[str, Fraction | int]) -> Inputs:
    """The inputs of the proved record that holds `quantity`, picked from a row's."""
    for name in _NEEDS[quantity]:
        if name not in inputs:
            raise InputError(f"{quantity} needs the input {name}")
    picked = {name: inputs[name] for name in _NEEDS[quantity]} | {"m": inputs.get("m", 0)}
    if quantity in RESONANCE_VALUES:
        picked |= {name: inputs[name] for name in ("Z", "mass") if inputs.get(name, 1) != 1}
    if quantity in ("M", "dM", *COEFFICIENTS):
        sides = [side for side in "vu" if side in inputs]
        if len(sides) == 2 or (not sides and quantity != "c_k"):
            raise InputError(f"{quantity} needs exactly one of the inputs v and u")
        side = sides[0] if sides else "v"
        picked[side] = Fraction(0) if quantity == "c_k" else inputs[side]
    if quantity == "A" and picked["m"] != 0:
        raise InputError("A is the overlap with 1s, and is checked for m = 0 only")
    return {name: picked[name] for name in INPUTS if name in picked}


def is_expected(quantity: str, inputs: Mapping[str, Fraction | int]) -> bool:
    """Whether a row with these inputs owes a value; in a file of mixed rows the other cells stay empty."""
    try:
        needed = inputs_of(quantity, inputs)
    except InputError:
        return False
    if quantity in COEFFICIENTS:
        return (quantity == "m_k") == bool(inputs.get("v") or inputs.get("u"))
    return all(name in needed for name in ("k", "v", "u") if name in inputs)


def is_infinite(quantity: str, inputs: Mapping[str, Fraction | int]) -> bool:
    """For |m| = 1, V and U start as square roots."""
    return quantity in ("dV", "dU") and abs(inputs.get("m", 0)) == 1 and inputs.get(quantity[1].lower()) == 0


def validate(inputs: Mapping[str, Fraction | int]) -> None:
    """Refuse inputs that mean nothing. A negative F is let through: it is judged as a slip of sign."""
    for name in ("n", "n_v", "n_u", "k", "v", "u"):
        if inputs.get(name, 0) < 0:
            raise InputError(f"{name} must not be negative")
    for name, number in inputs.items():
        if not -_LARGEST_INPUT <= number <= _LARGEST_INPUT:
            raise InputError(f"the size of {name} is past the limit of 1e309")
    for name in ("Z", "mass"):
        if inputs.get(name, 1) <= 0:
            raise InputError(f"{name} must be positive")
    if inputs.get("F") == 0 and "W" in inputs:
        raise InputError("F must be positive")
