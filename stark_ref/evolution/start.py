"""The initial state in its field, and the spectrum of the fast electrons that the switch-on frees."""

import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.polynomial.laguerre import laggauss

from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import rational_text
from stark_ref.errors import BudgetError, InputError
from stark_ref.evolution.continuum import FastWave, separation_constants
from stark_ref.evolution.limit import separation_constant
from stark_ref.spectra.orbitals import Orbital
from stark_ref.spectra.sources import Source, product, squared_norm

_LARGEST_SHELL = 5
_STRONGEST_FIELD = Fraction(1, 2)
_TRIED = Fraction(1, 200), Fraction(10)  # F N⁴
_FASTEST = 1e13  # momentum


@dataclass(frozen=True)
class Start:
    """An orbital of one m with real coefficients, in the field F. Making one refuses what is not tried."""

    F: Fraction
    orbital: Orbital

    def __post_init__(self) -> None:
        if self.F <= 0:
            raise InputError("F must be positive")
        if len(self.orbital.m_values) != 1 or self.orbital.imag.terms:
            raise InputError(
                f"the initial state must have one m and real coefficients, unlike {self.orbital}: "
                "evolve its parts one by one, and add their wave functions"
            )
        if (
            self.N > _LARGEST_SHELL
            or self.F > _STRONGEST_FIELD
            or not _TRIED[0] <= self.F * self.N**4 <= _TRIED[1]
        ):
            raise BudgetError(
                f"time evolution is for N ≤ 3 and 0.01 ≤ F N⁴ ≤ 0.35, and is tried only for "
                f"N ≤ {_LARGEST_SHELL}, F ≤ {_STRONGEST_FIELD} and {_TRIED[0]} ≤ F N⁴ ≤ {_TRIED[1]}; "
                f"here N = {self.N}"
            )

    def __str__(self) -> str:
        return f"{self.orbital} at F = {rational_text(self.F)}"

    @functools.cached_property
    def mu(self) -> int:
        return abs(self.orbital.m)

    @functools.cached_property
    def N(self) -> int:
        """The highest shell in it. A Slater orbital counts as the shell that decays like it."""
        return max(round(self._decay_length), 1)

    @functools.cached_property
    def _pieces(self) -> Source:
        return self.orbital.source(self.orbital.m)

    @property
    def _decay_length(self) -> float:
        return float(1 / (2 * min((piece.beta for piece in self._pieces), default=1)))

    @property
    def size(self) -> float:
        """The radius outside which the orbital has less than 1e-14 of its norm."""
        return (20 + 3 * (self.mu + self.degree)) * self._decay_length

    @functools.cached_property
    def norm(self) -> float:
        """⟨initial | initial⟩, which a sum of orbitals need not have at 1."""
        return float(squared_norm(self._pieces, 64))

    def amplitude_tolerance(self, tolerance: float) -> float:
        """The radius of the survival amplitude that gives its probability this one."""
        return tolerance / (2 * max(self.norm, 1) + 2 * math.sqrt(tolerance))

    def weight_beyond(self, Z: float) -> float:
        """∫ |orbital|² over z > Z. Gauss-Laguerre rules in v and in u - v - 2Z are exact for it."""
        nodes, weights = laggauss(self.mu + self.degree + 2)
        total = 0.0
        for first, second in itertools.product(self._pieces, repeat=2):
            rate = float(first.beta + second.beta)
            near = nodes[:, None] / (2 * rate)
            far = near + 2 * abs(Z) + nodes / rate
            u, v = (far, near) if Z >= 0 else (near, far)
            terms = product(first.weighted, second.polynomial).items()
            density = sum(float(c) * u ** (i + self.mu) * v ** (j + self.mu) for (i, j), c in terms)
            scale = math.sqrt(first.radicand * second.radicand) * math.exp(-2 * rate * abs(Z)) / (4 * rate**2)
            total += scale * float(weights @ density @ weights)
        return max(total if Z >= 0 else self.norm - total, 0)

    @functools.cached_property
    def degree(self) -> int:
        """The highest power of r that multiplies the orbital's exponentials, beside (uv)^(μ/2)."""
        return max((i + j for piece in self._pieces for i, j in piece.polynomial), default=0)

    @property
    def fast_energy(self) -> float:
        """The least energy at which the `continuum` is of use. For m = 0 it is minus that of the saddle."""
        return (2 + self.mu / 4) * math.sqrt(self.F)

    def continuum(self, W: Array) -> tuple[Array, Array, Array, Array]:
        """z_v, v0, u0 and A, by energy and node. At a high energy a sum over the nodes is one over n."""
        k = np.sqrt(2 * W)[:, None]
        z = separation_constants(k, float(self.F))
        v_weight, u_weight, reduced = self._fast_states(k, z)
        v0, u0 = np.sqrt(v_weight * (z[:, 1:2] - z[:, :1])), np.sqrt(u_weight / np.pi)
        return z, v0, u0, reduced * v0 * u0

    def high_channel(self, n: int, W: float) -> tuple[float, float, float, float]:
        """z_v, log v0, log u0 and A/(v0 u0) in the limit for large n. They are NaN where its series fails."""
        with np.errstate(all="ignore"):
            k = np.sqrt(np.float64(2 * W))
            z, spacing = separation_constant(n, self.mu, k, float(self.F))
            v_weight, u_weight, reduced = self._fast_states(np.array(k), np.array(z))
            log_v0, log_u0 = np.log([v_weight * spacing, u_weight / np.pi]) / 2
            return z, float(log_v0), float(log_u0), float(reduced)

    def _fast_states(self, k: Array, z: Array) -> tuple[Array, Array, Array]:
        """The weights of V and of U, and A/(v0 u0)."""
        V, U = FastWave.of(self.mu, k, z, float(self.F)), FastWave.of(self.mu, k, 1 - z, -float(self.F))
        reduced = np.zeros(z.shape)
        for piece in self._pieces:
            of_v, of_u = V.moments(piece), U.moments(piece)
            total = sum(float(c) * of_u[i] * of_v[j] for (i, j), c in piece.weighted.items())
            reduced += total * math.sqrt(math.pi * float(piece.radicand)) / 2
        return V.weight, U.weight, reduced

    def amplitude(self, k: Array) -> Array:
        """The largest amplitude at momentum k, in any direction (Estimate 12.5)."""
        momenta, sizes = self._amplitudes
        amplitude: Array = np.exp(np.interp(np.log(np.maximum(k, 1e-300)), momenta, sizes))
        return amplitude

    @functools.cached_property
    def _amplitudes(self) -> tuple[Array, Array]:
        """The logarithms of k and of the amplitude, which is made to fall with k."""
        k = np.geomspace(math.sqrt(2 * self.fast_energy), _FASTEST, 80)
        *_, A = self.continuum(k * k / 2)
        # The switch-on adds 1 to l, and an orbital has no l above μ and the degree of its polynomial.
        waves = (self.mu + self.degree + 2) ** 2 - self.mu**2
        squares = waves * (A * A).sum(axis=1) / (4 * np.pi * k)
        return np.log(k), np.log(np.maximum.accumulate(squares[::-1])[::-1] + 1e-300) / 2
