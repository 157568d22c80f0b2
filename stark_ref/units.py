"""Laboratory units, from CODATA 2022. The constants are taken as exact: no radius holds their uncertainty."""

import re
from fractions import Fraction
from typing import NamedTuple

from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.errors import InputError

CODATA = "CODATA 2022"

_VOLTS_PER_METRE = Fraction("5.14220675112e11")
_HERTZ = Fraction("6.5796839204999e15")
_ELECTRONVOLTS = Fraction("27.211386245981")
SECONDS = Fraction("2.4188843265864e-17")
"""The atomic unit of time, in seconds."""

ENERGY_UNITS = {
    "hartree": Fraction(1),
    "Ry": Fraction(2),
    "eV": _ELECTRONVOLTS,
    "meV": _ELECTRONVOLTS * 1000,
    "cm-1": Fraction("2.1947463136314e5"),
    "Hz": _HERTZ,
    "kHz": _HERTZ / 10**3,
    "MHz": _HERTZ / 10**6,
    "GHz": _HERTZ / 10**9,
    "THz": _HERTZ / 10**12,
}
"""One hartree in each unit. A frequency is E/h."""

NUCLEAR_MASSES = {
    "proton": Fraction("1836.152673426"),
    "deuteron": Fraction("3670.482967655"),
    "triton": Fraction("5496.92153551"),
    "helion": Fraction("5495.88527984"),
    "alpha": Fraction("7294.29954171"),
}
"""In electron masses."""

_ATOMIC = ("au", "a.u.", "a.u")
_ENERGY_ALIASES = {
    **dict.fromkeys((*_ATOMIC, "Hartree", "Eh", "Ha"), "hartree"),
    **dict.fromkeys(("1/cm", "/cm", "cm^-1", "cm⁻¹"), "cm-1"),
    **{name.lower(): name for name in ("Ry", "eV", "kHz", "GHz", "THz", "Hz")},
}
_PREFIX_POWERS = {"": 0, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_PER_METRE = {
    "m": 1, "cm": 10**2, "mm": 10**3, "um": 10**6, "µm": 10**6, "μm": 10**6, "nm": 10**9,
    "A": 10**10, "\u00c5": 10**10, "\u212b": 10**10,
}  # fmt: skip
_FIELD_UNIT = re.compile(r"([^\W\d_]*[Vv]\s*/\s*[^\W\d_]+|a\.?u\.?)\s*$")


class Quantity(NamedTuple):
    """Text split into its numbers and its unit, with the unit's size in atomic units."""

    numbers: str
    unit: str
    size: Fraction


def split_field(text: str) -> Quantity:
    """Take a trailing unit of field, if there is one, off `text`.

    >>> split_field("1:5:9 kV/cm")[:2]
    ('1:5:9', 'kV/cm')
    """
    found = _FIELD_UNIT.search(text)
    if not found:
        return Quantity(text, "", Fraction(1))
    numbers, unit = text[: found.start()].strip(), "".join(found[1].split())
    if unit.replace(".", "") == "au":
        return Quantity(numbers, "au", Fraction(1))
    volts, length = unit.split("/")
    if volts[:-1] not in _PREFIX_POWERS or length not in _PER_METRE:
        raise InputError(
            f"F has the unknown unit {unit!r}: use V, mV, kV, MV, GV or TV per m, cm, mm, um, nm or A"
        )
    size = Fraction(10) ** _PREFIX_POWERS[volts[:-1]] * _PER_METRE[length]
    return Quantity(numbers, unit, size / _VOLTS_PER_METRE)


def field(value: Number) -> Fraction:
    """A field in atomic units, from a number or from text with a unit.

    >>> field("514220675112 V/m"), field("1/40")
    (Fraction(1, 1), Fraction(1, 40))
    """
    if not isinstance(value, str):
        return _fraction(value, "F")
    numbers, _, size = split_field(value)
    return _fraction(numbers, "F") * size


def energy_unit(name: str) -> str:
    """The key in ENERGY_UNITS of a unit's name.

    >>> energy_unit("1/cm")
    'cm-1'
    """
    key = _ENERGY_ALIASES.get(name, name)
    if key not in ENERGY_UNITS:
        raise InputError(f"unknown unit of energy {name!r}: use one of {', '.join(ENERGY_UNITS)}")
    return key


def split_energy(text: str) -> Quantity:
    """Take a trailing unit of energy, if there is one, off `text`.

    >>> split_energy("-172.81cm-1")[:2]
    ('-172.81', 'cm-1')
    """
    text = text.strip()
    for name in sorted([*ENERGY_UNITS, *_ENERGY_ALIASES], key=len, reverse=True):
        # In "-172.81/cm" the 1 belongs to the number.
        if text.endswith(f" {name}" if name[0].isdigit() else name):
            unit = energy_unit(name)
            return Quantity(text.removesuffix(name).strip(), unit, 1 / ENERGY_UNITS[unit])
    return Quantity(text, "", Fraction(1))


def finite_nucleus(nucleus: Number, charge: Number = 1) -> tuple[Fraction, Fraction]:
    """The reduced mass, and the factor that turns the applied field into the one felt by the relative motion.

    `nucleus` is a name in NUCLEAR_MASSES, or a mass in electron masses.

    >>> finite_nucleus(1)
    (Fraction(1, 2), Fraction(1, 1))
    """
    if isinstance(nucleus, str) and nucleus.strip().isalpha():
        if nucleus.strip().lower() not in NUCLEAR_MASSES:
            names = ", ".join(NUCLEAR_MASSES)
            raise InputError(
                f"unknown nucleus {nucleus!r}: give its mass in electron masses, or one of {names}"
            )
        mass = NUCLEAR_MASSES[nucleus.strip().lower()]
    else:
        mass = _fraction(nucleus, "the nuclear mass")
    if mass <= 0:
        raise InputError("the nuclear mass must be positive")
    return mass / (mass + 1), 1 + (_fraction(charge, "the charge") - 1) / (mass + 1)


def _fraction(value: Number, name: str) -> Fraction:
    return fraction(exact(value, name))
