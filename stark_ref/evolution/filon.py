"""Integrals of f(W) e^(-iWt) at any t ≥ 0: f is expanded in Legendre polynomials, which integrate exactly."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.special import exp1, spherical_jn

from stark_ref.arithmetic.estimate import Array

NODES = 24
_POINTS, _WEIGHTS = legendre.leggauss(NODES)
_DEGREES = np.arange(NODES)
_TO_COEFFICIENTS = legendre.legvander(_POINTS, NODES - 1) * _WEIGHTS[:, None] * (_DEGREES + 0.5)
_MOMENT_FACTORS = 2 * np.array([1, -1j, -1, 1j])[_DEGREES % 4]
_ASYMPTOTIC = 40  # from here the series of e^w E1(w) reaches 1e-16


@dataclass(frozen=True)
class Cells:
    """Intervals, mostly of energy, with Gauss-Legendre nodes. Samples run by row, then cell and node."""

    centres: Array
    halves: Array
    owners: Array  # which integrand each cell is for

    @staticmethod
    def between(breaks: Array, widest: float, owner: int = 0) -> "Cells":
        """Cells that fill the gaps between the breaks."""
        centres, halves = [], []
        for low, high in pairwise(breaks):
            count = max(int(np.ceil((high - low) / widest)), 1)
            half = (high - low) / (2 * count)
            centres += [low + (2 * index + 1) * half for index in range(count)]
            halves += [half] * count
        return Cells(np.array(centres), np.array(halves), np.full(len(halves), owner))

    @staticmethod
    def joined(groups: list["Cells"]) -> "Cells":
        return Cells(
            *map(
                np.concatenate,
                zip(*((cells.centres, cells.halves, cells.owners) for cells in groups), strict=True),
            )
        )

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, chosen: slice | Array) -> "Cells":
        return Cells(self.centres[chosen], self.halves[chosen], self.owners[chosen])

    @property
    def nodes(self) -> Array:
        nodes: Array = self.centres[:, None] + self.halves[:, None] * _POINTS
        return nodes.ravel()

    def halved(self) -> "Cells":
        quarter = self.halves / 2
        return Cells.joined([Cells(self.centres + side * quarter, quarter, self.owners) for side in (-1, 1)])

    def weights(self, times: Array) -> Array:
        """The quadrature's weights, by node and time."""
        halves, which = np.unique(self.halves, return_inverse=True)
        bessel = spherical_jn(_DEGREES[:, None], halves[:, None, None] * times + 1e-200)
        shapes = (_TO_COEFFICIENTS * _MOMENT_FACTORS) @ bessel * halves[:, None, None]
        weights: Array = shapes[which] * np.exp(-1j * self.centres[:, None, None] * times)
        return weights.reshape(-1, len(times))

    def holding(self, points: Array) -> Array:
        """The index of the cell that holds each point, for cells in rising order."""
        return np.minimum(np.searchsorted(self.centres + self.halves, points), len(self) - 1)

    def running_integral(self, samples: Array, ends: Array) -> Array:
        """The integral of one row, from the start of the first cell to each end."""
        series = legendre.legint((samples.reshape(-1, NODES) @ _TO_COEFFICIENTS).T, lbnd=-1) * self.halves
        wholes, own = series.sum(axis=0), self.holding(ends)
        x = (ends - self.centres[own]) / self.halves[own]
        integral: Array = (wholes.cumsum() - wholes)[own] + legendre.legval(x, series[:, own], tensor=False)
        return integral

    def unresolved(self, samples: Array) -> Array:
        """By row and cell, the error at any t, as the last Legendre coefficients show it."""
        last = samples.reshape(-1, NODES) @ _TO_COEFFICIENTS[:, -3:]
        error: Array = np.abs(last).sum(axis=1).reshape(-1, len(self)) * self.halves
        return error

    def areas(self, samples: Array) -> Array:
        """By row and cell, the integral of the absolute value."""
        area: Array = (np.abs(samples).reshape(-1, NODES) @ _WEIGHTS).reshape(-1, len(self)) * self.halves
        return area


def pole_integral(pole: complex, low: float, high: float, times: Array, evolved: Array) -> Array:
    """∫ e^(-iWt) / (W - pole) dW from low to high, for low < Re pole < high.

    `evolved` is e^(-i pole t), which doubles cannot give at late times. A pole above the axis ignores it.
    """
    started = times > 1e-200
    t = np.where(started, times, 1.0)
    ends = [np.exp(-1j * end * t) * _scaled_exp1(1j * (end - pole) * t) for end in (low, high)]
    later = ends[0] - ends[1] - (2j * np.pi * evolved if pole.imag < 0 else 0)
    integral: Array = np.where(started, later, np.log(high - pole) - np.log(low - pole))
    return integral


def _scaled_exp1(w: Array) -> Array:
    """e^w E1(w), for w near the imaginary axis."""
    far = np.abs(w) > _ASYMPTOTIC
    small, large = np.where(far, 1, w), np.where(far, w, _ASYMPTOTIC)
    series = np.ones_like(w)
    for k in range(_ASYMPTOTIC, 0, -1):
        series = 1 - k * series / large
    return np.where(far, series / large, np.exp(small) * exp1(small))
