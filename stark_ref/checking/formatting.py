"""Numbers, inputs and errors as text, for every report."""

import math
from collections.abc import Mapping
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import rational_text
from stark_ref.checking.comparison import Comparison
from stark_ref.checking.judging import Judgement
from stark_ref.checking.rows import PrintedRow
from stark_ref.records import Inputs
from stark_ref.units import ATOMIC, Unit

_LONGEST_INPUT = 40  # decimal places
_SHOWN_DIGITS = 21


def number_text(number: Fraction | int, as_double: bool = False) -> str:
    """An exact input as a decimal where it has a short one, else as a fraction.

    With `as_double`, a number that is a double is spelled as Python spells it.

    >>> number_text(Fraction(-1, 40)), number_text(Fraction(1, 3)), number_text(2)
    ('-0.025', '1/3', '2')
    """
    if number.denominator == 1:
        return rational_text(number)
    places = next((p for p in range(_LONGEST_INPUT + 1) if 10**p % number.denominator == 0), None)
    is_double = -(2**53) < number < 2**53 and float(number) == number
    if is_double and (as_double or places is None):
        return repr(float(number)) if as_double else float(number).hex()
    if places is None:
        return rational_text(number)
    digits = rational_text(abs(number) * 10**places).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def compact_inputs(inputs: Inputs, as_double: bool = False, units: Mapping[str, Unit] = {}) -> str:
    def text(name: str, x: Fraction | int | str) -> str:
        if isinstance(x, str):
            return _clipped(x)
        if name not in units or units[name].name == ATOMIC.name:
            return _clipped(number_text(x, as_double))
        return units[name].input_text(Fraction(x)) + units[name].name

    return " ".join(f"{name}={text(name, x)}" for name, x in inputs.items() if x or name != "m")


def row_text(row: PrintedRow) -> str:
    """The row's inputs, as its file gives them."""
    if row.level is None:
        return compact_inputs(row.inputs, units=row.units)
    inputs = dict(("omega", x - row.level) if name == "W" else (name, x) for name, x in row.inputs.items())
    return compact_inputs(inputs, units={**row.units, "omega": row.units.get("W", ATOMIC)})


def size_text(size: Ball | None) -> str:
    return "inf" if size is None else f"{size:.1e}" if size.man else "0"


def ulps_text(ulps: Ball | None) -> str:
    return f"{float(ulps):.1f}" if ulps is not None and ulps.log2() < 13 else size_text(ulps)


def digits_text(digits: float) -> str:
    return "all" if math.isinf(digits) else f"{math.floor(10 * digits) / 10:.1f}"


def value_text(comparison: Comparison) -> str:
    return _clipped(comparison.value.text) or "(empty)"


def reference_text(comparison: Comparison) -> str:
    """The true value, to the digits that show where the other departs from it."""
    reference = comparison.reference
    if not reference.sign():
        return f"0 ± {size_text(reference.magnitude())}" if reference.err else "0"
    known = (reference.log2() - reference.log2_radius()) * math.log10(2)
    digits = min(max(_SHOWN_DIGITS, comparison.digits + 3), known, _LONGEST_INPUT)
    return f"{reference:.{max(int(digits), 1)}g}"


def failure_lines(judgement: Judgement) -> list[str]:
    """Why a row does not pass."""
    lines = []
    for name, each in judgement.failures.items():
        error = f"absolute error {size_text(each.absolute)}"
        if each.relative is not None:
            digits, ulps = digits_text(each.digits), ulps_text(each.ulps)
            error = f"relative error {size_text(each.relative)}, {digits} correct digits, {ulps} ULPs"
        lines.append(f"{name} is {value_text(each)}, {each.status} {reference_text(each)}: {error}")
    return [*lines, judgement.reason] if judgement.reason else lines


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_INPUT + 8 else f"{text[: _LONGEST_INPUT - 5]}...{text[-8:]}"
