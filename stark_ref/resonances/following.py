"""Follow a state from zero field to its pole. This gives a pole its labels, and is not a proof."""

import math
from functools import lru_cache
from typing import NamedTuple

from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import linearise
from stark_ref.resonances.perturbation import perturbed_energy, perturbed_z_v
from stark_ref.resonances.planning import plan

TOLERANCE = 0.02
"""The furthest that a prediction may land from its root, in spacings between neighbouring roots."""

_WEAK = 0.03  # F N^(13/3) up to which perturbation theory is well inside the tolerance
_SHORTEST_STEP = 1e-7
_MOST_STEPS = 3000
_ROUGH_BITS, _FINE_BITS = 20, 48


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
    """The pole that grows out of these labels, to about 1e-14 |S|.

    >>> f"{locate(0.1, Labels(0, 0, 0)).S:.6f}"
    '-0.527418-0.007269j'
    """
    target = float(F)
    field = min(target, _WEAK / labels.N ** (13 / 3))
    W = float(perturbed_energy(field, labels))
    here = _corrected(field, W, perturbed_z_v(field, W, labels.n_v, labels.mu), labels.mu, TOLERANCE)[0]
    before, step = None, 0.3
    for _ in range(_MOST_STEPS):
        if here is None or step < _SHORTEST_STEP:
            break
        if target == here.F:
            return _polished(here, labels.mu)
        field = min(target, here.F * math.exp(step))
        found, miss = _corrected(field, *_predicted(before, here, field), labels.mu, tolerance)
        # The prediction's error goes as the fourth power of the step.
        factor = (0.3 * tolerance / (miss + 1e-30)) ** 0.25
        step = math.log(field / here.F) * (min(factor, 2) if found else min(max(factor, 0.2), 0.5))
        step = min(step, 1) if field < target or not found else 1
        if found:
            before, here = here, found
    raise NotProvedError(f"could not follow {labels} past F = {field:.6g} without risk of changing its label")


def _predicted(before: Location | None, here: Location, F: float) -> tuple[complex, complex]:
    """Hermite's cubic in ln F through the last two poles; from the first pole, its tangent in F."""
    if before is None:
        of_S, of_z = here.tangent()
        return here.S + of_S * (F / here.F - 1), here.z_v + of_z * (F / here.F - 1)
    back, ahead = math.log(here.F / before.F), math.log(F / here.F)

    def cubic(old: complex, new: complex, old_slope: complex, slope: complex) -> complex:
        chord = (new - old) / back
        second, third = (slope - chord) / back, (slope - 2 * chord + old_slope) / back**2
        return new + ahead * (slope + ahead * (second + (ahead + back) * third))

    (old_S, old_z), (of_S, of_z) = before.tangent(), here.tangent()
    return cubic(before.S, here.S, old_S, of_S), cubic(before.z_v, here.z_v, old_z, of_z)


# The steps towards a field do not depend on it, but for the last. So a sweep over F shares them.
@lru_cache(maxsize=1024)
def _corrected(
    F: float, S: complex, z_v: complex, mu: int, tolerance: float
) -> tuple[Location | None, float]:
    """The root near a prediction, and how far it was. None unless it is near and Newton's method is quick."""
    try:
        first = _newton(F, S, z_v, mu, _ROUGH_BITS)
        miss = first.spacings_from(S, z_v)
        if not miss <= tolerance:
            return None, miss if math.isfinite(miss) else 1
        if miss < 1e-5:
            return first, miss
        second = _newton(F, first.S, first.z_v, mu, _ROUGH_BITS)
    except (UndecidedError, ZeroDivisionError):
        return None, 1
    # Slow convergence betrays a neighbour that is closer than the usual spacing.
    contraction = second.spacings_from(first.S, first.z_v) / miss
    return (second if contraction < 0.1 else None), max(miss, 10 * contraction * tolerance)


def _polished(location: Location, mu: int) -> Location:
    for _ in range(6):
        previous, location = location, _newton(location.F, location.S, location.z_v, mu, _FINE_BITS)
        if location.spacings_from(previous.S, previous.z_v) < 1e-8:
            break
    return location


def _newton(F: float, S: complex, z_v: complex, mu: int, bits: int) -> Location:
    step = bits // 2 + 8
    chosen = plan(S, z_v, F, mu, bits)._replace(bits=bits + step // 2)
    model = linearise(ComplexBall.of(S, 64), ComplexBall.of(z_v, 64), exact(F), mu, chosen, step)
    (W, z), (slope_v, slope_u) = model.root, model.slopes
    return Location(F, complex(W), complex(z), complex(slope_v), complex(slope_u))
