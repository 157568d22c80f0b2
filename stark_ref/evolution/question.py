"""One question, answered to a tolerance: the cut rises and the data tighten until the radius meets it."""

import math
from dataclasses import dataclass

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.evolution.channel import Channel, Demand
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import Cells
from stark_ref.evolution.observables import Observable, summing_seconds
from stark_ref.evolution.store import Store
from stark_ref.evolution.summation import PoleTerm, Sum
from stark_ref.running.budget import Budget
from stark_ref.running.progress import progress

# The tops that a cut may have, times N². A fixed ladder lets one question reuse the states of another.
_TOPS = [1.25 ** (step / 2) for step in range(49)]
_LOWEST_STEP = {1: 6, 2: 2}  # by the observable's power
_HOPELESS_STEP = 10  # as far as it pays to go for a value that will miss the tolerance anyway
_CUT_SAFETY = 2.5
_FINEST = 1e-14
# Shares of the tolerance: what the missed electrons may take at the highest cut and at the first one tried,
# and then what the cut may take in all. The other errors have the rest.
_MISSED_AT_MOST, _MISSED_AT_FIRST, _CUT_SHARE = 0.8, 0.6, 0.7
# A step of the ladder divides the cut's error by about the first, and never by more than the second.
_USUAL_GAIN, _BEST_GAIN = 2.5, 4.0
_MOST_STEPS_AT_ONCE = 4
_CEILING_SHARE = 0.05  # of the tolerance
_CONTINUUM_SHARE = 1 / 6  # of the budget
_MOST_RISE = 1e23  # of a ceiling over the cut; a wrong cusp's error falls only as its square root
_MOST_GROWTH = 3
_MORE_CHANNELS = 4
_CHANNELS_AT_ONCE = 24


@dataclass(frozen=True)
class EvolutionQuestion:
    store: Store
    observable: Observable
    times: Array
    exact_times: Array
    tolerance: float
    budget: Budget

    def one_channel(self, n: int) -> Estimate:
        """A channel ends of itself at both sides, so it needs no cut."""
        self.budget.allow(f"channel {n}", self.store.seconds(n) + self._summing_seconds(1))
        accuracy = self._first_accuracy()
        while True:
            total = Sum(self.observable, self.times, None, accuracy)
            channel = self.store.channel(n, Demand(accuracy, self.observable.power))
            total.add_channels([channel], self._terms(channel))
            answer = self._estimate(total, {"cut in W": np.array(channel.outside)})
            if answer.tolerance_met or accuracy <= _FINEST:
                return answer
            accuracy /= 10

    def all_channels(self) -> Estimate:
        lowest = _LOWEST_STEP[self.observable.power]
        while Cut(self._top(lowest)).bottom < self.store.start.slowest:
            lowest += 1
        self.budget.allow("the time evolution", self._seconds(lowest))
        highest = max(step for step in range(len(_TOPS)) if self._seconds(step) <= self.budget.seconds)
        hopeful = self._missed(highest) <= _MISSED_AT_MOST * self.tolerance
        step = lowest if hopeful.all() else min(max(_HOPELESS_STEP, lowest), highest)
        while step < highest and (self._missed(step)[hopeful] > _MISSED_AT_FIRST * self.tolerance).any():
            step += 1
        accuracy = self._first_accuracy()
        while True:
            answer = self._with_cut(Cut(self._top(step)), accuracy)
            failing = (answer.radius > self.tolerance) & hopeful
            of_cut = answer.parts["cut in W"][failing]
            excess = of_cut.max(initial=0) / (_CUT_SHARE * self.tolerance)
            allowed = (1 - _CUT_SHARE) * np.maximum(of_cut, self.tolerance)
            tighten = accuracy > _FINEST and (answer.radius[failing] - of_cut > allowed).any()
            within_reach = (
                step < highest and (of_cut <= self.tolerance * _BEST_GAIN ** (highest - step)).any()
            )
            if excess > 1 and within_reach:
                step = min(step + min(math.ceil(math.log(excess, _USUAL_GAIN)), _MOST_STEPS_AT_ONCE), highest)
            elif not tighten:
                return answer
            accuracy /= 10 if tighten else 1

    def _first_accuracy(self) -> float:
        return max(10.0 ** (round(math.log10(self.tolerance)) - 2), _FINEST)

    def _missed(self, step: int) -> Array:
        """With the highest ceilings."""
        cut = Cut(self._top(step))
        return self.observable.missed(cut, self._highest_ceilings(cut), self.times)

    def _highest_ceilings(self, cut: Cut) -> Array:
        """In whole octaves, so that many rows share each ceiling's cells."""
        highest = self.observable.highest_ceilings(cut, _CONTINUUM_SHARE * self.budget.seconds)
        ceilings: Array = cut.top * 2 ** np.floor(np.log2(np.clip(highest / cut.top, 1, _MOST_RISE)))
        return ceilings

    def _ceilings(self, cut: Cut) -> Array:
        """Each row's ceiling doubles while the highest would gain more than a share of the tolerance."""
        highest = self._highest_ceilings(cut)
        enough = self.observable.missed(cut, highest, self.times) + _CEILING_SHARE * self.tolerance
        ceilings = np.full(len(highest), cut.top)
        while (low := (self.observable.missed(cut, ceilings, self.times) > enough).any(axis=1)).any():
            ceilings[low] *= 2
        return ceilings

    @property
    def _solving_seconds(self) -> float:
        """The states' share of the budget. The sums have the rest."""
        return self.budget.seconds * 2 / 3

    def _seconds(self, step: int) -> float:
        top = self._top(step)
        return self.store.seconds_below(top, self._solving_seconds) + self._summing_seconds(
            self.store.count_below(top)
        )

    def _summing_seconds(self, channels: int) -> float:
        return summing_seconds(self.observable, len(self.times), channels)

    def _with_cut(self, cut: Cut, accuracy: float) -> Estimate:
        demand = Demand(accuracy, self.observable.power, cut.top)
        channels = self.store.channels(self.store.count_below(cut.top), demand, self._solving_seconds)
        # Past the last channel with z_u > 0, each has under half the weight of the one before.
        while (last := sum(self._weight(channel, cut) for channel in channels[-2:])) > accuracy:
            channels = self.store.channels(len(channels) + _MORE_CHANNELS, demand, self._solving_seconds)

        total = Sum(self.observable, self.times, cut, accuracy)
        plain = [channel for channel in channels if not channel.poles]
        groups = [[channel] for channel in channels if channel.poles]
        groups += [
            plain[first : first + _CHANNELS_AT_ONCE] for first in range(0, len(plain), _CHANNELS_AT_ONCE)
        ]
        with progress("summing", len(groups)) as advance:
            for group in groups:
                total.add_channels(group, self._terms(group[0]))
                advance()
        ceilings = self._ceilings(cut)
        total.add_continuum(self.store.start, ceilings)
        of_cut = _CUT_SAFETY * np.abs(total.values[1:]).max(axis=0)
        of_cut += self.observable.missed(cut, ceilings, self.times)
        of_channels = last + sum(channel.outside for channel in channels)
        return self._estimate(total, {"cut in W": of_cut, "cut in n": np.array(of_channels)})

    def _terms(self, channel: Channel) -> list[PoleTerm]:
        poles, terms = self.store.poles, []
        for pole in channel.poles:
            # Far downhill a resonance grows by e^(|S_I| delay). Cells that follow such a delay resolve it.
            if -pole.S_I * self.observable.delay < _MOST_GROWTH:
                residues, radii = self.observable.residues(poles.residue(pole.labels))
                evolved, drift = poles.evolved(pole, self.times, self.exact_times)
                error = np.outer(np.abs(residues), drift) + np.outer(radii, np.abs(evolved))
                terms.append(PoleTerm(pole.S, pole.clearance, residues, evolved, error))
        return terms

    def _top(self, step: int) -> float:
        return float(_TOPS[step] / self.store.start.N**2)

    def _weight(self, channel: Channel, cut: Cut) -> float:
        cells = Cells.between(channel.breaks, math.inf)
        data = channel.at(cells.energies)
        return float(cells.areas(cut.factors(data.W)[0] * data.A**self.observable.power).sum())

    def _estimate(self, total: Sum, cuts: dict[str, Array]) -> Estimate:
        parts = {name: error[:, None] for name, error in total.errors.items()} | cuts
        if total.pole_error.any():
            parts["pole"] = total.pole_error
        value = total.values[0]
        return Estimate(
            value, {name: np.broadcast_to(part, value.shape) for name, part in parts.items()}, self.tolerance
        )
