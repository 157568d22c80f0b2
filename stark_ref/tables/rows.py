"""A record as exact numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.exact import exact, fraction, integer
from stark_ref.errors import InputError
from stark_ref.tables.doubles import nearest_double, scientific

INTEGER_INPUTS = frozenset({"n", "m", "k", "n_v", "n_u"})

Inputs = dict[str, Any]


# Deep in V's tail a result is far smaller than any input may be.
LARGEST_EXPONENT = 10**7
_LONG_EXPONENT = re.compile(r"([^e/x]+)e([+-]?\d{6,20})", re.ASCII)


@dataclass(frozen=True, repr=False)
class Interval:
    """The numbers from mid - rad to mid + rad, exactly as a record spells them.

    >>> value = Interval(Fraction("0.25"), Fraction("1e-9"))
    >>> float(value), "0.2500000001" in value, "1/3" in value
    (0.25, True, False)
    """

    mid: Fraction
    rad: Fraction
    status: str = "proved"
    absolute: bool = False

    def __float__(self) -> float:
        return nearest_double(self.mid)

    def __contains__(self, number: Any) -> bool:
        return abs(fraction(exact(number)) - self.mid) <= self.rad

    def __repr__(self) -> str:
        return f"<{self.status} {scientific(self.mid, 17)} ± {scientific(self.rad, 2)}>"

    def overlaps(self, other: "Interval") -> bool:
        """Whether some number lies in both."""
        return abs(self.mid - other.mid) <= self.rad + other.rad


@dataclass(frozen=True)
class Row:
    """One record of a file. `row["z_v"]` is `row.values["z_v"]`; `record` is the JSON object as read.

    >>> row = Row.of({"inputs": {"F": "0.025", "n": 0}, "values": {"z_v": {"mid": "0.5", "rad": "0.1"}}})
    >>> row.inputs, row["z_v"].rad
    ({'F': Fraction(1, 40), 'n': 0, 'm': 0}, Fraction(1, 10))
    """

    line: int
    inputs: Inputs
    values: dict[str, Interval]
    error: str | None
    record: dict[str, Any] = field(repr=False)

    def __getitem__(self, name: str) -> Interval:
        if name not in self.values:
            why = f"it was not proved: {self.error}" if self.error else f"it has {', '.join(self.values)}"
            raise KeyError(f"the row has no {name}; {why}")
        return self.values[name]

    @classmethod
    def of(cls, record: dict[str, Any], line: int = 0) -> "Row":
        for key in ("inputs", "values"):
            if not isinstance(record.get(key), dict):
                raise InputError(f'a record needs "{key}", a JSON object')
        values = {name: _interval(value, name) for name, value in record["values"].items()}
        error = record.get("error")
        return cls(
            line, exact_inputs(record["inputs"]), values, None if error is None else str(error), record
        )


def exact_inputs(inputs: Mapping[str, Any]) -> Inputs:
    """The inputs as fractions and integers, with m = 0 where the state's labels leave it out."""
    parsed: Inputs = {}
    for name, value in inputs.items():
        _require_number(value, name)
        parsed[name] = integer(value, name) if name in INTEGER_INPUTS else fraction(exact(value, name))
    if not INTEGER_INPUTS.isdisjoint(parsed):
        parsed.setdefault("m", 0)
    return parsed


def _interval(value: Any, name: str) -> Interval:
    if not isinstance(value, dict) or "mid" not in value or "rad" not in value:
        raise InputError(f'{name} needs a midpoint and a radius, as in {{"mid": "0.51", "rad": "1e-2"}}')
    mid, rad = (_result(value[key], f"the {key} of {name}") for key in ("mid", "rad"))
    if rad < 0:
        raise InputError(f"the rad of {name} is negative")
    status = value.get("status", "proved")
    if status not in ("proved", "estimated"):
        raise InputError(f'the status of {name} must be "proved" or "estimated", not {status!r:.40}')
    return Interval(mid, rad, status, value.get("absolute") is True)


def _result(text: Any, name: str) -> Fraction:
    _require_number(text, name)
    if not isinstance(text, str) or not (match := _LONG_EXPONENT.fullmatch(text)):
        return fraction(exact(text, name))
    if abs(exponent := int(match[2])) > LARGEST_EXPONENT:
        raise InputError(f"the exponent of {name} is past the limit of ±{LARGEST_EXPONENT}")
    return fraction(exact(match[1], name) * exact(10) ** exponent)


def _require_number(value: Any, name: str) -> None:
    if value is None or isinstance(value, bool | list | dict):
        raise InputError(f"{name} must be a number, not {value!r:.40}")
