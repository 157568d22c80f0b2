"""The weak-field formulas beside a computed resonance."""

import math
from itertools import accumulate
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances.perturbation import damburg_kolosov_width, energy_coefficients, perturbed_energy
from stark_ref.resonances.result import Resonance

USUAL_ORDER = 4
_ORDERS_TRIED = (12, 25, 50, 100, 200)


class WeakFieldFormulas(NamedTuple):
    """Each order's energy with its error, and the Damburg-Kolosov Γ with its relative error, where known."""

    energies: list[tuple[Ball, Ball]]  # to the best order, and at least to the usual one
    best_order: int
    is_still_improving: bool  # at the highest order tried
    width: Ball | None
    width_error: Ball | None


def compare(result: Resonance) -> WeakFieldFormulas:
    scale = result.atom.energy_scale
    F = exact(result.F) / result.atom.field_scale
    for order in _ORDERS_TRIED:
        terms = (E * F**k * scale for k, E in enumerate(energy_coefficients(result.labels, order)))
        sums = [Ball.of(total, result.S_R.prec) for total in accumulate(terms)]
        errors = [total - result.S_R for total in sums]
        # An error that S_R is too wide to show is as good as any.
        sizes = [error.log2() if error.sign() else -math.inf for error in errors]
        best = sizes.index(min(sizes))
        if not (improving := best > order * 3 // 4 and bool(errors[best].sign())):
            break
    improving = improving and best >= order - 1
    energies = list(zip(sums, errors, strict=True))[: max(best, USUAL_ORDER) + 1]
    # The exponent magnifies an error in S_R by 1/F, so in a weak field the series is the better input.
    weak = energies[USUAL_ORDER][0] in result.S_R and F * result.labels.N**4 < 1e-4
    formula = damburg_kolosov_width(
        F, result.labels, perturbed_energy(F, result.labels) if weak else result.S_R.rational() / scale
    )
    if formula is None:
        return WeakFieldFormulas(energies, best, improving, None, None)
    width = Ball.of(formula, 53) * scale
    return WeakFieldFormulas(
        energies, best, improving, width, None if result.S_I.absolute else width / result.Gamma - 1
    )
