"""Scaled and boosted orbitals in the basis, with the norm of what it leaves out (Lemmas 13.6, 13.7)."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.functions import cos_sin, sqrt
from stark_ref.errors import NotProvedError
from stark_ref.pulses.basis import Basis, applied
from stark_ref.pulses.mixtures import Mixture
from stark_ref.pulses.proof.doubles import UNDERFLOW, UNIT, UP, Bounded, squares
from stark_ref.pulses.shapes import ball

MOST_ANGULAR = 128  # values of l in an expansion
_MOST_SHELLS = 1000
_TOO_LARGE = "an orbital is too large, or moves too fast, to be held in the basis"


class Expanded(NamedTuple):
    """Coefficients in the basis, and a bound on the norm of their distance from the function meant."""

    coefficients: Array
    error: float


def norm(basis: Basis, coefficients: Array) -> float:
    """An upper bound on the norm of a function, since r ≤ 2n/κ (Lemma 13.3)."""
    ell, k = np.indices(coefficients.shape)
    total = (2 * (k + ell + basis.mu + 1) / basis.kappa * squares(coefficients)).sum()
    return math.sqrt(total) * UP + UNDERFLOW


def product(basis: Basis, first: Array, second: Array) -> Bounded:
    """The integral of the product of two functions, with only exp(imφ) conjugated."""
    both = basis.holding(first.shape).holding(second.shape)
    terms = (both.padded(first) * applied(both.r, both.padded(second))).ravel()
    total = complex(math.fsum(terms.real), math.fsum(terms.imag))
    return Bounded(total, 16 * UNIT * norm(basis, first) * norm(basis, second))


def expansion(basis: Basis, mixture: Mixture, boost: Ball, accuracy: float) -> Expanded:
    """exp(i boost z) × the mixture, scaled. `accuracy` chooses its size; the bound holds whatever it is."""
    parabolic, error = _in_parabolic_sturmians(basis, mixture, boost, accuracy / 3)
    L = 1 << max(map(sum, mixture)).bit_length()  # enough without a boost; powers of two share their work
    while True:
        coefficients, missing, rounding = _in_spherical_sturmians(basis, parabolic, L, accuracy / 4)
        if missing <= accuracy / 2 + rounding or len(parabolic) <= L:
            return Expanded(coefficients, (error + missing + rounding) * UP)
        if (L := 2 * L) > MOST_ANGULAR:
            raise NotProvedError(_TOO_LARGE)


def _in_parabolic_sturmians(basis: Basis, mixture: Mixture, boost: Ball, accuracy: float) -> Expanded:
    """Lemma 13.6. The coefficients are by the degrees in u and in v, and only i + j < their length count."""
    mu, kappa = basis.mu, ball(basis.kappa)
    phase = ComplexBall(*cos_sin(ball(basis.theta) * (mu + 1.5)))
    terms = []
    for (n_v, n_u), weight in mixture.items():
        N = n_v + n_u + mu + 1
        factors = _factor(mu, kappa, basis.theta, N, boost), _factor(mu, kappa, basis.theta, N, -boost)
        terms.append((weight * phase / (N * (N * kappa) ** (mu + 1)), n_u, n_v, *factors))

    def left_out(count: int) -> float:
        total = ball(0)
        for weight, n_u, n_v, of_u, of_v in terms:
            ratio = max(of_u.ratio, of_v.ratio, 1e-3)
            s = ball(max(1 + 1 / count, (1 - min(0.5, (n_u + n_v + 2 * mu + 2) / count)) / ratio) * UP)
            if not size(s * ratio) < 1:
                return math.inf
            total += weight.magnitude() * of_u.majorant(n_u, s) * of_v.majorant(n_v, s) / s**count
        return size(total * sqrt(2 * (count + mu + 1) / kappa))

    count = 3
    while (tail := left_out(count)) > accuracy:
        if (count := count + 1 + count // 8) > _MOST_SHELLS:
            raise NotProvedError(_TOO_LARGE)
    values, sizes = np.zeros((count, count), complex), np.zeros((count, count))
    for weight, n_u, n_v, of_u, of_v in terms:
        w, w_size = _doubles([weight])
        (u, u_size), (v, v_size) = of_u.terms(n_u, count), of_v.terms(n_v, count)
        values += np.outer(w * u, v)
        sizes += np.outer(w_size * u_size, v_size)
    # Degrees i and j have the n of the spherical function with l - |m| = i and k = j.
    return Expanded(values, tail + (len(terms) + 16) * UNIT * norm(basis, sizes))


class _Factor:
    """One coordinate's Laguerre functions in a shell, scaled and boosted, in those of the basis.

    The function of degree a has the generating function p^-(μ+1) (1 - ξs)^-(μ+1) (keep + gain s/(1 - ξs))^a.
    """

    def __init__(self, mu: int, kappa: Ball, theta: float, N: int, boost: Ball) -> None:
        rotation = ComplexBall(*cos_sin(ball(theta))) / kappa
        sigma = rotation / N
        p = (sigma + 1 - rotation * ComplexBall(ball(0), boost)) / 2
        self.mu, self.lead = mu, p ** -(mu + 1)
        self.xi, self.keep, self.gain = 1 - 1 / p, 1 - sigma / p, sigma / p**2
        self.ratio = size(self.xi)
        self._sizes = [each.magnitude() for each in (self.lead, self.keep, self.gain)]
        self._columns: list[tuple[Array, Array]] = []
        self._sums, self._power = [p * 0] * (N - mu - 1), self.lead

    def majorant(self, a: int, s: Ball) -> Ball:
        """An upper bound on Σ |coefficient i| s^i."""
        (lead, keep, gain), pole = self._sizes, 1 / (1 - s * self.ratio)
        return (
            sqrt(ball(math.comb(a + self.mu, a)))
            * lead
            * pole ** (self.mu + 1)
            * (keep + gain * s * pole) ** a
        )

    def terms(self, a: int, count: int) -> tuple[Array, Array]:
        """The first coefficients of the function of degree a, as `_doubles` gives them."""
        while (i := len(self._columns)) < count:
            column, sums = [self._power * math.comb(i + self.mu, i)], []
            for total in self._sums:  # Each degree is the one before, times the last bracket.
                sums.append(total * self.xi + column[-1])
                column.append(self.keep * column[-1] + self.gain * total)
            self._columns.append(_doubles(column))
            self._sums, self._power = sums, self._power * self.xi
        values, sizes = (np.array([column[part][a] for column in self._columns[:count]]) for part in (0, 1))
        scale = np.sqrt([math.comb(a + self.mu, a) / math.comb(i + self.mu, i) for i in range(count)])
        return values * scale, sizes * scale


_factor = lru_cache(maxsize=64)(_Factor)


def _doubles(balls: list[ComplexBall]) -> tuple[Array, Array]:
    """The nearest doubles, and sizes such that each is within UNIT × size of its whole ball."""
    values = np.array([complex(each) for each in balls])
    radii = np.array([float(each.real.radius() + each.imag.radius()) for each in balls])
    return values, (np.sqrt(squares(values)) + radii / UNIT) * UP + UNDERFLOW


def _in_spherical_sturmians(
    basis: Basis, parabolic: Array, L: int, accuracy: float
) -> tuple[Array, float, float]:
    """Lemma 13.7: coefficients with L values of l, the norm of what they miss, and that norm's rounding."""
    count = len(parabolic)
    shells = [(np.arange(M + 1), _coupling(basis.mu, M, min(L, M + 1))) for M in range(count)]
    coefficients = np.zeros((L, count), complex)
    for i, matrix in shells:
        coefficients[i[:L], i[-1] - i[:L]] = matrix @ parabolic[i, i[::-1]]
    weighed = squares(coefficients) * (2 * (count + basis.mu) / basis.kappa / accuracy**2)
    rows, K = (max(int((weighed.sum(axis)[::-1].cumsum() > 1).sum()), 1) for axis in (1, 0))
    coefficients[rows:] = coefficients[:, K:] = 0
    # So far all was a guess. What it misses is found by going back.
    missing, sizes = np.zeros_like(parabolic), np.zeros(parabolic.shape)
    for i, matrix in shells:
        shell = coefficients[i[:L], i[-1] - i[:L]]
        missing[i, i[::-1]] = parabolic[i, i[::-1]] - shell @ matrix
        sizes[i, i[::-1]] = np.sqrt(squares(shell)) @ abs(matrix)
    return coefficients[:rows, :K], norm(basis, missing), (L + 16) * UNIT * norm(basis, sizes)


@lru_cache(maxsize=8 * _MOST_SHELLS)  # Each orbital of a sum asks for every M, with each power of two for L.
def _coupling(mu: int, M: int, L: int) -> Array:
    """[l - μ, i] is the weight of the spherical function l in the parabolic (i, M - i), to 12 roundings."""
    n, d = M + mu + 1, np.arange(M, -M - 1, -2).astype(object)
    weights = np.sqrt([float(math.comb(i + mu, i) * math.comb(M - i + mu, mu)) for i in range(M + 1)])
    before, polynomial, rows = 0 * d, 0 * d + 1, []
    for ell in range(mu, mu + L):  # in whole numbers, since the recurrence is unstable
        row = (polynomial / abs(polynomial).max()).astype(float) * weights
        rows.append(row / math.sqrt(math.fsum(row * row)))
        before, polynomial = (
            polynomial,
            (2 * ell + 1) * d * polynomial - (ell**2 - mu**2) * (n**2 - ell**2) * before,
        )
    return np.array(rows)
