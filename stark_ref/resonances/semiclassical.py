"""Bohr-Sommerfeld quantisation at real energy, in doubles: where to look for a peak, and whose it is."""

import math
from collections.abc import Callable

from stark_ref.resonances.labels import Labels

_POINTS = 64
_HALVINGS = 24


def quantum_number(W: float, z: float, F: float, mu: int) -> float:
    """The action of the well over π, less 1/2. For U, F < 0, and the well ends at the barrier's top."""

    def r(x: float) -> float:
        return mu * mu / 4 - x * (z + x * (W / 2 - x * F / 4))

    spread = math.sqrt(max(W * W + 3 * F * z, 0))
    bottom = 2 * z / (spread - W) if W < 0 and spread else (W + spread) / (1.5 * F)
    if bottom <= 0 or r(bottom) >= 0:
        return -0.5
    end = 2 * bottom
    while r(end) < 0 and (F > 0 or end < (W - spread) / (1.5 * F)):
        end *= 1.5
    end = end if F > 0 else min(end, (W - spread) / (1.5 * F))
    inner, outer = _crossing(lambda x: -r(x), 0, bottom), _crossing(r, bottom, end)
    total = 0.0
    for index in range(_POINTS):
        angle = math.pi * (index + 0.5) / _POINTS
        x = inner + (outer - inner) * (1 - math.cos(angle)) / 2
        total += math.sqrt(max(-r(x), 0)) / x * math.sin(angle)
    return total * (outer - inner) / (2 * _POINTS) - 0.5


def nodes_of_U(W: float, F: float, labels: Labels) -> float:
    """The n_u, not a whole number in general, that belongs to this energy, n_v and m."""
    z_v = _crossing(lambda z: quantum_number(W, z, F, labels.mu) - labels.n_v, -1, 1)
    return quantum_number(W, 1 - z_v, -F, labels.mu)


def semiclassical_energy(F: float, labels: Labels) -> float | None:
    """The energy at which U's well holds n_u nodes, or None if the well is never that deep."""
    level = -0.5 / labels.N**2
    below = 2 * level
    for index in range(39, 0, -1):
        above = level * index / 20
        if nodes_of_U(above, F, labels) > labels.n_u:
            return _crossing(lambda W: nodes_of_U(W, F, labels) - labels.n_u, below, above)
        below = above
    return None


def bisect(is_past: Callable[[float], bool], low: float, high: float, halvings: int) -> tuple[float, float]:
    """A short interval in which `is_past` turns from False to True."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high


def _crossing(rising: Callable[[float], float], low: float, high: float) -> float:
    return sum(bisect(lambda x: rising(x) >= 0, low, high, _HALVINGS)) / 2
