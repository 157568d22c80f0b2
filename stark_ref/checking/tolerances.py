"""How far a value may lie from the proved one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.checking.reading.columns import quantity_named
from stark_ref.errors import InputError

DEFAULT_RTOL = Fraction(1, 10**12)
_OVERALL = ""

Limits = Mapping[str, Fraction]  # by quantity, or overall


@dataclass(frozen=True)
class Tolerance:
    """A value passes within atol + rtol |true|, or within atol + `ulps` units in the last place."""

    rtol: Fraction = Fraction(0)
    atol: Fraction = Fraction(0)
    ulps: Fraction | None = None

    def texts(self) -> dict[str, str]:
        limits = {"rtol": self.rtol or None, "atol": self.atol or None, "ulps": self.ulps}
        texts = {name: f"{Ball.of(limit, 64):.6g}" for name, limit in limits.items() if limit is not None}
        return texts or {"rtol": "0"}

    def __str__(self) -> str:
        return ", ".join(f"{name} {text}" for name, text in self.texts().items())


@dataclass(frozen=True)
class Tolerances:
    rtol: Limits = field(default_factory=dict)
    atol: Limits = field(default_factory=dict)
    ulps: Limits = field(default_factory=dict)

    def of(self, quantity: str) -> Tolerance:
        """A quantity's own rtol or ulps replaces both overall ones. The default holds where none is given.

        >>> tolerances = Tolerances(rtol=parse_limits(["1e-9"], "rtol"), ulps=parse_limits(["z_v=4"], "ulps"))
        >>> str(tolerances.of("z_v")), str(tolerances.of("u0")), str(Tolerances().of("u0"))
        ('ulps 4', 'rtol 1e-09', 'rtol 1e-12')
        """
        key = quantity if quantity in self.rtol or quantity in self.ulps else _OVERALL
        rtol, ulps = self.rtol.get(key), self.ulps.get(key)
        atol = self.atol.get(quantity, self.atol.get(_OVERALL))
        if rtol is None and atol is None and ulps is None:
            rtol = DEFAULT_RTOL
        return Tolerance(rtol or Fraction(0), atol or Fraction(0), ulps)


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
        limits[quantity and quantity_named(quantity)] = limit
    return limits
