"""All that has been solved for one field, and the channels that are made from it, on all cores."""

import functools
import math
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from stark_ref.evolution import semiclassical
from stark_ref.evolution.band import DEGREES, FIRST_CHANNEL, Band
from stark_ref.evolution.channel import Channel, ChannelBuilder, Demand, Layout
from stark_ref.evolution.samples import Sample, seconds_per_sample, solve
from stark_ref.running.parallel import ordered_map

Samples = dict[float, Sample]
Pole = tuple[Fraction, float]


class _NotSolvedError(Exception):
    pass


class _Order(NamedTuple):
    """A channel to make. Without a layout, it finds its own."""

    n: int
    demand: Demand
    window: semiclassical.Window
    layout: Layout | None = None


class Spectrum:
    """The samples of each channel, by energy. They only ever grow, and never change an answer."""

    def __init__(self, F: Fraction, pole: Pole, jobs: int | None) -> None:
        self.F = F
        self.pole = pole
        self.jobs = jobs
        self.samples: dict[int, Samples] = defaultdict(dict)

    def channel(self, n: int, demand: Demand) -> Channel:
        """One channel, from its own states."""
        return self._made([self._alone(n, demand)])[0]

    def channels(self, count: int, demand: Demand) -> list[Channel]:
        """The first `count` channels, the high ones interpolated in n."""
        bands = Band.covering(float(self.F), count)
        low = [self._alone(n, demand) for n in range(min(count, FIRST_CHANNEL))]
        made = self._made([*(self._in_band(band, band.first, demand) for band in bands), *low])
        channels = made[len(bands) :]
        for band, leader in zip(bands, made, strict=False):
            layout = leader.layout(semiclassical.moving_window(band.F, band.first))
            for degree in DEGREES:
                orders = [self._in_band(band, n, demand, layout) for n in band.nodes(degree)]
                solved = self._made(orders)
                if band.error(solved, demand.power) <= len(layout) * orders[0].demand.accuracy:
                    break
            channels += band.channels(solved, range(band.first, min(band.last, count)))
        return channels

    def count_below(self, top: float) -> int:
        """The number of channels that peak below this energy, and a few that reach down to it."""
        return math.ceil(semiclassical.level(float(self.F), top, 0.5)) + 3

    def seconds(self, n: int) -> float:
        """The predicted cost of solving one channel."""
        n = min(n, 10**100)
        return (20 + 60 / math.sqrt(1 + n / 8)) * seconds_per_sample(n)  # weaker channels need fewer states

    def seconds_below(self, top: float) -> float:
        count = self.count_below(top)
        nodes = [n for band in Band.covering(float(self.F), count) for n in band.nodes(DEGREES[1])[1:]]
        return sum(map(self.seconds, [*range(min(count, FIRST_CHANNEL)), *nodes]))

    def _alone(self, n: int, demand: Demand) -> _Order:
        return _Order(n, demand, semiclassical.window(float(self.F), n))

    def _in_band(self, band: Band, n: int, demand: Demand, layout: Layout | None = None) -> _Order:
        """The errors of a band's channels add up, so each gets a share."""
        share = replace(demand, accuracy=demand.accuracy * 16 / band.first, top=math.inf)
        return _Order(n, share, semiclassical.moving_window(band.F, n), layout)

    def _made(self, orders: list[_Order]) -> list[Channel]:
        make = functools.partial(_make, self.F, self.pole)
        ready: dict[int, Channel] = {}
        for order in orders:
            with suppress(_NotSolvedError):
                ready[order.n], _ = make((order, self.samples[order.n]), may_solve=False)
        if work := [(order, self.samples[order.n]) for order in orders if order.n not in ready]:
            with closing(ordered_map(make, work, jobs=self.jobs, label="channels")) as results:
                for channel, samples in results:
                    ready[channel.n], self.samples[channel.n] = channel, samples
        return [ready[order.n] for order in orders]


def _make(
    F: Fraction, pole: Pole, work: tuple[_Order, Samples], may_solve: bool = True
) -> tuple[Channel, Samples]:
    (n, demand, window, layout), samples = work

    def sample(W: float) -> Sample:
        if W not in samples:
            if not may_solve:
                raise _NotSolvedError
            samples[W] = solve(F, n, W)
        return samples[W]

    builder = ChannelBuilder(n, demand, window, sample, None if n else pole)
    return builder.build() if layout is None else builder.follow(layout), samples
