"""Where a channel's curves against W have their peaks."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from stark_ref.arithmetic.exact import fraction
from stark_ref.arithmetic.ranges import short
from stark_ref.errors import BudgetError
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import Budget

CORE = 8  # half-widths on each side of a peak
_CORE = [CORE * math.sinh(3 * k / 16) / math.sinh(3) for k in range(17)]
_FLANK = [4 * 0.6**k for k in range(13)]  # in steps of the grid
_STEPS_THAT_RESOLVE = 3  # in a half-width
_DIGITS = 12
_WIDTH_SECONDS = 30  # a width that takes longer is far too small for a double
_NARROWEST_BITS = 1000  # u0² at the peak is about 1/Γ, and must be a double


class Peak(NamedTuple):
    """A pole, with S_R known to 1e-7 of its half-width."""

    centre: Fraction
    half_width: Fraction

    def detuning(self, W: Fraction) -> float:
        """In half-widths, to the places that are known."""
        return round(float((W - self.centre) / self.half_width), 7)

    def crowd(self, step: Fraction) -> list[Fraction]:
        """Energies across its core, and down its flanks to a few steps of a grid."""
        core = [short(self.half_width * Fraction(size), self.half_width) for size in _CORE]
        flank = [self.centre - short(self.centre - step * Fraction(size), step) for size in _FLANK]
        offsets = core + [offset for offset in flank if offset > core[-1]]
        return [self.centre + side * offset for offset in offsets for side in (-1, 1)]


def peak_of(F: Fraction, labels: Labels, budget: Budget) -> Peak:
    found = quick_resonance(F, labels, _DIGITS, _WIDTH_SECONDS, budget)
    if found.S_I.absolute or found.S_I.log2() < -_NARROWEST_BITS:
        raise BudgetError(
            f"the resonance at W = {found.S_R:.6g} is narrower than 1e-300, so doubles cannot hold its peak: "
            "take a stronger field, or energies that leave it out"
        )
    half_width = Fraction(f"{-found.S_I:.{_DIGITS}g}")
    if found.S_R.log2_radius() > found.S_I.log2() - 30:
        digits = _DIGITS + math.ceil(-math.log10(half_width))
        found = quick_resonance(F, labels, digits, _WIDTH_SECONDS, budget)
    return Peak(short(fraction(found.S_R.rational()), half_width / 10**4), half_width)


def resolving_energies(
    F: Fraction, n: int, grid: list[Fraction], budget: Budget
) -> tuple[list[Fraction], Peak | None]:
    """A rising grid, with more energies at each peak of channel n that it would miss; and the sharpest."""
    low, high, step = grid[0], grid[-1], max(grid[1] - grid[0], grid[-1] - grid[-2])
    peaks = list(_sharp_peaks(F, n, low, high, _STEPS_THAT_RESOLVE * step, budget))
    added = (W for peak in peaks for W in peak.crowd(step) if low <= W <= high)
    return sorted({*grid, *added}), min(peaks, key=lambda peak: peak.half_width, default=None)


def _sharp_peaks(
    F: Fraction, n: int, low: Fraction, high: Fraction, widest: Fraction, budget: Budget
) -> Iterator[Peak]:
    """The peaks of the channel n, with m = 0, from `low` to `high`, whose half-width is at most `widest`."""
    for N in count(n + 1):
        if F * N**4 > 1:  # far above the barrier, where no state is sharp
            return
        if low > -0.5 / N**2 + 1.5 * F * N**2:  # no level of the shell rises so far
            continue
        labels = Labels(n, N - n - 1)
        found = quick_resonance(F, labels, _DIGITS, _WIDTH_SECONDS, budget)
        # Later states of the channel are higher and broader.
        if found.S_R.rational() > high or -float(found.S_I) > min(float(widest), 0.25 / N**3):
            return
        if found.S_R.rational() >= low:
            yield peak_of(F, labels, budget)
