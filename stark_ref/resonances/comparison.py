"""The weak-field formulas beside a computed resonance."""

from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances.perturbation import HIGHEST_ORDER, damburg_kolosov_width, perturbed_energy
from stark_ref.resonances.result import Resonance


class Comparison(NamedTuple):
    """Each order's energy with its error, and the Damburg-Kolosov Γ with its relative error, where known."""

    energies: list[tuple[Ball, Ball]]
    width: Ball | None
    width_error: Ball | None


def compare(result: Resonance) -> Comparison:
    scale = exact(result.mass * result.charge**2)
    F = exact(result.F / (result.mass**2 * result.charge**3))
    energies = []
    for order in range(HIGHEST_ORDER + 1):
        energy = Ball.of(exact(perturbed_energy(F, result.labels, order)) * scale, result.S_R.prec)
        energies.append((energy, energy - result.S_R))
    # The exponent magnifies an error in S_R by 1/F, so in a weak field the series is the better input.
    weak = energies[-1][0] in result.S_R and F * result.labels.N**4 < 1e-4
    formula = damburg_kolosov_width(
        F, result.labels, perturbed_energy(F, result.labels) if weak else result.S_R.rational() / scale
    )
    if formula is None:
        return Comparison(energies, None, None)
    width = Ball.of(formula, 53) * scale
    return Comparison(energies, width, None if result.S_I.absolute else width / result.Gamma - 1)
