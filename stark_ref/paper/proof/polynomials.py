"""The computed patches as polynomials with integer coefficients, and their exact calculus (Lemma 8.1)."""

import math
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Integer, Rational
from stark_ref.paper.algorithm.series import Patch
from stark_ref.paper.proof.balls import ball_of
from stark_ref.series.equation import Equation
from stark_ref.series.fixed_point import integer_factors, polynomial_product


class PatchPolynomial(NamedTuple):
    """P(x) = scale × Σ terms[k] s^k, for s = (x - a)/h from 0 to 1."""

    a: Rational
    h: Rational
    terms: list[Integer]
    scale: Ball

    def at(self, x: Rational) -> Ball:
        """P(x). The radius covers a unit for each step of the sum, and one for each term that was floored."""
        s = (x - self.a) / self.h
        assert 0 <= s <= 1
        top, bottom, total = s.numerator, s.denominator, mpz(0)
        for term in reversed(self.terms):
            total = total * top // bottom + term
        return Ball(total, 2 * len(self.terms), 0, self.scale.prec) * self.scale

    def slope_at(self, x: Rational) -> Ball:
        """x P′(x)."""
        terms = [k * term for k, term in enumerate(self.terms)][1:]
        return self._replace(terms=terms).at(x) * (x / self.h)

    def integral(self) -> "PatchPolynomial":
        """∫ P dx from a."""
        terms = [mpz(0), *(term // (k + 1) for k, term in enumerate(self.terms))]
        return PatchPolynomial(self.a, self.h, terms, self.scale * self.h)

    def times_x(self) -> "PatchPolynomial":
        _, d, (a, h) = integer_factors([], [self.a, self.h])
        terms = [a * here + h * before for before, here in pairwise([0, *self.terms, 0])]
        return self._replace(terms=terms, scale=self.scale * mpq(1, d))

    def squared(self) -> "PatchPolynomial":
        return self._replace(terms=polynomial_product(self.terms, self.terms), scale=self.scale * self.scale)

    def defect(self, equation: Equation) -> "PatchPolynomial":
        """R = x P″ + (μ + 1) P′ + (z + W x/2 - F x²/4) P, which would vanish if P were a solution."""
        (W, z, F, mu), a, h = equation, self.a, self.h
        factors = a / h, h * (z + W * a / 2 - F * a * a / 4), h**2 * (W - F * a) / 2, -(h**3) * F / 4
        _, d, (alpha, g0, g1, g2) = integer_factors([], factors)
        t = [*self.terms, 0, 0, 0, 0]  # so t[-1] and t[-2] are 0 as well
        terms = [
            (k + 1) * ((k + 2) * alpha * t[k + 2] + (k + 1 + mu) * d * t[k + 1])
            + (g0 * t[k] + g1 * t[k - 1] + g2 * t[k - 2])
            for k in range(len(self.terms) + 2)
        ]
        return self._replace(terms=terms, scale=self.scale * (1 / (d * h)))


def polynomials(patches: list[Patch], size: Rational, end: Rational) -> list[PatchPolynomial]:
    """The patches, at the exact centres 0, size, 2 size, ... They cover [0, end], and the first has P(0) = 1.

    The proof holds for any polynomials, so these need only be close to the computed ones.
    """
    centres = [j * size for j in range(len(patches)) if j * size < end]
    result = [
        _polynomial(patch, a, b - a)
        for patch, (a, b) in zip(patches, pairwise([*centres, end]), strict=False)
    ]
    assert result[0].terms[0] * result[0].scale.rational() == 1
    return result


def _polynomial(patch: Patch, a: Rational, h: Rational) -> PatchPolynomial:
    """The terms m_k h^k in fixed point, with a unit far below the rounding of the first two."""
    m = [ball_of(coefficient) for coefficient in patch.m]
    prec = m[0].prec
    exp = math.floor(max(m[0].log2(), (m[1] * h).log2())) - prec if m[0].man or m[1].man else 0
    terms, top, bottom = [], mpz(1), mpz(1)
    for coefficient in m:
        term, shift = coefficient.man * top, coefficient.exp - exp
        terms.append((term << shift if shift > 0 else term >> -shift) // bottom)
        top, bottom = top * h.numerator, bottom * h.denominator
    return PatchPolynomial(a, h, terms, Ball(mpz(1), 0, exp, prec))
