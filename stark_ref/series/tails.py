"""Bounds on the terms that a cut series leaves out."""

import math

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import UP, size, two_to
from stark_ref.arithmetic.exact import Rational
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


def cauchy_tail(equation: Equation, centre: Rational, step: Rational, k: int) -> tuple[Ball, Ball]:
    """Σ |t_j| and Σ j |t_j| over j ≥ k for the true Taylor terms t_j = m_j step^j of M (Lemma 2.5)."""

    def bits(doublings: int) -> float:
        return equation.sizes(abs(centre) + abs(step) * 2**doublings).majorant_bits - k * doublings

    doublings = 1
    while doublings < 64 and bits(doublings + 1) < bits(doublings):
        doublings += 1
    total = 2 * two_to(math.ceil(bits(doublings)) + 1)
    return total, total * (k + 1)


def patch_sizes(eta: Rational, forces: tuple[Rational, ...]) -> tuple[float, float]:
    """Upper bounds on η and γ of Lemma 2.4."""
    return size(eta), sum(size(force) for force in forces) * UP
