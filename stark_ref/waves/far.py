"""The solution that decays (F > 0) or goes out (F < 0), far from the nucleus, at a complex energy.

It is M = x^(-μ/2 - 3/4) e^(-Φ) h, with Φ = σ x^(3/2)/3 - W √x/σ, σ² = F and h → 1 (Lemma 9.4).
"""

import math
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.arithmetic.functions import cos_sin, exp, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sample
from stark_ref.waves.curve import ROUGH_BITS, Curve

_SLOPE = mpq(7, 10)  # just below 1/√2


class FarSeries(NamedTuple):
    """The numbers of Lemma 9.4 at one point."""

    alpha: ComplexBall
    beta: ComplexBall
    gamma: ComplexBall
    mu: int

    @staticmethod
    def at(balls: Equation, x: Ball) -> "FarSeries":
        W, z, F, mu = balls
        size = sqrt(x * abs(F)) * x
        gamma = ComplexBall(size, size.imag) if F > 0 else ComplexBall(size.imag, -size)
        beta = W / (x * F)
        return FarSeries((W * beta * x * x + z * x * 4) / gamma, beta, gamma, mu)

    def margin(self) -> Ball:
        margin = _SLOPE - _modulus(self.beta)
        if margin.sign() <= 0:
            raise UndecidedError("the point is too near the nucleus for the far series")
        return margin

    def gronwall(self) -> Ball:
        """An upper bound on Λ."""
        barrier = abs(mpq(9, 4) - self.mu**2) / abs(ComplexBall.of(self.gamma, 32))
        return (
            (_modulus(self.alpha) + 2 * _modulus(self.beta) + barrier) / (2 * _SLOPE * self.margin())
        ).upper()

    def lost_bits(self) -> int:
        """A guess at what the bound and the cancellation among the terms take."""
        return math.ceil(float(self.gronwall() + _modulus(self.alpha) * 1.2) * BITS_PER_NAT)

    def sums(self, bits: int) -> tuple[ComplexBall, ComplexBall, bool]:
        """h and dh/dt at t = 1, and whether the terms fell to 2^-bits before they began to diverge."""
        alpha, beta, gamma, mu = self
        half, inverse = alpha.scaled(-1), (1 / gamma).scaled(-3)
        zero = ComplexBall.of(0, alpha.prec)
        t1, t2, t3, total, weighted = zero + 1, zero, zero, zero + 1, zero
        residual, most = Ball.of(0, 32), 1.5 * 2 ** min(gamma.log2(), 60)

        def pull(k: int) -> ComplexBall:
            return beta * t2 * (k - 1) - half * t1 - inverse * t3 * ((2 * k - 3) ** 2 - 4 * mu * mu)

        k = 1
        while not (converged := max(t1.log2(), t2.log2(), t3.log2()) < -bits) and k < most:
            term = pull(k) / k
            residual += Ball.of(term.real.radius() + term.imag.radius(), 32) * k
            t1, t2, t3 = term.centre(), t1, t2
            total, weighted, k = total + t1, weighted + t1 * k, k + 1
        for left_out in range(k, k + 3):
            residual += _modulus(pull(left_out))
            t1, t2, t3 = zero, t1, t2
        error = residual * exp(self.gronwall()) / (_SLOPE * self.margin())
        return total.widened(error), -weighted.widened(error), converged


def first_guess(rough: Equation, bits: int) -> Rational:
    """A point below which the far series is not worth trying."""
    W, z, F, mu = rough
    length = abs(complex(W)) * 3.5 + 3 * math.sqrt(abs(complex(z) * float(F)))
    length += math.cbrt((1.3 * bits + 2 * mu + 30) ** 2) * abs(float(F)) ** (2 / 3)
    return shortened(mpq(length) / abs(F), 8)


def nearest_solution(curve: Curve, bits: int) -> tuple[Rational, Sample]:
    """A point about as near as the series gives `bits` bits, and the solution there."""
    x = first_guess(curve.rough, bits)
    curve.allow(x, bits, bits)  # M is wanted there too, so refuse before any work is done
    while not (found := solution_at(curve, x, bits))[1]:
        x = shortened(x * 9 / 8, 8)
    return x, found[0]


def solution_at(curve: Curve, x: Rational, bits: int) -> tuple[Sample, bool]:
    """The solution, and whether x is far enough for about `bits` bits."""
    rough = FarSeries.at(curve.balls(0), Ball.of(x, ROUGH_BITS))
    wanted = bits + min(rough.lost_bits(), 10**15) + 8
    wanted += wanted.bit_length()
    prec = wanted + wanted.bit_length() + math.ceil(max(rough.gamma.log2(), 0)) + 8
    curve.budget.allow("the resonance's state far out", 2 * wanted * (1e-4 + 1e-7 * (prec / 64) ** 1.6))
    point = Ball.of(x, prec)
    series = FarSeries.at(curve.balls(prec), point)
    h, slope, converged = series.sums(wanted)
    gamma, beta = series.gamma, series.beta
    exponent = gamma * beta - gamma / 3
    size = exp(exponent.real) / sqrt(sqrt(point)) ** (2 * series.mu + 3)
    factor = ComplexBall(*cos_sin(exponent.imag)) * size
    slope = (slope - h * (gamma * (1 - beta) + mpq(2 * series.mu + 3, 2))).scaled(-1)
    return Sample(factor * h, factor * slope, {}, 0, prec), converged


def _modulus(value: ComplexBall) -> Ball:
    return ComplexBall.of(value, 32).magnitude()
