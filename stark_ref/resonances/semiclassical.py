"""Bohr-Sommerfeld quantisation at real energy, in doubles: where to look for a peak, and whose it is."""

from collections.abc import Callable

from gmpy2 import mpq

from stark_ref.resonances.labels import Labels
from stark_ref.series.wkb import Motion, Well

_HALVINGS = 24


def nodes_of_U(W: float, F: float, labels: Labels) -> float:
    """The n_u, not a whole number in general, that belongs to this energy, n_v and m."""
    z_v = float(Well(mpq(W), mpq(F), labels.n_v, labels.mu).z)
    return Motion(W, 1 - z_v, -F, labels.mu).nodes()


def semiclassical_energy(F: float, labels: Labels) -> float | None:
    """The energy at which U's well holds n_u nodes, or None if the well is never that deep."""
    level = -0.5 / labels.N**2
    below = 2 * level

    def is_past(W: float) -> bool:
        return nodes_of_U(W, F, labels) > labels.n_u

    for index in range(39, 0, -1):
        if is_past(above := level * index / 20):
            return bisect(is_past, below, above, _HALVINGS)[0]
        below = above
    return None


def bisect(is_past: Callable[[float], bool], low: float, high: float, halvings: int) -> tuple[float, float]:
    """A short interval in which `is_past` turns from False to True."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high
