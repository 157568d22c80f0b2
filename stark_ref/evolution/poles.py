"""The poles that are too narrow for a grid. They leave the integrand, and are summed in closed form."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import fraction
from stark_ref.evolution.start import Start
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget
from stark_ref.spectra.residue import Residue, residue_of

_DIGITS = 18
_CLEARANCE = 0.02  # in level spacings 1/N³; a pole whose half-width is more is left to the grid
_LATE = 100  # |S| t past which the phase is not taken in doubles
_SMALL_BUDGET_SECONDS = 0.3  # a width that costs more is far too small to matter
_WING_SAFETY = 10


class NarrowPole(NamedTuple):
    """A pole and its residue, with no node of the quadrature nearer than a share of `clearance`."""

    labels: Labels
    S_R: Fraction
    S_I: float  # never 0, so that the pole is below the axis
    Z: complex
    clearance: float

    @property
    def S(self) -> complex:
        return complex(self.S_R, self.S_I)

    def wing_weight(self, power: int) -> float:
        """The error of treating it as a bound state: ∫ |A|^power dW over the wings of its peak."""
        wings = abs(self.Z * self.S_I)
        return _WING_SAFETY * (wings / self.clearance if power == 2 else math.sqrt(wings))


class Poles:
    """The narrow poles of each channel, found when first asked for."""

    def __init__(self, start: Start, budget: Budget) -> None:
        self._start, self._budget = start, budget
        self._by_channel: dict[int, list[NarrowPole]] = {}
        self._residues: dict[Labels, Residue] = {}
        self._poles: dict[tuple[Labels, int], Resonance] = {}

    def of_channel(self, n: int) -> list[NarrowPole]:
        """In rising order. Later poles of a channel are higher and broader."""
        if n not in self._by_channel:
            self._by_channel[n] = list(self._search(n))
        return self._by_channel[n]

    def residue(self, labels: Labels) -> Residue:
        """With the digits of |Z| that doubles can use."""
        if labels not in self._residues:
            pole, initial = self._pole(labels, _DIGITS), self._start.orbital
            self._residues[labels] = Residue(pole, initial, None, residue_of(pole, initial, None))
        return self._residues[labels]

    def evolved(self, pole: NarrowPole, times: Array, exact_times: Array) -> tuple[Array, Array]:
        """e^(-iSt) and its error. Late phases come from the exact times: 1e10 + 1/3 is no double."""
        phases = np.minimum(abs(pole.S) * times, _LATE)
        values, errors = np.exp(-1j * pole.S * times), 1e-15 * (1 + phases)
        if (late := phases == _LATE).any():
            digits = _DIGITS * (1 + math.ceil(math.log10(times.max()) / _DIGITS))
            sharp = replace(self.residue(pole.labels), resonance=self._pole(pole.labels, digits))
            balls = [sharp.evolved(time) for time in exact_times[late]]
            values[late] = [complex(ball) for ball in balls]
            errors[late] = 1e-15 * np.abs(values[late]) + [float(ball.radius()) for ball in balls]
        return values, errors

    def _search(self, n: int) -> Iterator[NarrowPole]:
        F = self._start.F
        for n_u in count():
            labels = Labels(n, n_u, self._start.orbital.m)
            if F * labels.N**4 > 1:  # far above the barrier
                return
            clearance = _CLEARANCE / labels.N**3
            found = self._pole(labels, _DIGITS)
            S_R, S_I = fraction(found.S_R.rational()), min(float(found.S_I), -1e-300)
            if clearance < -S_I or -2 * clearance < S_R:
                return
            yield NarrowPole(labels, S_R, S_I, complex(self.residue(labels).Z), clearance)

    def _pole(self, labels: Labels, digits: int) -> Resonance:
        if (labels, digits) not in self._poles:
            found = quick_resonance(self._start.F, labels, digits, _SMALL_BUDGET_SECONDS, self._budget)
            self._poles[labels, digits] = found.rough
        return self._poles[labels, digits]
