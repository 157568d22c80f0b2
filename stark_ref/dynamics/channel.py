"""One channel n as functions of W: Chebyshev interpolation between proved states.

z_v, log v0, log u0 and A/(v0 u0) are smooth, so a few dozen states serve any number of energies. An excited
resonance is a logarithmic peak of log u0, which shows from afar, and the panels shrink towards it. The ground
state's pole is too narrow for that, and is divided out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stark_ref.dynamics import semiclassical
from stark_ref.dynamics.arrays import Array
from stark_ref.dynamics.samples import Sample
from stark_ref.errors import NotProvedError

_DEGREES = (4, 8, 16, 32)
_PROBES = np.linspace(-1, 1, 97)
_EDGE_GRID = 2.0**-10
_NODE_GRID = 2.0**-40
_WIDEST = 0.4
_NARROWEST = 2.0**-24
_NOISE = 2e-13  # of the samples, relative
_VISIBLE_PEAK = 0.02  # in log u0


@dataclass(frozen=True)
class Demand:
    """What a question needs of a channel: ∫ |error of A^power| dW ≤ accuracy on each panel below `top`."""

    accuracy: float
    power: int
    top: float = math.inf


class Spectral(NamedTuple):
    """The data of one channel at an array of energies."""

    W: Array
    z_v: Array
    v0: Array
    u0: Array
    A: Array


@dataclass(frozen=True)
class Panel:
    low: float
    high: float
    coefficients: Array  # by degree, then the four columns of a Sample

    def columns(self, W: Array, rough: bool = False) -> Array:
        """The interpolants; if `rough`, without their last terms, which shows their error."""
        count = len(self.coefficients)
        kept = count - max(2, count // 8 + 1) if rough else count
        x = (2 * W - self.low - self.high) / (self.high - self.low)
        values: Array = chebyshev.chebvander(x, kept - 1) @ self.coefficients[:kept]
        return values


@dataclass(frozen=True)
class Channel:
    """The panels of one channel in order, and ∫ |A|^power dW over what they leave out below the top."""

    n: int
    panels: list[Panel]
    pole: complex | None
    outside: float

    @property
    def breaks(self) -> Array:
        return np.array([self.panels[0].low] + [panel.high for panel in self.panels])

    def at(self, W: Array, rough: bool = False) -> Spectral:
        """The data at energies between the first break and the last."""
        columns = np.empty((len(W), 4))
        owners = np.clip(np.searchsorted(self.breaks, W) - 1, 0, len(self.panels) - 1)
        for owner in np.unique(owners):
            columns[owners == owner] = self.panels[owner].columns(W[owners == owner], rough)
        z_v, log_v0, log_u0, reduced = columns.T
        v0, u0 = np.exp(log_v0), np.exp(log_u0) / (1 if self.pole is None else np.abs(W - self.pole))
        return Spectral(W, z_v, v0, u0, reduced * v0 * u0)


@dataclass(frozen=True)
class ChannelBuilder:
    """Lays out a channel. The energies that it asks `sample` for depend on nothing but its fields."""

    F: float
    n: int
    demand: Demand
    sample: Callable[[float], Sample]
    pole: tuple[Fraction, float] | None  # S_R and S_I, for n = 0

    def build(self) -> Channel:
        origin, width = self._tiling()
        first = 0 if origin < self.demand.top else math.ceil((self.demand.top - origin) / width) - 1
        low, high = origin + first * width, origin + (first + 1) * width
        panels = self._cover(low, high)
        while not self._ends_below(low, width):
            panels[:0] = self._cover(low - width, low)
            low -= width
        while high < self.demand.top and not self._ends_above(high, width):
            panels += self._cover(high, high + width)
            high += width
        outside = self._beyond(low, width) + (self._beyond(high, width) if high < self.demand.top else 0)
        return Channel(self.n, panels, complex(*map(float, self.pole)) if self.pole else None, outside)

    def _tiling(self) -> tuple[float, float]:
        """The low end and the width of the panel that holds z_v = z_u, where A is largest."""
        centre = semiclassical.energy(self.F, self.n, 0.5)
        reach = 1.3 * semiclassical.momentum_scale(centre)
        low, high = (semiclassical.energy(self.F, self.n, 0.5 + side * reach) for side in (1, -1))
        width = math.ceil(min(high - low, _WIDEST) / _EDGE_GRID) * _EDGE_GRID
        return round((centre - width / 2) / _EDGE_GRID) * _EDGE_GRID, width

    def _ends_below(self, W: float, width: float) -> bool:
        """Whether A is negligible below W. No resonance has z_u < 0, or lies under the ground state."""
        no_more_peaks = W < self.pole[0] if self.pole else self.sample(W).z_v > 1
        return no_more_peaks and self._beyond(W, width) <= self.demand.accuracy

    def _ends_above(self, W: float, width: float) -> bool:
        return self.sample(W).z_v < 0 and self._beyond(W, width) <= self.demand.accuracy

    def _beyond(self, W: float, width: float) -> float:
        """∫ |A|^power past an end, where A falls by more than e² in each further width."""
        sample = self.sample(W)
        return (abs(sample.reduced) * math.exp(sample.log_v0 + sample.log_u0)) ** self.demand.power * width / 2

    def _cover(self, low: float, high: float) -> list[Panel]:
        for degree in _DEGREES:
            panel = self._fit(low, high, degree)
            if self._suffices(panel):
                return [panel]
        if high - low < _NARROWEST:
            raise NotProvedError(f"channel {self.n} has a resonance near W = {low:.9g} too narrow to resolve")
        middle = (low + high) / 2
        return self._cover(low, middle) + (self._cover(middle, high) if middle < self.demand.top else [])

    def _fit(self, low: float, high: float, degree: int) -> Panel:
        """Each degree's nodes include those of the last, and are short binary fractions."""
        finest = _DEGREES[-1]
        x = -np.cos(np.pi * np.arange(0, finest + 1, finest // degree) / finest)
        W = np.round((low + (high - low) * (x + 1) / 2) / _NODE_GRID) * _NODE_GRID
        columns = np.array([self.sample(float(node)) for node in W])
        if self.pole:
            S_R, S_I = self.pole
            columns[:, 2] += [math.log(math.hypot(Fraction(node) - S_R, S_I)) for node in W.tolist()]
        vandermonde = chebyshev.chebvander((2 * W - low - high) / (high - low), degree)
        return Panel(low, high, np.linalg.solve(vandermonde, columns))

    def _suffices(self, panel: Panel) -> bool:
        W = panel.low + (panel.high - panel.low) * (_PROBES + 1) / 2
        columns = panel.columns(W)
        z_v, log_v0, log_u0, reduced = columns.T
        errors = np.abs(columns - panel.columns(W, rough=True))
        if (errors.max(axis=0) <= _NOISE * np.maximum(np.abs(columns).max(axis=0), 1)).all():
            return True
        z_error, v0_error, u0_error, reduced_error = errors.T
        if (u0_error[(z_v > 0) & (z_v < 1)] > _VISIBLE_PEAK).any():
            return False
        scale = np.exp(log_v0 + log_u0)
        if self.pole:
            scale /= np.maximum(np.abs(W - float(self.pole[0])), 0.01)
        error = scale * (reduced_error + np.abs(reduced) * (v0_error + u0_error))
        if self.demand.power == 2:
            error *= 2 * scale * np.abs(reduced) + error
        else:
            error += scale * np.abs(reduced) * z_error  # which moves V and U
        return bool(error.mean() * (panel.high - panel.low) <= self.demand.accuracy)
