"""Polynomials in a variable t that runs over [-1, 1], with real or complex balls as coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Number, Rational

BOUND_BITS = 64


@dataclass(frozen=True)
class BallPolynomial:
    """The sum of coefficients[k] t^k.

    >>> square = BallPolynomial.through([-1, 0, 1], [Ball.of(y, 64) for y in (1, 0, 1)])
    >>> float(square(3)), float(square.composed(1, 2)(1)), float(square.size(2))
    (9.0, 9.0, 4.0)
    """

    coefficients: Sequence[Any]

    @staticmethod
    def through(nodes: Sequence[Rational], values: Sequence[Any]) -> "BallPolynomial":
        """Exact coefficients that interpolate the midpoints, or nearly so. Nothing is claimed of them."""
        if isinstance(values[0], ComplexBall):
            real = BallPolynomial.through(nodes, [value.real for value in values])
            imag = BallPolynomial.through(nodes, [value.imag for value in values])
            return BallPolynomial(list(map(ComplexBall, real.coefficients, imag.coefficients)))
        prec = values[0].prec + 4 * len(nodes)
        rest = [Ball.of(value.centre(), prec) for value in values]
        points = [Ball.of(node, prec) for node in nodes]
        for order in range(1, len(nodes)):  # Newton's divided differences
            for j in reversed(range(order, len(nodes))):
                rest[j] = ((rest[j] - rest[j - 1]) / (points[j] - points[j - order])).centre()
        for order in reversed(range(len(nodes) - 1)):
            for j in range(order, len(nodes) - 1):
                rest[j] = (rest[j] - points[order] * rest[j + 1]).centre()
        return BallPolynomial(rest)

    def __call__(self, t: Number) -> Any:
        *lower, total = self.coefficients
        point = Ball.of(t, total.prec)
        for coefficient in reversed(lower):
            total = total * point + coefficient
        return total

    def mapped(self, factor: Any, constant: Any = 0) -> "BallPolynomial":
        """This polynomial times `factor`, plus `constant`."""
        first, *others = (each * factor for each in self.coefficients)
        return BallPolynomial([first + constant, *others])

    def composed(self, shift: Rational, scale: Rational) -> "BallPolynomial":
        """The polynomial whose value at t is this one's at shift + scale t."""
        shifted = list(self.coefficients)
        by, factor = (Ball.of(number, shifted[0].prec) for number in (shift, scale))
        for order in range(len(shifted) - 1):
            for j in reversed(range(order, len(shifted) - 1)):
                shifted[j] += shifted[j + 1] * by
        return BallPolynomial([each * factor**k for k, each in enumerate(shifted)])

    def size(self, radius: Number = 1) -> Ball:
        """A bound on the modulus, for complex |t| ≤ radius."""
        size: Ball = BallPolynomial(self._moduli)(radius)
        return size.magnitude()

    def spread(self, radius: Number = 1) -> Ball:
        """A bound on the distance from the value at 0, for complex |t| ≤ radius."""
        spread: Ball = BallPolynomial([Ball.of(0, BOUND_BITS), *self._moduli[1:]])(radius)
        return spread.magnitude()

    def least(self) -> Ball:
        """A lower bound on the modulus over [-1, 1]. It may be negative."""
        least: Ball = abs(self.coefficients[0]) - self.spread()
        return least.lower()

    def hull(self) -> Any:
        """A ball that holds every value on [-1, 1]."""
        return self.coefficients[0].widened(self.spread())

    @cached_property
    def _moduli(self) -> list[Ball]:
        return [modulus(each) for each in self.coefficients]


def modulus(ball: Any) -> Ball:
    """An exact, short upper bound on the modulus of a real or a complex ball."""
    return Ball.of(ball.magnitude(), BOUND_BITS).magnitude()
