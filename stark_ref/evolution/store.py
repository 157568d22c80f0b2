"""All that has been solved for one start, and the channels that are made from it, on all cores."""

import functools
import math
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from stark_ref.arithmetic.functions import log
from stark_ref.evolution import windows
from stark_ref.evolution.band import DEGREES, FIRST_CHANNEL, Band
from stark_ref.evolution.channel import Channel, ChannelBuilder, Demand, Layout, Node
from stark_ref.evolution.poles import NarrowPole, Poles
from stark_ref.evolution.start import Start
from stark_ref.running.parallel import ordered_map
from stark_ref.spectra.overlap import state_and_overlap

_DIGITS = 14
_LIMIT_SHARE = 25  # the error of all channels that take their limit, over the accuracy of one panel

Nodes = dict[float, Node]


class _NotSolvedError(Exception):
    pass


class _Order(NamedTuple):
    """A channel to make. Without a layout, it finds its own."""

    n: int
    demand: Demand
    window: windows.Window
    poles: list[NarrowPole]
    layout: Layout | None = None


class Store:
    """The nodes of each channel, by energy. They only ever grow, and never change an answer."""

    def __init__(self, start: Start, poles: Poles, jobs: int | None) -> None:
        self.start = start
        self.poles = poles
        self.jobs = jobs
        self.nodes: dict[int, Nodes] = defaultdict(dict)

    def channel(self, n: int, demand: Demand) -> Channel:
        """One channel, from its own states."""
        return self._made([self._alone(n, demand)])[0]

    def channels(self, count: int, demand: Demand, seconds: float = math.inf) -> list[Channel]:
        """The first `count` channels. The high ones are interpolated in n, and the highest take their limit.

        Bands are solved until that limit is accurate enough, or until they would cost more than `seconds`.
        """
        channels = self._made([self._alone(n, demand) for n in range(min(count, FIRST_CHANNEL))])
        anchor, mismatch, is_limit = 0, math.inf, False
        for band in self._bands(count):
            # A channel's weight falls, and the limit's relative error falls as 1/n².
            is_limit = is_limit or mismatch * anchor <= _LIMIT_SHARE * demand.accuracy
            is_limit = is_limit or (mismatch < math.inf and self._seconds_up_to(band.last) > seconds)
            if not is_limit:
                (leader,) = self._made([self._in_band(band, band.first, demand)])
                layout = leader.layout(band.window(band.first))
            for degree in DEGREES:
                orders = [self._in_band(band, n, demand, layout) for n in band.solved_at(degree)]
                known = [self._limit(order) for order in orders] if is_limit else self._made(orders)
                if band.error(known, demand.power) <= len(layout) * orders[0].demand.accuracy:
                    break
            for channel in band.channels(known, range(band.first, min(band.last, count))):
                error = mismatch * (anchor / channel.n) ** 2 if is_limit else 0
                channels.append(replace(channel, outside=channel.outside + error))
            if not is_limit:
                anchor, mismatch = band.last, self._mismatch(known[-1], orders[-1])
        return channels

    def count_below(self, top: float) -> int:
        """The number of channels with z_u > 0 below this energy, and a few more."""
        return math.ceil(windows.level(float(self.start.F), top, 1)) + 3

    def seconds(self, n: int) -> float:
        """The predicted cost of solving one channel."""
        n = min(n, 10**100)
        states = 20 + 60 / math.sqrt(1 + n / 8)  # weaker channels need fewer
        seconds_each = 0.01 + 1e-3 * n
        return states * seconds_each

    def seconds_below(self, top: float, most: float) -> float:
        """The predicted cost of the channels below this energy. Past `most` seconds they take their limit."""
        count = self.count_below(top)
        return max(min(self._seconds_up_to(count), most), self._seconds_up_to(min(count, 2 * FIRST_CHANNEL)))

    def _seconds_up_to(self, count: int) -> float:
        high = [n for band in self._bands(count) for n in band.solved_at(DEGREES[1])[1:]]
        return sum(map(self.seconds, [*range(min(count, FIRST_CHANNEL)), *high]))

    def _limit(self, order: _Order) -> Channel:
        """The channel from its limit for large n, with no state solved."""
        assert order.layout
        node = functools.cache(lambda W: Node(*self.start.high_channel(order.n, W)))
        return ChannelBuilder(order.n, order.demand, order.window, node, []).follow(order.layout)

    def _mismatch(self, solved: Channel, order: _Order) -> float:
        """∫ |error of A^power| dW, had this channel been taken from the limit."""
        if solved.breaks[0] < self.start.slowest:
            return math.inf
        pairs = zip(solved.panels, self._limit(order).panels, strict=True)
        return sum(replace(true, rough=limit.coefficients).error(order.demand.power) for true, limit in pairs)

    def _bands(self, count: int) -> list[Band]:
        return Band.covering(float(self.start.F), self.start.mu, count)

    def _alone(self, n: int, demand: Demand) -> _Order:
        return _Order(
            n, demand, windows.window(float(self.start.F), n + self.start.mu / 2), self.poles.of_channel(n)
        )

    def _in_band(self, band: Band, n: int, demand: Demand, layout: Layout | None = None) -> _Order:
        """The errors of a band's channels add up, so each gets a share."""
        share = replace(demand, accuracy=demand.accuracy * FIRST_CHANNEL / band.first, top=math.inf)
        return _Order(n, share, band.window(n), [], layout)

    def _made(self, orders: list[_Order]) -> list[Channel]:
        make = functools.partial(_make, self.start)
        ready: dict[int, Channel] = {}
        for order in orders:
            with suppress(_NotSolvedError):
                ready[order.n], _ = make((order, self.nodes[order.n]), may_solve=False)
        if work := [(order, self.nodes[order.n]) for order in orders if order.n not in ready]:
            with closing(ordered_map(make, work, jobs=self.jobs, label="channels")) as results:
                for channel, nodes in results:
                    ready[channel.n], self.nodes[channel.n] = channel, nodes
        return [ready[order.n] for order in orders]


def solve(start: Start, n: int, W: float) -> Node:
    state, A = state_and_overlap(start.F, W, n, _DIGITS, initial=start.orbital)
    log_v0, log_u0 = (float(log(value)) for value in (state.v0, state.u0))
    return Node(float(state.z_v), log_v0, log_u0, float(A / (state.v0 * state.u0)))


def _make(start: Start, work: tuple[_Order, Nodes], may_solve: bool = True) -> tuple[Channel, Nodes]:
    (n, demand, window, poles, layout), nodes = work

    def node(W: float) -> Node:
        if W not in nodes:
            if not may_solve:
                raise _NotSolvedError
            nodes[W] = solve(start, n, W)
        return nodes[W]

    builder = ChannelBuilder(n, demand, window, node, poles)
    return builder.build() if layout is None else builder.follow(layout), nodes
