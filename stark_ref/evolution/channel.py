"""One channel n as functions of W: Chebyshev interpolation between proved states.

z_v, log v0, log u0 and A/(v0 u0) are smooth, so a few dozen states serve any number of energies. A resonance
is a logarithmic peak of log u0. A narrow one is divided out; towards a broad one, the panels shrink.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stark_ref.arithmetic.estimate import Array
from stark_ref.errors import NotProvedError
from stark_ref.evolution.poles import NarrowPole
from stark_ref.evolution.windows import EnergyWindow

_DEGREES = (4, 8, 16, 32)
_PROBES = np.linspace(0, 1, 97)
_NODE_GRID = 2.0**-40
_NARROWEST = 2.0**-22
_NOISE = 2e-13  # of the nodes, relative
_VISIBLE_PEAK = 1e-3  # in log u0; above it, the terms may fall too slowly for the last to show the rest
_POLE_MARGIN = 1.5  # in clearances, between a pole and an end of its channel
# Where A is sampled past an end of its channel, in widths. The next window would reuse these nodes.
_OUTPOSTS = (0, (1 - math.cos(math.pi / _DEGREES[0])) / 2, 0.5, 1)
_TAIL_SAFETY = 2
_LOG_COLUMNS, _PLAIN_COLUMNS = [1, 2], [0, 3]  # of a Node

# The ends of each panel, in widths of a window from its low end, and the panel's degree.
Layout = list[tuple[float, float, int]]


class Node(NamedTuple):
    """The data of one channel at one energy, from a proved state."""

    z_v: float
    log_v0: float
    log_u0: float
    reduced: float  # A / (v0 u0)

    @property
    def A(self) -> float:
        return float(self.reduced * np.exp(self.log_v0 + self.log_u0))


@dataclass(frozen=True)
class Demand:
    """What a question needs of a channel: ∫ |error of A^power| dW ≤ accuracy on each panel below `top`."""

    accuracy: float
    power: int
    top: float = math.inf


class ChannelData(NamedTuple):
    """The data of one channel at an array of energies."""

    W: Array
    z_v: Array
    v0: Array
    u0: Array
    A: Array


@dataclass(frozen=True)
class EnergyPanel:
    low: float
    high: float
    coefficients: Array  # by degree, then the four columns of a Node
    rough: Array  # the same, moved by the size of the last terms, which shows their error

    def columns(self, W: Array, rough: bool = False) -> Array:
        x = (2 * W - self.low - self.high) / (self.high - self.low)
        values: Array = chebyshev.chebvander(x, len(self.rough) - 1) @ (
            self.rough if rough else self.coefficients
        )
        return values

    def error(self, power: int, poles: Sequence[NarrowPole] = ()) -> float:
        """∫ |error of A^power| dW; infinite if a resonance may hide, and 0 if more states would not help."""
        W = self.low + (self.high - self.low) * _PROBES
        columns = self.columns(W)
        z_v, log_v0, log_u0, reduced = columns.T
        errors = np.abs(columns - self.columns(W, rough=True))
        if (errors.max(axis=0) <= _NOISE * np.maximum(np.abs(columns).max(axis=0), 1)).all():
            return 0
        z_error, v0_error, u0_error, reduced_error = errors.T
        if (u0_error[(z_v > 0) & (z_v < 1)] > _VISIBLE_PEAK).any():
            return math.inf
        scale = np.exp(log_v0 + log_u0)
        for pole in poles:  # closer in, the pole's own term stands in for the interpolant
            scale /= np.maximum(np.abs(W - pole.S), pole.clearance / 2)
        error = scale * (reduced_error + np.abs(reduced) * (v0_error + u0_error))
        if power == 2:
            error *= 2 * scale * np.abs(reduced) + error
        else:
            error += scale * np.abs(reduced) * z_error  # which moves V and U
        return float(error.mean() * (self.high - self.low))


@dataclass(frozen=True)
class ChannelFit:
    """The panels of one channel in order, and ∫ |A|^power dW over what they leave out below the top."""

    n: int
    panels: list[EnergyPanel]
    poles: list[NarrowPole]
    left_out: float

    @property
    def breaks(self) -> Array:
        return np.array([self.panels[0].low] + [panel.high for panel in self.panels])

    @property
    def left_out_norm(self) -> float:
        """√∫ A² dW over what is left out, for the power 1. The envelope is below 4 left_out/width."""
        return (
            2
            * self.left_out
            / math.sqrt(min(end.high - end.low for end in (self.panels[0], self.panels[-1])))
        )

    def layout(self, window: EnergyWindow) -> Layout:
        ends = np.round((self.breaks - window.origin) / window.width / _NARROWEST * 2) * _NARROWEST / 2
        return list(
            zip(
                ends.tolist(),
                ends[1:].tolist(),
                (len(panel.rough) - 1 for panel in self.panels),
                strict=False,
            )
        )

    def at(self, W: Array, rough: bool = False) -> ChannelData:
        """The data at energies between the first break and the last."""
        columns = np.empty((len(W), 4))
        owners = np.clip(np.searchsorted(self.breaks, W) - 1, 0, len(self.panels) - 1)
        for owner in np.unique(owners):
            columns[owners == owner] = self.panels[owner].columns(W[owners == owner], rough)
        z_v, log_v0, log_u0, reduced = columns.T
        v0, u0 = np.exp(log_v0), np.exp(log_u0 - sum(np.log(np.abs(W - pole.S)) for pole in self.poles))
        return ChannelData(W, z_v, v0, u0, reduced * v0 * u0)


@dataclass(frozen=True)
class ChannelBuilder:
    """Lays out a channel. The energies that it asks `solve` for depend on nothing but its fields."""

    n: int
    demand: Demand
    window: EnergyWindow
    solve: Callable[[float], Node]
    poles: list[NarrowPole]

    def build(self) -> ChannelFit:
        """Windows side by side until A is negligible, each cut into panels as the demand needs."""
        origin, width = self.window
        top = (self.demand.top - origin) / width
        low = 0 if top > 0 else math.ceil(top) - 1
        high = low + 1
        panels = self._cover(low, high)
        while not self._ends_below(low):
            panels[:0] = self._cover(low - 1, low)
            low -= 1
        while high < top and not self._ends_above(high):
            panels += self._cover(high, high + 1)
            high += 1
        left_out = self._below(low) + (self._above(high) if high < top else 0)
        return ChannelFit(self.n, panels, self.poles, left_out)

    def follow(self, layout: Layout) -> ChannelFit:
        """The channel with these panels."""
        left_out = self._below(layout[0][0]) + self._above(layout[-1][1])
        return ChannelFit(self.n, [self._fit(*panel) for panel in layout], self.poles, left_out)

    def _energy(self, position: float) -> float:
        """Positions are in widths of the window, from its low end."""
        return self.window.origin + position * self.window.width

    def _grid_energy(self, position: float) -> float:
        """A short binary fraction next to that energy."""
        return round(self._energy(position) / _NODE_GRID) * _NODE_GRID

    def _ends_below(self, position: float) -> bool:
        """Whether A is negligible from here down, but for narrow poles. No resonance has z_u < 0."""
        W = self._grid_energy(position)
        if any(abs(W - pole.S.real) < _POLE_MARGIN * pole.clearance for pole in self.poles):
            return False
        no_broad_peak = any(pole.S.real > W for pole in self.poles) or self.solve(W).z_v > 1
        return no_broad_peak and self._below(position) <= self.demand.accuracy

    def _ends_above(self, position: float) -> bool:
        W = self._grid_energy(position)
        return self.solve(W).z_v < 0 and self._above(position) <= self.demand.accuracy

    def _below(self, position: float) -> float:
        bound = (pole for pole in self.poles if pole.S.real < self._energy(position))
        return self._beyond(position, -1) + sum(pole.wing_weight(self.demand.power) for pole in bound)

    def _above(self, position: float) -> float:
        return self._beyond(position, 1)

    def _beyond(self, position: float, outwards: int) -> float:
        """∫ |A|^power past an end, from an envelope that has no zeros where A has (Estimate 12.2)."""
        sizes = [abs(self.solve(self._grid_energy(position + outwards * step)).A) for step in _OUTPOSTS]
        envelope = np.maximum.accumulate(sizes[::-1])[::-1]
        lengths = np.diff(_OUTPOSTS, append=2 * _OUTPOSTS[-1]) * self.window.width
        return _TAIL_SAFETY * float(envelope**self.demand.power @ lengths)

    def _cover(self, low: float, high: float) -> list[EnergyPanel]:
        for degree in _DEGREES:
            panel = self._fit(low, high, degree)
            if panel.error(self.demand.power, self.poles) <= self.demand.accuracy:
                return [panel]
        if high - low < _NARROWEST:
            raise NotProvedError(
                f"channel {self.n} has a resonance near W = {panel.low:.9g} too narrow to resolve"
            )
        middle = (low + high) / 2
        return self._cover(low, middle) + (
            self._cover(middle, high) if self._energy(middle) < self.demand.top else []
        )

    def _fit(self, low: float, high: float, degree: int) -> EnergyPanel:
        """Each degree's nodes include those of the last."""
        finest = _DEGREES[-1]
        fractions = (1 - np.cos(np.pi * np.arange(0, finest + 1, finest // degree) / finest)) / 2
        W = [self._grid_energy(low + (high - low) * fraction) for fraction in fractions.tolist()]
        columns = np.array([self.solve(each) for each in W])
        for pole in self.poles:
            columns[:, 2] += [math.log(math.hypot(Fraction(each) - pole.S_R, pole.S_I)) for each in W]
        low, high = self._energy(low), self._energy(high)
        vandermonde = chebyshev.chebvander((2 * np.array(W) - low - high) / (high - low), degree)
        coefficients = np.linalg.solve(vandermonde, columns)
        rough, last = coefficients.copy(), slice(-max(2, degree // 8 + 1), None)
        rough[last, _PLAIN_COLUMNS] = 0
        # The last terms have zeros, and one may lie at a peak that holds nearly all the weight.
        rough[0, _LOG_COLUMNS] += np.abs(coefficients[last, _LOG_COLUMNS]).sum(axis=0)
        return EnergyPanel(low, high, coefficients, rough)
