"""`assert_matches`: the verdict of `check`, as an assertion."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Complex, Real
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import FORMATS
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.criteria import Criteria, Limit, parse_options
from stark_ref.checking.formatting import compact_inputs, failure_lines
from stark_ref.checking.judging import Judgement, against_largest, judge, judge_rows, with_other_meanings
from stark_ref.checking.numerals import Numeral, parse_numeral
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.spellings import PARTS, value_label
from stark_ref.checking.reference import tabled_values
from stark_ref.checking.rows import (
    INPUT_MEANINGS,
    QUANTITIES,
    SCALES,
    PrintedRow,
    in_time,
    inputs_of,
    is_atomic,
    validate,
)
from stark_ref.checking.slips.finding import find_slips
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import exact_inputs
from stark_ref.records import Inputs, Row

__tracebackhide__ = True  # pytest then shows a failure at the line of the test


def assert_matches(
    values: Mapping[str, Any],
    at: Row | Mapping[str, Any],
    *,
    rtol: Limit = None,
    atol: Limit = None,
    ulps: Limit = None,
    condition: bool = False,
    ulps_of: str | None = None,
    of_largest: Limit = None,
) -> None:
    """Assert that your `values`, by name, match the proved ones at a golden row or at any inputs.

    A float is its exact value. Values and inputs may be numpy arrays, which are broadcast together.
    A tolerance is one number, or a number for each of some names; with none given, rtol is 1e-12, and
    float32 values may be off by 1 ULP. `of_largest` is a share of a function's largest value in the array.
    `ulps_of` is a format such as "binary32": by default that of a numpy value's type, and else doubles.
    `condition` multiplies rtol and ulps by the condition number, even where any value then passes.

    >>> assert_matches({"z_v": 0.5118711793357362}, {"F": "1/40", "W": "-1/2", "n": 0}, ulps=1)
    >>> assert_matches({"z_v": 0.51187}, {"F": "1/40", "W": "-1/2", "n": 0})
    Traceback (most recent call last):
    AssertionError: at F=0.025 W=-0.5 n=0
      z_v is 0.51187, proved 0.511871179335736236058: relative error 2.3e-06, 5.6 correct digits, 1.1e+10 ULPs
      allowed for z_v: rtol 1e-12
    """
    if not isinstance(values, Mapping) or not values or not isinstance(at, Row | Mapping):
        raise InputError(
            'assert_matches takes your values by name, as {"z_v": 0.5}, then a row or the inputs'
        )
    criteria, _ = parse_options(
        rtol=rtol, atol=atol, ulps=ulps, of_largest=of_largest, condition=condition, ulps_of=ulps_of
    )
    formats = {name: ulps_of or _format_of(value) for name, value in values.items()}
    for number_format in dict.fromkeys(formats.values()):
        alike = {name: value for name, value in values.items() if formats[name] == number_format}
        _assert_in_format(alike, at, replace(criteria, number_format=number_format))


def _assert_in_format(values: Mapping[str, Any], at: Row | Mapping[str, Any], criteria: Criteria) -> None:
    elements = list(_elements(values, at.inputs if isinstance(at, Row) else at))
    rows = [_row(line, own, exact_inputs(inputs)) for line, (_, own, inputs) in enumerate(elements)]
    tabled = tabled_values(at) if isinstance(at, Row) else {}
    # A golden row serves unless it cannot decide.
    judgements = [judge(row, criteria, {**tabled}) for row in rows if row.values.keys() <= tabled.keys()]
    if len(judgements) < len(rows) or any(each.passed is None for each in judgements):
        judgements = list(judge_rows(rows, criteria, jobs=1, label=None))
    judgements = against_largest(judgements, criteria)

    def place(judgement: Judgement) -> str:
        index, inputs = elements[judgement.row.line][0], compact_inputs(judgement.row.inputs, as_double=True)
        return f"at {inputs}, index {list(index)}" if index else f"at {inputs}"

    if failed := [each for each in judgements if each.passed is False]:
        worst = max(failed, key=lambda each: each.badness)
        lines = failure_lines(worst)
        for name, wrong in worst.failures.items():
            scale = "" if wrong.condition is None else f", times a condition number of {wrong.condition:.1e}"
            lines.append(f"allowed for {name}: {criteria.tolerance(name)}{scale}")
        lines += [f"likely slip in {slip.message}" for slip in find_slips(judgements, criteria)]
        meanings = with_other_meanings(worst, criteria).verdict_changes_with
        lines += [f"it would pass with the inputs rounded to {INPUT_MEANINGS[x]}" for x in meanings]
        count = f"{len(failed)} of {len(rows)} elements fail; the worst is " if rows[1:] else ""
        raise AssertionError("\n  ".join([count + place(worst), *lines]))
    for each in judgements:
        # A test asks whether the code is to blame, so here a condition number may excuse any error.
        if each.obstacles or not all(x.passed or x.is_vacuous for x in each.comparisons.values()):
            raise NotProvedError(f"{place(each)}: {each.reason}")


def _format_of(value: Any) -> str:
    if isinstance(value, list | tuple):
        formats = set(map(_format_of, value))
        return formats.pop() if len(formats) == 1 else "binary64"
    if getattr(getattr(value, "dtype", None), "kind", "") not in ("f", "c"):
        return "binary64"
    import numpy

    bits = numpy.finfo(value.dtype).nmant + 1
    return next((name for name, each in FORMATS.items() if each.bits == bits), "binary64")


def _elements(
    values: Mapping[str, Any], inputs: Mapping[str, Any]
) -> Iterator[tuple[tuple[int, ...], dict[str, Any], dict[str, Any]]]:
    """The index, the values and the inputs of each element of the broadcast arrays."""
    given = [*values.values(), *inputs.values()]
    if not any(hasattr(x, "shape") or isinstance(x, list | tuple) for x in given):
        yield (), dict(values), dict(inputs)
        return
    import numpy

    if any(numpy.ma.is_masked(x) for x in given):
        raise InputError("a masked element cannot be judged; pass only the others")
    try:
        arrays = numpy.broadcast_arrays(
            *(numpy.asarray(x, None if hasattr(x, "dtype") else object) for x in given)
        )
    except ValueError:
        shapes = (f"{name} {numpy.shape(x)}" for name, x in zip([*values, *inputs], given, strict=True))
        raise InputError(f"these shapes do not go together: {', '.join(shapes)}") from None
    if not arrays[0].size:
        raise InputError("the arrays are empty, so nothing would be checked")
    for index in numpy.ndindex(arrays[0].shape):
        cells = (array[index] for array in arrays)
        yield index, {name: next(cells) for name in values}, {name: next(cells) for name in inputs}


def _row(line: int, values: Mapping[str, Any], inputs: Inputs) -> PrintedRow:
    validate(inputs)
    numerals, units = {}, {}
    for text, value in values.items():
        name, label = value_label(text)
        is_complex = isinstance(value, Complex) and not isinstance(value, Real)
        if name not in PARTS or (name in QUANTITIES and "W" in inputs):
            parts = {name: value.real if is_complex and not value.imag else value}
        elif is_complex:
            parts = dict(zip(PARTS[name], (value.real, value.imag), strict=True))
        else:
            parts = {PARTS[name][0]: value}
        for part, number in parts.items():
            part = in_time(part) if "t" in inputs else part
            if part in numerals:
                raise InputError(f"{part} is given twice")
            taken = inputs_of(part, inputs)
            if scales := [scale for scale in SCALES if inputs.get(scale, 1) != 1 and scale not in taken]:
                raise InputError(f"{part} is known for {scales[0]} = 1 only")
            numerals[part] = _numeral(number, part)
            if not is_atomic(unit := Hints().unit_of(part, label)):
                units[part] = unit
    return PrintedRow(line, inputs, numerals, units)


def _numeral(value: Any, name: str) -> Numeral:
    if isinstance(value, str):
        return parse_numeral(value)
    if value is None or (not isinstance(value, Ball) and (value != value or abs(value) == math.inf)):
        return Numeral(str(value), None)
    number, double_digits = fraction(exact(value, name)), FORMATS["binary64"].round_trip_digits
    if isinstance(value, float) or hasattr(value, "dtype"):
        return Numeral(str(value), number, FORMATS[_format_of(value)].round_trip_digits)
    digits = max(double_digits + 1, math.ceil(number.numerator.bit_length() * LOG10_2))
    return Numeral(f"{Ball.of(number, 200):.{min(digits, 40)}g}", number, digits)
