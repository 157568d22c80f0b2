"""Sources: the functions that are projected on the Stark states, held exactly in parabolic coordinates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import is_square, isqrt, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import pi, sqrt

Polynomial: TypeAlias = dict[tuple[int, int], Rational]
"""The coefficient of u^i v^j, by (i, j). Terms that are 0 are left out."""


def combination(terms: Iterable[tuple[Rational, Polynomial]]) -> Polynomial:
    """The sum of polynomials, each times its coefficient."""
    total: Polynomial = defaultdict(mpq)
    for factor, polynomial in terms:
        for powers, coefficient in polynomial.items():
            total[powers] += factor * coefficient
    return {powers: coefficient for powers, coefficient in total.items() if coefficient}


def product(*factors: Polynomial) -> Polynomial:
    total = {(0, 0): mpq(1)}
    for factor in factors:
        total = combination(
            (coefficient, {(i + p, j + q): other for (p, q), other in total.items()})
            for (i, j), coefficient in factor.items()
        )
    return total


def gamma_integral(power: int, rate: Rational) -> Rational:
    """∫ x^power e^(-rate x) dx over [0, ∞)."""
    return math.factorial(power) / mpq(rate) ** (power + 1)


class Piece(NamedTuple):
    """The function √(radicand/π) P(u, v) (uv)^(|m|/2) e^(-β(u+v)) e^(imφ), where P is `polynomial`."""

    m: int
    beta: Rational
    radicand: Rational
    polynomial: Polynomial

    @property
    def weighted(self) -> Polynomial:
        """(u + v) P: the polynomial with the factor of the volume element."""
        return product(self.polynomial, {(1, 0): mpq(1), (0, 1): mpq(1)})

    @property
    def moment_count(self) -> int:
        """How many moments of each factor `projection` reads."""
        return max(max(powers) for powers in self.polynomial) + 2

    def projection(self, of_u: Sequence[Any], of_v: Sequence[Any], prec: int) -> Any:
        """∫ f(u) g(v) (uv)^(|m|/2) e^(-imφ) × this piece, over all space (Lemma 6.6).

        of_u[k] is ∫ u^(|m|+k) e^(-βu) f du, a real or complex ball, and of_v[k] is the same for g.
        """
        total = sum(of_u[i] * of_v[j] * Ball.of(c, prec) for (i, j), c in self.weighted.items())
        return total * sqrt(pi(prec) * self.radicand).scaled(-1)

    def bare_product(self, other: "Piece") -> Rational:
        """The inner product with a piece of the same m, less the factor √(both radicands)."""
        mu, rate = abs(self.m), self.beta + other.beta
        terms = product(self.weighted, other.polynomial).items()
        integrals = (c * gamma_integral(mu + i, rate) * gamma_integral(mu + j, rate) for (i, j), c in terms)
        return sum(integrals, mpq(0)) / 2


Source: TypeAlias = tuple[Piece, ...]
"""A sum of pieces of one m. It is empty exactly if the function is 0."""


def merged(pieces: Iterable[Piece]) -> Source:
    """The same sum, with the pieces of one β added up wherever their square roots have a rational ratio."""
    kept: list[Piece] = []
    for piece in pieces:
        for index, other in enumerate(kept):
            ratio = piece.radicand / other.radicand
            if piece.beta == other.beta and is_square(ratio.numerator * ratio.denominator):
                root = mpq(isqrt(ratio.numerator), isqrt(ratio.denominator))
                total = combination([(mpq(1), other.polynomial), (root, piece.polynomial)])
                kept[index] = other._replace(polynomial=total)
                break
        else:
            kept.append(piece)
    return tuple(piece for piece in kept if piece.polynomial)


def squared_norm(source: Source, prec: int) -> Ball:
    """∫ |source|² over all space."""
    terms = (
        sqrt(Ball.of(first.radicand * second.radicand, prec)) * first.bare_product(second)
        for first in source
        for second in source
    )
    return sum(terms, Ball.of(0, prec))
