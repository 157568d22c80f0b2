"""How far a value may lie from the proved one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.checking.reading.spellings import PARTS, value_label
from stark_ref.errors import InputError

DEFAULT_RTOL = Fraction(1, 10**12)
_OVERALL = ""

Limits = Mapping[str, Fraction]  # by quantity, or overall


@dataclass(frozen=True)
class Tolerance:
    """A value passes within rtol |true|, or within `ulps` units in the last place.

    To either are added atol, and the share `of_largest` of the largest value at any point of the same state.
    """

    rtol: Fraction = Fraction(0)
    atol: Fraction = Fraction(0)
    ulps: Fraction | None = None
    of_largest: Fraction = Fraction(0)

    def texts(self) -> dict[str, str]:
        limits = {"rtol": self.rtol or None, "atol": self.atol or None, "ulps": self.ulps}
        limits["of_largest"] = self.of_largest or None
        texts = {name: f"{Ball.of(limit, 64):.6g}" for name, limit in limits.items() if limit is not None}
        return texts or {"rtol": "0"}

    def __str__(self) -> str:
        return ", ".join(f"{name.replace('_', '-')} {text}" for name, text in self.texts().items())


@dataclass(frozen=True)
class Tolerances:
    rtol: Limits = field(default_factory=dict)
    atol: Limits = field(default_factory=dict)
    ulps: Limits = field(default_factory=dict)
    of_largest: Limits = field(default_factory=dict)

    def of(self, quantity: str, number_format: str = "binary64") -> Tolerance:
        """A quantity's own rtol or ulps replaces both overall ones. The default holds where none is given.

        >>> tolerances = Tolerances(rtol=parse_limits(["1e-9"], "rtol"), ulps=parse_limits(["z_v=4"], "ulps"))
        >>> str(tolerances.of("z_v")), str(tolerances.of("u0")), str(Tolerances().of("u0"))
        ('ulps 4', 'rtol 1e-09', 'rtol 1e-12')
        """
        keys = (quantity, *(whole for whole, parts in PARTS.items() if quantity in parts), _OVERALL)
        key = next((key for key in keys if key in self.rtol or key in self.ulps), _OVERALL)
        rtol, ulps = self.rtol.get(key), self.ulps.get(key)
        atol, share = (next((x[key] for key in keys if key in x), None) for x in (self.atol, self.of_largest))
        if rtol is None and atol is None and ulps is None and share is None:
            return Tolerance(ulps=Fraction(1)) if number_format == "binary32" else Tolerance(DEFAULT_RTOL)
        return Tolerance(rtol or Fraction(0), atol or Fraction(0), ulps, share or Fraction(0))


def parse_limits(options: Iterable[str], name: str) -> Limits:
    """The values of an option such as --rtol: `1e-12`, `u0=1e-4`, or several with commas."""
    pairs = (item.rpartition("=") for option in options for item in option.split(","))
    return limits_of({quantity: limit for quantity, _, limit in pairs}, name)


def limits_of(given: Number | Mapping[str, Number] | None, name: str) -> Limits:
    """One number for all quantities, or a number for each of some."""
    if given is None:
        return {}
    limits = {}
    for quantity, number in given.items() if isinstance(given, Mapping) else [(_OVERALL, given)]:
        limit = fraction(exact(number, name))
        if limit < 0:
            raise InputError(f"{name} must not be negative")
        limits[quantity and value_label(quantity)[0]] = limit
    return limits
