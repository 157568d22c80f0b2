"""One row of another program's results, and which of its inputs each of its values depends on."""

from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from functools import lru_cache

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import FORMATS
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.arithmetic.functions import pi
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.checking.numerals import Numeral
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS, KINDS
from stark_ref.quantities.declaring import Kind
from stark_ref.records import Inputs
from stark_ref.units import ATOMIC, Unit

QUANTITIES = tuple(COLUMNS)
"""The names of the real values that a row can hold. A complex value has two."""

LABELS = ("n_v", "n_u")

SCALES = ("Z", "mass")
"""The inputs that turn hydrogen into another atom. Not every value is known for those."""

INPUT_MEANINGS = {
    "decimal": "the decimals printed",
    "binary32": "floats",
    "binary64": "doubles",
    "binary80": "long doubles",
}
"""What a printed input may stand for."""

DEGREES, HALF_TURNS = Unit("deg", fraction(exact("1/180"))), Unit("π")  # Their sizes lack a factor π.

_LARGEST_INPUT = 10**309  # just past the largest double


@dataclass(frozen=True)
class PrintedRow:
    """The inputs are in atomic units, and the values as printed. `units` has those that are not atomic.

    A value's key is its name. That of a second column for it goes on after a space.
    """

    line: int
    inputs: Inputs
    values: dict[str, Numeral]
    units: Mapping[str, Unit] = field(default_factory=dict)
    level: Fraction | None = None  # W - ω, where ω is printed in place of W
    atom: Atom = HYDROGEN  # from the options; F is then the applied field
    obstacle: str = ""  # why the row must not be judged

    def inputs_as(self, meaning: str = "decimal") -> Inputs:
        """Those to judge it at, under one of INPUT_MEANINGS. A program rounds an input in its own unit."""
        inputs = dict(self.inputs)
        for name in inputs:
            if meaning != "decimal" and INPUTS[name].is_real:
                unit, origin = self.units.get(name, ATOMIC), self.level if name == "W" and self.level else 0
                rounded = FORMATS[meaning].nearest(unit.as_given(inputs[name] - origin))
                inputs[name] = origin + fraction(unit.to_atomic(rounded))
        if self.atom != HYDROGEN:
            scales = zip((*SCALES, "field_factor"), astuple(self.atom), strict=False)
            inputs |= {name: fraction(scale) for name, scale in scales if scale != 1}
            inputs["F"] = fraction(self.atom.effective_field(inputs["F"]))
        return inputs

    def in_own_unit(self, quantity: str, atomic: Ball) -> Ball:
        """A true value, in the unit of the row's column."""
        if (unit := self.units.get(quantity)) is None:
            return atomic
        converted: Ball = unit.from_atomic(Ball.of(atomic, atomic.prec + 16))
        return converted / pi(converted.prec) if unit.name in (DEGREES.name, HALF_TURNS.name) else converted


def is_atomic(unit: Unit) -> bool:
    return unit.size == 1 and unit.power == 1 and unit.name != HALF_TURNS.name


def quantity_of(key: str) -> str:
    return key.partition(" ")[0]


def in_time(name: str) -> str:
    """What a value's name means beside a time: Ψ(t) and the survival amplitude are declared as re and im."""
    return name.removeprefix("psi_").removeprefix("amplitude_")


def kinds_with(quantity: str) -> list[Kind]:
    return [kind for kind in KINDS if quantity_of(quantity) in kind.columns]


def missing_inputs(kind: Kind, names: Collection[str]) -> list[str]:
    return [each.name for each in kind.required if each.name not in names]


def taken_by(kind: Kind, quantity: str) -> set[str]:
    """The names of all inputs that this value of the kind may depend on."""
    of_value = kind.columns[quantity_of(quantity)].inputs
    return {each.name for each in (*kind.required, *kind.optional, *of_value)}


@lru_cache(maxsize=256)
def kind_for(quantity: str, names: frozenset[str]) -> Kind:
    kinds = sorted(kinds_with(quantity), key=lambda kind: len(missing_inputs(kind, names)))
    if missing := missing_inputs(kinds[0], names):
        raise InputError(f"{quantity} needs the input {' and '.join(missing)}")
    taken = [(names & taken_by(kind, quantity), kind) for kind in kinds if not missing_inputs(kind, names)]
    most, kind = max(taken, key=lambda item: len(item[0]))
    for other, _ in taken:
        if not other <= most:
            raise InputError(f"{quantity} needs exactly one of the inputs {', '.join(sorted(other ^ most))}")
    return kind


def inputs_of(quantity: str, inputs: Inputs) -> Inputs:
    """The inputs of the record that holds `quantity`, from a row's; of the defaults, only m's."""
    kind = kind_for(quantity, frozenset(inputs))
    taken = taken_by(kind, quantity)
    own = {name: inputs[name] for name in kind.inputs if name in inputs and name in taken}
    kept = {"m", *(each.name for each in kind.required)}
    return {name: x for name, x in own.items() if name in kept or x != kind.inputs[name].default}


def is_own_value(quantity: str, inputs: Inputs) -> bool:
    """Whether a table would give the value in a row with these inputs, and not leave it to another row."""
    try:
        kind = kind_for(quantity, frozenset(inputs))
    except InputError:
        return False
    if quantity_of(quantity) in ("c_k", "m_k"):
        return quantity_of(quantity) in kind.usual(inputs)
    return inputs.keys() - {"m"} <= taken_by(kind, quantity)


def is_infinite(quantity: str, inputs: Inputs) -> bool:
    kind = kind_for(quantity, frozenset(inputs))
    return kind.columns[quantity_of(quantity)].is_infinite(kind.with_defaults(inputs))


def validate(inputs: Inputs) -> None:
    """Refuse inputs that mean nothing. A negative F is let through: it is judged as a slip of sign."""
    for name, number in inputs.items():
        if name not in INPUTS:
            raise InputError(f"{name!r:.40} is no input; ours are {', '.join(INPUTS)}")
        if isinstance(number, str):
            continue
        if INPUTS[name].minimum == 0 and number < 0:
            raise InputError(f"{name} must not be negative")
        if abs(number.numerator) > _LARGEST_INPUT * number.denominator:
            raise InputError(f"the size of {name} is past the limit of 1e309")
        if (name in SCALES and number <= 0) or (name == "F" and not number and "W" in inputs):
            raise InputError(f"{name} must be positive")
