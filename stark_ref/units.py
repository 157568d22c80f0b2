"""Laboratory units, from CODATA 2022. The constants are taken as exact: no radius holds their uncertainty."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.binary import scientific
from stark_ref.arithmetic.exact import Number, Rational, exact, fraction
from stark_ref.arithmetic.printing import decimal_text
from stark_ref.arithmetic.ranges import Points, Run, numbers, parse_run, rounded_power
from stark_ref.atom import NUCLEAR_MASSES as NUCLEAR_MASSES
from stark_ref.atom import Atom
from stark_ref.errors import InputError

CODATA = "CODATA 2022"

FINE_STRUCTURE = Fraction("7.2973525643e-3")
SECONDS = Fraction("2.4188843265864e-17")
"""The atomic unit of time, in seconds."""
_METRES = Fraction("5.29177210544e-11")
_VOLTS_PER_METRE = Fraction("5.14220675112e11")
_HERTZ = Fraction("6.5796839204999e15")
_ELECTRONVOLTS = Fraction("27.211386245981")
# The intensity ε0 c F²/2 of linearly polarised light whose peak field is one atomic unit.
_WATTS_PER_SQUARE_METRE = Fraction("8.8541878188e-12") * 299792458 * _VOLTS_PER_METRE**2 / 2

ENERGY_UNITS = {
    "hartree": Fraction(1),
    "Ry": Fraction(2),
    "eV": _ELECTRONVOLTS,
    "meV": _ELECTRONVOLTS * 1000,
    "ueV": _ELECTRONVOLTS * 10**6,
    "cm-1": Fraction("2.1947463136314e5"),
    "Hz": _HERTZ,
    "kHz": _HERTZ / 10**3,
    "MHz": _HERTZ / 10**6,
    "GHz": _HERTZ / 10**9,
    "THz": _HERTZ / 10**12,
}
"""One hartree in each unit. A frequency is E/h."""

# All that can come before a unit: numbers, fractions, and the colons and `log` of a range.
_NUMBERS = re.compile(
    r"(?:0x[\da-f.]+(?:p[-+]?\d+)?|[\d.]+(?:[ed][-+]?\d+)?|[-+−:,\s]|/(?=\s*[-+\d.])|log)*", re.IGNORECASE
)
_RESPELT = str.maketrans(
    {"^": "", "⁻": "-", "−": "-", "¹": "1", "²": "2", "µ": "u", "μ": "u", "\u00c5": "A", "\u212b": "A"}
)
_REWORDED = (
    (re.compile(r"sec(?:ond)?s?"), "s"),
    (re.compile(r"(?i:angstrom)s?"), "A"),
    (re.compile(r"(?<=[VW])[\s·⋅*.]+(\w+)-(?:1|(2))$"), r"/\1\2"),  # V m-1, W cm-2
    (re.compile(r"\bper\b"), "/"),
    (re.compile(r"^(?:rad)?/"), "1/"),
    (re.compile(r"\s"), ""),
)


@dataclass(frozen=True)
class Unit:
    """A number x in this unit is (x × size)^power atomic units.

    The power is 1/2 for an intensity as a field, -1 for a wavelength as an energy, and otherwise 1.
    """

    name: str
    size: Fraction = Fraction(1)
    power: Fraction = Fraction(1)

    def to_atomic(self, number: Rational) -> Rational:
        if self.power != 1 and (number < 0 or (not number and self.power < 0)):
            raise InputError(f"a number of {self.name} must be positive")
        scaled = number * exact(self.size)
        if self.power.denominator == 1:
            return scaled ** int(self.power)
        return rounded_power(scaled, exact(self.power))

    def from_atomic(self, number: Any) -> Any:
        """A fraction, a float or a ball, in this unit."""
        return (number if self.power == 1 else number ** int(1 / self.power)) * (1 / self.size)

    def as_given(self, number: Rational | Fraction) -> Fraction:
        """An exact input in this unit, as it was typed: the rounding of an intensity's root is undone."""
        back = fraction(self.from_atomic(number))
        if self.power.denominator == 1 or number <= 0:
            return back
        decimals = (exact(scientific(back, digits)) for digits in range(1, 18))
        return next((fraction(x) for x in decimals if self.to_atomic(x) == number), back)

    def input_text(self, number: Rational | Fraction, digits: int = 17) -> str:
        """The same as a decimal, without the unit's name. One that does not end has `digits` digits.

        >>> FIELD.unit("W/cm2").input_text(field("1e13 W/cm2")), ATOMIC.input_text(Fraction(1, 40))
        ('1e+13', '0.025')
        """
        return decimal_text(self.as_given(number), digits)


ATOMIC = Unit("au")


class Dimension:
    """A physical dimension with its units. A number without a unit is in atomic units.

    >>> ENERGY.number("-1 Ry", "W"), ENERGY.unit("1/cm").name
    (mpq(-1,2), 'cm-1')
    """

    def __init__(self, name: str, choices: str, units: list[Unit], aliases: Mapping[str, str] = {}) -> None:
        self.name, self.choices = name, choices
        self.units = {"au": ATOMIC} | {unit.name: unit for unit in units}
        self._aliases = {"a.u.": "au", "a.u": "au", **aliases}

    def __repr__(self) -> str:
        return f"<dimension of {self.name}>"

    def find(self, name: str) -> Unit | None:
        """The unit with this name, in any usual spelling."""
        spelling = name.translate(_RESPELT).replace("**", "")
        for pattern, replacement in _REWORDED:
            spelling = pattern.sub(replacement, spelling.strip())
        return self.units.get(self._aliases.get(spelling, spelling))

    def unit(self, name: str) -> Unit:
        """Like `find`, but an unknown unit is an error."""
        if (unit := self.find(name)) is None:
            raise InputError(f"unknown unit of {self.name} {name!r:.40}: use {self.choices}")
        return unit

    def split(self, text: str) -> tuple[str, Unit | None]:
        """The numbers that `text` starts with, and the unit that follows them, if one does."""
        text = re.sub(r"(?<=[\w.]\s)1(?=/[a-z])", "", text)  # The 1 of "2 1/cm" is no part of the number.
        start = _NUMBERS.match(text)
        figures, rest = (start[0], text[start.end() :].strip()) if start else (text, "")
        if rest.lower() in ("", "i", "j") or not (rest[0] == "/" or rest[0].isalpha()):
            return text, None
        return (figures.strip(), self.unit(rest)) if re.search(r"\d|log", figures) else (text, None)

    def converted(self, value: Any, name: str) -> Any:
        """The number for text with a unit. Anything else, such as a ball, comes back as it is."""
        figures, unit = self.split(value) if isinstance(value, str) else ("", None)
        return value if unit is None else unit.to_atomic(exact(figures, name))

    def number(self, value: Number, name: str) -> Rational:
        """One exact number in atomic units."""
        return exact(self.converted(value, name), name)

    def points(self, points: Any, name: str) -> Points:
        """A list or range in atomic units. Its points are spaced in the unit that is given.

        >>> str(FIELD.points("1kV/cm:1MV/cm:4:log", "F")), str(TIME.points("1,2 fs", "t"))
        ('1/1000:1:4:logMV/cm', '1fs,2fs')
        """
        return numbers(points, name, self._runs)

    def interval(self, text: str, name: str) -> tuple[Rational, Rational]:
        """The lower and the upper end of a:b, in atomic units."""
        if text.count(":") != 1 or "," in text:
            raise InputError(f"{name} must be an interval a:b, not {text!r:.40}")
        low, high = sorted(self.points(f"{text}:2", name))
        if low == high:
            raise InputError(f"the two ends of {name} must differ")
        return low, high

    def unit_given(self, points: Any) -> Unit | None:
        """The last unit in the text of a number, a list or a range."""
        fields = re.split("[,:]", points) if isinstance(points, str) else []
        return next((unit for field in reversed(fields) if (unit := self.split(field)[1])), None)

    def _runs(self, text: str, name: str) -> list[Run]:
        items = text.split(",")
        units = [self.unit_given(item) for item in items]
        if any(units[:-1]) and not all(units):
            raise InputError(f"in a list of {name}, give a unit to each item, or to the last one alone")
        if units[-1] and not all(units) and any(re.match(r"0\d", item) for item in items[1:]):
            raise InputError(
                f"{name} = {text!r:.40} could be one number or a list: drop the comma, or give each a unit"
            )
        return [self._run(item, unit or units[-1], name) for item, unit in zip(items, units, strict=True)]

    def _run(self, text: str, unit: Unit | None, name: str) -> Run:
        if unit is None:
            return parse_run(text.split(":"), name)
        fields: list[Number] = []
        for figures, own in map(self.split, text.split(":")):
            if own and own.power != unit.power:
                raise InputError(f"a range of {name} cannot go from {own.name} to {unit.name}")
            fields.append(
                exact(figures, name) * exact(own.size / unit.size) if own and own != unit else figures
            )
        run = parse_run(fields, name)
        return replace(run, text=run.text + unit.name, convert=unit.to_atomic)


def _powers_of_ten(**exponents: int) -> dict[str, Fraction]:
    return {name: Fraction(10) ** exponent for name, exponent in exponents.items()}


_VOLTS = _powers_of_ten(V=0, mV=-3, kV=3, MV=6, GV=9, TV=12)
_WATTS = _powers_of_ten(W=0, kW=3, MW=6, GW=9, TW=12, PW=15)
_LENGTHS = _powers_of_ten(m=0, cm=-2, mm=-3, um=-6, nm=-9, A=-10)
_TIMES = _powers_of_ten(s=0, ms=-3, us=-6, ns=-9, ps=-12, fs=-15, **{"as": -18})
_ENERGIES = [Unit(name, 1 / hartree) for name, hartree in ENERGY_UNITS.items()]
_ENERGY_ALIASES = {
    **dict.fromkeys(("au", "a.u.", "a.u", "Hartree", "Eh", "Ha"), "hartree"),
    **{name.lower(): name for name in ("Ry", "eV", "kHz", "GHz", "THz", "Hz")},
    "1/cm": "cm-1",
}

FIELD = Dimension(
    "field",
    f"{', '.join(_VOLTS)} per {', '.join(_LENGTHS)}, as in kV/cm; or an intensity, as in W/cm2",
    [
        Unit(f"{volts}/{length}", _VOLTS[volts] / _LENGTHS[length] / _VOLTS_PER_METRE)
        for volts in _VOLTS
        for length in _LENGTHS
    ]
    + [
        Unit(
            f"{watts}/{side}2", _WATTS[watts] / _LENGTHS[side] ** 2 / _WATTS_PER_SQUARE_METRE, Fraction(1, 2)
        )
        for watts in _WATTS
        for side in ("m", "cm")
    ],
    {
        f"{prefix}{volt}/{length}": f"{prefix.replace('K', 'k')}V/{length}"
        for prefix in ("", *"mkKMGT")
        for volt in "Vv"
        for length in _LENGTHS
    },
)
ENERGY = Dimension("energy", ", ".join(ENERGY_UNITS), _ENERGIES, _ENERGY_ALIASES)
PHOTON_ENERGY = Dimension(
    "photon energy",
    f"{ENERGY.choices}, or a wavelength in vacuum in nm or um",
    [*_ENERGIES, *(Unit(x, 100 * _LENGTHS[x] * ENERGY_UNITS["cm-1"], Fraction(-1)) for x in ("nm", "um"))],
    _ENERGY_ALIASES,
)
PER_ENERGY = Dimension(
    "1/energy", "1/eV, 1/meV, 1/Ry", [Unit(f"1/{name}", ENERGY_UNITS[name]) for name in ("eV", "meV", "Ry")]
)
TIME = Dimension("time", ", ".join(_TIMES), [Unit(name, size / SECONDS) for name, size in _TIMES.items()])
RATE = Dimension(
    "rate",
    ", ".join(f"1/{name}" for name in _TIMES),
    [Unit(f"1/{name}", SECONDS / size) for name, size in _TIMES.items()],
    {f"{name}-1": f"1/{name}" for name in _TIMES},
)
LENGTH = Dimension(
    "length",
    f"bohr, {', '.join(_LENGTHS)}",
    [Unit("bohr"), *(Unit(name, size / _METRES) for name, size in _LENGTHS.items())],
    {"a0": "bohr", "Bohr": "bohr"},
)
AREA = Dimension(
    "area",
    "Mb, cm2, m2",
    [Unit(name, size / _METRES**2) for name, size in _powers_of_ten(Mb=-22, cm2=-4, m2=0).items()],
)
DIMENSIONS = (ENERGY, FIELD, PER_ENERGY, TIME, RATE, LENGTH, AREA)

IN_SECONDS = {"rate": "1/s", "cycle_rate": "1/s", "lifetime": "s"}
"""The units of these values where a user names none. All others are then atomic."""


def by_dimension(names: Iterable[str]) -> dict[Dimension, list[Unit]]:
    """The units with these names, for a --unit that takes any. "au" stands for the energy's."""
    chosen: dict[Dimension, list[Unit]] = {}
    for name in names:
        dimension = next((each for each in DIMENSIONS if each.find(name)), None)
        if dimension is None:
            raise InputError(
                f"unknown unit {name!r:.40}: use one of {ENERGY.choices}, or one such as kV/cm, ns or 1/s"
            )
        chosen.setdefault(dimension, []).append(dimension.unit(name))
    return chosen


def field(value: Number) -> Fraction:
    """A field in atomic units, from a number or from text with a unit. An intensity gives its peak field.

    >>> field("514220675112 V/m"), round(float(field("1e14 W/cm2")), 6)
    (Fraction(1, 1), 0.05338)
    """
    return fraction(FIELD.number(value, "F"))


def finite_nucleus(nucleus: Number, charge: Number | None = None) -> tuple[Fraction, Fraction]:
    """The reduced mass, and the factor that turns the applied field into the one felt by the relative motion.

    `nucleus` is a name in NUCLEAR_MASSES, which implies its charge, or a mass in electron masses.

    >>> finite_nucleus(1)
    (Fraction(1, 2), Fraction(1, 1))
    """
    atom = Atom.parse(charge, None, nucleus)
    return fraction(atom.mass), fraction(atom.field_factor)
