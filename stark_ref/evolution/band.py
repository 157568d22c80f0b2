"""High channels, interpolated in n between a few that are solved.

Well above threshold A_n is one bump in W. In a window that moves with it, the data are smooth in log n.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution import windows
from stark_ref.evolution.channel import ChannelFit, EnergyPanel

FIRST_CHANNEL = 16
DEGREES = (2, 4, 8, 16)
_RATIO = 2


@dataclass(frozen=True)
class Band:
    """The channels from `first` to `last`. Neighbouring bands share an end, and so its states."""

    F: float
    mu: int
    first: int

    @staticmethod
    def covering(F: float, mu: int, count: int) -> list["Band"]:
        """The bands that hold the high channels below `count`."""
        bands = [Band(F, mu, FIRST_CHANNEL)]
        while bands[-1].last < count:
            bands.append(Band(F, mu, bands[-1].last))
        return bands if count > FIRST_CHANNEL else []

    @property
    def last(self) -> int:
        return _RATIO * self.first

    def window(self, n: int) -> windows.EnergyWindow:
        return windows.moving_window(self.F, n + self.mu / 2)

    def solved_at(self, degree: int) -> list[int]:
        """The channels to solve. Each degree's include those of the last."""
        fractions = (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
        return sorted({round(self.first * _RATIO**fraction) for fraction in fractions.tolist()})

    def channels(self, solved: list[ChannelFit], numbers: range) -> list[ChannelFit]:
        """Channels of this band, from those that were solved, which all have the layout of the first."""
        known = [channel.n for channel in solved]
        basis = self._basis(list(numbers), len(known))
        series = np.linalg.inv(self._basis(known, len(known)))
        weights, rough_weights = basis @ series, basis[:, :-1] @ series[:-1]
        frames = [self.window(n) for n in numbers]
        panels: list[list[EnergyPanel]] = [[] for _ in numbers]
        for index, (low, high, _) in enumerate(solved[0].layout(self.window(known[0]))):
            fine = np.tensordot(weights, [channel.panels[index].coefficients for channel in solved], 1)
            rough = np.tensordot(rough_weights, [channel.panels[index].rough for channel in solved], 1)
            for own, (origin, width), *both in zip(panels, frames, fine, rough, strict=True):
                own.append(EnergyPanel(origin + low * width, origin + high * width, *both))
        left_out = np.interp(numbers, known, [channel.left_out for channel in solved])
        return [
            ChannelFit(n, own, [], float(rest))
            for n, own, rest in zip(numbers, panels, left_out, strict=True)
        ]

    def error(self, solved: list[ChannelFit], power: int) -> float:
        """∫ |error of A^power| dW in the first channel, from the last term of the series in n."""
        known = [channel.n for channel in solved]
        last_term = np.linalg.inv(self._basis(known, len(known)))[-1]
        total = 0.0
        for index, panel in enumerate(solved[0].panels):
            change = np.tensordot(last_term, [channel.panels[index].coefficients for channel in solved], 1)
            rough = panel.coefficients - change
            total += EnergyPanel(panel.low, panel.high, panel.coefficients, rough).error(power)
        return total

    def _basis(self, numbers: list[int], count: int) -> Array:
        basis: Array = chebyshev.chebvander(
            2 * np.log(np.array(numbers) / self.first) / math.log(_RATIO) - 1, count - 1
        )
        return basis
