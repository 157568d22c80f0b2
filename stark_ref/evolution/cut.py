"""The smooth cut in W, and what is known of the fast electrons that it removes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution.start import Start

# The cut in use, then two lower ones: how far the answers differ shows the error.
_HEIGHTS = np.array([1.0, 0.9, 0.8])
_START = 0.2
# The sizes of the missed electrons' waves are free-particle estimates, with these margins.
_RETURN_SAFETY, _ARRIVAL_SAFETY = 6, 3
_BITE = 0.65  # of the top: about where the cut starts to bite
_FLATNESS = (7, 3)  # the orders to which the cut is flat where it starts and where it ends


@dataclass(frozen=True)
class Cut:
    """A factor that falls from 1 at a fifth of `top` to 0 at `top`, smoothest where A is large."""

    top: float

    @property
    def breaks(self) -> Array:
        return np.array([height * self.top for height in (_START, *_HEIGHTS[::-1])])

    def factors(self, W: Array) -> Array:
        """The cut and its two lower companions, by cut and energy."""
        progress = (W / self.top - _START) / (_HEIGHTS[:, None] - _START)
        factors: Array = 1 - betainc(*_FLATNESS, np.clip(progress, 0, 1))
        return factors

    def removed(self, k: Array) -> Array:
        """The share that the cut removes at momentum k."""
        share: Array = betainc(*_FLATNESS, np.clip((k * k / 2 / self.top - _START) / (1 - _START), 0, 1))
        return share


def missed_return(start: Start, cut: Cut, t: Array) -> Array:
    """What the survival amplitude lacks: electrons sent uphill with k = F t / 2 are back at time t."""
    F, t = float(start.F), np.clip(t, max(1, 1 / cut.top), 1e30)  # the cut blurs shorter times
    k, blur = F * t / 2, 1 / np.sqrt(t)
    k_most = np.clip(np.sqrt(2 * _BITE * cut.top), k - blur, k + blur)  # where the cut removes most
    missed: Array = (
        _RETURN_SAFETY * (2 * np.pi / t) ** 1.5 * start.amplitude(k_most) ** 2 * cut.removed(k + blur)
    )
    return missed


def missed_arrival(start: Start, cut: Cut, x: Array, z: Array, t: Array) -> Array:
    """What Ψ lacks, by point and time: electrons that get there at time t, if they are above the cut."""
    F, x, z, t = float(start.F), x[:, None], z[:, None], np.clip(t, 1e-6, 1e30)
    r, blur = np.hypot(x, z), 1 / np.sqrt(t)
    k = np.hypot(x / t, z / t - F * t / 2)
    k_cut, k_top = np.sqrt(2 * _BITE * cut.top), np.sqrt(2 * cut.top)
    direct = _ARRIVAL_SAFETY * t**-1.5 * start.amplitude(np.maximum(k - blur, k_cut)) * cut.removed(k + blur)

    # Until the fast electrons have spread, nothing better is known than their sum, all in phase.
    at_once = start.amplitude(np.array(k_cut)) * k_cut**3 / (2 + k_cut * r / 2)

    # Those that fall back on the nucleus scatter in all directions.
    back = 2 * k_top / F
    fading = (t > 0.8 * back) * np.minimum(1, (3 * back + np.sqrt(2 * r / F)) / t) ** 4
    scattered = start.amplitude(np.array(k_top)) * back**-1.5 * fading / (1 + r / 4)
    missed: Array = np.minimum(direct, at_once) + scattered
    return missed
