"""True values for a row, in atomic units: computed, or found in a table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import BINARY64, FORMATS
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.checking.rows import QUANTITIES, PrintedRow, inputs_of, kind_for, quantity_of
from stark_ref.errors import InputError
from stark_ref.pulses.request import shape_name
from stark_ref.quantities import COLUMNS, compute_values, implied_values
from stark_ref.quantities.conditioning import conditioning
from stark_ref.records import Inputs, Row
from stark_ref.running.budget import Budget
from stark_ref.running.files import FileName
from stark_ref.tables.reader import TableReader

TrueValues = dict[str, Ball]
KnownValues = Mapping[str, Ball | str]  # by a row's key; text says why there is none
_Key = tuple[str, tuple[tuple[str, Any], ...]]


def proved_values(inputs: Inputs, keys: Iterable[str], digits: int, budget: Budget) -> TrueValues:
    values: TrueValues = {}
    for own, names in _by_record(inputs, keys):
        computed = compute_values(own, names.values(), digits=digits, budget=budget)
        values |= {key: computed[name] for key, name in names.items()}
    return values


def condition_numbers(inputs: Inputs, keys: Iterable[str], budget: Budget) -> TrueValues:
    """Estimates of Σ |x ∂f/∂x| / |f| over the real inputs x, where they can be had."""
    numbers: TrueValues = {}
    for own, names in _by_record(inputs, (key for key in keys if has_digits(key, inputs))):
        found = conditioning(own, names.values(), budget)
        totals = {key: found[name].total for key, name in names.items()}
        numbers |= {key: Ball.of(total, 64).centre() for key, total in totals.items() if total is not None}
    return numbers


def has_digits(key: str, inputs: Inputs) -> bool:
    """Whether a value can be proved to any number of digits."""
    return not kind_for(key, frozenset(inputs)).enclose and not COLUMNS[quantity_of(key)].is_estimated


def _by_record(inputs: Inputs, keys: Iterable[str]) -> Iterator[tuple[Inputs, dict[str, str]]]:
    groups: dict[Any, dict[str, str]] = defaultdict(dict)
    for key in keys:
        groups[tuple(inputs_of(key, inputs).items())][key] = quantity_of(key)
    return ((dict(own), names) for own, names in groups.items())


def tabled_values(row: Row) -> TrueValues:
    """A record's proved values, and those that follow from them."""
    return {name: x for name, x in implied_values(row).items() if name in QUANTITIES and x.status == "proved"}


def looked_up(path: FileName, rows: Sequence[PrintedRow], meaning: str) -> tuple[list[KnownValues], set[int]]:
    """What a table has for each row, and the lines whose inputs are only roundings of the table's.

    Nothing is known of those, so they are computed anew: on a resonance, rounding changes all.
    """
    wanted = [{name: _key(name, row.inputs_as(meaning)) for name in row.values} for row in rows]
    near: dict[_Key, dict[_Key, Ball]] = {_rough(key): {} for keys in wanted for key in keys.values()}
    for record in TableReader(path):
        for name, ball in tabled_values(record).items():
            with suppress(InputError, KeyError):  # No row can want it, or none does.
                key = _key(name, record.inputs)
                near[_rough(key)][key] = ball
    known: list[KnownValues] = []
    rounded = set()
    for row, keys in zip(rows, wanted, strict=True):
        absent = [key for key in keys.values() if key not in near[_rough(key)]]
        if meaning == "decimal" and any(
            _is_printed_form(key, x) for key in absent for x in near[_rough(key)]
        ):
            rounded.add(row.line)
            keys = {}
        why = "the table has no proved {} at these inputs; leave out --against"
        known.append({name: near[_rough(key)].get(key, why.format(name)) for name, key in keys.items()})
    return known, rounded


def _key(quantity: str, inputs: Inputs) -> _Key:
    """c_k is the same at every centre, and is m_k at the origin. A pulse's table spells out its defaults."""
    kind, own = kind_for(quantity, frozenset(inputs)), inputs_of(quantity, inputs)
    if "shape" in kind.inputs:
        own = {name: x for name, x in kind.with_defaults(own).items() if x is not None}
        own = dict(sorted(({"shape": shape_name(own), "final": own["initial"]} | own).items()))
    quantity = quantity_of(quantity)
    if quantity == "c_k" or (quantity == "m_k" and not (own.get("v") or own.get("u"))):
        return "c_k", tuple((name, 0 if name == "u" else x) for name, x in own.items() if name != "v")
    return quantity, tuple(own.items())


def _rough(key: _Key) -> _Key:
    return key[0], tuple((name, BINARY64.nearest(x) if isinstance(x, Fraction) else x) for name, x in key[1])


def _is_printed_form(printed: _Key, true: _Key) -> bool:
    """Whether a program given the `true` inputs could have printed these: 0.025000000000000001 for 1/40."""
    for (_, shown), (_, number) in zip(printed[1], true[1], strict=True):
        if shown == number:
            continue
        stored = [number, *(fraction(each.nearest(exact(number))) for each in FORMATS.values())]
        places = next((p for p in range(400) if 10**p % shown.denominator == 0), None)
        if shown not in stored and (places is None or all(round(x, places) != shown for x in stored)):
            return False
    return True
