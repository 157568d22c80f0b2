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

    def integrand(self, data: ChannelData) -> Array:
        """f by row and energy."""

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        """-2πi times the residue of f at a pole, and its error, by row."""

    def tail(self, W: Array) -> Array | None:
        """Σ f_n at high energies, if its form is known."""

    def missed(self, applied: cut.Cut, times: Array) -> Array:
        """By row and time, the error of the cut that comparing it with lower cuts cannot show."""


def summing_seconds(observable: Observable, times: int, channels: int) -> float:
    """The predicted cost of the integrals, once the states are solved."""
    rows, nodes = observable.rows, channels * (100 + 2 * observable.delay)
    per_node = 4e-7 * observable.patches + 4e-8 * rows + 1e-7 * times + 5e-10 * rows * times
    return nodes * per_node + 3e-4 * observable.patches * (2 + channels / 10)


@dataclass(frozen=True)
class Survival:
    """A² W^k for each k below `rows`: the survival amplitude, and the moments of the energy."""

    start: Start
    rows: int = 1
    power = 2
    delay = 0.0
    patches = 0.0

    def integrand(self, data: ChannelData) -> Array:
        values: Array = self._moments(data.W) * data.A**2
        return values

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        return complex(pole.Z) * complex(pole.S) ** np.arange(self.rows), np.zeros(self.rows)

    def tail(self, W: Array) -> Array:
        tail: Array = self._moments(W) * self.start.density(W)
        return tail

    def missed(self, applied: cut.Cut, times: Array) -> Array:
        return np.tile(cut.missed_return(self.start, applied, times), (self.rows, 1))

    def _moments(self, W: Array) -> Array:
        return np.vander(W, self.rows, increasing=True).T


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

    def integrand(self, data: ChannelData) -> Array:
        F, mu = float(self.start.F), self.start.mu
        values = doubles.regular(doubles.Family(data.W, 1 - data.z_v, -F, mu), self.u)
        values *= data.A * data.u0 * data.v0
        values *= doubles.decaying(doubles.Family(data.W, data.z_v, F, mu), self.v)
        values *= self.x[:, None] ** mu  # x² = u v
        return values

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        psi, amplitude = pole.resonance.psi(self.x, 0, self.z), complex(pole.amplitude)
        return amplitude * psi.value, abs(amplitude) * psi.radius

    def tail(self, W: Array) -> None:
        return None

    def missed(self, applied: cut.Cut, times: Array) -> Array:
        return cut.missed_arrival(self.start, applied, self.x, self.z, times)
