"""What a routine is asked to compute, from which input, and in which units."""

import re
from dataclasses import dataclass
from typing import Any

from stark_ref import units
from stark_ref.approximations.panels import Span
from stark_ref.approximations.poles import PolePart
from stark_ref.approximations.separation import SeparationConstant
from stark_ref.arithmetic.binary import BINARY32, BINARY64, BINARY80, Format
from stark_ref.arithmetic.exact import Number, Rational, exact, integer, rational_text
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.resonances.api import check_inputs
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import Budget
from stark_ref.states.problem import Problem

QUANTITIES = ("Gamma", "S_R", "z_v")
FORMATS = {"binary64": BINARY64, "double": BINARY64, "binary32": BINARY32, "float": BINARY32}

_WEAKEST_F_N3 = 4e-4  # Γ is about exp(-2/(3 F N³)), and no format holds it below this


@dataclass(frozen=True)
class Specification:
    """The ends of `span` are numbers of the format, in `input_unit`. `state` is as in a record."""

    quantity: str
    state: dict[str, Any]
    atom: Atom
    span: Span
    format: Format
    input_unit: units.Unit
    output_unit: units.Unit
    cutoff: bool
    prefix: str

    @property
    def variable(self) -> str:
        return "W" if self.quantity == "z_v" else "F"

    @property
    def function(self) -> str:
        return f"{self.prefix}_{self.quantity}"

    @property
    def takes_modulus(self) -> bool:
        """The opposite field exchanges n_v and n_u, so where they are equal the rate is even in F."""
        return self.cutoff and self.state["n_v"] == self.state["n_u"]

    @property
    def input_size(self) -> Rational:
        """The routine's input times this is the W, or the effective F, of a record."""
        return exact(self.input_unit.size) * (self.atom.field_factor if self.variable == "F" else 1)

    def scales(self) -> tuple[Rational, Rational]:
        """Hydrogen's input and value, in atomic units, times these are the routine's."""
        if self.quantity == "z_v":
            return self.atom.energy_scale / self.input_size, exact(1)
        return self.atom.field_scale / self.input_size, self.atom.energy_scale / exact(self.output_unit.size)

    def subject(self, budget: Budget) -> PolePart | SeparationConstant:
        """The value of hydrogen that is to be modelled, if it lies within the limits."""
        if self.quantity == "z_v":
            F = self.atom.effective_field(self.state["F"]) / self.atom.field_scale
            Problem.parse(F, 0, 0, 0, budget)  # refuses a bad field
            return SeparationConstant(F, self.state["n"], self.state["m"], budget)
        labels = Labels(**self.state)
        check_inputs(self.span.high * self.input_size, labels.N, self.atom)
        if self.quantity == "Gamma" and self.span.low / self.scales()[0] * labels.N**3 < _WEAKEST_F_N3:
            raise self.too_weak()
        return PolePart(labels, self.quantity == "Gamma", budget)

    def too_weak(self) -> InputError:
        return InputError(
            f"at F = {self.text(self.span.low)}, Γ is too small for {self.format.name}: "
            "start from a stronger field; --cutoff gives 0 below it"
        )

    def text(self, number: Rational) -> str:
        """Short decimal text that rounds to this number of the format, directly or by way of a wider one."""
        for digits in range(1 if self.format == BINARY32 else 17, 18):
            text = repr(float(f"{float(number):.{digits}g}"))
            if all(self.format.nearest(x) == number for x in (text, float(text), BINARY80.nearest(text))):
                return text
        return f"{float(number):.16e}"

    def arguments(self) -> list[str]:
        """The command line that asks for this, but for the tolerance."""
        unit = "" if self.input_unit == units.ATOMIC else self.input_unit.name
        interval = ":".join(map(self.text, self.span)) + unit
        words = ["approximate", self.quantity, f"-{self.variable}", interval]
        for name, value in self.state.items():
            words += [f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}", rational_text(value)]
        if self.quantity != "z_v" and (unit or self.output_unit.size != 1):
            words += ["--unit", self.output_unit.name]
        if self.format != BINARY64:
            words += ["--format", self.format.name]
        if self.prefix != "stark_ref":
            words += ["--name", self.prefix]
        words += self.atom.arguments
        return [*words, "--cutoff"] if self.cutoff else words


def parse_request(
    quantity: str,
    F: Any,
    W: Any,
    labels: dict[str, Number | None],
    atom: Atom,
    format: str,
    unit: str | None,
    cutoff: bool,
    name: str,
) -> Specification:
    """`labels` holds n, n_v, n_u and m, each None where it is not given."""
    if quantity not in QUANTITIES:
        raise InputError(f"the quantity must be one of {', '.join(QUANTITIES)}, not {quantity!r:.40}")
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r:.40}")
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII)):
        raise InputError("the name must be a letter and at most 39 more letters, digits or underscores")
    if cutoff and quantity != "Gamma":
        raise InputError("only Gamma has a cut-off")
    wanted = ("n", "m") if quantity == "z_v" else ("n_v", "n_u", "m")
    if stray := [key for key, value in labels.items() if value is not None and key not in wanted]:
        raise InputError(f"the labels of {quantity} are {', '.join(wanted)}, and not {stray[0]}")
    state: dict[str, Any] = {key: integer(labels[key] or 0, key, None if key == "m" else 0) for key in wanted}
    if (W is None) == (quantity == "z_v"):
        raise InputError(
            "z_v needs one field F and an interval of W; Gamma and S_R need an interval of F alone"
        )
    if quantity == "z_v":
        if unit is not None:
            raise InputError("z_v has no unit")
        state = {"F": units.FIELD.number(F, "F"), **state}
        span, input_unit = _interval(W, "W", units.ENERGY, FORMATS[format])
    else:
        span, input_unit = _interval(F, "F", units.FIELD, FORMATS[format])
        if span.low <= 0:
            raise InputError(
                "the interval must start at a positive field; for Gamma, --cutoff gives 0 below it"
            )
    output_unit = _output_unit(quantity, unit, input_unit)
    return Specification(
        quantity, state, atom, span, FORMATS[format], input_unit, output_unit, bool(cutoff), name
    )


def _interval(given: Any, name: str, dimension: units.Dimension, format: Format) -> tuple[Span, units.Unit]:
    """Each end goes to the nearest number of the format, so that the routine takes the ends as typed."""
    if isinstance(given, tuple | list):
        given = ":".join(end if isinstance(end, str) else rational_text(exact(end, name)) for end in given)
    ends = dimension.interval(str(given), name)
    unit = dimension.unit_given(given) or units.ATOMIC
    if unit.power != 1:
        raise InputError(f"a routine takes a field, not an intensity in {unit.name}")
    span = Span(*(format.holding(end / exact(unit.size), name) for end in ends))
    if span.low == span.high:
        raise InputError(f"the two ends of {name} are one number in {format.name}")
    return span, unit


def _output_unit(quantity: str, name: str | None, input_unit: units.Unit) -> units.Unit:
    if name is None:
        return units.RATE.unit("1/s") if quantity == "Gamma" and input_unit != units.ATOMIC else units.ATOMIC
    if unit := (quantity == "Gamma" and units.RATE.find(name)) or units.ENERGY.find(name):
        return unit
    rates = f"{units.RATE.choices}, " if quantity == "Gamma" else ""
    raise InputError(f"unknown unit of {quantity} {name!r:.40}: use au, {rates}{units.ENERGY.choices}")
