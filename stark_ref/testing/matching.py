"""`assert_matches`: the verdict of `check`, as an assertion."""

import math
from collections.abc import Mapping
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.formats import READINGS
from stark_ref.checking.judging import Criteria, judge
from stark_ref.checking.numerals import Numeral, parse_numeral
from stark_ref.checking.reading.columns import quantity_named
from stark_ref.checking.reference import implied_values
from stark_ref.checking.rows import Row, inputs_of, validate
from stark_ref.checking.slips import find_slips
from stark_ref.checking.tolerances import Tolerances, limits_of
from stark_ref.checking.wording import failure_lines, inputs_text
from stark_ref.errors import InputError, NotProvedError
from stark_ref.tables import rows as tables

Limit = Number | Mapping[str, Number] | None

_FLOAT_DIGITS = 17


def assert_matches(
    values: Mapping[str, Number],
    at: tables.Row | Mapping[str, Number],
    *,
    rtol: Limit = None,
    atol: Limit = None,
    ulps: Limit = None,
    condition: bool = False,
) -> None:
    """Assert that your `values`, by name, match the proved ones at a golden row or at any inputs.

    A tolerance is one number, or a number for each of some names; with none given, rtol is 1e-12. ULPs are
    of doubles. `condition` multiplies rtol and ulps by the condition number. A float is its exact value.

    >>> assert_matches({"z_v": 0.5118711793357362}, {"F": "1/40", "W": "-1/2", "n": 0}, ulps=1)
    >>> assert_matches({"z_v": 0.51187}, {"F": "1/40", "W": "-1/2", "n": 0})
    Traceback (most recent call last):
    AssertionError: at F=0.025 W=-0.5 n=0
      z_v is 0.51187, proved 0.511871179335736236058: relative error 2.3e-06, 5.6 correct digits, 1.1e+10 ULPs
      allowed for z_v: rtol 1e-12
    """
    __tracebackhide__ = True
    if not isinstance(values, Mapping) or not values or not isinstance(at, tables.Row | Mapping):
        raise InputError(
            'assert_matches takes your values by name, as {"z_v": 0.5}, then a row or the inputs'
        )
    inputs = dict(at.inputs) if isinstance(at, tables.Row) else tables.exact_inputs(at)
    row = Row(0, inputs, {quantity_named(name): _numeral(value, name) for name, value in values.items()})
    validate(inputs)
    for name in row.values:
        inputs_of(name, inputs)
    tolerances = Tolerances(limits_of(rtol, "rtol"), limits_of(atol, "atol"), limits_of(ulps, "ulps"))
    criteria = Criteria(tolerances, condition=condition)

    tabled = implied_values(at.values) if isinstance(at, tables.Row) else {}
    verdict = judge(row, criteria, tabled) if row.values.keys() <= tabled.keys() else None
    if verdict is None or verdict.passed is None:
        verdict = judge(row, criteria)
    if verdict.passed is None:
        raise NotProvedError(f"at {inputs_text(inputs, as_double=True)}: {verdict.reason}")
    if not verdict.passed:
        lines = failure_lines(verdict)
        for name, each in verdict.failures.items():
            scale = (
                f", times a condition number of {each.condition:.1e}" if each.condition is not None else ""
            )
            lines.append(f"allowed for {name}: {tolerances.of(name)}{scale}")
        lines += [f"likely slip in {slip.message}" for slip in find_slips([verdict], criteria)]
        lines += [
            f"it would pass with the inputs rounded to {READINGS[each]}" for each in verdict.other_readings
        ]
        raise AssertionError("\n  ".join([f"at {inputs_text(inputs, as_double=True)}", *lines]))


def _numeral(value: Any, name: str) -> Numeral:
    if isinstance(value, str):
        return parse_numeral(value)
    if value is None or (not isinstance(value, Ball) and (value != value or abs(value) == math.inf)):
        return Numeral(str(value), None)
    number = fraction(exact(value, name))
    if isinstance(value, float):
        return Numeral(str(value), number, _FLOAT_DIGITS)
    digits = max(_FLOAT_DIGITS + 1, math.ceil(number.numerator.bit_length() * LOG10_2))
    return Numeral(f"{Ball.of(number, 200):.{min(digits, 40)}g}", number, digits)
