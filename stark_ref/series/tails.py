"""Bounds on the terms that a cut series leaves out, at the origin and on a patch (Lemmas 2.1 and 2.4)."""

from gmpy2 import mpq

from stark_ref.arithmetic.bounds import UP, size
from stark_ref.arithmetic.exact import Exact, Rational
from stark_ref.series.equation import Equation


def origin_ratio(total: float, mu: int, k: int) -> float:
    """ρ at the origin: from term k on, none exceeds ρ times the largest of the three before it."""
    return total / (k * (k + mu)) * UP


def patch_ratio(eta: float, gamma: float, mu: int, k: int) -> float:
    """ρ on a patch: from term k on, none exceeds ρ times the largest of the four before it."""
    return (eta * max(1, (k - 1 + mu) / k) + gamma / (k * (k - 1))) * UP


def geometric_tail(ratio: float, width: int, k: int) -> tuple[float, float]:
    """Σ |t_j| and Σ j |t_j| over j ≥ k, in units of the largest of the `width` terms before k (Lemma 2.1)."""
    total = width * ratio / (1 - ratio) * UP
    return total, total * (k + width - 1 + total) * UP


def forces(equation: Equation, centre: Rational, step: Rational) -> tuple[Exact, Exact, Exact]:
    """G_0, G_1, G_2 in the recurrence of the terms t_k = m_k step^k, where η = step / centre:

    k (k - 1) t_k = -(k - 1)(k - 1 + μ) η t_(k-1) - G_0 t_(k-2) - G_1 t_(k-3) - G_2 t_(k-4).
    """
    a, b, c = equation.monomials(centre)
    eta = mpq(step) / centre
    return (a + b - c) * eta**2, (b - 2 * c) * eta**3, -c * eta**4


def patch_sizes(eta: Rational, pulls: tuple[Exact, ...]) -> tuple[float, float]:
    """Upper bounds on η and γ of Lemma 2.4."""
    return size(eta), sum(size(pull) for pull in pulls) * UP
