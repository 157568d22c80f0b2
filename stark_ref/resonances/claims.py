"""Judge a quoted value: is it the true one, rounded or cut to its length?"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from gmpy2 import mpq, mpz

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.errors import InputError, NotProvedError
from stark_ref.resonances.result import Resonance

_NAMES = {
    "s_r": "S_R", "sr": "S_R", "s_i": "S_I", "si": "S_I", "gamma": "Gamma", "γ": "Gamma",
    "rate": "rate", "lifetime": "lifetime",
}  # fmt: skip
_TIME_UNITS = {"rate": re.compile(r"(\s1/s|/s|s\^?-1|s⁻¹)$"), "lifetime": re.compile(r"s$")}
_TIMES_TEN = re.compile(r"[×x*]10\^\{?([+-]?\d+)\}?$")
_DECIMAL = re.compile(r"[+-]?\d*(?:\.(\d*))?(?:[ed]([+-]?\d+))?", re.ASCII)


@dataclass(frozen=True)
class Claim:
    """That a quantity is count × 10^place, in a unit of which `per_atomic_unit` make one a.u."""

    name: str
    text: str
    unit: str
    per_atomic_unit: Rational
    count: Rational
    place: int

    @staticmethod
    def parse(text: str, unit: str = "hartree") -> "Claim":
        """From '-0.5002', 'Gamma=4.07e-27' or 'S_R=-13.6 eV'. `unit` is for an energy that names none."""
        given, _, number = text.rpartition("=")
        name = _NAMES.get(given.strip().lower() or "s_r")
        if name is None:
            raise InputError(f"a claim is about S_R, S_I, Gamma, rate or lifetime, not {given!r:.40}")
        if name in _TIME_UNITS:
            number = _TIME_UNITS[name].sub("", number.strip())
            unit, factor = ("1/s", 1 / units.SECONDS) if name == "rate" else ("s", units.SECONDS)
        else:
            number, named, _ = units.split_energy(number)
            unit = named or unit
            factor = units.ENERGY_UNITS[unit]
        # Tables print digits in groups.
        number = "".join(number.split()).replace("−", "-")
        number = _TIMES_TEN.sub(r"e\1", number.replace("...", "").replace("…", ""))
        value, match = exact(number, "the claim"), _DECIMAL.fullmatch(number.lower())
        if not match:
            raise InputError(f"a claim must be a decimal number, so that it has a length, not {number!r:.40}")
        place = int(mpz(match[2] or 0)) - len(match[1] or "")
        return Claim(name, number, unit, exact(factor), mpz(value / mpq(10) ** place), place)

    @property
    def digits(self) -> str:
        """The significant digits."""
        return str(abs(self.count))


@dataclass(frozen=True)
class Verdict:
    """`right` leading digits are correct. If the claim fails, `expected` is the true digit after them."""

    claim: Claim
    holds: bool
    right: int
    reason: str = ""  # "sign", "magnitude" or "digit", where the claim fails
    expected: str = ""


def judge(
    claims: list[Claim], solve: Callable[[int], Resonance], digits: int
) -> tuple[Resonance, list[Verdict]]:
    """Judge each claim against `solve(digits)`, with as many more digits as that takes."""
    digits = max([digits] + [len(claim.digits) + 5 for claim in claims])
    for factor in (1, 2, 8):
        result = solve(digits * factor)
        verdicts = [_verdict(claim, result) for claim in claims]
        if None not in verdicts:
            return result, [verdict for verdict in verdicts if verdict]
    raise NotProvedError(
        "could not decide the claim: the value is only bounded, or lies too near the edge of the claim's "
        "last digit; a larger --max-seconds may resolve a tiny width"
    )


def mistaken_for(claim: Claim, result: Resonance) -> str | None:
    """The quantity that a failed claim of two digits or more does match. Γ and S_I are often mixed up."""
    if claim.name in _TIME_UNITS or len(claim.digits) < 2 or result.S_I.absolute:
        return None
    size = abs(claim.count)
    for name, count in (("Gamma", size), ("S_I", -size)):
        verdict = _verdict(replace(claim, name=name, count=count), result)
        if verdict and verdict.holds:
            return name if count == claim.count else f"-{name}"
    return None


def true_value(claim: Claim, result: Resonance) -> Ball | None:
    """The claimed quantity in the claim's unit; None for a lifetime that has no upper bound."""
    values = result.values | {"rate": result.Gamma, "lifetime": result.lifetime}
    value = values[claim.name]
    return None if value is None else value * claim.per_atomic_unit


def _verdict(claim: Claim, result: Resonance) -> Verdict | None:
    """None if the enclosure does not decide."""
    value, unit = true_value(claim, result), mpq(10) ** claim.place
    if value is None:
        longest = (abs(claim.count) + 1) * unit
        too_short = longest * result.Gamma.magnitude().rational() < claim.per_atomic_unit
        return Verdict(claim, False, 0, "magnitude") if too_short else None
    if claim.name == "S_R" and result.level is not None:
        ends = [exact(result.level) * claim.per_atomic_unit] * 2
    else:
        ends = [value.lower().rational(), value.upper().rational()]
    low, high = (_against(claim, end / unit) for end in ends)
    if not value.sign() and not (low.holds and high.holds):
        beyond = max(map(abs, ends)) / unit < abs(claim.count) - mpq(1, 2)
        return Verdict(claim, False, 0, "magnitude") if beyond else None
    # Ends on opposite sides of the claim could fail alike, with the claim true between them.
    straddles = not low.holds and ends[0] <= claim.count * unit <= ends[1]
    return low if low == high and not straddles else None


def _against(claim: Claim, true: Rational) -> Verdict:
    """The verdict if the true value is `true`, in units of the claim's last place."""
    count, digits = abs(claim.count), claim.digits
    if true * claim.count < 0:
        return Verdict(claim, False, 0, "sign")
    # Rounded to one significant digit, 0.77 is not 1, and nothing but 0 is 0.
    if (count == 1 and abs(true) < mpq(19, 20)) or (count == 0 and true):
        return Verdict(claim, False, 0, "magnitude")
    if count - mpq(1, 2) <= abs(true) < count + 1:
        return Verdict(claim, True, len(digits))
    spellings = [str(mpz(abs(true) // 1)), str(mpz((abs(true) + mpq(1, 2)) // 1))]
    alike = [text for text in spellings if len(text) == len(digits) and count]
    if not alike:
        return Verdict(claim, False, 0, "magnitude")
    shared = {text: next(i for i, digit in enumerate(digits) if text[i] != digit) for text in alike}
    nearest = max(alike, key=shared.__getitem__)
    return Verdict(claim, False, shared[nearest], "digit", nearest[shared[nearest]])
