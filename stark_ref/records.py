"""The record: exact inputs and intervals, as JSON. `build_record` makes one, and a `Row` holds one."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import nearest_double, scientific
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import MAX_LENGTH, exact, fraction, rational_text, written
from stark_ref.arithmetic.interplay import as_array
from stark_ref.errors import InputError, NotProvedError
from stark_ref.units import Unit

Record: TypeAlias = dict[str, Any]
Inputs: TypeAlias = dict[str, Any]  # a Fraction, an int or text, by name

# Deep in V's tail a result is far smaller than any input may be.
LARGEST_EXPONENT = 10**7
_LONG_DENOMINATOR = 10**6


def build_record(inputs: Mapping[str, Any], values: Mapping[str, Any], **about: Any) -> Record:
    """The record of these results. `about` says how they were obtained; what is None there is left out.

    >>> build_record({"F": Fraction("0.025"), "n": 0}, {}, method="fast", error="too hard", details=None)
    {'inputs': {'F': '1/40', 'n': 0}, 'values': {}, 'method': 'fast', 'error': 'too hard'}
    """
    return {
        "inputs": spelled_inputs(inputs),
        "values": {name: _spelled_value(name, value) for name, value in real_parts(values).items()},
        **{key: fact for key, fact in about.items() if fact is not None},
    }


def spelled_inputs(inputs: Mapping[str, Any]) -> Record:
    """An int stays a JSON number; any other number becomes text, so that no reader rounds it."""
    return {name: x if isinstance(x, int | str) else rational_text(x) for name, x in inputs.items()}


def inputs_text(inputs: Mapping[str, Any], between: str = ", ", units: Mapping[str, Unit | None] = {}) -> str:
    """The inputs for people, as they were given. A long fraction has its decimal beside it.

    `units` holds the unit in which an input was typed, which `Dimension.unit_given` finds.

    >>> inputs_text({"F": Fraction(1, 40), "W": Fraction(-1, 3_000_000), "n": 0})
    'F = 1/40, W = -1/3000000 ≈ -3.33333333333333e-07, n = 0'
    >>> from stark_ref.units import ENERGY
    >>> inputs_text({"W": Fraction(-1, 2)}, units={"W": ENERGY.unit_given("-1Ry")})
    'W = -1 Ry = -1/2'
    """
    spelled = spelled_inputs(inputs)
    for name, x in inputs.items():
        if getattr(x, "denominator", 1) > _LONG_DENOMINATOR:
            spelled[name] += f" ≈ {Ball.of(x, 80):.15g}"
        if (unit := units.get(name)) and unit.size != 1:
            spelled[name] = f"{unit.input_text(x)} {unit.name} = {spelled[name]}"
    return between.join(f"{name} = {text}" for name, text in spelled.items())


def real_parts(values: Mapping[str, Any]) -> dict[str, Enclosure]:
    """The results as a record names them: a complex one is two real ones, NAME_re and NAME_im."""
    parts: dict[str, Any] = {}
    for name, value in values.items():
        is_complex = isinstance(value, ComplexBall)
        parts |= {f"{name}_re": value.real, f"{name}_im": value.imag} if is_complex else {name: value}
    return parts


def _spelled_value(name: str, value: Enclosure) -> Record:
    """One value that no reader takes would spoil a whole file."""
    spelled = value.record()
    if any(abs(int(spelled[key].partition("e")[2] or 0)) > LARGEST_EXPONENT for key in ("mid", "rad")):
        raise NotProvedError(f"the decimal exponent of {name} is past a table's limit of ±{LARGEST_EXPONENT}")
    return spelled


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

    def ball(self) -> Enclosure:
        """A ball that holds the interval, with its status."""
        known = abs(exact(self.mid)) // exact(self.rad) if self.rad else self.mid.numerator
        ball = Ball.of(self.mid, 64 + known.bit_length(), self.rad)
        return Enclosure(ball, status=self.status, absolute=self.absolute)

    # What pytest.approx and numpy's tests of closeness ask of a number. For other arithmetic, take `ball()`.

    def __abs__(self) -> Ball:
        return abs(self.ball())

    def __sub__(self, other: Any) -> Any:
        return self.ball() - (other.ball() if isinstance(other, Interval) else other)

    def __rsub__(self, other: Any) -> Any:
        return other - self.ball()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return as_array(self, float, dtype)

    @property
    def real(self) -> "Interval":
        """The interval itself, as for any real number."""
        return self

    @property
    def imag(self) -> int:
        """0, as for any real number."""
        return 0


numbers.Complex.register(Interval)


@dataclass(frozen=True)
class Row:
    """One record of a table, with its exact `inputs`, and an `Interval` for each of its `values`.

    `row["z_v"]` is `row.values["z_v"]`. `error` is None, or says why the row has no values. `record` is the
    JSON object that was read.
    """

    line: int
    inputs: Inputs
    values: dict[str, Interval]
    error: str | None
    record: Record = field(repr=False)

    def __getitem__(self, name: str) -> Interval:
        if name not in self.values:
            why = f"it was not proved: {self.error}" if self.error else f"it has {', '.join(self.values)}"
            raise KeyError(f"the row has no {name}; {why}")
        return self.values[name]


def read_interval(value: Any, name: str) -> Interval:
    if not isinstance(value, dict) or "mid" not in value or "rad" not in value:
        raise InputError(f'{name} needs a midpoint and a radius, as in {{"mid": "0.51", "rad": "1e-2"}}')
    mid, rad = (read_number(value[key], f"the {key} of {name}") for key in ("mid", "rad"))
    if rad < 0:
        raise InputError(f"the rad of {name} is negative")
    status = value.get("status", "proved")
    if status not in ("proved", "estimated"):
        raise InputError(f'the status of {name} must be "proved" or "estimated", not {status!r:.40}')
    return Interval(mid, rad, status, value.get("absolute") is True)


def require_number(value: Any, name: str) -> None:
    if value is None or isinstance(value, bool | list | dict):
        raise InputError(f"{name} must be a number, not {value!r:.40}")


def read_number(text: Any, name: str) -> Fraction:
    require_number(text, name)
    number = written(text) if isinstance(text, str) and len(text) <= MAX_LENGTH else None
    return fraction(number.value(name, LARGEST_EXPONENT) if number else exact(text, name))
