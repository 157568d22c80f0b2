"""A plain solver that shares nothing with the product: the length gauge, a real grid, and split steps."""

import numpy as np
from scipy.special import eval_legendre, roots_jacobi


def amplitudes(field, T, initial, steps, R=70, points=110, ells=14):
    """{(N, l): amplitude} for N ≤ 3, from the state (N, l, m). Two step sizes cancel the leading error."""
    coarse, fine = (_split(field, T, initial, count, R, points, ells) for count in (steps, 2 * steps))
    return {labels: (4 * fine[labels] - coarse[labels]) / 3 for labels in fine}


def _split(field, T, initial, steps, R, points, ells):
    N0, l0, m = initial
    x = roots_jacobi(points, 1, 1)[0]  # the inner points of Lobatto's rule
    r, sign = R * (x + 1) / 2, np.sign(eval_legendre(points + 1, x))
    kinetic = 2 / (np.subtract.outer(x, x) + np.eye(points)) ** 2 * np.outer(sign, sign)
    np.fill_diagonal(kinetic, (points + 1) * (points + 2) / (3 * (1 - x**2)))
    ell = np.arange(abs(m), abs(m) + ells)
    potentials = [np.diag(each * (each + 1) / (2 * r**2) - 1 / r) for each in ell]
    energies, states = np.linalg.eigh(2 / R**2 * kinetic + np.array(potentials))
    states *= np.sign(states[:, 4:5])  # positive near the nucleus
    beside = np.sqrt((ell[1:] ** 2 - m**2) / (4 * ell[1:] ** 2 - 1))
    cosines, to_angles = np.linalg.eigh(np.diag(beside, 1) + np.diag(beside, -1))
    h = T / steps
    half = (states * np.exp(-0.5j * h * energies)[:, None]) @ states.transpose(0, 2, 1)
    psi = np.zeros((ells, points, 1), complex)
    psi[l0 - abs(m), :, 0] = states[l0 - abs(m), :, N0 - l0 - 1]
    for step in range(steps):
        kick = np.exp(1j * h * field((step + 0.5) * h) * np.outer(cosines, r))
        psi = half @ (to_angles @ (kick * (to_angles.T @ (half @ psi)[..., 0])))[..., None]
    return {
        (N, each): states[each - abs(m), :, N - each - 1] @ psi[each - abs(m), :, 0]
        for N in (1, 2, 3)
        for each in range(abs(m), N)
    }
