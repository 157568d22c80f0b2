"""One Taylor series of M in ball arithmetic, cut at a given order, with a bound on the rest.

By the scaling M(W, z, F | h s) = M(W h², z h, F h³ | s), the recurrences give the terms at a step h directly.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.series.coefficients import origin_coefficients, patch_coefficients
from stark_ref.series.equation import Equation
from stark_ref.series.tails import cauchy_tail, forces, geometric_tail, origin_ratio, patch_ratio, patch_sizes

Tail = tuple[Ball, Ball]


class Expansion(NamedTuple):
    """The terms t_k = m_k h^k, and bounds on Σ |t_k| and Σ k |t_k| over those left out, if there are any."""

    terms: list[Any]
    tail: Tail | None

    def sums(self) -> tuple[Any, Any]:
        """Σ t_k and Σ k t_k over the terms kept: M and h M′ at the end of the step, but for the tail."""
        total = weighted = self.terms[-1] * 0
        for term in reversed(self.terms):
            weighted += total
            total += term
        return total, weighted


def at_origin(equation: Equation, step: Rational, prec: int, order: int | None = None) -> Expansion:
    """The terms c_k step^k up to `order`; by default, until they no longer count at `prec` bits."""
    total = equation.sizes(step).total
    terms = origin_coefficients(*_parameters(equation, step, prec))
    return _cut(terms, lambda k: origin_ratio(total, equation.mu, k), 3, prec, order)


def on_patch(
    equation: Equation, centre: Rational, f: Any, p: Any, step: Rational, order: int | None = None
) -> Expansion:
    """The terms m_k step^k of the solution with value f and derivative p at `centre`.

    Past 5/8 of the centre, the tail is Cauchy's: it holds only if f and p contain M and M′ themselves.
    """
    prec = f.prec
    a = Ball.of(centre / step, prec)
    terms = patch_coefficients(a, f, p * step, *_parameters(equation, step, prec))
    if 8 * step <= 5 * centre:
        eta, gamma = patch_sizes(step / centre, forces(equation, centre, step))
        return _cut(terms, lambda k: patch_ratio(eta, gamma, equation.mu, k), 4, prec, order)
    if order is None:
        order = 8
        while cauchy_tail(equation, centre, step, order + 1)[1].log2() > max(f.log2(), p.log2()) - prec:
            order += order // 8
    return Expansion([next(terms) for _ in range(order + 1)], cauchy_tail(equation, centre, step, order + 1))


def _parameters(equation: Equation, step: Rational, prec: int) -> Equation:
    kind = Ball if equation.is_real else ComplexBall
    W, z, F, mu = equation.rescaled(step)
    return Equation(kind.of(W, prec), kind.of(z, prec), kind.of(F, prec), mu)


def _cut(
    source: Iterator[Any], ratio: Callable[[int], float], width: int, prec: int, order: int | None
) -> Expansion:
    terms = [next(source) for _ in range(8 if order is None else order + 1)]
    if order is None:
        peak = max(term.log2() for term in terms)
        while True:
            if ratio(len(terms)) < 0.9 and max(term.log2() for term in terms[-4:]) <= peak - prec:
                break
            terms += islice(source, 8)
            peak = max(peak, terms[-1].log2())
    rho = ratio(len(terms))
    if rho >= 1:
        return Expansion(terms, None)
    largest = max(term.magnitude() for term in terms[-width:])
    value_tail, weighted_tail = geometric_tail(rho, width, len(terms))
    return Expansion(terms, (largest * value_tail, largest * weighted_tail))


def fall_bits(equation: Equation, centre: Rational, count: int) -> float:
    """Roughly the bits by which each further term of a shifted coefficient falls."""
    W, z, F, _ = equation.rescaled(centre * (count + 1))
    return float(-max(z.log2(), W.log2() / 2, F.log2() / 3))


def shifted_coefficients(equation: Equation, centre: Rational, count: int, depth: int) -> list[Ball]:
    """m_k = Σ C(j, k) c_j centre^(j-k), over `depth` ≥ 3 values of j, for real balls (Lemma 2.12)."""
    prec, stretch = equation.z.prec, count + 1
    terms, tail = at_origin(equation, centre * stretch, prec, count + depth)
    assert tail is not None
    rests = [tail[0]]
    for term in reversed(terms):
        rests.append(rests[-1] + term.magnitude())
    rests.reverse()
    step, ratio = Ball.of(centre * count, prec), Ball.of(stretch, prec)
    coefficients = []
    for k in range(count):
        total = (
            sum((terms[j] * math.comb(j, k) / ratio**j for j in range(k, k + depth)), Ball.of(0, prec))
            * Ball.of(count, prec) ** k
        )
        coefficients.append(total.widened(rests[k + depth]) / step**k)
    return coefficients
