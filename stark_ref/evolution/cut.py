"""The smooth cut in W, and what is known of the fast electrons that it removes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from stark_ref.arithmetic.estimate import Array

# The cut in use, then two lower ones: how far the answers differ shows the error.
_HEIGHTS = np.array([1.0, 0.9, 0.8])
_START = 0.2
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


def density(F: float, W: Array) -> Array:
    """Σ A_n² for W > 0, to first order in F: the 1s state's dipole spectrum over (W + 1/2)²."""
    k = np.sqrt(2 * W)
    coulomb = np.exp(-4 * np.arctan(k) / k) / -np.expm1(-2 * np.pi / k)
    spectrum: Array = F * F * 1024 / 3 * coulomb / (1 + k * k) ** 7
    return spectrum


def _amplitude(F: float, k: Array) -> Array:
    """The largest amplitude in momentum space, which is along the field."""
    k = np.clip(k, 0.3, 1e6)
    amplitude: Array = np.sqrt(3 * density(F, k * k / 2) / (4 * np.pi * k))
    return amplitude


def missed_return(F: float, cut: Cut, t: Array) -> Array:
    """What the survival amplitude lacks: electrons sent uphill with k = F t / 2 are back at time t."""
    t = np.clip(t, 1, 1e30)
    k, blur = F * t / 2, 1 / np.sqrt(t)
    missed: Array = 6 * (2 * np.pi / t) ** 1.5 * _amplitude(F, k - blur) ** 2 * cut.removed(k + blur)
    return missed


def missed_arrival(F: float, cut: Cut, x: Array, z: Array, t: Array) -> Array:
    """What Ψ lacks, by point and time: electrons that get there at time t, if they are above the cut."""
    x, z, t = x[:, None], z[:, None], np.clip(t, 1e-6, 1e30)
    r, blur = np.hypot(x, z), 1 / np.sqrt(t)
    k = np.hypot(x / t, z / t - F * t / 2)
    k_cut, k_top = np.sqrt(1.3 * cut.top), np.sqrt(2 * cut.top)
    direct = 3 * t**-1.5 * _amplitude(F, np.maximum(k - blur, k_cut)) * cut.removed(k + blur)

    # Until the fast electrons have spread, nothing better is known than their sum, all in phase.
    at_once = _amplitude(F, np.array(k_cut)) * k_cut**3 / (2 + k_cut * r / 2)

    # Those that fall back on the nucleus scatter in all directions.
    back = 2 * k_top / F
    fading = (t > 0.8 * back) * np.minimum(1, (3 * back + np.sqrt(2 * r / F)) / t) ** 4
    scattered = _amplitude(F, np.array(k_top)) * back**-1.5 * fading / (1 + r / 4)
    missed: Array = np.minimum(direct, at_once) + scattered
    return missed
