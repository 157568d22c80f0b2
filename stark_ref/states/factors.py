"""What a real state adds to the factors of `waves/`: its WKB picture, its envelope and its coefficients."""

from collections.abc import Callable, Iterable
from itertools import islice

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT
from stark_ref.arithmetic.enclosure import Enclosure, Sources, proved
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.series import envelope
from stark_ref.series.coefficients import origin_coefficients, patch_coefficients
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.far_field import far_sample, from_wave
from stark_ref.series.taylor import shift_gain_bits, shifted_coefficients
from stark_ref.states.solver import Solver
from stark_ref.waves.curve import Curve
from stark_ref.waves.factor import GUARD_BITS, Balls, Factor

_DECAY_MARGIN = 1.05  # for the error of WKB


class RealFactor(Factor):
    def __init__(self, solver: Solver, name: str) -> None:
        super().__init__(name, Curve(self._balls, solver.problem.budget), self._scale)
        self._solver = solver

    def refined(self, attempt: Callable[[int], Balls], digits: int, lost: float) -> Balls:
        if self._solver.is_fixed:
            return attempt(bits_for(digits))
        return refine(attempt, list, digits, self._solver.problem.cancellation + lost)

    def coefficients(self, count: int, centre: Rational, bits: int) -> list[Enclosure]:
        """c_k if the centre is 0, else m_k."""
        words, problem = bits / 64, self._solver.problem
        problem.budget.allow(
            "so many coefficients", count * (1e-3 + 2e-8 * words**1.5), count * (400 + 16 * words) / 1e6
        )
        equation = problem.v_equation if self.name == "v" else problem.u_equation
        W, z, F, mu = equation(self._solver.z_v(bits + GUARD_BITS))
        balls = Equation(Ball.of(W, bits + 32), Ball.of(z, bits + 32), Ball.of(F, bits + 32), mu)
        series: Iterable[Ball]
        sources: Sources = {"bracket": 0}
        if not centre:
            series = (c if k else Ball.of(1, bits) for k, c in enumerate(origin_coefficients(*balls)))
        elif count and (gain := shift_gain_bits(balls, centre, count)) > 4:
            series = shifted_coefficients(balls, centre, count, int(bits / gain) + 4)
        else:
            f, p = self.master(centre, bits)
            series, sources = patch_coefficients(centre, f, p, *balls), f.sources
        return [proved(coefficient, sources) for coefficient in islice(series, count)]

    def _balls(self, known: int) -> Equation:
        raise NotImplementedError

    def _scale(self, bits: int) -> Enclosure:
        solution = self._solver.at(bits)
        return solution.v0 if self.name == "v" else solution.u0


class RealV(RealFactor):
    """Its far solution is the wave of Lemma 4.3, since that of Lemma 9.4 loses bits as |W|^(3/2)/F grows."""

    def _balls(self, known: int) -> Equation:
        return self._solver.problem.v_equation(self._solver.z_v(known))

    def _fall_bits(self, x: Rational) -> float:
        return _DECAY_MARGIN * BITS_PER_NAT * self._solver.problem.well.decay(x)

    def _may_be_far(self, x: Rational, bits: int) -> bool:
        return x > 2 * envelope.nearest_point(self.curve.rough, bits)

    def _nearest_far_solution(self, bits: int) -> tuple[Rational, Sample]:
        start = envelope.nearest_wave(self.curve.rough, Ball.of(0, 32), bits + GUARD_BITS).x
        return start, self._wave(start, start, bits + GUARD_BITS)

    def _far_solution(self, x: Rational, bits: int) -> Sample:
        return self._wave(self.far_multiple(bits).start, x, bits + GUARD_BITS)

    def _wave(self, start: Rational, x: Rational, bits: int) -> Sample:
        equation, dz, _ = self.curve.centred(bits + envelope.lost_bits(self.curve.rough, start))
        wave = envelope.wave_at(equation, dz, x, bits)
        return from_wave(equation.mu, x, wave.value, wave.slope, wave.sources)


class RealU(RealFactor):
    """A solution's bracket on z_v is planned for U up to the join, and its amplitude gives U beyond."""

    def _balls(self, known: int) -> Equation:
        return self._solver.problem.u_equation(self._solver.at(known - GUARD_BITS).z_v)

    def _sample(self, x: Rational, bits: int) -> Sample:
        solution, known = self._solver.at(bits), bits + GUARD_BITS
        if x <= solution.join:
            return self._by_series(x, bits, known)
        return far_sample(*self.curve.centred(known)[:2], solution.amplitude, x, known)
