"""A Lorentzian fitted across a peak, which for A_0² is the paper's way to the staying probability."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, integer, rational_text
from stark_ref.errors import InputError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.peak import lorentzian_pole
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.spectra.overlap import overlap
from stark_ref.spectra.peaks import Peak, peak_of
from stark_ref.units import field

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
    """Fit a Lorentzian to A_0² across the ground state's peak. The pole only says where to sample it.

    >>> round(lorentzian_fit(F="1/40").area, 7)
    0.9964406
    """
    points = integer(points, "points", 3)
    if points > _MOST_POINTS:
        raise InputError(f"points must be at most {_MOST_POINTS}, not {points}")
    peak = peak_of(field(F), Labels(0, 0), budget)
    xs = [Fraction(_SPAN * (2 * index + 1 - points), points - 1) for index in range(points)]
    fit = fitted(peak, xs, [overlap(F, peak.centre + peak.half_width * x, 0, 16, budget) for x in xs])
    if max(fit.squares) in (fit.squares[0], fit.squares[-1]):
        raise InputError("at this field A_0² has no peak that a Lorentzian fits; use the residue")
    return fit


def fitted(peak: Peak, xs: Sequence[Fraction], amplitudes: Sequence[Ball]) -> LorentzianFit:
    """The Lorentzian through the squares of these amplitudes, which lie xs half-widths from the peak."""
    mp = mpmath.MPContext()
    mp.dps = 120
    places = [mp.mpf(x.numerator) / x.denominator for x in xs]
    squares = [mp.mpf(amplitude.mid) ** 2 for amplitude in amplitudes]
    heights = [square / max(squares) for square in squares]
    pole = lorentzian_pole(mp, places, heights)
    shape = [1 / abs(x - pole) ** 2 for x in places]
    size = mp.fdot(shape, heights) / mp.fdot(shape, shape)
    unit, shift = float(peak.half_width), Fraction(float(pole.real))
    return LorentzianFit(
        centre=peak.centre + peak.half_width * shift,
        half_width=unit * float(-pole.imag),
        area=float(mp.pi * size * max(squares) * unit / -pole.imag),
        detunings=[unit * float(x - shift) for x in xs],
        squares=list(map(float, squares)),
    )
