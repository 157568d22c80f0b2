"""What is summed over the spectrum. Each observable is a few rows of Σ ∫ f_n(W) e^(-iWt) dW."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution import cut
from stark_ref.evolution.channel import ChannelData
from stark_ref.evolution.start import Start
from stark_ref.series import doubles
from stark_ref.spectra.residue import Residue

Rows = slice | Array
ALL_ROWS = slice(None)
_LARGEST_PHASE = 2000.0  # k r; the quadrature's cells cannot be halved to follow much more
_NODES_PER_PHASE = 300  # of the continuum, in W and z_v


class Observable(Protocol):
    @property
    def power(self) -> int:
        """f is A^power times something of order 1."""

    @property
    def rows(self) -> int: ...

    @property
    def delay(self) -> float:
        """Roughly the rate at which the phase of f turns with W."""

    @property
    def patches(self) -> float:
        """Roughly the Taylor patches that f needs at each energy."""

    def integrand(self, data: ChannelData, rows: Rows = ALL_ROWS) -> Array:
        """f by row and energy, for these rows."""

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        """-2πi times the residue of f at a pole, and its error, by row."""

    def highest_ceilings(self, applied: cut.Cut, seconds: float) -> Array:
        """By row, the energy up to which the continuum holds, and can be summed in this time."""

    def missed(self, applied: cut.Cut, ceilings: Array, times: Array) -> Array:
        """By row and time, the error of the cuts that comparing them with lower ones cannot show."""


def summing_seconds(observable: Observable, times: int, channels: int) -> float:
    """The predicted cost of the integrals, once the states are solved."""
    rows, nodes = observable.rows, channels * (100 + 2 * observable.delay)
    per_node = _node_seconds(observable.patches, rows) + 1e-7 * times + 5e-10 * rows * times
    return nodes * per_node + 3e-4 * observable.patches * (2 + channels / 10)


def _node_seconds(patches: float, rows: int) -> float:
    return 4e-7 * patches + 4e-8 * rows


@dataclass(frozen=True)
class Survival:
    """A² W^k for each k below `rows`: the survival amplitude, and the moments of the energy."""

    start: Start
    rows: int = 1
    power = 2
    delay = 0.0
    patches = 0.0

    def integrand(self, data: ChannelData, rows: Rows = ALL_ROWS) -> Array:
        values: Array = np.vander(data.W, self.rows, increasing=True).T[rows] * data.A**2
        return values

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        return complex(pole.Z) * complex(pole.S) ** np.arange(self.rows), np.zeros(self.rows)

    def highest_ceilings(self, applied: cut.Cut, seconds: float) -> Array:
        return np.full(self.rows, np.inf)

    def missed(self, applied: cut.Cut, ceilings: Array, times: Array) -> Array:
        powers = np.arange(self.rows)
        above = cut.weight_above(self.start, ceilings) * ceilings**powers
        missed: Array = above[:, None] + cut.missed_return(self.start, applied, times)
        return missed


class PsiAtPoints:
    """A V(v) U(u) at points (x, 0, z) with x ≥ 0."""

    power = 1

    def __init__(self, start: Start, x: Array, z: Array) -> None:
        self.start, self.x, self.z = start, x, z
        F, r = float(start.F), np.hypot(x, z)
        self.u, self.v = r + z, r - z
        self.rows = len(x)
        self.delay = math.sqrt(self.u.max() / F) + math.sqrt(self.v.max() / F)
        self.patches = 20 + float(self.u.max()) * (1 + math.sqrt(F * self.u.max()) / 3) / 5

    def integrand(self, data: ChannelData, rows: Rows = ALL_ROWS) -> Array:
        F, mu = float(self.start.F), self.start.mu
        values = doubles.regular(doubles.Family(data.W, 1 - data.z_v, -F, mu), self.u[rows])
        values *= data.A * data.u0 * data.v0
        values *= doubles.decaying(doubles.Family(data.W, data.z_v, F, mu), self.v[rows])
        values *= self.x[rows, None] ** mu  # x² = u v
        return values

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        psi, amplitude = pole.resonance.psi(self.x, 0, self.z), complex(pole.amplitude)
        return amplitude * psi.value, abs(amplitude) * psi.radius

    def highest_ceilings(self, applied: cut.Cut, seconds: float) -> Array:
        """The cost follows the phase k r. A point must lie well short of where V turns, at v = 2W/F."""
        F, r, phase = float(self.start.F), (self.u + self.v) / 2, _LARGEST_PHASE
        while _NODES_PER_PHASE * phase * _node_seconds(20 + phase / 5, self.rows) > seconds:
            phase /= 2
        affordable = (phase / (r + 1e-100)) ** 2 / 2 - F * r
        return np.where(F * self.v < applied.bottom, affordable, 0)

    def missed(self, applied: cut.Cut, ceilings: Array, times: Array) -> Array:
        return cut.missed_arrival(self.start, applied, ceilings, self.x, self.z, times)
