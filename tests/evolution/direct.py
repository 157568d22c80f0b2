"""The time-dependent equation solved directly, in spherical coordinates. It shares nothing with the package.

r Ψ is a polynomial on each radial element, and the elements shrink towards the nucleus. Past the last of them
r turns complex, which absorbs what leaves. Each time is reached in equal steps of a Padé approximant, which
damps the energies that it cannot follow. With the defaults, Ψ from 1s is good to about 1e-8 for r ≤ 5.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import eval_genlaguerre, factorial, lpmv

_DEGREE = 12
_NODES = np.array([-1, *legendre.Legendre.basis(_DEGREE).deriv().roots(), 1])  # Gauss-Lobatto
_WEIGHTS = 2 / (_DEGREE * (_DEGREE + 1) * legendre.Legendre.basis(_DEGREE)(_NODES) ** 2)
_CARDINALS = np.linalg.inv(legendre.legvander(_NODES, _DEGREE))
_SLOPES = legendre.legval(_NODES, legendre.legder(_CARDINALS))  # by function and node
_ABSORBER = np.exp(0.4j) * 2.0 ** np.arange(-1, 7)


def hydrogenic(N, ell, factor=1):
    """R_Nl, times a factor."""
    size = factor * 2 / N**2 * np.sqrt(factorial(N - ell - 1) / factorial(N + ell))
    return lambda r: (
        size * (2 * r / N) ** ell * np.exp(-r / N) * eval_genlaguerre(N - ell - 1, 2 * ell + 1, 2 * r / N)
    )


def _pade(degree):
    """The poles and residues of the approximant of e^x whose numerator has one degree less."""
    above, below = (
        np.polynomial.Polynomial(
            [sign**j * math.comb(top, j) / math.perm(2 * degree - 1, j) for j in range(top + 1)]
        )
        for top, sign in ((degree - 1, 1), (degree, -1))
    )
    poles = below.roots()
    return poles, above(poles) / below.deriv()(poles)


class Direct:
    def __init__(self, F, reach=24, waves=10, width=0.5, m=0, start=None, steps=16):
        """`start` gives the radial function of each l in the initial state, which by default is 1s."""
        self.m, self.ells, self.steps, self._states = m, np.arange(abs(m), abs(m) + waves), steps, {}
        self.edges = [0, width / 16, width / 4]
        while self.edges[-1] < reach:
            self.edges.append(self.edges[-1] + max(width, self.edges[-1] / 12))
        size = _DEGREE * (len(self.edges) + len(_ABSORBER) - 1) + 1
        r, weights, kinetic = (
            np.zeros(size, complex),
            np.zeros(size, complex),
            np.zeros((size, size), complex),
        )
        for index, (low, high) in enumerate(pairwise([*self.edges, *(self.edges[-1] + _ABSORBER)])):
            own, half = slice(index * _DEGREE, (index + 1) * _DEGREE + 1), (high - low) / 2
            r[own] = low + half * (_NODES + 1)
            weights[own] += half * _WEIGHTS
            kinetic[own, own] += _SLOPES * _WEIGHTS @ _SLOPES.T / (2 * half)
        r, self.weights, ells = r[1:-1], weights[1:-1], self.ells
        self.r = r
        cosine = np.sqrt((ells[1:] ** 2 - m * m) / (4 * ells[1:] ** 2 - 1))
        # In the absorber the field's potential is held at its last value, or it would amplify uphill.
        field = sparse.diags(-F * np.where(r.imag > 0, self.edges[-1], r))
        self.H = (
            sparse.kron(sparse.csr_matrix(kinetic[1:-1, 1:-1] / self.weights[:, None]), sparse.eye(waves))
            + sparse.diags((np.outer(0.5 / r**2, ells * (ells + 1)) - 1 / r[:, None]).ravel())
            + sparse.kron(field, sparse.diags([cosine, cosine], [-1, 1]))
        )
        self.start = np.zeros((len(r), waves), complex)
        for ell, R in (start or {0: hydrogenic(1, 0)}).items():
            self.start[:, ell - abs(m)] = r * R(r)

    def _state(self, t):
        """r Ψ, by node and l."""
        if t not in self._states:
            state, (poles, residues) = self.start.ravel(), _pade(5)
            step, one = -1j * t / self.steps * self.H, sparse.eye(len(state))
            solvers = [splu((step - pole * one).tocsc()) for pole in poles]
            for _ in range(self.steps):
                state = residues @ [solver.solve(state) for solver in solvers]
            self._states[t] = state.reshape(self.start.shape)
        return self._states[t]

    def survival(self, t):
        return (self.weights @ (self.start * self._state(t))).sum()

    def psi(self, x, z, t):
        r, ells, mu = np.hypot(x, z), self.ells, abs(self.m)
        index = np.searchsorted(self.edges, r, "right") - 1
        low, high = self.edges[index : index + 2]
        values = np.pad(self._state(t), ((1, 0), (0, 0)))[index * _DEGREE :][: _DEGREE + 1]
        if r:
            radial = legendre.legval(2 * (r - low) / (high - low) - 1, _CARDINALS) @ values / r
        else:
            radial = _SLOPES[:, 0] @ values * 2 / high * (ells == 0)
        return radial @ self._harmonics(z / r if r else 1) * np.copysign(1, x) ** mu

    def _harmonics(self, cosine):
        ells = self.ells
        norms = np.sqrt((2 * ells + 1) / (4 * np.pi) * factorial(ells - self.m) / factorial(ells + self.m))
        return norms * lpmv(self.m, ells, cosine)

    def across(self, Z, t):
        """The probability that z > Z, and its rate of change. Nothing may have reached the absorber.

        |Z| must be an edge of the elements, since the share of a sphere that counts has a kink there.
        """
        assert np.isclose(self.edges, abs(Z)).any()
        state, real = self._state(t), self.r.imag == 0
        rate = (-1j * self.H @ state.ravel()).reshape(state.shape)
        nodes, weights = legendre.leggauss(self.ells[-1] + 1)
        halves = (1 - np.clip(Z / self.r[real].real, -1, 1))[:, None] / 2
        harmonics = self._harmonics((1 - halves * (1 + nodes))[..., None])
        psi, change = (np.einsum("rcl,rl->rc", harmonics, each[real]) for each in (state, rate))
        volumes = 2 * np.pi * self.weights[real, None].real * halves * weights
        return (volumes * abs(psi) ** 2).sum(), 2 * (volumes * psi.conj() * change).real.sum()
