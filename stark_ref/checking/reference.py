"""Proved values for a row: computed, or found in a table."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.comparison import LOG10_2, difference
from stark_ref.checking.formats import FORMATS, read_as
from stark_ref.checking.rows import QUANTITIES, Inputs, Row, inputs_of
from stark_ref.errors import InputError
from stark_ref.quantities import compute_values
from stark_ref.records import Interval
from stark_ref.running.budget import Budget
from stark_ref.tables.reading import TableReader

Values = dict[str, Ball]
_Key = tuple[str, tuple[tuple[str, Fraction | int], ...]]

_CONDITION_DIGITS = 12


def _stored_as(quantity: str, inputs: Inputs) -> str:
    """The name that records give the quantity, or the one that it follows from."""
    if quantity == "m_k" and not (inputs.get("v") or inputs.get("u")):
        return "c_k"
    return quantity


def proved_values(inputs: Inputs, quantities: Iterable[str], digits: int, budget: Budget) -> Values:
    groups = defaultdict(list)
    for quantity in quantities:
        groups[tuple(inputs_of(quantity, inputs).items())].append(quantity)
    values: Values = {}
    for key, group in groups.items():
        stored = {quantity: _stored_as(quantity, dict(key)) for quantity in group}
        found = compute_values(dict(key), list(dict.fromkeys(stored.values())), digits=digits, budget=budget)
        values |= {quantity: found[name] for quantity, name in stored.items()}
    return values


def condition_numbers(inputs: Inputs, quantities: Sequence[str], budget: Budget) -> Values:
    """Estimates of Σ |x ∂f/∂x| / |f| over the real inputs x, by differences."""
    reals = {name: x for name, x in inputs.items() if isinstance(x, Fraction) and x}
    # An input of D digits seldom lies much within 10^-D of a resonance, so a shorter step sees the slope.
    places = _CONDITION_DIGITS + math.ceil(max(x.denominator.bit_length() for x in reals.values()) * LOG10_2)
    step, digits = Fraction(1, 10**places), places + _CONDITION_DIGITS
    centre = proved_values(inputs, quantities, digits, budget)
    totals = {quantity: Ball.of(0, 64) for quantity in quantities if centre[quantity].sign()}
    for name, x in reals.items():
        moved = proved_values(inputs | {name: x * (1 + step)}, totals, digits, budget)
        for quantity in totals:
            totals[quantity] += abs(
                difference(quantity, moved[quantity], centre[quantity]) / centre[quantity]
            )
    return {quantity: Ball.of(total * 10**places, 64).centre() for quantity, total in totals.items()}


class TableValues:
    """The proved values of a table, for those rows of a file that need them."""

    def __init__(self, path: str, rows: Sequence[Row]) -> None:
        wanted = {_rough(_key(quantity, row.inputs)) for row in rows for quantity in row.values}
        self._values: dict[_Key, dict[_Key, Ball]] = defaultdict(dict)
        self.rounded_lines: set[int] = set()
        for record in TableReader(path):
            for quantity, ball in implied_values(record.values).items():
                try:
                    key = _key(quantity, record.inputs)
                except InputError:
                    continue
                if _rough(key) in wanted:
                    self._values[_rough(key)][key] = ball

    def lookup(self, row: Row, reading: str) -> Values:
        """The values that the table has for the row."""
        values = {}
        for quantity in row.values:
            key = _key(quantity, read_as(row.inputs, reading))
            near = self._values.get(_rough(key), {})
            printed = [other for other in near if reading == "decimal" and _is_printed_form(key, other)]
            if key in near:
                values[quantity] = near[key]
            elif len(printed) == 1:
                values[quantity] = near[printed[0]]
                self.rounded_lines.add(row.line)
        return values


def implied_values(intervals: Mapping[str, Interval]) -> Values:
    """A record's proved values, and those that follow from them."""
    values = {}
    for name, interval in intervals.items():
        if name in QUANTITIES and interval.status == "proved":
            prec = 64 + abs(interval.mid.numerator).bit_length()
            values[name] = Ball.of(interval.mid, prec, interval.rad)
    if "z_v" in values:
        values.setdefault("z_u", 1 - values["z_v"])
    if "S_I" in values:
        values.setdefault("Gamma", -2 * values["S_I"])
    if "Gamma" in values:
        values.setdefault("S_I", -values["Gamma"].scaled(-1))
    return values


def _key(quantity: str, inputs: Inputs) -> _Key:
    needed = inputs_of(quantity, inputs)
    return _stored_as(quantity, needed), tuple(needed.items())


def _rough(key: _Key) -> _Key:
    return key[0], tuple(read_as(dict(key[1]), "binary64").items())


def _is_printed_form(printed: _Key, true: _Key) -> bool:
    """Whether a program given the `true` inputs could have printed these: 0.025000000000000001 for 1/40."""
    for (_, shown), (_, number) in zip(printed[1], true[1], strict=True):
        held = [number, *(each.nearest(Fraction(number)) for each in FORMATS.values())]
        places = next((p for p in range(400) if 10**p % shown.denominator == 0), None)
        if shown not in held and (places is None or all(round(x, places) != shown for x in held)):
            return False
    return True
