"""WKB estimates that lay out the work. They choose energies and counts, and vouch for nothing."""

import math

import numpy as np
from scipy.optimize import brentq

_ANGLES = (np.arange(64) + 0.5) * np.pi / 64


def level(F: float, W: float, z: float) -> float:
    """The n, as a real number, for which z_v(n, W, F) is about z."""
    discriminant = W * W + 4 * F * z
    if discriminant <= 0 or W + math.sqrt(discriminant) <= 0:
        return -0.5
    outer = (W + math.sqrt(discriminant)) / F
    inner = max((W - math.sqrt(discriminant)) / F, 0.0)
    v = inner + (outer - inner) * np.sin(_ANGLES / 2) ** 2
    momentum = np.sqrt(np.maximum(z / v + W / 2 - F * v / 4, 0))
    return float(np.mean(momentum * np.sin(_ANGLES))) * (outer - inner) / 2 - 0.5


def energy(F: float, n: int, z: float) -> float:
    """The W at which z_v(n, W, F) is about z."""
    reach = 4 + 4 * z * z + (3 * math.pi * F * (n + 1)) ** (2 / 3)
    return float(brentq(lambda W: level(F, W, z) - n, -reach, reach, xtol=1e-9))


def momentum_scale(W: float) -> float:
    """A_n falls by about e^-π each time that z_v or z_u goes this much further below 0."""
    return math.sqrt(max(2 * W, 0.25))
