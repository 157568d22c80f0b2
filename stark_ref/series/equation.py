"""The master equation x M″ + (μ + 1) M′ + (z + W x/2 - F x²/4) M = 0, and its solution at a point."""

import math
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Sources, amplified, proved
from stark_ref.arithmetic.exact import ComplexRational, Exact

# Exact or a ball, real or complex. One code serves all four, so mypy cannot follow which it is.
Scalar: TypeAlias = Any

_HALF = mpq(1, 2)
_COMPLEX = (ComplexRational, ComplexBall)


class Equation(NamedTuple):
    """Exact parameters, real or complex; the Taylor series also take balls. M(0) = 1."""

    W: Scalar
    z: Scalar
    F: Scalar
    mu: int

    @property
    def is_real(self) -> bool:
        return not (
            isinstance(self.W, _COMPLEX) or isinstance(self.z, _COMPLEX) or isinstance(self.F, _COMPLEX)
        )

    def monomials(self, x: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        """a = z x, b = W x²/2 and c = F x³/4, on which alone M(x) depends."""
        half = x * _HALF
        return self.z * x, self.W * (half * x), self.F * (half * half * x)

    def sizes(self, x: Exact | Ball) -> "Sizes":
        a, b, c = self.monomials(x)
        return Sizes(size(a), size(b), size(c))

    def rescaled(self, x: Exact) -> "Equation":
        """The equation whose solution at t is this one's at x t."""
        a, b, c = self.monomials(x)
        return Equation(2 * b, a, 4 * c, self.mu)


class Sizes(NamedTuple):
    """Upper bounds on |a|, |b| and |c|."""

    a: float
    b: float
    c: float

    @property
    def total(self) -> float:
        return (self.a + self.b + self.c) * UP

    @property
    def majorant_bits(self) -> float:
        """An upper bound on log2 of the series with every sign made positive (Lemma 2.2)."""
        return (2 * math.sqrt(self.a) + math.sqrt(self.b) + math.sqrt(self.c) * 2 / 3) * BITS_PER_NAT * UP

    def smallness_bits(self, mu: int) -> int:
        """A guess at how many bits below 1 the amplitude of an oscillating M has fallen."""
        bits = math.log2(1 + self.total)
        return int(max(0, mu * bits / 2 - math.lgamma(mu + 1) * BITS_PER_NAT) + bits / 4)


class Sample(NamedTuple):
    """Balls for M and x M′ at one point, real or complex as the equation is."""

    value: Any
    slope: Any
    sources: Sources  # of the radius of `value`
    terms: int
    precision: int


def value_and_derivative(sample: Sample, x: Exact) -> tuple[Any, Any]:
    """M and M′, as results."""
    slope_sources: Sources = amplified(
        sample.sources, sample.slope.log2_radius() - sample.value.log2_radius()
    )
    divisor = ComplexBall.of(x, sample.slope.prec) if x.imag else Ball.of(x, sample.slope.prec)
    return proved(sample.value, sample.sources), proved(sample.slope / divisor, slope_sources)
