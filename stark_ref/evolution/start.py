"""The initial state in its field, and the spectrum of the fast electrons that the switch-on frees."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import digamma, loggamma

from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import rational_text
from stark_ref.errors import BudgetError, InputError
from stark_ref.spectra.orbitals import Orbital
from stark_ref.spectra.sources import Piece, Source

_LARGEST_SHELL = 5
_STRONGEST_FIELD = Fraction(1, 2)
_TRIED = Fraction(1, 200), Fraction(10)  # F N⁴
_NEWTON_STEPS = 8
_Z_GRID = np.linspace(-1, 1, 241)
_Z_REACH = 12  # in momenta beyond 0 and 1; each takes e^-2π off the integrand
_SLOWEST, _FASTEST = 0.3, 1e6  # momenta, times N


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
        slowest = min((piece.beta for piece in self.orbital.source(self.orbital.m)), default=1)
        return max(round(float(1 / (2 * slowest))), 1)

    def density(self, W: Array) -> Array:
        """Σ A_n² for W > 0, to lowest order in F."""
        k = np.sqrt(2 * W)[:, None]
        reach = 0.5 + _Z_REACH * k
        z = 0.5 + reach * _Z_GRID
        A = self._reduced_overlap(k, z)
        weights = _free_weight(self.mu, k, z) * _free_weight(self.mu, k, 1 - z) / np.pi
        density: Array = (weights * A * A * reach).sum(axis=1) * (_Z_GRID[1] - _Z_GRID[0])
        return density

    def high_channel(self, n: int, W: float) -> tuple[float, float, float, float]:
        """z_v, log v0, log u0 and A/(v0 u0) at W > 0, with relative errors of the order of 1/n.

        Near the nucleus the state is a free Coulomb wave. V's phase from there to its turning point is
        k³/3F + η ln(4k³/F) - arg Γ((μ + 1)/2 + iη), with η = z_v/k, and must be π (n + 1/2 + μ/4).
        """
        k, half, eta = np.sqrt(np.array(2 * W)), (self.mu + 1) / 2, 0.0
        cube = float(k) ** 3 / float(self.F)
        for _ in range(_NEWTON_STEPS):
            phase = cube / 3 + eta * math.log(4 * cube) - loggamma(half + 1j * eta).imag
            slope = math.log(4 * cube) - digamma(half + 1j * eta).real
            eta -= (phase - math.pi * (n + 1 / 2 + self.mu / 4)) / slope
        z = eta * k
        v0_squared = _free_weight(self.mu, k, z) * np.pi * k / slope
        u0_squared = _free_weight(self.mu, k, 1 - z) / np.pi
        return (
            float(z),
            float(np.log(v0_squared)) / 2,
            float(np.log(u0_squared)) / 2,
            float(self._reduced_overlap(k, z)),
        )

    def _reduced_overlap(self, k: Array, z: Array) -> Array:
        """A/(v0 u0) to lowest order in F. For an orbital of energy E = -2β², A = F ⟨z⟩/(E - W)."""
        A = np.zeros(z.shape)
        for piece in self._dipole:
            A -= float(self.F) * _free_overlap(piece, k, z) / (k * k / 2 + 2 * float(piece.beta) ** 2)
        if self.orbital.energy is None:
            A += sum(_free_overlap(piece, k, z) for piece in self.orbital.source(self.orbital.m))
        return A

    @functools.cached_property
    def _dipole(self) -> Source:
        return self.orbital.source(self.orbital.m, "z")

    def amplitude(self, k: Array) -> Array:
        """The largest amplitude at momentum k, in any direction. No wave has l > N."""
        momenta, sizes = self._amplitudes
        amplitude: Array = np.exp(np.interp(np.log(np.maximum(k, 1e-300)), momenta, sizes))
        return amplitude

    @functools.cached_property
    def _amplitudes(self) -> tuple[Array, Array]:
        """The logarithms of k and of the amplitude, which is made to fall with k."""
        k = np.geomspace(_SLOWEST, _FASTEST, 200) / self.N
        squares = (2 * self.N + 1) * self.density(k * k / 2) / (4 * np.pi * k)
        return np.log(k), np.log(np.maximum.accumulate(squares[::-1])[::-1] + 1e-300) / 2


def _free_weight(mu: int, k: Array, z: Array) -> Array:
    """At F = 0 and momentum k, z is continuous: this is v0² dn/dz, and also π u0²."""
    log_gamma = loggamma((mu + 1) / 2 + 1j * z / k).real - math.lgamma(mu + 1)
    weight: Array = k**mu * np.exp(2 * log_gamma + np.pi * z / k) / (2 * np.pi)
    return weight


def _free_overlap(piece: Piece, k: Array, z: Array) -> Array:
    """A/(v0 u0) at F = 0, where z_v = z."""
    of_v, of_u = _free_moments(piece, k, z), _free_moments(piece, k, 1 - z)
    total = sum(float(c) * of_u[i] * of_v[j] for (i, j), c in piece.weighted.items())
    # The moments' factors exp(-2 z arctan(k/2β)/k), which join to one of z_v + z_u = 1.
    overlap: Array = total * np.exp(-2 * np.arctan(k / (2 * float(piece.beta))) / k)
    return overlap * math.sqrt(math.pi * float(piece.radicand)) / 2


def _free_moments(piece: Piece, k: Array, z: Array) -> list[Array]:
    """∫ x^(μ+j) e^(-βx) M dx at F = 0 for each j, without their common exponential."""
    mu, beta = abs(piece.m), float(piece.beta)
    square = beta * beta + k * k / 4
    moments = [np.zeros(z.shape), math.factorial(mu) * square ** (-(mu + 1) / 2)]
    for j in range(piece.moment_count - 1):
        moments.append(((beta * (2 * j + mu + 1) - z) * moments[-1] - j * (j + mu) * moments[-2]) / square)
    return moments[1:]
