"""The states of fast electrons, from a series in F/k³ that is asymptotic at high momentum k.

Until an electron has turned round uphill, which takes the time k/F, nothing shows that z_v is quantised. So
at early times the sum over n is an integral over z_v, and no state needs to be solved.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import loggamma

from stark_ref.arithmetic.estimate import Array
from stark_ref.spectra.sources import Piece

NODES = 200
_GRID = np.linspace(-1, 1, NODES)
_REACH = 10  # in momenta beyond z_v = 0 and 1; each takes at least e^-π off the integrand
_ORDER = 6


class FastWave(NamedTuple):
    """M(k²/2, z, F | x) as the real part of a sum of field-free Coulomb waves, each 1 at x = 0.

    Wave j has k (η - ij) in place of z. The shares run by j from 0, and then as z does.
    """

    mu: int
    k: Array
    eta: Array
    shares: Array

    @staticmethod
    def of(mu: int, k: Array, z: Array, F: float) -> "FastWave":
        """Perturbation theory in the term F x²/4. Each round gains an order, and reaches 2 further in ±j."""
        half, eta, shares = (mu + 1) / 2, z / k, np.ones((1, *z.shape), complex)
        for centre in range(2, 2 * _ORDER + 1, 2):
            forcing = F / (4 * k**3) * _times_ikx(_times_ikx(shares, half, eta), half, eta)
            eta = z / k + forcing[centre].real
            detunings = eta - z / k - 1j * _indices(forcing, -centre)
            forcing[centre] = detunings[centre] = 1
            shares = forcing / detunings
        shares = shares[2 * _ORDER :]
        shares[1:] *= 2  # wave -j is the conjugate of wave j
        return FastWave(mu, k, eta, shares / shares.sum(axis=0).real)

    @property
    def weight(self) -> Array:
        """v0² dn/dz_v for V, and π u0² for U. Its inverse is a flux, to which each wave adds its share."""
        mu, half = self.mu, (self.mu + 1) / 2
        log_gamma = loggamma(half + 1j * self.eta).real - math.lgamma(mu + 1)
        of_first = self.k**mu * np.exp(2 * log_gamma + np.pi * self.eta) / (2 * np.pi)
        s = _indices(self.shares[1:], 0) + 1j * self.eta
        fluxes = np.cumprod((s + 1 - half) / (s + half), axis=0)  # of the later waves, over that of the first
        weight: Array = of_first / (self.shares[0] + (self.shares[1:] * fluxes).sum(axis=0)).real
        return weight

    def moments(self, piece: Piece) -> list[Array]:
        """∫ x^(μ+i) e^(-βx) M dx, for each i that the piece needs."""
        mu, k, beta = self.mu, self.k, float(piece.beta)
        z, square = k * (self.eta - 1j * _indices(self.shares, 0)), beta * beta + k * k / 4
        first = math.factorial(mu) * square ** (-(mu + 1) / 2) * np.exp(-2 * z / k * np.arctan(k / 2 / beta))
        terms = [0 * first, self.shares * first]
        for i in range(piece.moment_count - 1):
            terms.append(((beta * (2 * i + mu + 1) - z) * terms[-1] - i * (i + mu) * terms[-2]) / square)
        return [term.sum(axis=0).real for term in terms[1:]]


def separation_constants(k: Array, F: float) -> Array:
    """Even steps in z_v, by momentum and node. They stay within |z| ≈ W²/4F, past which the series fails."""
    reach: Array = 1 / np.hypot(1 / (0.5 + _REACH * k), 16 * F / k**4)
    return 0.5 + reach * _GRID


def _indices(shares: Array, first: int) -> Array:
    """The j of each share."""
    return (first + np.arange(len(shares))).reshape(-1, *[1] * (shares.ndim - 1))


def _times_ikx(shares: Array, half: float, eta: Array) -> Array:
    """By the recurrence of Kummer's function, ikx times a wave is a sum of it and its two neighbours."""
    scaled = (_indices(shares, -(len(shares) // 2)) + 1j * eta) * shares
    product = np.zeros((len(shares) + 2, *eta.shape), complex)
    product[2:] += scaled + half * shares
    product[1:-1] -= 2 * scaled
    product[:-2] += scaled - half * shares
    return product
