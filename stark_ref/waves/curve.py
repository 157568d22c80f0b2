"""The master function, for parameters that are known as balls, real or complex, of any width asked for."""

from collections.abc import Callable
from functools import cached_property

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, Exact, Rational
from stark_ref.running.budget import Budget
from stark_ref.series.cost import cost
from stark_ref.series.equation import Equation, Sample, Scalar
from stark_ref.series.evaluate import evaluate_near
from stark_ref.series.growth import Growth, growth

ROUGH_BITS = 48
_EXACT = Ball.of(0, 32)


class Curve:
    """M(W, z, F | x) on x > 0.

    `balls(known)` is its equation, with balls that hold the true W and z to about `known` bits, and never to
    fewer than planning needs. A real W stays exact.
    """

    def __init__(self, balls: Callable[[int], Equation], budget: Budget) -> None:
        self.balls, self.budget = balls, budget

    @cached_property
    def rough(self) -> Equation:
        """An exact equation near the true one, for planning."""
        return self.centred(0)[0]

    def centred(self, known: int) -> tuple[Equation, Ball, Ball]:
        """An exact equation, and how far the true z and W can be from its own."""
        W, z, F, mu = self.balls(known)
        (W, dW), (z, dz) = _split(W), _split(z)
        return Equation(W, z, F, mu), dz, dW

    def allow(self, x: Rational, bits: int, known: int, sums: int = 1) -> None:
        self.budget.allow("the wave function at this point", *cost(self.rough, x, bits, known).times(sums))

    def bound(self, x: Rational) -> Growth:
        """Bounds that hold for the true parameters (Lemma 2.8)."""
        self.allow(x, ROUGH_BITS, 0)
        equation, dz, dW = self.centred(0)
        found = growth(equation, x)
        found.variation(dz, dW)  # raises unless they are within its radius
        return found

    def at(self, x: Rational, bits: int, known: int) -> Sample:
        """M and x M′ to about 2^-bits, if parameters of `known` bits allow it (Lemma 2.9)."""
        self.allow(x, max(bits, known), known)
        equation, dz, dW = self.centred(known)
        return evaluate_near(equation, dz, x, bits, dW)


def _split(number: Scalar) -> tuple[Exact, Ball]:
    if isinstance(number, ComplexBall):
        return ComplexRational(number.real.rational(), number.imag.rational()), number.radius()
    return (number.rational(), number.radius()) if isinstance(number, Ball) else (mpq(number), _EXACT)
