"""The weak-field formulas beside a computed resonance."""

import math
from itertools import accumulate
from typing import TYPE_CHECKING

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact
from stark_ref.arithmetic.printing import upper_bound_text
from stark_ref.records import Record
from stark_ref.resonances.perturbation import damburg_kolosov_width, energy_coefficients, perturbed_energy

if TYPE_CHECKING:
    from stark_ref.resonances.result import Resonance

USUAL_ORDER, HIGHEST_ORDER = 4, 200
_ORDERS_TRIED = (12, 25, 50, 100, HIGHEST_ORDER)


def weak_field_formulas(result: "Resonance") -> Record:
    """The energy at each order up to the best, and the Damburg-Kolosov Γ, each with its error."""
    scale = result.atom.energy_scale
    F = exact(result.F) / result.atom.field_scale
    for order in _ORDERS_TRIED:
        terms = (E * F**k * scale for k, E in enumerate(energy_coefficients(result.labels, order)))
        sums = [Ball.of(total, result.S_R.prec) for total in accumulate(terms)]
        errors = [total - result.S_R for total in sums]
        # An error that S_R is too wide to show is as good as any.
        sizes = [error.log2() if error.sign() else -math.inf for error in errors]
        best = sizes.index(min(sizes))
        if best <= order * 3 // 4 or not errors[best].sign():
            break
    energies = list(zip(sums, errors, strict=True))[: max(best, USUAL_ORDER) + 1]
    # The exponent magnifies an error in S_R by 1/F, so in a weak field the series is the better input.
    weak = energies[USUAL_ORDER][0] in result.S_R and F * result.labels.N**4 < 1e-4
    formula = damburg_kolosov_width(
        F, result.labels, perturbed_energy(F, result.labels) if weak else result.S_R.rational() / scale
    )
    width = None if formula is None else Ball.of(formula, 53) * scale
    ratio = None if width is None or result.S_I.absolute else width / result.Gamma
    return {
        "perturbation": [
            {"order": order, "S_R": f"{energy:.{result.digits}g}", "error": _error_text(error)}
            for order, (energy, error) in enumerate(energies)
        ],
        "best_order": best,
        "damburg_kolosov": {
            "Gamma": None if width is None else f"{width:.12g}",
            "relative_error": None if ratio is None else _error_text(ratio - 1),
        },
    }


def _error_text(error: Ball) -> str:
    return f"{error:+.2e}" if error.has_digits(1) else f"within ±{upper_bound_text(error)}"
