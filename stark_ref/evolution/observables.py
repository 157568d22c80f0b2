"""What is summed over the spectrum. Each observable is a few rows of Σ ∫ f_n(W) e^(-iWt) dW."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution import cut
from stark_ref.evolution.channel import ChannelData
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

    def residues(self, pole: Residue) -> Array:
        """-2πi times the residue of f_0 at the ground state's pole, by row."""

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

    F: float
    rows: int = 1
    power = 2
    delay = 0.0
    patches = 0.0

    def integrand(self, data: ChannelData) -> Array:
        values: Array = self._moments(data.W) * data.A**2
        return values

    def residues(self, pole: Residue) -> Array:
        return np.array([complex(pole.Z) * complex(pole.S) ** k for k in range(self.rows)])

    def tail(self, W: Array) -> Array:
        tail: Array = self._moments(W) * cut.density(self.F, W)
        return tail

    def missed(self, applied: cut.Cut, times: Array) -> Array:
        return np.tile(cut.missed_return(self.F, applied, times), (self.rows, 1))

    def _moments(self, W: Array) -> Array:
        return np.vander(W, self.rows, increasing=True).T


class WaveFunction:
    """A V(v) U(u) at points (x, 0, z)."""

    power = 1

    def __init__(self, F: float, x: Array, z: Array) -> None:
        self.F, self.x, self.z = F, x, z
        r = np.hypot(x, z)
        self.u, self.v = r + z, r - z
        self.rows = len(x)
        self.delay = math.sqrt(self.u.max() / F) + math.sqrt(self.v.max() / F)
        self.patches = 20 + float(self.u.max()) * (1 + math.sqrt(F * self.u.max()) / 3) / 5

    def integrand(self, data: ChannelData) -> Array:
        values = doubles.regular(doubles.Family(data.W, 1 - data.z_v, -self.F), self.u)
        values *= data.A * data.u0 * data.v0
        values *= doubles.decaying(doubles.Family(data.W, data.z_v, self.F), self.v)
        return values

    def residues(self, pole: Residue) -> Array:
        S, z_v = np.array([complex(pole.S)]), np.array([complex(pole.z_v)])

        def under_barrier(edges: list[float]) -> Array:
            # The state falls by up to 1e-13 on its way out, where doubles would follow the growing solution.
            exit_point = 2 * abs(S[0]) / self.F
            return np.array([[pole.slope_ratio(u) if 0 < u < exit_point else np.nan] for u in edges], complex)

        V = doubles.decaying(doubles.Family(S, z_v, self.F), self.v)
        U = doubles.regular(doubles.Family(S, 1 - z_v, -self.F), self.u, under_barrier)
        residues: Array = complex(pole.at_nucleus) * (V * U)[:, 0]
        return residues

    def tail(self, W: Array) -> None:
        return None

    def missed(self, applied: cut.Cut, times: Array) -> Array:
        return cut.missed_arrival(self.F, applied, self.x, self.z, times)
