"""The master function, for parameters that are known as balls of any width that is asked for."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, Integer, Rational
from stark_ref.resonances.linear import rotation
from stark_ref.running.budget import Budget
from stark_ref.series.cost import cost, expected_terms
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate
from stark_ref.series.fixed_point import integer_factors
from stark_ref.series.growth import Growth, growth

ROUGH_BITS = 48
_FINENESS = 0.5
_SHORTEST = mpq(1, 10**100)  # of the lengths whose sizes a double tells well
_WORK = "the resonance's state"

Coordinate = Callable[[int], Ball]
"""A real number, as a ball of the given precision."""


def fixed(x: Rational) -> Coordinate:
    return partial(Ball.of, x)


class ParameterBalls(NamedTuple):
    """Balls that hold the true W and z."""

    W: ComplexBall
    z: ComplexBall


class SeriesPolynomial(NamedTuple):
    """P(t) = 2^exp Σ (real[k] + i imag[k]) t^k, with t^(μ/2) |P(t) - M(t X)| ≤ error for 0 ≤ t ≤ 1."""

    real: list[Integer]
    imag: list[Integer]
    exp: int
    error: Ball


class _Nearby(NamedTuple):
    """An exact equation and point, and how far their M and x M′ can be from the true ones."""

    equation: Equation
    x: Rational
    value_error: Ball
    slope_error: Ball


class Curve:
    """M(W, z, F | x) on x > 0, where `parameters(bits)` gives W and z to `bits` bits."""

    def __init__(
        self, parameters: Callable[[int], ParameterBalls], F: Rational, mu: int, budget: Budget
    ) -> None:
        self.parameters, self.F, self.mu, self.budget = parameters, F, mu, budget

    @cached_property
    def rough(self) -> Equation:
        """An exact equation near the true one, for planning."""
        return self._centre(self.parameters(ROUGH_BITS))

    def turned(self) -> "Curve":
        """s ↦ M(λ s)."""
        return Curve(self._turned, -self.F, self.mu, self.budget)

    def conjugate(self) -> "Curve":
        def parameters(bits: int) -> ParameterBalls:
            W, z = self.parameters(bits)
            return ParameterBalls(W.conjugate(), z.conjugate())

        return Curve(parameters, self.F, self.mu, self.budget)

    def bound(self, x: Rational) -> Growth:
        """Bounds that hold for the true parameters (Lemma 2.8)."""
        self.budget.allow(_WORK, *cost(self.rough, x, ROUGH_BITS))
        found, (W, z) = growth(self.rough, x, fineness=_FINENESS), self.parameters(ROUGH_BITS)
        found.variation((z - self.rough.z).magnitude(), (W - self.rough.W).magnitude())  # within its radius
        return found

    def at(self, x: Coordinate, bits: int) -> tuple[ComplexBall, ComplexBall]:
        """M and x M′, to about 2^-bits."""
        equation, centre, value_error, slope_error = self._nearby(x, bits)
        sample = evaluate(equation, centre, bits)
        return sample.value.widened(value_error), sample.slope.widened(slope_error)

    def polynomial(self, X: Rational, bits: int) -> SeriesPolynomial:
        """M on [0, X], to about 2^-bits (Lemma 9.1)."""
        equation, _, _, moved = self._nearby(fixed(X), bits)
        polynomial = series_polynomial(equation, X, bits)
        return polynomial._replace(error=polynomial.error + moved)

    def _turned(self, bits: int) -> ParameterBalls:
        (W, z), turn = self.parameters(bits), rotation(bits + 8)
        return ParameterBalls(turn * turn * W, turn * z)

    def _nearby(self, x: Coordinate, bits: int) -> _Nearby:
        rough_x = x(ROUGH_BITS).rational()
        rise = self.bound(rough_x).slope.log2()
        self.budget.allow(_WORK, *cost(self.rough, rough_x, bits + int(rise)))
        length = max(rough_x, _SHORTEST)
        leverage = log2_size(rough_x) + math.log2(1 + self.rough.sizes(length).total / float(length))
        prec = max(math.ceil(bits + rise + leverage) + 4, ROUGH_BITS)
        (W, z), point = self.parameters(prec), x(prec)
        equation, centre = self._centre(ParameterBalls(W, z)), point.rational()
        # M depends on the three monomials only, so an error in x is one in them (Lemma 9.1).
        true = z * point, W * (point * point).scaled(-1), (point**3 * self.F).scaled(-2)
        changes = [
            (ball - near).magnitude() for ball, near in zip(true, equation.monomials(centre), strict=True)
        ]
        change = Ball.of(changes[0] + changes[1] + changes[2], 32) / centre
        return _Nearby(equation, centre, *growth(equation, centre, fineness=_FINENESS).variation(change))

    def _centre(self, parameters: ParameterBalls) -> Equation:
        W, z = (ComplexRational(part.real.rational(), part.imag.rational()) for part in parameters)
        return Equation(W, z, self.F, self.mu)


def series_polynomial(equation: Equation, X: Rational, bits: int) -> SeriesPolynomial:
    """The series at the origin of an exact equation, cut where it gives about 2^-bits (Lemma 9.1)."""
    sizes, mu = equation.sizes(X), equation.mu
    a, b, c = equation.monomials(X)
    shift, d, (a, b, c) = integer_factors([a, b], [c])
    amplification = math.ceil(sizes.majorant_bits)
    kept = max(bits, 0) + expected_terms(sizes, bits).bit_length() + 6
    ar, ai, br, bi = a.real, a.imag, b.real, b.imag
    r3 = i3 = r2 = i2 = i1 = mpz(0)
    r1 = mpz(1) << (kept + amplification)
    real, imag, least = [r1 >> amplification], [i1], int(math.sqrt(2 * sizes.total)) + 3  # then ρ < 1/2
    while (K := len(real)) < least or max(map(abs, real[-3:] + imag[-3:])) > 7:
        divisor = d * K * (K + mu)
        r0 = (c * r3 - (ar * r1 - ai * i1 + br * r2 - bi * i2 >> shift)) // divisor
        i0 = (c * i3 - (ar * i1 + ai * r1 + br * i2 + bi * r2 >> shift)) // divisor
        r3, i3, r2, i2, r1, i1 = r2, i2, r1, i1, r0, i0
        real.append(r0 >> amplification)
        imag.append(i0 >> amplification)
    return SeriesPolynomial(real, imag, -kept, Ball(mpz(5 * K + 48), 0, -kept, 32))


def exponential(beta: Rational, mu: int, budget: Budget) -> Curve:
    """e^(-βx), which is the master function of a ground state in no field."""

    def parameters(bits: int) -> ParameterBalls:
        return ParameterBalls(ComplexBall.of(-2 * beta * beta, bits), ComplexBall.of(beta * (mu + 1), bits))

    return Curve(parameters, mpq(0), mu, budget)
