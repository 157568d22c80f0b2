"""The amplitude of one final state, or the share that has left the low shells: proved, or estimated."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure
from stark_ref.errors import NotProvedError
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.mixtures import Mixture, highest_shell, labels_of, mixture_of
from stark_ref.pulses.planning import Plan
from stark_ref.pulses.proof import amplitudes
from stark_ref.pulses.proof.amplitudes import Forward, Leg, forward_of, gram_bound, growth
from stark_ref.pulses.proof.doubles import Disc
from stark_ref.pulses.proof.orbitals import Expansion, expansion, product
from stark_ref.pulses.proof.potential import potential_at
from stark_ref.pulses.runs import Course
from stark_ref.pulses.shapes import PREC, Shape, ball
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import Orbital

_ONE = ComplexBall.of(1, PREC)
_MARGINS = (1, 4, 16)  # by which the aim is tightened, until a bound meets the tolerance
_ESTIMATE_BASES = ((0.25, 1.0), (0.2, 1.15), (0.23, 0.9), (0.18, 1.05))  # tan θ, and a factor on κ


@dataclass(frozen=True)
class Problem:
    """A pulse and its start, in hydrogen's units. `on_progress` is told each part of a run that is done."""

    shape: Shape
    initial: Orbital
    tolerance: float
    is_estimate: bool
    budget: Budget
    on_progress: Callable[[float], None] | None = field(default=None, compare=False)

    def require(self, final: int, is_sum: bool) -> Plan:
        """The plan for one value of the shells up to `final`, or at once a refusal."""
        mu = abs(self.initial.m)
        plan = _plan(self.shape, mu, N := highest_shell(mixture_of(self.initial), mu), max(final, N))
        if self.is_estimate:
            plan.require(self.budget, plan.basis(_ESTIMATE_BASES[1][0]), 2, is_tight=False, is_proof=False)
        else:
            error = math.sqrt(self.tolerance / (1 + final))
            basis, _ = plan.first_order(error) if is_sum else plan.second_order(self.tolerance)
            plan.require(self.budget, basis, 2, is_tight=is_sum)
        return plan

    def amplitude(self, final: Orbital) -> tuple[ComplexEnclosure, Enclosure]:
        """⟨final | Ψ(T)⟩ and its squared modulus."""
        bra = {labels: weight.conjugate() for labels, weight in mixture_of(final).items()}
        if final.m != self.initial.m:  # The field keeps m.
            return ComplexEnclosure(_ONE * 0), Enclosure(ball(0))
        plan, aim = self.require(highest_shell(bra, abs(final.m)), is_sum=False), self.tolerance / 2.5
        status = "estimated" if self.is_estimate else "proved"
        for value, radius in (self._estimates if self.is_estimate else self._bounds)(plan, bra, aim):
            population = abs(value).widened(ball(radius)) ** 2
            if self._fits(value.widened(ball(radius)).real, population):
                sources = {"two bases" if self.is_estimate else "residual": 0.0}
                amplitude = ComplexEnclosure(value.widened(ball(radius)), sources, status)
                return amplitude, Enclosure(population, sources, status)
        raise self._missed(radius)

    def ionised(self, shells: int) -> Enclosure:
        """1 less the populations of the shells up to this one."""
        mu = abs(self.initial.m)
        labels = [each for N in range(1, shells + 1) for each in labels_of(N, mu)]
        if not labels:
            return Enclosure(ball(1))
        plan = self.require(shells, is_sum=True)
        for total in (self._estimated_totals if self.is_estimate else self._bounded_totals)(plan, labels):
            if self._fits(total):
                sources = {"two bases" if self.is_estimate else "residual": 0.0}
                return Enclosure(1 - total, sources, "estimated" if self.is_estimate else "proved")
        raise self._missed(float(total.rad))

    def _bounds(self, plan: Plan, bra: Mixture, aim: float) -> Iterator[tuple[ComplexBall, float]]:
        for margin in _MARGINS:
            forward = _forward(self, plan, *plan.second_order(self.tolerance / margin**2))
            centre, radius = self._backward(forward, bra, aim / margin)
            yield forward.phase * centre, radius

    def _bounded_totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        for margin in _MARGINS:
            error = math.sqrt(self.tolerance / (1 + plan.final)) / margin
            basis, allowed = plan.first_order(error)
            bras = [self._bra(basis, {each: _ONE}, error / 100) for each in labels]
            forward = _forward(
                self, plan, basis, allowed * math.sqrt((1 + plan.final) / gram_bound(basis, bras))
            )
            guesses = [product(basis, bra.coefficients, forward.end.coefficients) for bra in bras]
            weights = {
                each: _ONE * guess.centre.conjugate() for each, guess in zip(labels, guesses, strict=True)
            }
            mixed = self._backward(forward, weights, self.tolerance / 4.5 / margin)
            yield amplitudes.total_population(forward, bras, guesses, mixed)

    def _backward(self, forward: Forward, mixture: Mixture, aim: float) -> Disc:
        bra = self._bra(forward.basis, mixture, aim / 20 / (2 + forward.end.error))
        course = Course(self.shape, self.budget, self.on_progress)
        crossings = course.run(forward.basis, bra.coefficients, forward.legs, 0.8 * aim, is_backward=True)
        return amplitudes.second_order(forward, bra, crossings)

    def _estimates(self, plan: Plan, bra: Mixture, aim: float) -> Iterator[tuple[ComplexBall, float]]:
        def value(forward: Forward) -> ComplexBall:
            coefficients = self._bra(forward.basis, bra, aim / 100).coefficients
            return forward.phase * product(forward.basis, coefficients, forward.end.coefficients).centre

        return self._compared(plan, value)

    def _estimated_totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        def value(forward: Forward) -> ComplexBall:
            bras = (self._bra(forward.basis, {each: _ONE}, self.tolerance / 100) for each in labels)
            guesses = (product(forward.basis, bra.coefficients, forward.end.coefficients) for bra in bras)
            return _ONE * sum(abs(guess.centre) ** 2 for guess in guesses)

        return (total.real.widened(ball(radius)) for total, radius in self._compared(plan, value))

    def _compared(
        self, plan: Plan, value: Callable[[Forward], ComplexBall]
    ) -> Iterator[tuple[ComplexBall, float]]:
        """The value in ever better bases, each with twice its distance from the one before, and a margin."""
        values = deque[ComplexBall](maxlen=2)
        for index in range(len(_ESTIMATE_BASES)):
            values.append(value(_estimated_forward(self, plan, index)))
            if index:
                yield values[1], 2 * abs(complex(values[1] - values[0])) + self.tolerance / 5

    def _bra(self, basis: Basis, mixture: Mixture, accuracy: float) -> Expansion:
        return expansion(basis, mixture, potential_at(self.shape, self.shape.knots[-1]), accuracy)

    def _fits(self, *values: Ball) -> bool:
        """With room for the rounding of a printed radius."""
        return all(float(value.rad) < 0.95 * self.tolerance for value in values)

    def _missed(self, radius: float) -> NotProvedError:
        return NotProvedError(f"the pulse reaches only a radius of {radius:.1e}; give a larger --tolerance")

    def run(self, basis: Basis, legs: list[Leg], allowed: float) -> Forward:
        boost = -potential_at(self.shape, self.shape.knots[0])
        start = expansion(basis, mixture_of(self.initial), boost, min(self.tolerance / 200, allowed / 20))
        course = Course(self.shape, self.budget, self.on_progress)
        return forward_of(basis, start, course.run(basis, start.coefficients, legs, allowed))


_plan = lru_cache(maxsize=8)(Plan)


@lru_cache(maxsize=2)
def _forward(problem: Problem, plan: Plan, basis: Basis, allowed: float) -> Forward:
    """An early residual has longer to grow, so it weighs more."""
    weights = accumulate(plan.steps, lambda weight, step: weight / growth(basis, step), initial=1.0)
    legs = [Leg(step, weight, np.zeros(1)) for step, weight in zip(plan.steps, weights, strict=False)]
    return problem.run(basis, legs, allowed)


@lru_cache(maxsize=8)
def _estimated_forward(problem: Problem, plan: Plan, index: int) -> Forward:
    """The steps are weighed against a likely backward solution: smooth in time, and small at the edges."""
    allowed = problem.tolerance / 4 / 4**index
    legs = [Leg(step, 3 * math.sqrt(allowed) * 3**index, 0.3 ** np.arange(11)) for step in plan.steps]
    return problem.run(plan.basis(*_ESTIMATE_BASES[index]), legs, allowed)
