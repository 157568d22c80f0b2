"""A row as an export shows it, whatever the format."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.binary import Format, scientific
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import exact, rational_text
from stark_ref.errors import InputError, NotProvedError, StarkError
from stark_ref.quantities import INPUTS, compute_values, find_kind, implied_values
from stark_ref.quantities.conditioning import Conditioning, conditioning
from stark_ref.records import Interval, Record, Row, read_interval
from stark_ref.running.budget import Budget
from stark_ref.tables.columns import Column
from stark_ref.tables.rounding import PRECISIONS, Rounded, nearest, rounded, rounded_midpoint
from stark_ref.units import ATOMIC

# What is told of each value, in order, and of what type. Every format follows this one list.
VALUE_FIELDS: dict[str, type] = {
    "value": float, "hex": str, "mid": str, "rad": str, "status": str, "rounding": str, "range": str,
    "residual": float, "residual_error": float, "mantissa": float, "mantissa_residual": float,
    "exponent": int, "condition": float, "slope": float, "relative_slope": float, "condition_status": str,
    "total_condition": float,
}  # fmt: skip
INPUT_FIELDS = ("exact", "hex")

_RECOMPUTED_DIGITS = (30, 100, 400)
_ESTIMATED_DIGITS = 6


class FalseRowError(StarkError):
    """A row's interval misses the value that was computed again."""

    exit_status = 1


@dataclass(frozen=True)
class Layout:
    """What an export holds, and how. `chosen` are the columns that the user asked for, if any.

    `longest_text` is the length of the longest input that is text.
    """

    inputs: list[Column]
    values: list[Column]
    chosen: Sequence[Column]
    precision: str
    rows: int
    header: Record | None
    name: str
    longest_text: int

    @property
    def exact_inputs_title(self) -> str:
        return f"inputs_are_{self.precision}s"


@dataclass(frozen=True)
class Entry:
    """By column, a value has the VALUE_FIELDS, and a real input has "value" and the INPUT_FIELDS."""

    inputs: dict[Column, Any]
    inputs_are_exact: bool
    values: dict[Column, dict[str, Any]]
    error: str | None

    @property
    def is_whole(self) -> bool:
        return self.error is None and all(value["rounding"] != "undecided" for value in self.values.values())

    def cell(self, column: Column) -> Any:
        """What the column holds for this row, or None."""
        by_column = self.inputs if column.is_input else self.values
        fields = by_column.get(column._replace(field=None))
        if isinstance(fields, dict):
            return fields.get(column.field or "value")
        return fields  # An integer or a text has no fields.


def input_type(column: Column) -> type:
    declared = INPUTS.get(column.name, INPUTS["F"])
    return float if declared.is_real else int if declared.is_integer else str


def entry(row: Row, layout: Layout, conditions: bool, budget: Budget) -> Entry:
    """The row, rounded to the layout's precision, and with condition numbers if they are asked for."""
    precision = PRECISIONS[layout.precision]
    try:
        values = _values(row, layout, conditions, budget)
    except InputError as error:
        raise InputError(f"line {row.line}: {error}") from None
    inputs: dict[Column, Any] = {}
    are_exact = True
    for column in layout.inputs:
        given = column.given(row)
        if isinstance(given, Fraction):
            x, stored = exact(given), nearest(exact(given), precision)
            inputs[column] = {"exact": rational_text(x), "value": stored, "hex": stored.hex()}
            are_exact &= precision.nearest(x) == x and not precision.overflows(x)
        elif given is not None:
            inputs[column] = given
    return Entry(inputs, are_exact, values, row.error)


def _values(row: Row, layout: Layout, conditions: bool, budget: Budget) -> dict[Column, Record]:
    """The VALUE_FIELDS of each column that has a value in this row. A field that is not known is None."""
    intervals = _written_values(row, layout, budget)
    conditionings: dict[str, Conditioning] = {}
    if conditions:
        names = dict.fromkeys(each.name for each in intervals if _is_computable(row, each.name))
        known = {name: value.ball() for name, value in row.values.items() if value.status == "proved"}
        conditionings = conditioning(row.inputs, names, budget, known)
    values = {}
    for column, written in intervals.items():
        fields = _value_fields(row, column, written, PRECISIONS[layout.precision], budget)
        if column.name in conditionings:
            fields |= _condition_fields(row, column, conditionings[column.name])
        values[column] = {key: fields.get(key) for key in VALUE_FIELDS}
    return values


def _is_computable(row: Row, name: str) -> bool:
    kind = find_kind(row.inputs)
    return bool(kind and name in kind.columns and kind.columns[name].compute)


def _written_values(row: Row, layout: Layout, budget: Budget) -> dict[Column, Record]:
    """The decimal interval of each column. A chosen value that the row lacks is derived, or computed."""
    written = {}
    balls = implied_values(row) if layout.chosen else {}
    for column in layout.values:
        if column.name in row.values and column.unit == ATOMIC:
            written[column] = row.record["values"][column.name]
            continue
        if layout.chosen and column.name not in balls and not row.error and _is_computable(row, column.name):
            with suppress(NotProvedError):
                balls |= compute_values(row.inputs, [column.name], budget=budget)
        if (ball := balls.get(column.name)) is not None:
            written[column] = Enclosure(column.unit.from_atomic(ball), status=ball.status).record()
    return written


def _value_fields(row: Row, column: Column, written: Record, precision: Format, budget: Budget) -> Record:
    interval = read_interval(written, column.name)
    best, rounding = Rounded(), "estimated"
    if interval.status == "proved":
        best = _proved_rounding(row, column, interval, precision, budget)
        rounding = "undecided" if _is_computable(row, column.name) else "midpoint"
    if best.value is not None:
        rounding = "proved"
    elif rounding != "undecided":  # No narrower interval can be had, as of a pulse.
        best = rounded_midpoint(interval.mid, interval.rad, precision)
    return vars(best) | {
        "hex": None if best.value is None else best.value.hex(),
        "mid": _numeral(written["mid"]),
        "rad": _numeral(written["rad"]),
        "status": interval.status,
        "rounding": rounding,
    }


def _proved_rounding(
    row: Row, column: Column, interval: Interval, precision: Format, budget: Budget
) -> Rounded:
    """Where the interval does not decide the rounding, a narrower one is computed."""
    best, is_bound = rounded(interval.mid, interval.rad, precision), interval.absolute
    if not _is_computable(row, column.name):
        return best
    for digits in _RECOMPUTED_DIGITS:
        # Of a value that is only bounded, no more can be learned than that it rounds to 0.
        if best.mantissa is not None or (is_bound and best.value is not None):
            break
        try:
            value = compute_values(row.inputs, [column.name], digits=digits, budget=budget)[column.name]
        except NotProvedError:
            break
        shown = value if column.unit == ATOMIC else column.unit.from_atomic(value)
        mid, rad = shown.rational(), shown.radius().rational()
        if abs(exact(interval.mid) - mid) > exact(interval.rad) + rad:
            raise FalseRowError(
                f"line {row.line}: the interval of {column.title} misses its true value, "
                f"{scientific(mid, 20)}"
            )
        is_bound = value.absolute
        if value.status == "proved" and (narrower := rounded(mid, rad, precision)).value is not None:
            best = narrower
    return best


def _condition_fields(row: Row, column: Column, found: Conditioning) -> Record:
    """How the value moves with W, or with F if the row has no W, and with all its inputs at once."""
    main = found.slopes.get("W" if "W" in row.inputs else "F")
    if main is None or column.unit.power != 1:  # A wavelength's slope is no multiple of its energy's.
        return {}
    numbers = {
        "condition": main.condition,
        "slope": main.slope / exact(column.unit.size),
        "relative_slope": main.relative_slope,
        "total_condition": found.total,
    }
    estimates = {key: float(scientific(x, _ESTIMATED_DIGITS)) for key, x in numbers.items() if x is not None}
    return estimates | {"condition_status": "estimated"}


def _numeral(text: Any) -> str:
    """The row's own spelling of a number that has been read, so holds nothing but a numeral and blanks."""
    return "".join(str(text).split()).replace("−", "-").removeprefix("+")
