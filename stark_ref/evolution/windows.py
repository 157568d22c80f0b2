"""WKB estimates that lay out the work. They choose energies and counts, and vouch for nothing.

All are for m = 0. A channel of another m lies about where n + |m|/2 does.
"""

import math
from typing import NamedTuple

from scipy.optimize import brentq

from stark_ref.series.wkb import Motion

_EDGE_GRID = 2.0**-10
_REACH = 1.3  # of a window, in z_v over the momentum


class EnergyWindow(NamedTuple):
    """The low end and the width of the energies around z_v = z_u, where A_n is largest."""

    origin: float
    width: float


def energy(F: float, n: float, z: float) -> float:
    """The W at which z_v(n, W, F) is about z."""
    reach = 4 + 4 * z * z + (3 * math.pi * F * (n + 1)) ** (2 / 3)
    return float(brentq(lambda W: Motion(W, z, F).nodes() - n, -reach, reach, xtol=1e-9))


def window(F: float, n: float) -> EnergyWindow:
    """For any n. A_n falls by about e^-π each time that z_v or z_u goes one momentum further below 0."""
    centre = energy(F, n, 0.5)
    reach = _REACH * math.sqrt(max(2 * centre, 0.25))
    low, high = (energy(F, n, 0.5 + side * reach) for side in (1, -1))
    # The saddle is at -2√F. In strong fields A spreads further, and saved states were laid out for 0.4.
    widest = min(4 * math.sqrt(F), max(0.4, 8 * F))
    width = math.ceil(min(high - low, widest) / _EDGE_GRID) * _EDGE_GRID
    origin = round((centre - width / 2) / _EDGE_GRID) * _EDGE_GRID
    # Far below the saddle there is nothing but narrow poles, and states are dear.
    return EnergyWindow(origin + width * max(math.floor((-2 * math.sqrt(F) - origin) / width), 0), width)


def moving_window(F: float, n: float) -> EnergyWindow:
    """For high n, and smooth in it: V's phase is k³/3F + z_v ln(100 n)/k at momentum k."""
    logarithm, k = math.log(100 * n), math.inf
    for _ in range(3):
        k = (3 * F * (math.pi * (n + 0.5) - logarithm / (2 * k))) ** (1 / 3)
    width = 2 * _REACH * F * logarithm / k
    return EnergyWindow((k * k - width) / 2, width)
