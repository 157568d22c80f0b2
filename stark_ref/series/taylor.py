"""One Taylor series of M in ball arithmetic, cut at a given order, with a bound on the rest.

By the scaling M(W, z, F | h s) = M(W h², z h, F h³ | s), the recurrences give the terms at a step h directly.
"""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate, islice
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.coefficients import origin_coefficients, patch_coefficients
from stark_ref.series.equation import Equation
from stark_ref.series.tails import forces, geometric_tail, origin_ratio, patch_ratio, patch_sizes

_STRETCH = 8  # terms that are summed between two looks at their size


class Expansion(NamedTuple):
    """The terms t_k = m_k h^k, and bounds on Σ |t_k| and Σ k |t_k| over those left out."""

    terms: list[Any]
    tail: tuple[Ball, Ball]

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
    """The terms m_k step^k of the solution with value f and derivative p at a centre past 1.5 steps."""
    prec = f.prec
    terms = patch_coefficients(Ball.of(centre / step, prec), f, p * step, *_parameters(equation, step, prec))
    eta, gamma = patch_sizes(step / centre, forces(equation, centre, step))
    return _cut(terms, lambda k: patch_ratio(eta, gamma, equation.mu, k), 4, prec, order)


def _parameters(equation: Equation, step: Rational, prec: int) -> Equation:
    kind = Ball if equation.is_real else ComplexBall
    W, z, F, mu = equation.rescaled(step)
    return Equation(kind.of(W, prec), kind.of(z, prec), kind.of(F, prec), mu)


def _cut(
    source: Iterator[Any], ratio: Callable[[int], float], width: int, prec: int, order: int | None
) -> Expansion:
    """The first terms, with the tail of Lemma 2.1. `ratio` gives its ρ from a term on, and `width` its w."""
    terms = list(islice(source, _STRETCH if order is None else order + 1))
    peak = max(term.log2() for term in terms)
    while order is None and (ratio(len(terms)) >= 0.9 or max(t.log2() for t in terms[-4:]) > peak - prec):
        terms += islice(source, _STRETCH)
        peak = max(peak, terms[-1].log2())
    if (rho := ratio(len(terms))) >= 1:
        raise UndecidedError("the series is cut while its terms still grow")
    largest = max(term.magnitude() for term in terms[-width:])
    value_tail, weighted_tail = geometric_tail(rho, width, len(terms))
    return Expansion(terms, (largest * value_tail, largest * weighted_tail))


def shift_gain_bits(equation: Equation, centre: Rational, count: int) -> float:
    """Roughly the bits by which each further term of a shifted coefficient falls."""
    W, z, F, _ = equation.rescaled(centre * (count + 1))
    return float(-max(z.log2(), W.log2() / 2, F.log2() / 3))


def shifted_coefficients(equation: Equation, centre: Rational, count: int, depth: int) -> list[Ball]:
    """m_k = Σ C(j, k) c_j centre^(j-k), over `depth` ≥ 3 values of j, for real balls (Lemma 2.5)."""
    # The lemma's h is centre × count, so the terms at the origin are taken at centre × (count + 1).
    prec = equation.z.prec
    terms, tail = at_origin(equation, centre * (count + 1), prec, count + depth)
    # rests[j] bounds the terms from the j-th on.
    rests = list(accumulate((term.magnitude() for term in reversed(terms)), initial=tail[0]))[::-1]
    h, stretch = Ball.of(centre * count, prec), Ball.of(count + 1, prec)

    def coefficient(k: int) -> Ball:
        kept = sum((terms[j] * math.comb(j, k) / stretch**j for j in range(k, k + depth)), Ball.of(0, prec))
        return (kept * Ball.of(count, prec) ** k).widened(rests[k + depth]) / h**k

    return [coefficient(k) for k in range(count)]
