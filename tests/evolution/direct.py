"""The time-dependent equation solved directly, in spherical coordinates. It shares nothing with the package.

The basis is r^l e^(-x/2) L_n^(2l+2)(x) Y_l0 with x = 6r. It carries an electron of momentum k = 3 as far as
r = size / 3, so it serves for short times: Ψ is good to 3e-6 up to t = 2, and off the nucleus up to t = 4.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.special import eval_legendre, gammaln, roots_genlaguerre

SCALE = 6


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


class Direct:
    def __init__(self, F, size=60, waves=10):
        self.size, self.waves = size, waves
        x = roots_genlaguerre(size + waves + 2, 0)[0]
        weights = 1 / (_laguerre(len(x), 0, x)[0] ** 2).sum(axis=0)
        r = x / SCALE
        radial = [_laguerre(size, 2 * ell + 2, x) for ell in range(waves)]
        H = np.zeros((waves, size, waves, size))
        for ell, (values, slopes) in enumerate(radial):
            potential = ell * (ell + 1) / (2 * r * r) - 1 / r
            H[ell, :, ell] = (
                slopes * weights / (2 * r * r) @ slopes.T + values * weights * potential @ values.T
            )
            if ell:
                coupling = (
                    -F * ell / np.sqrt(4 * ell * ell - 1) * (values * weights * r) @ radial[ell - 1][0].T
                )
                H[ell, :, ell - 1], H[ell - 1, :, ell] = coupling, coupling.T
        self.energies, self.vectors = eigh(H.reshape(waves * size, -1), driver="evd")
        ground = radial[0][0] * weights @ (2 * r * np.exp(-r)) / np.sqrt(SCALE)
        self.start = ground @ self.vectors[:size]

    def _coefficients(self, t):
        return self.vectors @ (self.start * np.exp(-1j * self.energies * t))

    def survival(self, t):
        return self.start**2 @ np.exp(-1j * self.energies * t)

    def psi(self, x, z, t):
        r = max(np.hypot(x, z), 1e-14)
        basis = [
            _laguerre(self.size, 2 * ell + 2, np.array([SCALE * r]))[0][:, 0]
            * np.sqrt(SCALE * (2 * ell + 1) / (4 * np.pi))
            * eval_legendre(ell, z / r)
            for ell in range(self.waves)
        ]
        return np.concatenate(basis) @ self._coefficients(t) / r
