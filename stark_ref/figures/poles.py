"""The resonances that figures need."""

import math
from fractions import Fraction
from typing import NamedTuple

from stark_ref.arithmetic.exact import fraction
from stark_ref.arithmetic.ranges import short
from stark_ref.errors import BudgetError
from stark_ref.figures.data import DIGITS
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget

_SMALL_BUDGET_SECONDS = 30
_NARROWEST_BITS = 1000  # u0² at the peak is about 1/Γ, and must be a double


def pole(F: Fraction, labels: Labels, budget: Budget, digits: int = DIGITS) -> Resonance:
    """No picture shows a width of 1e-10000."""
    return quick_resonance(F, labels, digits, _SMALL_BUDGET_SECONDS, budget)


class Peak(NamedTuple):
    centre: Fraction
    half_width: Fraction


def peak_of(F: Fraction, labels: Labels, budget: Budget) -> Peak:
    """The pole, with S_R known far better than to its width."""
    found = pole(F, labels, budget)
    if found.S_I.absolute or found.S_I.log2() < -_NARROWEST_BITS:
        raise BudgetError(
            f"the resonance at W = {found.S_R:.6g} is narrower than 1e-300, so doubles cannot draw its peak: "
            "take a stronger field, or energies that leave it out"
        )
    half_width = Fraction(f"{-found.S_I:.{DIGITS}g}")
    if found.S_R.log2_radius() > found.S_I.log2() - 30:
        found = pole(F, labels, budget, DIGITS + math.ceil(-math.log10(half_width)))
    return Peak(short(fraction(found.S_R.rational()), half_width / 10**4), half_width)
