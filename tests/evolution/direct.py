"""The time-dependent equation solved directly, in spherical coordinates. It shares nothing with the package.

The basis is r^l e^(-x/2) L_n^(2l+2)(x) Y_lm with x = 6r, or another scale. At 6 it carries an electron
of momentum k = 3 as far as r = size / 3, so it serves for short times:
Ψ is good to 3e-6 up to t = 2, and off the nucleus up to t = 4.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.special import eval_genlaguerre, factorial, gammaln, lpmv, roots_genlaguerre


def _laguerre(size, order, x):
    """Orthonormal x^(order/2) e^(-x/2) L_n^order(x), by n and x; and x times their derivatives."""
    values = np.zeros((size + 1, len(x)))
    values[0] = np.exp(order / 2 * np.log(x) - x / 2 - gammaln(order + 1) / 2)
    for n in range(size - 1):
        values[n + 1] = (2 * n + 1 + order - x) * values[n] - np.sqrt(n * (n + order)) * values[n - 1]
        values[n + 1] /= np.sqrt((n + 1) * (n + 1 + order))
    n = np.arange(size)[:, None]
    previous = np.roll(values, 1, axis=0)[:size]
    return values[:size], (n + order / 2 - x / 2) * values[:size] - np.sqrt(n * (n + order)) * previous


def hydrogenic(N, ell, factor=1):
    """R_Nl, times a factor."""
    size = factor * 2 / N**2 * np.sqrt(factorial(N - ell - 1) / factorial(N + ell))
    return lambda r: (
        size * (2 * r / N) ** ell * np.exp(-r / N) * eval_genlaguerre(N - ell - 1, 2 * ell + 1, 2 * r / N)
    )


class Direct:
    def __init__(self, F, size=60, waves=10, scale=6, m=0, start=None):
        """`start` gives the radial function of each l in the initial state, which by default is 1s."""
        self.size, self.scale, self.m, self.ells = size, scale, m, range(abs(m), abs(m) + waves)
        x = roots_genlaguerre(size + waves + abs(m) + 2, 0)[0]
        weights = 1 / (_laguerre(len(x), 0, x)[0] ** 2).sum(axis=0)
        r = x / scale
        radial = [_laguerre(size, 2 * ell + 2, x) for ell in self.ells]
        H = np.zeros((waves, size, waves, size))
        for i, (ell, (values, slopes)) in enumerate(zip(self.ells, radial, strict=True)):
            potential = ell * (ell + 1) / (2 * r * r) - 1 / r
            H[i, :, i] = slopes * weights / (2 * r * r) @ slopes.T + values * weights * potential @ values.T
            if i:
                coupling = (
                    -F
                    * np.sqrt((ell * ell - m * m) / (4 * ell * ell - 1))
                    * (values * weights * r)
                    @ radial[i - 1][0].T
                )
                H[i, :, i - 1], H[i - 1, :, i] = coupling, coupling.T
        self.energies, self.vectors = eigh(H.reshape(waves * size, -1), driver="evd")
        initial = np.zeros((waves, size))
        for ell, R in (start or {0: hydrogenic(1, 0)}).items():
            initial[ell - abs(m)] = radial[ell - abs(m)][0] * weights @ (r * R(r)) / np.sqrt(scale)
        self.start = initial.ravel() @ self.vectors

    def _coefficients(self, t):
        return self.vectors @ (self.start * np.exp(-1j * self.energies * t))

    def survival(self, t):
        return self.start**2 @ np.exp(-1j * self.energies * t)

    def psi(self, x, z, t):
        r = max(np.hypot(x, z), 1e-14)
        basis = [
            _laguerre(self.size, 2 * ell + 2, np.array([self.scale * r]))[0][:, 0]
            * np.sqrt(
                self.scale * (2 * ell + 1) / (4 * np.pi) * factorial(ell - self.m) / factorial(ell + self.m)
            )
            * lpmv(self.m, ell, z / r)
            * np.copysign(1, x) ** self.m
            for ell in self.ells
        ]
        return np.concatenate(basis) @ self._coefficients(t) / r
