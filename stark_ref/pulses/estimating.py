"""An estimated pulse: forward runs in ever better bases, each compared with the one before."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.pulses.mixtures import ONE, Mixture
from stark_ref.pulses.planning import Plan
from stark_ref.pulses.proof.amplitudes import Forward, Leg
from stark_ref.pulses.proof.orbitals import product
from stark_ref.pulses.shapes import ball
from stark_ref.pulses.solving import Exposure

_BASES = ((0.25, 1.0), (0.2, 1.15), (0.23, 0.9), (0.18, 1.05))  # tan θ, and a factor on κ
_NOISE = 4e-12  # a residual that a step's rounding leaves anyway, with a sign that changes from step to step


class EstimatedExposure(Exposure):
    status = "estimated"

    def require(self, plan: Plan, is_sum: bool) -> None:
        plan.require(self.budget, plan.basis(*_BASES[1]), is_proof=False)

    def amplitudes(self, plan: Plan, bra: Mixture) -> Iterator[tuple[ComplexBall, float]]:
        found = self._compared(plan, lambda forward: complex(forward.phase) * self._overlap(forward, bra))
        return ((ONE * value, radius) for value, radius in found)

    def totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        def total(forward: Forward) -> float:
            return sum(abs(self._overlap(forward, {each: ONE})) ** 2 for each in labels)

        return (ball(value.real).widened(ball(radius)) for value, radius in self._compared(plan, total))

    def _overlap(self, forward: Forward, mixture: Mixture) -> complex:
        bra = self.bra(forward.basis, mixture, self.tolerance / 200)
        return product(forward.basis, bra.coefficients, forward.end.coefficients).centre

    def _compared(self, plan: Plan, value: Callable[[Forward], complex]) -> Iterator[tuple[complex, float]]:
        values = (value(_forward(self, plan, index)) for index in range(len(_BASES)))
        return ((fine, 2 * abs(fine - coarse) + self.tolerance / 5) for coarse, fine in pairwise(values))


@lru_cache(maxsize=8)  # All values of one pulse share these.
def _forward(exposure: Exposure, plan: Plan, index: int) -> Forward:
    """The steps are weighed against a likely backward solution: smooth in time, and small at the edges."""
    allowed, T = exposure.tolerance / 4 / 4**index, max(float(plan.shape.duration), 8)
    # What the edges reflect comes back about as its square, and does not grow.
    weight = 8 * 3**index * math.sqrt(allowed / T)
    sizes = 0.3 ** np.arange(11) * min(1, allowed / T / _NOISE)
    legs = [Leg(step, weight, sizes) for step in plan.steps]
    return exposure.forward(plan.basis(*_BASES[index]), legs, allowed)
