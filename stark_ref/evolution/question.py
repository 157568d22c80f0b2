"""One observable at some times, summed with given parameters. The radius is meant to hold for any of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.evolution.channel import ChannelFit, Demand
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import Cells
from stark_ref.evolution.observables import Observable
from stark_ref.evolution.store import Store
from stark_ref.evolution.summation import PoleTerm, Sum
from stark_ref.running.progress import progress

_MOST_GROWTH = 3
_MORE_CHANNELS = 4
_CHANNELS_AT_ONCE = 24


@dataclass(frozen=True)
class EvolutionQuestion:
    store: Store
    observable: Observable
    times: Array
    exact_times: Array

    def one_channel(self, n: int, accuracy: float) -> Estimate:
        """A channel ends of itself at both sides, so it needs no cut."""
        total = Sum(self.observable, self.times, None, accuracy)
        channel = self.store.channel(n, Demand(accuracy, self.observable.power))
        total.add_channels([channel], self._pole_terms(channel))
        return total.estimate({"cut in W": np.array(channel.left_out)})

    def all_channels(self, cut: Cut, accuracy: float, solving_seconds: float, ceilings: Array) -> Estimate:
        """The channels below the cut, and the continuum from there to each row's ceiling."""
        total, channels = self.below(cut, accuracy, solving_seconds)
        total.add_continuum(self.store.start, ceilings)
        of_cut = cut.error(total.values[1:]) + self.observable.missed(cut, ceilings, self.times)
        return total.estimate(
            {"cut in W": of_cut, "cut in n": np.array(sum(each.left_out for each in channels))}
        )

    def below(self, cut: Cut, accuracy: float, solving_seconds: float) -> tuple[Sum, list[ChannelFit]]:
        """The sum of the channels below the cut, and those channels. The last also leaves out the rest."""
        demand = Demand(accuracy, self.observable.power, cut.top)
        channels = self.store.channels(self.store.count_below(cut.top), demand, solving_seconds)
        # Past the last channel with z_u > 0, each has under half the weight of the one before.
        while (last := sum(self._weight(channel, cut) for channel in channels[-2:])) > accuracy:
            channels = self.store.channels(len(channels) + _MORE_CHANNELS, demand, solving_seconds)

        total = Sum(self.observable, self.times, cut, accuracy)
        plain = [channel for channel in channels if not channel.poles]
        groups = [[channel] for channel in channels if channel.poles]
        groups += [
            plain[first : first + _CHANNELS_AT_ONCE] for first in range(0, len(plain), _CHANNELS_AT_ONCE)
        ]
        with progress("summing", len(groups)) as advance:
            for group in groups:
                total.add_channels(group, self._pole_terms(group[0]))
                advance()
        return total, [*channels[:-1], replace(channels[-1], left_out=channels[-1].left_out + last)]

    def _pole_terms(self, channel: ChannelFit) -> list[PoleTerm]:
        poles, terms = self.store.poles, []
        for pole in channel.poles:
            # Far downhill a resonance grows by e^(|S_I| delay). Cells that follow such a delay resolve it.
            if -pole.S_I * self.observable.delay < _MOST_GROWTH:
                residues, radii = self.observable.residues(poles.residue(pole.labels))
                evolved, drift = poles.evolved(pole, self.times, self.exact_times)
                error = np.outer(np.abs(residues), drift) + np.outer(radii, np.abs(evolved))
                terms.append(PoleTerm(pole.S, pole.clearance, residues, evolved, error))
        return terms

    def _weight(self, channel: ChannelFit, cut: Cut) -> float:
        cells = Cells.between(channel.breaks, math.inf)
        data = channel.at(cells.nodes)
        return float(cells.areas(cut.factors(data.W)[0] * data.A**self.observable.power).sum())
