"""All that has been solved for one start, and the channels that are made from it, on all cores."""

import functools
import math
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.functions import log
from stark_ref.evolution import windows
from stark_ref.evolution.band import DEGREES, FIRST_CHANNEL, Band
from stark_ref.evolution.channel import ChannelBuilder, ChannelFit, Demand, Layout, Node
from stark_ref.evolution.poles import NarrowPole, Poles
from stark_ref.evolution.start import Start
from stark_ref.running.parallel import ordered_map
from stark_ref.series.wkb import Motion
from stark_ref.spectra.overlap import state_and_overlap

_DIGITS = 14
_GUARD_DIGITS = 7  # that an overlap mostly has beyond those asked for
_LIMIT_SAFETY = 2
_LIMIT_SHARE = 10  # the error of all channels that take their limit, over the accuracy of one panel

Nodes = dict[float, Node]


class _NotSolvedError(Exception):
    pass


class _ChannelPlan(NamedTuple):
    """A channel to make. Without a layout, it finds its own."""

    n: int
    demand: Demand
    window: windows.EnergyWindow
    poles: list[NarrowPole]
    layout: Layout | None = None


class _Anchor(NamedTuple):
    """The last channel that is solved. The higher ones take their limit."""

    n: int
    mismatch: float  # ∫ |error of A^power| dW, had it taken the limit too
    left_out: float

    def error(self, n: int) -> float:
        """The limit's error in a channel of this band or a later one (Estimate 12.4)."""
        return _LIMIT_SAFETY * self.mismatch * min(self.n / n, 1) ** 4


class Store:
    """The nodes of each channel, by energy. They only ever grow, and never change an answer."""

    def __init__(self, start: Start, poles: Poles, jobs: int | None) -> None:
        self.start = start
        self.poles = poles
        self.jobs = jobs
        self.nodes: dict[int, Nodes] = defaultdict(dict)
        self._limit_node = functools.cache(lambda n, W: Node(*start.high_channel(n, W)))

    def channel(self, n: int, demand: Demand) -> ChannelFit:
        """One channel, from its own states."""
        return self._built([self._own_plan(n, demand)])[0]

    def channels(self, count: int, demand: Demand, seconds: float = math.inf) -> list[ChannelFit]:
        """The first `count` channels."""
        low = self._built([self._own_plan(n, demand) for n in range(min(count, FIRST_CHANNEL))])
        return low + self.high_channels(count, demand, seconds)

    def high_channels(self, count: int, demand: Demand, seconds: float) -> list[ChannelFit]:
        """Those from the first band on. They are interpolated in n, and the highest take their limit.

        Bands are solved until that limit is accurate enough, or until they would cost more than `seconds`.
        """
        channels: list[ChannelFit] = []
        anchor = None
        for band in self._bands(count):
            if anchor is None:
                (leader,) = self._built([self._band_plan(band, band.first, demand)])
                layout = leader.layout(band.window(band.first))
                anchor = self._anchor(band, count, demand, layout, self._seconds_up_to(band.last) > seconds)
            for degree in DEGREES:
                plans = [self._band_plan(band, n, demand, layout) for n in band.solved_at(degree)]
                known = self._built([plan for plan in plans if anchor is None or plan.n <= anchor.n])
                if anchor:
                    known += [self._limit(plan, anchor.left_out) for plan in plans[len(known) :]]
                if band.error(known, demand.power) <= len(layout) * plans[0].demand.accuracy:
                    break
            for channel in band.channels(known, range(band.first, min(band.last, count))):
                error = anchor.error(channel.n) if anchor else 0
                channels.append(replace(channel, left_out=channel.left_out + error))
        return channels

    def _anchor(self, band: Band, count: int, demand: Demand, layout: Layout, must: bool) -> _Anchor | None:
        """The band's first or middle channel, if the limit is good enough past it, or `must` serve."""
        for n in band.solved_at(DEGREES[0])[:-1]:
            plan = self._band_plan(band, n, demand, layout)
            (solved,) = self._built([plan])
            if solved.breaks[0] < self.start.fast_energy:
                continue
            with np.errstate(all="ignore"):
                pairs = zip(solved.panels, self._limit(plan, 0).panels, strict=True)
                errors = [
                    replace(true, rough=limit.coefficients).error(demand.power) for true, limit in pairs
                ]
            anchor = _Anchor(n, sum(errors), solved.left_out)
            total = sum(map(anchor.error, range(band.first, count)))  # NaN where the series fails
            if total <= _LIMIT_SHARE * demand.accuracy or (must and total < math.inf):
                return anchor
        return None

    def count_below(self, top: float) -> int:
        """The number of channels with z_u > 0 below this energy, and a few more."""
        return math.ceil(Motion(top, 1, float(self.start.F)).nodes()) + 3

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

    def _limit(self, plan: _ChannelPlan, most_left_out: float) -> ChannelFit:
        """The channel from its limit for large n, with no state solved. Past its ends the series may fail."""
        assert plan.layout
        node = functools.partial(self._limit_node, plan.n)
        with np.errstate(all="ignore"):
            channel = ChannelBuilder(plan.n, plan.demand, plan.window, node, []).follow(plan.layout)
        return channel if math.isfinite(channel.left_out) else replace(channel, left_out=most_left_out)

    def _bands(self, count: int) -> list[Band]:
        return Band.covering(float(self.start.F), self.start.mu, count)

    def _own_plan(self, n: int, demand: Demand) -> _ChannelPlan:
        return _ChannelPlan(
            n, demand, windows.window(float(self.start.F), n + self.start.mu / 2), self.poles.of_channel(n)
        )

    def _band_plan(self, band: Band, n: int, demand: Demand, layout: Layout | None = None) -> _ChannelPlan:
        """The errors of a band's channels add up, so each gets a share."""
        share = replace(demand, accuracy=demand.accuracy * FIRST_CHANNEL / band.first, top=math.inf)
        return _ChannelPlan(n, share, band.window(n), [], layout)

    def _built(self, plans: list[_ChannelPlan]) -> list[ChannelFit]:
        make = functools.partial(_make, self.start)
        ready: dict[int, ChannelFit] = {}
        for plan in plans:
            with suppress(_NotSolvedError):
                ready[plan.n], _ = make((plan, self.nodes[plan.n]), may_solve=False)
        if work := [(plan, self.nodes[plan.n]) for plan in plans if plan.n not in ready]:
            with closing(ordered_map(make, work, jobs=self.jobs, label="channels")) as results:
                for channel, nodes in results:
                    ready[channel.n], self.nodes[channel.n] = channel, nodes
        return [ready[plan.n] for plan in plans]


def solve(start: Start, n: int, W: float) -> Node:
    state, A = state_and_overlap(start.F, W, n, _DIGITS - _GUARD_DIGITS, initial=start.orbital)
    if not all(value.has_digits(_DIGITS) for value in (A, state.z_v, state.v0, state.u0)):
        state, A = state_and_overlap(start.F, W, n, _DIGITS, initial=start.orbital)
    log_v0, log_u0 = (float(log(value)) for value in (state.v0, state.u0))
    return Node(float(state.z_v), log_v0, log_u0, float(A / (state.v0 * state.u0)))


def _make(start: Start, work: tuple[_ChannelPlan, Nodes], may_solve: bool = True) -> tuple[ChannelFit, Nodes]:
    (n, demand, window, poles, layout), nodes = work

    def node(W: float) -> Node:
        if W not in nodes:
            if not may_solve:
                raise _NotSolvedError
            nodes[W] = solve(start, n, W)
        return nodes[W]

    builder = ChannelBuilder(n, demand, window, node, poles)
    return builder.build() if layout is None else builder.follow(layout), nodes
