"""All that has been solved for one field, and the channels that are made from it, on all cores."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from stark_ref.dynamics import semiclassical
from stark_ref.dynamics.channel import Channel, ChannelBuilder, Demand
from stark_ref.dynamics.samples import Sample, seconds_per_sample, solve
from stark_ref.running.parallel import ordered_map

Samples = dict[float, Sample]
Pole = tuple[Fraction, float]

_SAMPLES_PER_CHANNEL = 45


class _NotSolvedError(Exception):
    pass


class Spectrum:
    """The samples of each channel, by energy. They only ever grow, and never change an answer."""

    def __init__(self, F: Fraction, pole: Pole, jobs: int | None) -> None:
        self.F = F
        self.pole = pole
        self.jobs = jobs
        self.samples: dict[int, Samples] = defaultdict(dict)

    def channels(self, numbers: Iterable[int], demand: Demand) -> list[Channel]:
        ready = {n: self._from_store(n, demand) for n in numbers}
        work = [(n, self.samples[n]) for n, channel in ready.items() if channel is None]
        if work:
            build = functools.partial(_solve_channel, self.F, self.pole, demand)
            for channel, samples in ordered_map(build, work, jobs=self.jobs, label="channels"):
                ready[channel.n], self.samples[channel.n] = channel, samples
        return [channel for channel in ready.values() if channel is not None]

    def count_below(self, top: float) -> int:
        """The number of channels that peak below this energy, and a few that reach down to it."""
        return math.ceil(semiclassical.level(float(self.F), top, 0.5)) + 3

    def seconds(self, channel: float) -> float:
        """The predicted cost of solving one channel."""
        F = float(self.F)
        peak = (3 * math.pi * F * (channel + 1)) ** (2 / 3) / 2
        return _SAMPLES_PER_CHANNEL * seconds_per_sample(F, peak)

    def seconds_below(self, top: float) -> float:
        count = self.count_below(top)
        return count * self.seconds(count / 2)

    def _from_store(self, n: int, demand: Demand) -> Channel | None:
        def stored(W: float) -> Sample:
            if W not in self.samples[n]:
                raise _NotSolvedError
            return self.samples[n][W]

        try:
            return ChannelBuilder(float(self.F), n, demand, stored, None if n else self.pole).build()
        except _NotSolvedError:
            return None


def _solve_channel(F: Fraction, pole: Pole, demand: Demand, work: tuple[int, Samples]) -> tuple[Channel, Samples]:
    n, samples = work

    def sample(W: float) -> Sample:
        if W not in samples:
            samples[W] = solve(F, n, W)
        return samples[W]

    return ChannelBuilder(float(F), n, demand, sample, None if n else pole).build(), samples
