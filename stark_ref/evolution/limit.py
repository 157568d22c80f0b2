"""The z_v of a high channel at a high energy, from its series in ε = F/k³ (Estimate 12.4)."""

import functools
import math

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import digamma, loggamma

from stark_ref.arithmetic.estimate import Array

_ORDER = 8
_NEWTON_STEPS = 8


def separation_constant(n: int, mu: int, k: float, F: float) -> tuple[float, float]:
    """z_v and dz_v/dn at the momentum k: V's phase, from the nucleus to its turn, is π (n + 1/2 + μ/4)."""
    epsilon, orders = F / k**3, np.arange(_ORDER + 1)
    series = _separation_series(mu)
    z_over_k = Polynomial(epsilon**orders @ series)
    correction = Polynomial(-(epsilon ** orders[1:-1] / (3 * orders[1:-1])) @ series[2:]).deriv()
    correction_slope, logarithm, eta = correction.deriv(), np.log(4 / epsilon), 0.0
    for _ in range(_NEWTON_STEPS):
        coulomb = (mu + 1) / 2 + 1j * eta
        phase = 1 / (3 * epsilon) + eta * logarithm - loggamma(coulomb).imag + correction(eta)
        slope = logarithm - digamma(coulomb).real + correction_slope(eta)
        eta -= (phase - math.pi * (n + 1 / 2 + mu / 4)) / slope
    return float(k * z_over_k(eta)), float(math.pi * k * z_over_k.deriv()(eta) / slope)


@functools.cache
def _separation_series(mu: int) -> Array:
    """The coefficients of z_v/k, by power of ε and then of η. This is Lemma 11.1 at a positive energy."""
    zero, terms = Polynomial([0]), [Polynomial([0, 1])]
    moments = {(0, 0): Polynomial([1])}  # by their power, and that of ε
    for j in range(_ORDER):
        for s in range(1, _ORDER + 2 - j):
            total = (4 * s - 2) * sum(terms[i] * moments.get((s - 1, j - i), zero) for i in range(j + 1))
            total -= (s - 1) * ((s - 1) ** 2 - mu**2) * moments.get((s - 2, j), zero)
            moments[s, j] = (total - (s + 1 / 2) * moments.get((s + 1, j - 1), zero)) / s
        terms.append(moments[2, j] / (4 * (j + 1)))
    return np.array([np.pad(term.coef, (0, _ORDER + 2 - len(term))) for term in terms])
