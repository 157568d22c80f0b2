"""Follow a state from zero field to its pole. This gives a pole its labels, and is not a proof."""

import math
from functools import lru_cache
from typing import NamedTuple

from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import perturbed_energy, perturbed_z_v
from stark_ref.series.laguerre import BEST_BITS, Eigenvalue, improved

TOLERANCE = 0.02
"""The furthest that a prediction may land from its root, in spacings between neighbouring roots."""

_WEAK = 0.03  # F N^(13/3) up to which perturbation theory is well inside the tolerance
_SHORTEST_STEP = 1e-7
_MOST_STEPS = 3000
_ROUGH_BITS = 22


class Location(NamedTuple):
    """A pole in doubles, with the slopes of z_v and z_u against W there."""

    F: float
    S: complex
    z_v: complex
    slope_v: complex
    slope_u: complex

    def tangent(self) -> tuple[complex, complex]:
        """dS/d ln F and dz_v/d ln F, since z_v(W, F) is F^(1/3) times a function of W / F^(2/3)."""
        of_S = (2 * self.S - 1 / (self.slope_v + self.slope_u)) / 3
        return of_S, (self.z_v - 2 * self.S * self.slope_v) / 3 + self.slope_v * of_S

    def spacings_from(self, S: complex, z_v: complex) -> float:
        """The distance to (S, z_v), where a change of one in n_v or n_u counts about 1."""
        spacing = max(math.sqrt(2 * abs(self.S)), self.F ** (1 / 3))
        slope = max(abs(self.slope_v), abs(self.slope_u))
        return float((abs(z_v - self.z_v) + slope * abs(S - self.S)) / spacing)


@lru_cache(maxsize=256)
def locate(F: Rational, labels: Labels, tolerance: float = TOLERANCE) -> Location:
    """The pole that grows out of these labels, to about 1e-13 of |S| or of the zero-field level.

    >>> f"{locate(0.1, Labels(0, 0, 0)).S:.6f}"
    '-0.527418-0.007269j'
    """
    target = float(F)
    field = min(target, _WEAK / labels.N ** (13 / 3))
    W = float(perturbed_energy(field, labels))
    slopes = (-labels.N * (n + (labels.mu + 1) / 2) for n in (labels.n_v, labels.n_u))
    start = Location(field, W, perturbed_z_v(field, W, labels.n_v, labels.mu), *slopes)
    here = _corrected(start, labels.mu, TOLERANCE)[0]
    before, step = None, 0.3
    for _ in range(_MOST_STEPS):
        if here is None or step < _SHORTEST_STEP:
            break
        if target == here.F:
            return _polished(here, labels.mu)
        field = min(target, here.F * math.exp(step))
        found, miss = _corrected(_predicted(before, here, field), labels.mu, tolerance)
        # The prediction's error goes as the fourth power of the step.
        factor = (0.3 * tolerance / (miss + 1e-30)) ** 0.25
        step = math.log(field / here.F) * (min(factor, 2) if found else min(max(factor, 0.2), 0.5))
        step = min(step, 1) if field < target or not found else 1
        if found:
            before, here = here, found
    raise NotProvedError(f"could not follow {labels} past F = {field:.6g} without risk of changing its label")


def _predicted(before: Location | None, here: Location, F: float) -> Location:
    """Hermite's cubic in ln F through the last two poles; from the first pole, its tangent in F."""
    of_S, of_z = here.tangent()
    if before is None:
        return here._replace(F=F, S=here.S + of_S * (F / here.F - 1), z_v=here.z_v + of_z * (F / here.F - 1))
    back, ahead = math.log(here.F / before.F), math.log(F / here.F)

    def cubic(old: complex, new: complex, old_slope: complex, slope: complex) -> complex:
        chord = (new - old) / back
        second, third = (slope - chord) / back, (slope - 2 * chord + old_slope) / back**2
        return new + ahead * (slope + ahead * (second + (ahead + back) * third))

    old_S, old_z = before.tangent()
    S, z_v = cubic(before.S, here.S, old_S, of_S), cubic(before.z_v, here.z_v, old_z, of_z)
    return here._replace(F=F, S=S, z_v=z_v)


# The steps towards a field do not depend on it, but for the last. So a sweep over F shares them.
@lru_cache(maxsize=1024)
def _corrected(guess: Location, mu: int, tolerance: float) -> tuple[Location | None, float]:
    """The root near a prediction, and how far it was. None unless it is near and Newton's method is quick."""
    try:
        first = _newton(guess, mu, _ROUGH_BITS)
        miss = first.spacings_from(guess.S, guess.z_v)
        if not miss <= tolerance:
            return None, miss if math.isfinite(miss) else 1
        if miss < 1e-5:
            return first, miss
        second = _newton(first, mu, _ROUGH_BITS)
    except (UndecidedError, ZeroDivisionError):
        return None, 1
    # Slow convergence betrays a neighbour that is closer than the usual spacing.
    contraction = second.spacings_from(first.S, first.z_v) / miss
    return (second if contraction < 0.1 else None), max(miss, 10 * contraction * tolerance)


def _polished(location: Location, mu: int) -> Location:
    for _ in range(6):
        previous, location = location, _newton(location, mu, BEST_BITS)
        if location.spacings_from(previous.S, previous.z_v) < 1e-8:
            break
    return location


def _newton(guess: Location, mu: int, bits: int) -> Location:
    """One step towards z_v + z_u = 1."""
    v = improved(Eigenvalue(guess.z_v, guess.slope_v), guess.S, guess.F, mu, bits)
    u = improved(Eigenvalue(1 - guess.z_v, guess.slope_u), guess.S, -guess.F, mu, bits)
    move = complex(1 - v.z - u.z) / (v.slope + u.slope)
    return Location(guess.F, guess.S + move, v.z + v.slope * move, v.slope, u.slope)
