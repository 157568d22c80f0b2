"""Judge a quoted value: is it the true one rounded, or cut, or within its stated uncertainty?"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq, mpz

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Integer, Number, Rational, exact, written
from stark_ref.errors import InputError, NotProvedError
from stark_ref.resonances.api import resonance
from stark_ref.resonances.result import Resonance

_NAMES = {
    "s_r": "S_R", "sr": "S_R", "s_i": "S_I", "si": "S_I", "gamma": "Gamma", "γ": "Gamma",
    "rate": "rate", "lifetime": "lifetime",
}  # fmt: skip
_DIMENSIONS = {"rate": units.RATE, "lifetime": units.TIME}
_TIMES_TEN = re.compile(r"(?<=[\d.…)\s])[×x*]\s*10\s*\^\s*\{?([+-]?\d+)\}?")
# What may follow the last digit, before any exponent and unit: dots, or an uncertainty as in 4.0708(2)e-27.
_AFTER_DIGITS = re.compile(r"([-+\d.\s]*\d)\s*(\.\.\.|…|\(([0-9]{1,100})\))(?!\s*[\d.])(.*)")
_ONE_OVER = re.compile(r"(?<=[\d.…)])\s+1\s*/")  # The 1 of "2.5 1/s" is no last group of digits.
_MANTISSA = re.compile(r"^[-+\d.\s]*")
_UNDECIDED = (
    "the value is only bounded, or lies too near the edge of the claim's last digit; "
    "a larger --max-seconds may resolve a tiny width"
)


@dataclass(frozen=True)
class Claim:
    """That a quantity is count × 10^place, in a unit of which `per_atomic_unit` make one a.u.

    `uncertainty` is in units of the last place, if the claim states one.
    """

    name: str
    text: str
    unit: str
    per_atomic_unit: Rational
    count: Integer
    place: int
    uncertainty: int | None = None

    @staticmethod
    def parse(text: str, unit: str = "hartree") -> "Claim":
        """From '-0.5002', 'Gamma=4.07(1)e-27' or 'S_R=-13.6 eV'. `unit` is for an energy without one."""
        given, _, number = text.rpartition("=")
        name = _NAMES.get(given.strip().lower() or "s_r")
        if name is None:
            raise InputError(f"a claim is about S_R, S_I, Gamma, rate or lifetime, not {given!r:.40}")
        number = _ONE_OVER.sub(" /", _TIMES_TEN.sub(r"e\1", number.replace("−", "-")))
        parts = _AFTER_DIGITS.fullmatch(number)
        if parts:
            number = parts[1] + parts[4]
        dimension = _DIMENSIONS.get(name, units.ENERGY)
        # Tables print digits in groups, but never those of an exponent.
        number, named = dimension.split(_MANTISSA.sub(lambda found: "".join(found[0].split()), number))
        own = named or dimension.unit(units.IN_SECONDS.get(name, unit))
        number = number.strip()
        decimal = written(number)
        if decimal is None or decimal.base != 10:
            raise InputError(
                "a claim must be a decimal number with all its digits, such as -0.5002 or -0.50023(1), "
                f"not {text!r:.60}"
            )
        decimal.value("the claim")  # refuses an exponent past the limit
        uncertainty = int(parts[3]) if parts and parts[3] else None
        if uncertainty is not None:
            number = re.sub("(?=[eEdD])|$", f"({uncertainty})", number, count=1)
        return Claim(name, number, own.name, exact(1 / own.size), decimal.count, decimal.place, uncertainty)

    @property
    def digits(self) -> str:
        """The significant digits."""
        return str(abs(self.count))


@dataclass(frozen=True)
class Ruling:
    """`right` leading digits are correct. If the claim fails, `expected` is the true digit after them."""

    claim: Claim
    holds: bool | None  # None if it is undecided
    right: int = 0
    reason: str = ""  # "sign", "magnitude", "digit" or "uncertainty", where the claim fails
    expected: str = ""
    true_value: Ball | None = None  # in the claim's unit
    mistaken_for: str | None = None

    def record(self) -> dict[str, Any]:
        """The ruling as `--json` prints it."""
        claim = self.claim
        has_wrong_digit = self.holds is False and self.right < len(claim.digits)
        return {
            "name": claim.name,
            "claim": claim.text,
            "unit": claim.unit,
            "holds": self.holds,
            "digits": len(claim.digits),
            "right_digits": self.right,
            "first_wrong_digit": self.right + 1 if has_wrong_digit else None,
        } | ({} if claim.uncertainty is None else {"uncertainty": claim.uncertainty})

    def __bool__(self) -> bool:
        return self.holds is True

    def __str__(self) -> str:
        claim, length = self.claim, len(self.claim.digits)
        head = f"Claim {claim.name} = {claim.text} {claim.unit}"
        if self.holds is None:
            return f"{head}: undecided, as {_UNDECIDED}."
        if self.holds and claim.uncertainty is None:
            return f"{head}: right, in all {length} significant digits."
        if self.holds:
            return f"{head}: right, within its uncertainty."
        text = f"{head}: wrong. {self._fault()}."
        if self.true_value is not None and self.true_value.sign():
            text += f"\n  The true value is {self.true_value:.{length + 3}g} {claim.unit}."
        if self.mistaken_for:
            text += f"\n  The claim does match {self.mistaken_for}. "
            text += "Name what is claimed, as in Gamma=VALUE; S_I is -Gamma/2."
        return text

    def _fault(self) -> str:
        if self.reason == "uncertainty":
            return "The true value lies outside its uncertainty"
        digits = self.claim.digits
        if self.reason == "digit":
            found, true = digits[self.right], self.expected
            why = f"the first wrong one is digit {self.right + 1}: it is {found}, and should be {true}"
        else:
            why = "the sign is wrong" if self.reason == "sign" else "the order of magnitude is wrong"
        return f"{self.right} of its {len(digits)} significant digits are right; {why}"


def judge_claims(
    claims: str | Iterable[str], F: Number, *, unit: str = "hartree", digits: int = 30, **options: Any
) -> list[Ruling]:
    """Judge quoted values of a resonance, as `resonance --claim` does. `options` are those of `resonance`.

    Each ruling has `holds`, which is None if it cannot be decided. It is true only if it holds, and prints
    as the command shows it. An energy without a unit is in `unit`.

    >>> [each.holds for each in judge_claims(["-0.500225560458", "Gamma=4.08e-27"], F="1/100")]
    [True, False]
    """
    if options.get("method") == "peak":
        raise InputError("a claim is judged against a proved pole, and the method peak gives an estimate")
    parsed = [Claim.parse(claim, unit) for claim in ([claims] if isinstance(claims, str) else claims)]
    digits = max([digits, *(len(claim.digits) + 5 for claim in parsed)])
    for factor in (1, 2, 8):
        result = resonance(F, digits=digits * factor, **options)
        rulings = [_ruling(claim, result) for claim in parsed]
        if None not in (verdicts := {each.holds for each in rulings}):
            break
    if None in verdicts and False not in verdicts:  # A claim that fails is the graver news.
        raise NotProvedError(f"could not decide the claim: {_UNDECIDED}")
    return [
        replace(each, true_value=_true_value(claim, result), mistaken_for=_mistaken_for(claim, result))
        for claim, each in zip(parsed, rulings, strict=True)
    ]


def _mistaken_for(claim: Claim, result: Resonance) -> str | None:
    """The quantity that a failed claim of two digits or more does match. Γ and S_I are often mixed up."""
    if claim.name in _DIMENSIONS or len(claim.digits) < 2 or result.S_I.absolute:
        return None
    for name, count in (("Gamma", abs(claim.count)), ("S_I", -abs(claim.count))):
        if _ruling(replace(claim, name=name, count=count), result).holds:
            return name if count == claim.count else f"-{name}"
    return None


def _true_value(claim: Claim, result: Resonance) -> Ball | None:
    """The claimed quantity in the claim's unit; None for a lifetime that has no upper bound."""
    value = (result.values | {"rate": result.Gamma, "lifetime": result.lifetime})[claim.name]
    return None if value is None else value * claim.per_atomic_unit


def _ruling(claim: Claim, result: Resonance) -> Ruling:
    value, unit = _true_value(claim, result), mpq(10) ** claim.place
    undecided, far_off = Ruling(claim, None), Ruling(claim, False, 0, "magnitude")
    if value is None:
        longest = (abs(claim.count) + max(1, claim.uncertainty or 0)) * unit
        return far_off if longest * result.Gamma.magnitude().rational() < claim.per_atomic_unit else undecided
    # The true value lies from `low` to `high`, in units of the claim's last place.
    low, high = value.lower().rational() / unit, value.upper().rational() / unit
    if claim.name == "S_R" and result.level is not None:
        low = high = exact(result.level) * claim.per_atomic_unit / unit
    at_low, at_high = _against(claim, low), _against(claim, high)
    if claim.uncertainty is not None:
        least, most = claim.count - claim.uncertainty, claim.count + claim.uncertainty
        right = min(at_low.right, at_high.right)
        if least <= low and high <= most:
            return Ruling(claim, True, right)
        return Ruling(claim, False, right, "uncertainty") if high < least or most < low else undecided
    if not value.sign() and not (at_low.holds and at_high.holds):
        return far_off if max(abs(low), abs(high)) < abs(claim.count) - mpq(1, 2) else undecided
    # Ends on opposite sides of the claim could fail alike, with the claim true between them.
    straddles = not at_low.holds and low <= claim.count <= high
    return at_low if at_low == at_high and not straddles else undecided


def _against(claim: Claim, true: Rational) -> Ruling:
    """The ruling if the true value is `true`, in units of the claim's last place."""
    count, digits = abs(claim.count), claim.digits
    if true * claim.count < 0:
        return Ruling(claim, False, 0, "sign")
    # Below a power of ten, as many digits reach one place further: 9.7 is not 10. Nothing but 0 is 0.
    least = count if digits.rstrip("0") == "1" else min(count, 1)
    if abs(true) < least - mpq(1, 20) or (count == 0 and true):
        return Ruling(claim, False, 0, "magnitude")
    if count - mpq(1, 2) <= abs(true) < count + 1:
        return Ruling(claim, True, len(digits))
    spellings = [str(mpz(abs(true) // 1)), str(mpz((abs(true) + mpq(1, 2)) // 1))]
    alike = [text for text in spellings if len(text) == len(digits) and text != "0"]
    if not alike:
        return Ruling(claim, False, 0, "magnitude")
    shared = {text: next(i for i, digit in enumerate(digits) if text[i] != digit) for text in alike}
    nearest = max(alike, key=shared.__getitem__)
    return Ruling(claim, False, shared[nearest], "digit", nearest[shared[nearest]])
