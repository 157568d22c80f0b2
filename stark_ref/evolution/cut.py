"""The smooth cuts in W, and what is known of the fast electrons that they remove.

The channels are summed up to one cut. The continuum goes on from there to a second, each row's *ceiling*.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution.start import Start

# The cut in use, then two lower ones: how far the answers differ shows the error.
_HEIGHTS = np.array([1.0, 0.9, 0.8])
_CHANGE_SAFETY = 2.5
_START = 0.2
# The sizes of the missed electrons' waves are free-particle estimates, with these margins.
_RETURN_SAFETY, _ARRIVAL_SAFETY = 6, 3
WEIGHT_MARGIN = 8  # a² is at least 4 times its mean, and falls at least as k^-5
_BITE = 0.65  # of the top
_RINGING_PHASE = 10  # across a cut; past it, the cut's own error falls as the fourth power
_FLATNESS = (7, 3)  # the orders to which the cut is flat where it starts and where it ends


@dataclass(frozen=True)
class Cut:
    """A factor that falls from 1 at a fifth of `top` to 0 at `top`, smoothest where A is large."""

    top: float

    @property
    def bottom(self) -> float:
        return _START * self.top

    @property
    def momentum(self) -> float:
        return float(np.sqrt(2 * self.top))

    @property
    def breaks(self) -> Array:
        return np.array([height * self.top for height in (_START, *_HEIGHTS[::-1])])

    def factors(self, W: Array) -> Array:
        """The cut and its two lower companions, by cut and energy."""
        return 1 - _removed(W, self.top, _HEIGHTS[:, None])

    @staticmethod
    def error(changes: Array) -> Array:
        """The cut's own error, from what each lower companion changes. The changes are complex."""
        error: Array = _CHANGE_SAFETY * np.abs(changes).max(axis=0)
        return error


def weight_above(start: Start, ceilings: Array) -> Array:
    """At least WEIGHT_MARGIN times the norm of the electrons above each ceiling."""
    k = _bite(ceilings)
    weight: Array = 4 * np.pi * k**3 * start.amplitude(k) ** 2
    return weight


def missed_return(start: Start, cut: Cut, t: Array) -> Array:
    """What the survival amplitude lacks: electrons sent uphill with k = F t / 2 are back at time t."""
    F, t = float(start.F), np.clip(t, max(1, 1 / cut.top), 1e30)  # the cut blurs shorter times
    k, blur = F * t / 2, 1 / np.sqrt(t)
    k_most = np.clip(_bite(cut.top), k - blur, k + blur)  # where the cut removes most
    share = _removed((k + blur) ** 2 / 2, cut.top)
    missed: Array = _RETURN_SAFETY * (2 * np.pi / t) ** 1.5 * start.amplitude(k_most) ** 2 * share
    return missed


def missed_arrival(start: Start, cut: Cut, ceilings: Array, x: Array, z: Array, t: Array) -> Array:
    """What Ψ lacks, by point and time: electrons that get there at time t, and are in neither sum."""
    F, x, z, t = float(start.F), x[:, None], z[:, None], np.clip(t, 1e-30, 1e30)
    r, blur = np.hypot(x, z), 1 / np.sqrt(t)
    k = np.hypot(x / t, z / t - F * t / 2)

    # The continuum holds no electron that has turned round in v, which takes the time k/F at least.
    turned = (F * t * t > 2 * r) & (F * t > np.sqrt(2 * cut.bottom))
    ceiling = ceilings[:, None]
    top = np.where(turned, cut.top, ceiling)
    k_most, share = np.maximum(k - blur, _bite(top)), _removed((k + blur) ** 2 / 2, top)
    direct = _ARRIVAL_SAFETY * t**-1.5 * start.amplitude(k_most) * share

    # Until the fast electrons have spread, nothing better is known than their sum, all in phase.
    def at_once(k_cut: Array) -> Array:
        size: Array = start.amplitude(k_cut) * k_cut**3 / (2 + k_cut * r / 2)
        return size

    phase = ceiling * t + _bite(ceiling) * r / 2
    ringing = at_once(_bite(ceiling)) * np.maximum(phase / _RINGING_PHASE, 1) ** -4.0

    # Those that fall back on the nucleus scatter in all directions.
    k_top = np.array(cut.momentum)
    back = 2 * k_top / F
    fading = (t > 0.8 * back) * np.minimum(1, (3 * back + np.sqrt(2 * r / F)) / t) ** 4
    scattered = start.amplitude(k_top) * back**-1.5 * fading / (1 + r / 4)
    missed: Array = np.minimum(direct + ringing, at_once(_bite(top))) + scattered
    return missed


def _bite(top: float | Array) -> Array:
    """About the momentum at which a cut starts to bite."""
    k: Array = np.sqrt(2 * _BITE * np.asarray(top))
    return k


def _removed(W: Array, top: float | Array, height: float | Array = 1.0) -> Array:
    """The share that a cut removes."""
    share: Array = betainc(*_FLATNESS, np.clip((W / top - _START) / (height - _START), 0, 1))
    return share
