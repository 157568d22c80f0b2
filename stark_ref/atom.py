"""A hydrogen-like atom, and how its values follow from those of hydrogen with a fixed nucleus."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.exact import Number, Rational, exact, rational_text
from stark_ref.errors import InputError

NUCLEAR_MASSES = {
    "proton": Fraction("1836.152673426"),
    "deuteron": Fraction("3670.482967655"),
    "triton": Fraction("5496.92153551"),
    "helion": Fraction("5495.88527984"),
    "alpha": Fraction("7294.29954171"),
}
"""In electron masses, from CODATA 2022."""
_NUCLEAR_CHARGES = {"helion": 2, "alpha": 2}
_ONE = exact(1)

APPLIED = "F_applied"
"""The name of the field applied to an ion. F is always the effective one, which its electron feels."""


@dataclass(frozen=True)
class Atom:
    """H = -∇²/(2 mass) - charge/r - F z, where F is `field_factor` times the applied field.

    Each scale is the atom's value over hydrogen's: divide an input by it, and multiply a result.

    >>> ion = Atom.parse(charge=2, mass="1/2")
    >>> [str(scale) for scale in (ion.energy_scale, ion.field_scale, ion.length_scale)], ion.inputs
    (['2', '2', '1'], {'Z': '2', 'mass': '1/2'})
    """

    charge: Rational = _ONE
    mass: Rational = _ONE
    field_factor: Rational = _ONE
    options: Mapping[str, str] = field(default_factory=dict, compare=False)  # of a command, for this atom

    def __post_init__(self) -> None:
        for name, x in (("charge", self.charge), ("mass", self.mass), ("field's factor", self.field_factor)):
            if x <= 0:
                raise InputError(f"the {name} must be positive")

    @staticmethod
    def parse(
        charge: Number | None = None, mass: Number | None = None, nucleus: Number | None = None
    ) -> "Atom":
        """From the three keywords of a function. A named nucleus implies its charge, unless one is given."""
        name = nucleus.strip().lower() if isinstance(nucleus, str) else ""
        implied = _NUCLEAR_CHARGES.get(name, 1)
        Z = exact(implied if charge is None else charge, "the charge")
        options = {"--charge": rational_text(Z)} if Z != 1 or implied != 1 else {}
        if nucleus is None:
            reduced = exact(1 if mass is None else mass, "the mass")
            options |= {"--mass": rational_text(reduced)} if reduced != 1 else {}
            return Atom(Z, reduced, _ONE, options)
        if mass is not None:
            raise InputError("--nucleus sets the reduced mass, so give it or --mass, not both")
        if name.isalpha() and name not in NUCLEAR_MASSES:
            names = ", ".join(NUCLEAR_MASSES)
            raise InputError(
                f"unknown nucleus {name!r:.40}: give its mass in electron masses, or one of {names}"
            )
        if (heavy := exact(NUCLEAR_MASSES.get(name, nucleus), "the nuclear mass")) <= 0:
            raise InputError("the nuclear mass must be positive")
        options["--nucleus"] = name or rational_text(heavy)
        return Atom(Z, heavy / (heavy + 1), 1 + (Z - 1) / (heavy + 1), options)

    @staticmethod
    def of(inputs: Mapping[str, Any]) -> "Atom":
        """From the inputs of a record, whose F is the effective field already."""
        charge, mass, factor = (exact(inputs.get(name, 1), name) for name in ("Z", "mass", "field_factor"))
        return Atom(charge, mass, factor)

    @property
    def arguments(self) -> tuple[str, ...]:
        """Its options, as they are typed."""
        return tuple(word for pair in self.options.items() for word in pair)

    @property
    def inputs(self) -> dict[str, str]:
        """The charge and the mass as they stand in a record, which leaves out a 1."""
        return {name: rational_text(x) for name, x in (("Z", self.charge), ("mass", self.mass)) if x != 1}

    @property
    def energy_scale(self) -> Rational:
        """Also that of a width, a rate and a frequency."""
        return self.mass * self.charge**2

    @property
    def time_scale(self) -> Rational:
        """Also that of df/dW."""
        return 1 / self.energy_scale

    @property
    def length_scale(self) -> Rational:
        return 1 / (self.mass * self.charge)

    @property
    def field_scale(self) -> Rational:
        """That of the effective field."""
        return self.energy_scale / self.length_scale

    @property
    def cross_section_scale(self) -> Rational:
        """The light's field acts with the same factor as the static one."""
        return (self.field_factor * self.length_scale) ** 2

    def effective_field(self, applied: Rational | Fraction) -> Rational:
        return exact(applied) * self.field_factor

    def applied_field(self, effective: Rational | Fraction) -> Rational:
        return exact(effective) / self.field_factor

    def applied_fact(self, effective: Rational | Fraction) -> dict[str, str]:
        """What a record keeps beside its inputs, where the two fields differ."""
        return {APPLIED: rational_text(self.applied_field(effective))} if self.field_factor != 1 else {}

    def level(self, N: int) -> Rational:
        """The energy of a shell at F = 0."""
        return -self.energy_scale / (2 * N**2)


HYDROGEN = Atom()
