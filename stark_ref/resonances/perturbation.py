"""Weak fields: the energy's series in F, whose coefficients are exact, and the Damburg-Kolosov width."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from operator import mul
from typing import Any

import mpmath
from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, exact, fraction, integer
from stark_ref.arithmetic.functions import exp, sqrt
from stark_ref.errors import InputError
from stark_ref.resonances.labels import MAX_N, Labels
from stark_ref.running.budget import DEFAULT_BUDGET, Budget

HIGHEST_ORDER = 1000
_SHARED_ORDERS = 32


def perturbation(
    n_v: Number = 0, n_u: Number = 0, m: Number = 0, order: Number = 4, *, budget: Budget = DEFAULT_BUDGET
) -> list[Fraction]:
    """E_0 to E_order of the series S_R ~ Σ E_k F^k for one state, as exact fractions.

    The series is asymptotic: it diverges at every F > 0. The polarisability is -2 E_2.

    >>> [str(E) for E in perturbation(order=6)]
    ['-1/2', '0', '-9/4', '0', '-3555/64', '0', '-2512779/512']
    """
    labels, order = checked(n_v, n_u, m, order, budget=budget)
    return [fraction(E) for E in energy_coefficients(labels, order)]


def checked(n_v: Number, n_u: Number, m: Number, order: Number, *, budget: Budget) -> tuple[Labels, int]:
    """The labels and the order, if they are within the limits and the budget."""
    labels, order = Labels.parse(n_v, n_u, m), integer(order, "the order", 0)
    if order > HIGHEST_ORDER:
        raise InputError(f"the order is past the limit of {HIGHEST_ORDER}")
    if labels.N > MAX_N:
        raise InputError(f"N = n_v + n_u + |m| + 1 is past the limit of {MAX_N}")
    products, words = order**3 / 2, order * (order.bit_length() + labels.N.bit_length()) / 64
    budget.allow(f"the series to order {order}", products * (1e-7 + 6e-10 * words**1.6))
    return labels, order


def energy_coefficients(labels: Labels, order: int = 4) -> list[mpq]:
    """E_0 to E_order."""
    h = _summed_series(labels, order)
    return [_inverted(h, labels.N, k) for k in range(order + 1)]


def energy_coefficient(labels: Labels, k: int) -> Fraction:
    """E_k alone. Orders that are near each other share most of the work."""
    return fraction(_inverted(_summed_series(labels, k - k % -_SHARED_ORDERS), labels.N, k))


def _summed_series(labels: Labels, order: int) -> list[Any]:
    """h_0 to h_order of (z_v + z_u)/κN ~ Σ h_j (g/N)^j."""
    of_v, of_u = (_separation_series(n, labels.mu, order) for n in (labels.n_v, labels.n_u))
    return [1] + [(of_v[j] + (-1) ** j * of_u[j]) * labels.N ** (j - 1) for j in range(1, order + 1)]


def _inverted(h: list[Any], N: int, k: int) -> mpq:
    """E_k, by Lagrange's inversion of z_v + z_u = 1 (Lemma 11.2)."""
    return mpq(_power_coefficient(h, 3 * k - 2, k)) * mpq(N * N, 4) ** k / (N * N * (3 * k - 2))


@lru_cache(maxsize=16)
def _separation_series(n: int, mu: int, order: int) -> list[Any]:
    """b_0 to b_order of z_v/κ ~ Σ b_j g^j, where κ² = -2W and g = F/4κ³ (Lemma 11.1)."""
    level = 2 * n + mu + 1
    b: list[Any] = []  # from b_1
    # X[s] holds the coefficients, in g, of the mean of (κv)^s. The last entry stands for s = -1.
    X: list[list[Any]] = [[mpz(1)] + [0] * order, *([] for _ in range(order + 1)), [0] * order]
    for j in range(order):
        for s in range(1, order + 2 - j):
            total = (2 * s - 1) * (level * X[s - 1][j] + 2 * _dot(b, reversed(X[s - 1][:j])))
            total += (s - 1) * ((s - 1) ** 2 - mu**2) * X[s - 2][j]
            if j:
                total -= (4 * s + 2) * X[s + 1][j - 1]
            X[s].append(_quotient(total, s))
        b.append(_quotient(X[2][j], j + 1))
    return [mpq(level, 2), *b]


def _power_coefficient(h: list[Any], power: int, k: int) -> Any:
    """The coefficient of t^k in (Σ h_i t^i)^power, where h_0 = 1, by J. C. P. Miller's recurrence."""
    p = [mpz(1)]
    for j in range(1, k + 1):
        weighted = (((power + 1) * i - j) * h[i] for i in range(1, j + 1))
        p.append(_quotient(_dot(weighted, reversed(p)), j))
    return p[k]


def _dot(first: Iterable[Any], second: Iterable[Any]) -> Any:
    return sum(map(mul, first, second))


def _quotient(top: Any, bottom: int) -> Any:
    """Exact, and an integer where it is one: sums of integers are several times faster."""
    quotient = mpq(top) / bottom
    return quotient.numerator if quotient.denominator == 1 else quotient


def perturbed_energy(F: Number, labels: Labels, order: int = 4) -> Fraction:
    """The series for S_R, cut after F^order.

    >>> perturbed_energy("1/100", Labels(0, 0, 0), order=2)
    Fraction(-20009, 40000)
    """
    field = exact(F, "F")
    return fraction(sum(term * field**k for k, term in enumerate(energy_coefficients(labels, order))))


def perturbed_z_v(F: float, W: float, n: int, mu: int) -> float:
    """z_v at an energy W < 0, to second order in F.

    >>> round(perturbed_z_v(0.01, -0.5, 0, 0), 5)
    0.50489
    """
    kappa = float((-2 * W) ** 0.5)
    return kappa * sum(
        float(b) * (F / (4 * kappa**3)) ** j for j, b in enumerate(_separation_series(n, mu, 2))
    )


def damburg_kolosov_width(F: Number, labels: Labels, S_R: Number) -> mpmath.mpf | None:
    """Γ in a weak field (Damburg and Kolosov, 1979).

    None where S_R ≥ 0 and the formula has no meaning, or F < 1e-100 and even its exponent is unwieldy.

    >>> mpmath.nstr(damburg_kolosov_width("1/100", Labels(0, 0, 0), "-0.50022556"), 4)
    '4.08e-27'
    """
    field, energy = exact(F, "F"), exact(S_R, "S_R")
    if energy >= 0 or 0 < field < 1e-100:
        return None
    if field == 0:
        return mpmath.mpf(0)
    n, mu, N = labels.n_u, labels.mu, labels.N
    # The exponent is about 1/F, and its units must be right.
    bits = 80 + max(0, field.denominator.bit_length() - field.numerator.bit_length())
    R = sqrt(Ball.of(-2 * energy, bits)) ** 3 / field
    correction = N**3 * field / 4 * (34 * n * (n + mu) + 46 * n + 7 * mu * mu + 23 * mu + mpq(53, 3))
    weight = N**3 * math.factorial(n) * math.factorial(n + mu)
    return Ball.of((4 * R) ** (2 * n + mu + 1) * exp(-2 * R / 3 - correction) / weight, 53).mid
