"""V, U and Ψ at any point: by the series near the nucleus, and by the envelope far out."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

from gmpy2 import is_square, isqrt, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size, two_to
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure, Sources, amplified, combined, product, proved
from stark_ref.arithmetic.exact import Number, Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import InputError, UndecidedError
from stark_ref.series.coefficients import origin_coefficients, patch_coefficients
from stark_ref.series.cost import cost
from stark_ref.series.envelope import nearest_point, nearest_wave, wave_at
from stark_ref.series.equation import Equation, Sample, value_and_derivative
from stark_ref.series.evaluate import evaluate_near
from stark_ref.series.far_field import far_sample, from_wave, half_power
from stark_ref.series.growth import excess_bits
from stark_ref.series.master import over_x
from stark_ref.series.taylor import shift_gain_bits, shifted_coefficients
from stark_ref.states import tail
from stark_ref.states.problem import check_point
from stark_ref.states.solver import Solver

_GUARD = 12
_TRIAL_BITS = 30_000  # of a trial z: so many that what the envelope loses of them can be read off
_Z_BITS_PER_DECAY = 2.1  # an error in z_v grows as V decays, so it counts twice; and a little to spare


class Factor:
    """V or U. Each method is one attempt at `bits` bits, and is proved however wide it turns out."""

    name: str

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._problem = solver.problem

    def point(self, number: Number) -> Rational:
        return check_point(self._problem.F, self.name, number)

    def scale(self, bits: int) -> Enclosure:
        """v0 or u0."""
        raise NotImplementedError

    def master(self, x: Rational, bits: int) -> tuple[Enclosure, Enclosure]:
        """M and M′."""
        if x:
            return value_and_derivative(self._sample(x, bits), x)
        slope = -self._balls(bits).z / (self._problem.mu + 1)
        return proved(Ball.of(1, bits)), proved(slope, {"bracket": 0})

    def master_over(self, x: Ball, bits: int) -> Enclosure:
        """M at every point of a narrow ball (Lemma 2.10)."""
        centre = self.point(x.rational())
        value, slope = self.master(centre, bits)
        if not x.err:
            return value
        error, _ = over_x(self._balls(bits), centre, x.radius(), value, slope, self._problem.budget)
        return proved(value.widened(error), combined(value.log2_parts, {"rounding": error.log2()}))

    def value(self, x: Rational, bits: int) -> Enclosure:
        value, _ = self.master(x, bits)
        return product(self.scale(bits), value, self._power(x, self._problem.mu, bits))

    def derivative(self, x: Rational, bits: int) -> Enclosure:
        mu = self._problem.mu
        if mu == 1 and not x:
            raise InputError(f"for |m| = 1 the derivative is infinite at {self.name} = 0")
        value, slope = self.master(x, bits)
        if not mu:
            return product(self.scale(bits), slope)
        inner = proved(slope * x + value * mpq(mu, 2), value.sources)
        return product(self.scale(bits), inner, self._power(x, mu - 2, bits))

    def coefficients(self, count: int, centre: Rational, bits: int) -> list[Enclosure]:
        """c_k if the centre is 0, else m_k."""
        words = bits / 64
        self._problem.budget.allow(
            "so many coefficients", count * (1e-3 + 2e-8 * words**1.5), count * (400 + 16 * words) / 1e6
        )
        balls = self._balls(bits)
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

    def _equation(self, z_v: Any) -> Equation:
        raise NotImplementedError

    def _sample(self, x: Rational, bits: int) -> Sample:
        raise NotImplementedError

    def _balls(self, bits: int) -> Equation:
        W, z, F, mu = self._equation(self._solver.z_v(bits))
        return Equation(Ball.of(W, bits + 32), Ball.of(z, bits + 32), Ball.of(F, bits + 32), mu)

    def _by_series(self, z_v: Ball, x: Rational, bits: int) -> Sample:
        equation = self._equation(z_v.rational())
        # Near the origin x M′ is as small as z x.
        bits += _GUARD + equation.sizes(x).smallness_bits(equation.mu) + _bits_below_one(equation.z * x)
        self._problem.budget.allow("the wave function at this point", *cost(equation, x, bits))
        return evaluate_near(equation, z_v.radius(), x, bits)

    @staticmethod
    def _power(x: Rational, power: int, bits: int) -> Enclosure:
        return proved(half_power(x, power, bits + 32))


class Bound(Factor):
    """V. An error in z_v grows as fast as V decays: z_v is sharpened to match, or M is found another way."""

    name = "v"

    def scale(self, bits: int) -> Enclosure:
        return self._solver.at(bits).v0

    def _equation(self, z_v: Any) -> Equation:
        return self._problem.v_equation(z_v)

    def _sample(self, x: Rational, bits: int) -> Sample:
        rough, anchor, lost = self._equation(self._solver.well.z), x, 0.0
        if x > 2 * nearest_point(rough, bits):
            trial = nearest_wave(rough, two_to(-_TRIAL_BITS), bits + _GUARD)
            anchor = min(x, trial.x * mpq(33, 32))
            # The bits of z, counted from the spacing of eigenvalues, that the envelope's bound loses.
            relative_error = trial.sources["bracket"] - trial.value.log2()
            lost = relative_error + _TRIAL_BITS + log2_size(self._solver.well.spacing)
        z_v, near = self._short_of_envelope(rough, anchor, bits, lost)
        if anchor == x:
            return near
        # V is a multiple of the decaying solution (Lemma 4.3).
        equation = self._equation(z_v.rational())
        start, end = (wave_at(equation, z_v.radius(), point, bits + _GUARD) for point in (anchor, x))
        factor = near.value * half_power(anchor, equation.mu + 1, near.value.prec) / start.value
        sources = combined(
            amplified(near.sources, -near.value.log2()),
            *(amplified(wave.sources, -wave.value.log2()) for wave in (start, end)),
        )
        return from_wave(equation.mu, x, factor * end.value, factor * end.slope, sources)

    def _short_of_envelope(self, rough: Equation, x: Rational, bits: int, lost: float) -> tuple[Ball, Sample]:
        """M at x, and the z_v that it used, which has `lost` bits to spare."""
        overshoot = excess_bits(rough.sizes(x))
        if step := tail.step_for(rough, x, bits):
            z_v = self._solver.z_v(bits, 16 + max(2 * overshoot + 16, lost))
            equation = self._equation(z_v.rational())
            self._problem.budget.allow("V at this point", *cost(equation, x, 2 * z_v.prec))
            try:
                return z_v, tail.deep_sample(equation, z_v.radius(), self.scale(bits), x, step, bits)
            except UndecidedError:
                if not self._solver.is_fixed:  # more bits will mend it
                    raise
        decay = math.ceil(self._solver.well.decay(x) * BITS_PER_NAT)
        z_v = self._solver.z_v(bits, max(_Z_BITS_PER_DECAY * decay + overshoot, lost + 16))
        return z_v, self._by_series(z_v, x, bits + decay)


class Free(Factor):
    """U."""

    name = "u"

    def scale(self, bits: int) -> Enclosure:
        return self._solver.at(bits).u0

    def _equation(self, z_v: Any) -> Equation:
        return self._problem.u_equation(z_v)

    def _sample(self, x: Rational, bits: int) -> Sample:
        solution = self._solver.at(bits)
        if x <= solution.join:
            return self._by_series(solution.z_v, x, bits)
        equation = self._equation(solution.z_v.rational())
        return far_sample(equation, solution.z_v.radius(), solution.amplitude, x, bits + _GUARD)


def _bits_below_one(number: Rational) -> int:
    return max(-math.floor(log2_size(number)), 0) if number else 0


def psi(V: Bound, U: Free, F: Rational, m: int, x: Rational, y: Rational, z: Rational, bits: int) -> Any:
    """One attempt at Ψ, with u = r + z, v = r - z and (u v)^(μ/2) e^(imφ) = (x ± iy)^μ."""
    across = x * x + y * y
    square = across + z * z
    masters: tuple[Enclosure, Enclosure]
    if is_square(square.numerator) and is_square(square.denominator):
        r = mpq(isqrt(square.numerator), isqrt(square.denominator))
        masters = V.master(V.point(r - z), bits)[0], U.master(U.point(r + z), bits)[0]
    else:
        phase_bits = int(max(log2_size(F) / 2 + 0.75 * log2_size(square), 0))
        larger = sqrt(Ball.of(square, bits + phase_bits + 40)) + abs(z)
        u, v = (larger, across / larger) if z >= 0 else (across / larger, larger)
        masters = V.master_over(v, bits), U.master_over(u, bits)
    radial = product(V.scale(bits), U.scale(bits), *masters)
    if not m:
        return radial
    turn = ComplexBall(Ball.of(x, bits + 32), Ball.of(y if m > 0 else -y, bits + 32))
    return proved(turn ** abs(m) * radial, radial.sources)
