"""What proofs and estimates of a pulse share: ever better values are tried, until one is narrow enough."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, proved
from stark_ref.errors import NotProvedError
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.mixtures import ONE, Mixture, highest_shell, labels_of, mixture_of
from stark_ref.pulses.planning import Plan
from stark_ref.pulses.proof.amplitudes import Forward, Leg, forward_of
from stark_ref.pulses.proof.orbitals import Expanded, expansion
from stark_ref.pulses.proof.potential import potential_at
from stark_ref.pulses.runs import Course
from stark_ref.pulses.shapes import Shape, ball
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import Orbital

_plan = lru_cache(maxsize=8)(Plan)


@dataclass(frozen=True)
class Exposure(ABC):
    """A pulse and its start, in hydrogen's units. `on_progress` is told each part of a run that is done."""

    shape: Shape
    initial: Orbital
    tolerance: float
    budget: Budget
    on_progress: Callable[[float], None] | None = field(default=None, compare=False)
    status: ClassVar[str]

    @abstractmethod
    def require(self, plan: Plan, is_sum: bool) -> None:
        """Refuse at once what is past the reach or the budget."""

    @abstractmethod
    def amplitudes(self, plan: Plan, bra: Mixture) -> Iterator[tuple[ComplexBall, float]]:
        """Ever better values of one amplitude, each with its radius."""

    @abstractmethod
    def totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        """Ever better sums of the populations of these parabolic orbitals."""

    def plan(self, final: int, is_sum: bool) -> Plan:
        """For one value of the shells up to `final`."""
        initial = highest_shell(self.initial)
        plan = _plan(self.shape, abs(self.initial.m), initial, max(final, initial))
        self.require(plan, is_sum)
        return plan

    def amplitude(self, final: Orbital) -> tuple[ComplexEnclosure, Enclosure]:
        """⟨final | Ψ(T)⟩ and its squared modulus."""
        bra = {labels: weight.conjugate() for labels, weight in mixture_of(final).items()}
        if final.m != self.initial.m:  # The field keeps m.
            return proved(ONE * 0), proved(ball(0))
        for centre, radius in self.amplitudes(self.plan(highest_shell(final), is_sum=False), bra):
            amplitude, population = centre.widened(ball(radius)), abs(centre).widened(ball(radius)) ** 2
            if self._fits(amplitude.real, amplitude.imag, population):
                return ComplexEnclosure(amplitude, None, self.status), Enclosure(
                    population, None, self.status
                )
        raise _missed(radius)

    def ionised(self, shells: int) -> Enclosure:
        """1 less the populations of the shells up to this one."""
        labels = [each for N in range(1, shells + 1) for each in labels_of(N, abs(self.initial.m))]
        if not labels:
            return proved(ball(1))
        for total in self.totals(self.plan(shells, is_sum=True), labels):
            if self._fits(total):
                return Enclosure(1 - total, None, self.status)
        raise _missed(float(total.rad))

    def course(self) -> Course:
        return Course(self.shape, self.budget, self.on_progress)

    def forward(self, basis: Basis, legs: list[Leg], allowed: float) -> Forward:
        boost = -potential_at(self.shape, self.shape.knots[0])
        start = expansion(basis, mixture_of(self.initial), boost, min(self.tolerance / 200, allowed / 20))
        return forward_of(basis, start, self.course().run(basis, start.coefficients, legs, allowed))

    def bra(self, basis: Basis, mixture: Mixture, accuracy: float) -> Expanded:
        return expansion(basis, mixture, potential_at(self.shape, self.shape.knots[-1]), accuracy)

    def _fits(self, *values: Ball) -> bool:
        """With room for the rounding of a printed radius."""
        return all(float(value.rad) < 0.95 * self.tolerance for value in values)


class NoExposure(Exposure):
    """A ramp that lasts no time, with which a scan may begin."""

    status = "proved"

    def require(self, plan: Plan, is_sum: bool) -> None:
        pass

    def amplitudes(self, plan: Plan, bra: Mixture) -> Iterator[tuple[ComplexBall, float]]:
        yield sum((x * bra.get(each, 0) for each, x in mixture_of(self.initial).items()), ONE * 0), 0

    def totals(self, plan: Plan, labels: list[tuple[int, int]]) -> Iterator[Ball]:
        yield sum((abs(x) ** 2 for each, x in mixture_of(self.initial).items() if each in labels), ball(0))


def _missed(radius: float) -> NotProvedError:
    return NotProvedError(f"the pulse reaches only a radius of {radius:.1e}; give a larger --tolerance")
