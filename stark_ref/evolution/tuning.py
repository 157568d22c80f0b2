"""The search for parameters that meet a tolerance. It decides how long an answer takes, not its truth."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import NODES, Cells
from stark_ref.evolution.observables import Observable, summing_seconds
from stark_ref.evolution.plane import PlaneQuestion, Rules
from stark_ref.evolution.question import EvolutionQuestion
from stark_ref.evolution.store import Store
from stark_ref.running.budget import Budget

# The tops that a cut may have, times N². A fixed ladder lets one question reuse the states of another.
_TOPS = [1.25 ** (step / 2) for step in range(49)]
_HOPELESS_STEP = 10  # as far as it pays to go for a value that will miss the tolerance anyway
_MOST_STEPS_AT_ONCE = 4
# Shares of the tolerance: what the missed electrons may take at the highest cut and at the first one tried,
# and then what the cut may take in all. The other errors have the rest.
_MISSED_AT_MOST, _MISSED_AT_FIRST, _CUT_SHARE = 0.8, 0.6, 0.7
_CEILING_SHARE = 0.05
_SOLVING_SHARE, _CONTINUUM_SHARE = 2 / 3, 1 / 6  # of the budget
_MOST_RISE = 1e23  # of a ceiling over the cut; a wrong cusp's error falls only as its square root
_FINEST = 1e-14
# For a plane.
_PHASE_PER_CELL, _SHORTEST_TIME = 20, 1e-3
_PLANE_PASSES, _MEGABYTES_PER_SAMPLE = 3, 4e-4


class _Pace(NamedTuple):
    """Where the search starts for one kind of value, and how it goes on."""

    lowest_step: int
    looseness: float  # of the first accuracy, which is about this many hundredths of the tolerance
    usual_gain: float  # a step of the ladder divides the cut's error by about this,
    best_gain: float  # and never by more than this


_PACE_BY_POWER = {1: _Pace(6, 3, 2.5, 4), 2: _Pace(2, 3, 2.5, 4)}
_PACE_ON_A_PLANE = _Pace(6, 1, 1.5, 1.9)


@dataclass(frozen=True)
class Tuner:
    """Raises the cut and tightens the data until the radius meets the tolerance, or the budget is spent."""

    store: Store
    tolerance: float
    budget: Budget

    def one_channel(self, question: EvolutionQuestion, n: int) -> Estimate:
        summing = summing_seconds(question.observable, len(question.times), 1)
        self.budget.allow(f"channel {n}", self.store.seconds(n) + summing)
        accuracy = self._first_accuracy
        while True:
            answer = replace(question.one_channel(n, accuracy), tolerance=self.tolerance)
            if answer.tolerance_met or accuracy <= _FINEST:
                return answer
            accuracy /= 10

    def all_channels(self, question: EvolutionQuestion) -> Estimate:
        observable, times = question.observable, question.times
        return self._climb(
            _PACE_BY_POWER[observable.power],
            lambda cut: summing_seconds(observable, len(times), self.store.count_below(cut.top)),
            lambda cut: observable.missed(cut, self._highest_ceilings(observable, cut), times),
            lambda cut, accuracy: question.all_channels(
                cut, accuracy, self._solving_seconds, self._ceilings(question, cut)
            ),
        )

    def across_plane(self, question: PlaneQuestion) -> Estimate:
        def summing(cut: Cut) -> float:
            """Infinite for what would not fit in memory."""
            rings, steps = self._cell_counts(question, cut)
            times = NODES * steps if question.is_total else len(question.times)
            if _MEGABYTES_PER_SAMPLE * NODES * rings * times > self.budget.megabytes:
                return math.inf
            wave = question.wave(self._rules(question, cut))
            return _PLANE_PASSES * summing_seconds(wave, times, self.store.count_below(cut.top))

        return self._climb(
            _PACE_ON_A_PLANE,
            summing,
            question.missed,
            lambda cut, accuracy: question.answer(
                cut, accuracy, self._solving_seconds, self._rules(question, cut)
            ),
        )

    def _cell_counts(self, question: PlaneQuestion, cut: Cut) -> tuple[int, int]:
        """Rings follow the fastest wave, and steps in time its beat with 1s."""
        phases = cut.momentum * question.reach(cut), (cut.top + 1 / 2) * float(question.times.max())
        return int(phases[0] / _PHASE_PER_CELL) + 1, int(phases[1] / _PHASE_PER_CELL) + 1

    def _rules(self, question: PlaneQuestion, cut: Cut) -> Rules:
        rings, steps = self._cell_counts(question, cut)
        breaks = np.linspace(0, question.reach(cut), rings + 1)
        # Near the nucleus, Ψ has a cusp.
        inner = [each for each in breaks[1] * np.array([1 / 16, 1 / 4]) if each > abs(question.Z) / 4]
        end = max(float(question.times.max()), _SHORTEST_TIME)
        return Rules(
            Cells.between(np.union1d(breaks, inner), math.inf),
            Cells.between(np.linspace(0, end, steps + 1), math.inf) if question.is_total else None,
        )

    def _climb(
        self,
        pace: _Pace,
        summing: Callable[[Cut], float],
        missed: Callable[[Cut], Array],
        attempt: Callable[[Cut, float], Estimate],
    ) -> Estimate:
        """`missed` is the part of the radius that is known before any sum. `attempt` takes an accuracy."""

        def seconds(cut: Cut) -> float:
            return self.store.seconds_below(cut.top, self._solving_seconds) + summing(cut)

        start, tolerance = self.store.start, self.tolerance
        cuts = [Cut(top / start.N**2) for top in _TOPS]
        step = next(i for i in range(pace.lowest_step, len(cuts)) if cuts[i].bottom >= start.fast_energy)
        self.budget.allow("the time evolution", seconds(cuts[step]))
        highest = next(i for i in reversed(range(len(cuts))) if seconds(cuts[i]) <= self.budget.seconds)
        hopeful = missed(cuts[highest]) <= _MISSED_AT_MOST * tolerance
        if not hopeful.all():
            step = min(max(_HOPELESS_STEP, step), highest)
        while step < highest and (missed(cuts[step])[hopeful] > _MISSED_AT_FIRST * tolerance).any():
            step += 1
        accuracy = pace.looseness * self._first_accuracy
        while True:
            answer = replace(attempt(cuts[step], accuracy), tolerance=tolerance)
            failing = (answer.radius > tolerance) & hopeful
            of_cut = answer.parts["cut in W"][failing]
            excess = of_cut.max(initial=0) / (_CUT_SHARE * tolerance)
            allowed = (1 - _CUT_SHARE) * np.maximum(of_cut, tolerance)
            tighten = accuracy > _FINEST and (answer.radius[failing] - of_cut > allowed).any()
            within_reach = step < highest and (of_cut <= tolerance * pace.best_gain ** (highest - step)).any()
            if excess > 1 and within_reach:
                step = min(
                    step + min(math.ceil(math.log(excess, pace.usual_gain)), _MOST_STEPS_AT_ONCE), highest
                )
            elif not tighten:
                return answer
            accuracy /= 10 if tighten else 1

    @property
    def _first_accuracy(self) -> float:
        return max(10.0 ** (round(math.log10(self.tolerance)) - 2), _FINEST)

    @property
    def _solving_seconds(self) -> float:
        return _SOLVING_SHARE * self.budget.seconds

    def _highest_ceilings(self, observable: Observable, cut: Cut) -> Array:
        """In whole octaves, so that many rows share each ceiling's cells."""
        highest = observable.highest_ceilings(cut, _CONTINUUM_SHARE * self.budget.seconds)
        ceilings: Array = cut.top * 2 ** np.floor(np.log2(np.clip(highest / cut.top, 1, _MOST_RISE)))
        return ceilings

    def _ceilings(self, question: EvolutionQuestion, cut: Cut) -> Array:
        """Each row's ceiling doubles while the highest would gain more than a share of the tolerance."""
        observable, times = question.observable, question.times
        highest = self._highest_ceilings(observable, cut)
        enough = observable.missed(cut, highest, times) + _CEILING_SHARE * self.tolerance
        ceilings = np.full(len(highest), cut.top)
        while (low := (observable.missed(cut, ceilings, times) > enough).any(axis=1)).any():
            ceilings[low] *= 2
        return ceilings
