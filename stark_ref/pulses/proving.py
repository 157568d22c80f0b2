"""A proved pulse: one run forward and one backward, with the tolerance shared out among their errors."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.errors import NotProvedError
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.mixtures import ONE, Mixture
from stark_ref.pulses.planning import Plan
from stark_ref.pulses.proof.amplitudes import Forward, Leg, gram_bound, growth, second_order, total_population
from stark_ref.pulses.proof.doubles import Bounded
from stark_ref.pulses.proof.orbitals import product
from stark_ref.pulses.solving import Exposure

_LEAST_PER_TIME = 3e-12
_MARGINS = (1, 4, 16)  # by which the aim is tightened, until a bound meets the tolerance


class ProvedExposure(Exposure):
    status = "proved"

    def require(self, plan: Plan, is_sum: bool) -> None:
        basis, _ = plan.first_order(self._end_error(plan)) if is_sum else plan.second_order(self.tolerance)
        if self.tolerance < (least := _LEAST_PER_TIME * float(self.shape.duration) * plan.initial):
            raise NotProvedError(f"rounding limits a pulse of this length to a --tolerance above {least:.2g}")
        plan.require(self.budget, basis, is_tight=is_sum)

    def amplitudes(self, plan: Plan, bra: Mixture) -> Iterator[tuple[ComplexBall, float]]:
        for margin in _MARGINS:
            forward = _forward(self, plan, *plan.second_order(self.tolerance / margin**2))
            # A population's radius is up to twice that of its amplitude.
            centre, radius = self._backward(forward, bra, self.tolerance / 2.5 / margin)
            yield forward.phase * centre, radius

    def totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        for margin in _MARGINS:
            error = self._end_error(plan) / margin
            basis, allowed = plan.first_order(error)
            bras = [self.bra(basis, {each: ONE}, error / 100) for each in labels]
            allowed *= math.sqrt((1 + plan.final) / gram_bound(basis, bras))
            forward = _forward(self, plan, basis, allowed)
            guesses = [product(basis, bra.coefficients, forward.end.coefficients) for bra in bras]
            weights = {x: ONE * guess.centre.conjugate() for x, guess in zip(labels, guesses, strict=True)}
            mixed = self._backward(forward, weights, self.tolerance / 4.5 / margin)
            yield total_population(forward, bras, guesses, mixed)

    def _end_error(self, plan: Plan) -> float:
        """The ε(T) that a sum of populations can bear, if the λ of Lemma 13.8 is about N + 1."""
        return math.sqrt(self.tolerance / (1 + plan.final))

    def _backward(self, forward: Forward, mixture: Mixture, aim: float) -> Bounded:
        bra = self.bra(forward.basis, mixture, aim / 20 / (2 + forward.end.error))
        run = self.course().run(forward.basis, bra.coefficients, forward.legs, 0.8 * aim, is_backward=True)
        return second_order(forward, bra, run)


@lru_cache(maxsize=2)  # Several final orbitals share it.
def _forward(exposure: Exposure, plan: Plan, basis: Basis, allowed: float) -> Forward:
    """An early residual has longer to grow, so it weighs more."""
    weights = accumulate(plan.steps, lambda weight, step: weight / growth(basis, step), initial=1.0)
    legs = [Leg(step, weight, np.zeros(1)) for step, weight in zip(plan.steps, weights, strict=False)]
    return exposure.forward(basis, legs, allowed)
