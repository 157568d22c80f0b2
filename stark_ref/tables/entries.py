"""A row as an export shows it, whatever the format."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.errors import InputError, NotProvedError, StarkError
from stark_ref.running.budget import Budget
from stark_ref.tables.conditioning import Sensitivity, sensitivities
from stark_ref.tables.doubles import Rounded, nearest_double, rounded, scientific
from stark_ref.tables.kinds import KINDS, kind_of
from stark_ref.tables.records import compute_values
from stark_ref.tables.rows import INTEGER_INPUTS, Interval, Row

INPUT_NAMES = ("F", "W", "n", "n_v", "n_u", "m", "Z", "mass", "v", "u", "k", "t", "x", "z")
VALUE_NAMES = (*dict.fromkeys(name for kind in KINDS for name in kind.values), "re", "im")

# What is told of each value, in order, and of what type. Every format follows this one list.
VALUE_FIELDS: dict[str, type] = {
    "double": float, "hex": str, "mid": str, "rad": str, "status": str, "rounding": str, "range": str,
    "residual": float, "residual_error": float, "mantissa": float, "mantissa_residual": float,
    "exponent": int, "condition": float, "slope": float, "relative_slope": float, "condition_status": str,
}  # fmt: skip

_RECOMPUTED_DIGITS = (30, 100, 400)
_ESTIMATED_DIGITS = 6
_LARGEST_INTEGER = 2**31 - 1


class FalseRowError(StarkError):
    """A row's interval misses the value that was computed again."""

    exit_status = 1


@dataclass(frozen=True)
class Entry:
    """`inputs` has ints, and {"exact", "double", "hex"} for the rest; `values` has the VALUE_FIELDS."""

    inputs: dict[str, Any]
    inputs_are_doubles: bool
    values: dict[str, dict[str, Any]]
    error: str | None

    @property
    def is_whole(self) -> bool:
        return self.error is None and all(value["rounding"] != "undecided" for value in self.values.values())


def check_exportable(row: Row) -> None:
    """Names become columns and C identifiers, so only known ones pass."""
    for names, known in ((row.inputs, INPUT_NAMES), (row.values, VALUE_NAMES)):
        for name in names:
            if name not in known:
                raise InputError(f"line {row.line}: unknown name {name!r:.40}; known are {', '.join(known)}")
    for name in row.inputs.keys() & INTEGER_INPUTS:
        if abs(row.inputs[name]) > _LARGEST_INTEGER:
            raise InputError(f"line {row.line}: {name} is too large for an int")


def entry(row: Row, conditions: bool, budget: Budget) -> Entry:
    computable = _computable(row)
    try:
        roundings = {name: _rounding(row, name, name in computable, budget) for name in row.values}
        moving = sensitivities(row.inputs, computable, budget) if conditions and "W" in row.inputs else {}
    except InputError as error:
        raise InputError(f"line {row.line}: {error}") from None
    values = {}
    for name, value in row.values.items():
        doubles = roundings[name]
        fields = vars(doubles) | _condition_fields(moving.get(name))
        fields |= {key: _numeral(row.record["values"][name][key]) for key in ("mid", "rad")}
        fields["status"] = value.status
        fields["rounding"] = "undecided" if doubles.double is None else value.status
        fields["hex"] = None if doubles.double is None else doubles.double.hex()
        values[name] = {key: fields.get(key) for key in VALUE_FIELDS}
    inputs = {name: x if name in INTEGER_INPUTS else _input(x) for name, x in row.inputs.items()}
    return Entry(inputs, _are_doubles(row.inputs.values()), values, row.error)


def _computable(row: Row) -> list[str]:
    try:
        return [name for name in row.values if name in kind_of(row.inputs).values]
    except InputError:
        return []


def _rounding(row: Row, name: str, computable: bool, budget: Budget) -> Rounded:
    """The doubles of a value. Where its interval does not decide them, a narrower one is computed."""
    value = row.values[name]
    if value.status != "proved":
        guess = rounded(value.mid, 0)
        return Rounded(**vars(guess) | {"residual_error": None})
    best = rounded(value.mid, value.rad)
    for digits in _RECOMPUTED_DIGITS if computable else ():
        if best.mantissa is not None or (value.absolute and best.double is not None):
            break
        try:
            ball = compute_values(row.inputs, [name], digits=digits, budget=budget)[name]
        except NotProvedError:
            break
        value = Interval(ball.rational(), ball.radius().rational(), absolute=ball.absolute)
        if abs(exact(row[name].mid) - value.mid) > exact(row[name].rad) + value.rad:
            raise FalseRowError(
                f"line {row.line}: the interval of {name} misses its true value, {scientific(value.mid, 20)}"
            )
        if (narrower := rounded(value.mid, value.rad)).double is not None:
            best = narrower
    return best


def _condition_fields(sensitivity: Sensitivity | None) -> dict[str, Any]:
    if sensitivity is None:
        return {}
    return {key: _estimate(number) for key, number in vars(sensitivity).items()} | {
        "condition_status": "estimated"
    }


def _estimate(number: Rational | None) -> float | None:
    return None if number is None else float(scientific(number, _ESTIMATED_DIGITS))


def _numeral(text: Any) -> str:
    """The row's own spelling of a number that has been read, so holds nothing but a numeral and blanks."""
    return "".join(str(text).split()).replace("−", "-").removeprefix("+")


def _input(number: Rational) -> dict[str, Any]:
    double = nearest_double(number)
    return {"exact": rational_text(number), "double": double, "hex": double.hex()}


def _are_doubles(numbers: Iterable[Rational]) -> bool:
    return all(math.isfinite(double := nearest_double(x)) and exact(double) == exact(x) for x in numbers)
