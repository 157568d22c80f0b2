"""Hydrogen in 1s, with the field switched on at t = 0."""

import functools
import math
import os
from fractions import Fraction
from typing import Any

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate, real_array
from stark_ref.arithmetic.exact import Number, exact, fraction, integer, rational_text
from stark_ref.errors import BudgetError, InputError
from stark_ref.evolution import saving
from stark_ref.evolution.channel import Channel, Demand
from stark_ref.evolution.observables import Observable, Survival, WaveFunction, summing_seconds
from stark_ref.evolution.question import Question
from stark_ref.evolution.store import Store
from stark_ref.evolution.summation import PoleTerm
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.spectra.residue import Residue, residue

WEAKEST_FIELD, STRONGEST_FIELD = Fraction(1, 200), Fraction(1, 10)
LATEST_TIME = 1e60
FARTHEST_POINT = 1e5
_POLE_DIGITS = 30  # of Z; S then has 90
_MEGABYTES_PER_VALUE = 2.5e-4


class Evolution:
    """Answers questions about the atom at one field, and keeps the states that it solves for the next.

    Each answer is an `Estimate` whose radius meets the absolute `tolerance`, unless that is predicted to cost
    more than `budget`; then its `tolerance_met` is false. `jobs` processes (all cores) solve the states.

    >>> atom = Evolution(F="1/20", tolerance=1e-3, jobs=1)
    >>> f"{complex(atom.survival(t=60, channel=0)):.2f}"
    '0.49-0.85j'
    """

    def __init__(
        self, F: Number, tolerance: Number = 1e-6, jobs: int | None = None, budget: Budget = DEFAULT_BUDGET
    ) -> None:
        self.F = fraction(exact(F, "F"))
        self.tolerance = _tolerance(tolerance)
        self._jobs = None if jobs is None else integer(jobs, "jobs", 1)
        self._budget = budget
        if self.F <= 0:
            raise InputError("F must be positive")
        if not WEAKEST_FIELD <= self.F <= STRONGEST_FIELD:
            raise BudgetError(
                "time evolution is for 0.01 ≤ F ≤ 0.05, and is tried only "
                f"from {WEAKEST_FIELD} to {STRONGEST_FIELD}"
            )

    def __repr__(self) -> str:
        return f"Evolution(F='{rational_text(self.F)}', tolerance={self.tolerance:g})"

    @functools.cached_property
    def pole(self) -> Residue:
        """The ground state's pole and its residue."""
        return residue(self.F, digits=_POLE_DIGITS, budget=self._budget)

    def survival(self, t: Number, channel: Number = None, tolerance: Number = None) -> Estimate:
        """⟨1s | Ψ(t)⟩, or one channel's share of it, in the shape of t."""
        return self._answer(Survival(float(self.F)), np.array(0), t, channel, tolerance)

    def psi(
        self, x: Number, z: Number, t: Number, channel: Number = None, tolerance: Number = None
    ) -> Estimate:
        """Ψ, or one channel of it, at the points (x, 0, z); in the shape of the points, then that of t."""
        x, z = real_array(x, "x"), real_array(z, "z")
        try:
            x, z = np.broadcast_arrays(x, z)
        except ValueError:
            raise InputError(
                f"x and z must broadcast together, but have shapes {x.shape} and {z.shape}"
            ) from None
        if not x.size:
            raise InputError("x and z must hold at least one point")
        if np.hypot(x, z).max() > FARTHEST_POINT:
            raise InputError(f"a point must lie within {FARTHEST_POINT:g} of the nucleus")
        # Ψ is even in x, which halves a picture.
        points, rows = np.unique((np.abs(x) + 1j * z).ravel(), return_inverse=True)
        wave = WaveFunction(float(self.F), points.real, points.imag)
        return self._answer(wave, rows.reshape(x.shape), t, channel, tolerance)

    def sum_rules(self, tolerance: Number = None) -> Estimate:
        """Σ ∫ W^k A_n² dW for k = 0, 1 and 2, which should be 1, -1/2 and 1/4 + F²."""
        return self._answer(Survival(float(self.F), rows=3), np.arange(3), 0, None, tolerance)

    def amplitude(self, W: Number, n: Number = 0) -> Array:
        """A_n at an array of energies, interpolated; 0 where it is far below the tolerance.

        Doubles cannot resolve the ground state's peak in a weak field: there, use `overlap`.
        """
        energies, channel = real_array(W, "W"), self._channel(n)
        inside = (channel.breaks[0] <= energies) & (energies <= channel.breaks[-1])
        values = np.zeros(energies.shape)
        values[inside] = channel.at(energies[inside]).A
        return values

    def energies(self, n: Number = 0) -> Array:
        """Sorted energies that span A_n and crowd at its peaks, for drawing it."""
        channel = self._channel(n)
        grids = [np.linspace(panel.low, panel.high, 4 * len(panel.rough) + 60) for panel in channel.panels]
        if channel.pole:
            detunings = np.geomspace(max(-channel.pole.imag / 10, 1e-14), 0.02, 120)
            grids += [channel.pole.real - detunings, channel.pole.real + detunings]
        return np.unique(np.concatenate(grids))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every state solved so far to a JSON file."""
        saving.save(path, self.F, self._store.nodes)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **options: Any) -> "Evolution":
        """An evolution that starts from saved states. It takes the constructor's options."""
        F, nodes = saving.load(path)
        evolution = cls(F, **options)
        evolution._store.nodes.update(nodes)
        return evolution

    @functools.cached_property
    def _store(self) -> Store:
        S = self.pole.S
        return Store(self.F, (fraction(S.real.rational()), float(S.imag)), self._jobs)

    def _channel(self, n: Number) -> Channel:
        n = integer(n, "n", 0)
        self._budget.allow(f"channel {n}", self._store.seconds(n))
        return self._store.channel(n, Demand(min(max(self.tolerance / 1000, 1e-14), 1e-7), power=1))

    def _answer(
        self, observable: Observable, rows: Array, t: Number, channel: Number, tolerance: Number
    ) -> Estimate:
        times = real_array(t, "t")
        if not times.size or times.min() < 0 or times.max() > LATEST_TIME:
            raise InputError(
                f"t must be one or more times from 0, when the field is switched on, to {LATEST_TIME:g}"
            )
        n = None if channel is None else integer(channel, "the channel", 0)
        aim = self.tolerance if tolerance is None else _tolerance(tolerance)
        self._budget.allow(
            "the time evolution",
            1e-4 * times.size + summing_seconds(observable, times.size, 1),
            200 + _MEGABYTES_PER_VALUE * rows.size * times.size,
        )

        # The pole's phase comes from the exact times: 1e10 + 1/3 is no double.
        evolved = [self.pole.evolved(time) for time in np.asarray(t, dtype=object).ravel()]
        pole = PoleTerm.of(self.pole, observable, np.array([complex(ball) for ball in evolved]))
        drift = np.array([float(ball.radius()) + 1e-13 * math.exp2(ball.log2()) for ball in evolved])
        pole_error = np.abs(pole.residues)[:, None] * drift
        question = Question(self._store, observable, times.ravel(), pole, pole_error, aim, self._budget)
        answer = question.all_channels() if n is None else question.one_channel(n)
        shape = rows.shape + times.shape
        return Estimate(
            answer.value[rows].reshape(shape),
            {name: part[rows].reshape(shape) for name, part in answer.parts.items()},
            aim,
        )


def _tolerance(value: Number) -> float:
    tolerance = exact(value, "the tolerance")
    if tolerance <= 0:
        raise InputError("the tolerance must be positive")
    return float(min(max(tolerance, Fraction(1, 10**300)), 10**300))
