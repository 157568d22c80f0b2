"""The paper's way to the staying probability: a Lorentzian fitted to A_0² across the ground state's peak."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.exact import Number, fraction, integer, rational_text
from stark_ref.errors import BudgetError, InputError
from stark_ref.resonances.api import resonance
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.spectra.overlap import overlap

_MOST_POINTS = 1001
_SPAN = 2  # half-widths on each side


@dataclass(frozen=True)
class LorentzianFit:
    """A_0² ≈ area × half_width / (π ((W - centre)² + half_width²)), and the samples that it was fitted to."""

    centre: Fraction
    half_width: float
    area: float
    detunings: list[float]  # W - centre
    squares: list[float]

    def record(self) -> dict[str, Any]:
        """The fit as `overlap --fit --json` prints it."""
        return {"centre": rational_text(self.centre), "half_width": self.half_width, "area": self.area}

    def curve(self, detuning: Any) -> Any:
        """The fit at W = centre + detuning, for a number or an array."""
        return self.area / (math.pi * self.half_width * (1 + (detuning / self.half_width) ** 2))


def lorentzian_fit(F: Number, points: int = 15, budget: Budget = DEFAULT_BUDGET) -> LorentzianFit:
    """Fit a parabola to 1/A_0² at equally spaced energies. The pole only says where to put them.

    >>> round(lorentzian_fit(F="1/40").area, 7)
    0.9964406
    """
    points = integer(points, "points", 3)
    if points > _MOST_POINTS:
        raise InputError(f"points must be at most {_MOST_POINTS}, not {points}")
    pole = resonance(F, digits=10, budget=budget)
    if pole.S_I.absolute or pole.S_I.log2() < -900:
        raise BudgetError("the peak is too narrow for a fit in doubles; use the residue")
    pole = resonance(F, digits=20 + max(int(-pole.S_I.log2() * math.log10(2)), 0), budget=budget)
    middle, unit = fraction(pole.S_R.rational()), Fraction(-float(pole.S_I))

    xs = [Fraction(_SPAN * (2 * index + 1 - points), points - 1) for index in range(points)]
    squares = [float(overlap(F, middle + unit * x, 0, 16, budget)) ** 2 for x in xs]
    ys = [1 / (Fraction(square) * unit) for square in squares]

    # Least squares in the polynomials 1, x and x² - mean, which are orthogonal on symmetric points.
    mean = sum(x * x for x in xs) / points
    linear = sum(x * y for x, y in zip(xs, ys, strict=True)) / (mean * points)
    quadratic = sum((x * x - mean) * y for x, y in zip(xs, ys, strict=True)) / sum(
        (x * x - mean) ** 2 for x in xs
    )
    vertex = -linear / (2 * quadratic)
    least = sum(ys) / points - quadratic * (mean + vertex**2)
    if quadratic <= 0 or least <= 0:
        raise InputError("at this field A_0² has no peak that a Lorentzian fits; use the residue")
    shift = Fraction(float(vertex))
    return LorentzianFit(
        centre=middle + unit * shift,
        half_width=float(unit) * math.sqrt(least / quadratic),
        area=math.pi / math.sqrt(least * quadratic),
        detunings=[float(unit * (x - shift)) for x in xs],
        squares=squares,
    )
