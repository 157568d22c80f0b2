"""Hydrogen in any one orbital, with the field switched on at t = 0."""

import functools
from typing import Any

import numpy as np

from stark_ref import units
from stark_ref.arithmetic.estimate import Array, Estimate, broadcast, real_array
from stark_ref.arithmetic.exact import Number, Numbers, exact, integer, rational_text
from stark_ref.errors import InputError
from stark_ref.evolution import saving
from stark_ref.evolution.channel import ChannelFit, Demand
from stark_ref.evolution.observables import Observable, PsiAtPoints, Survival, summing_seconds
from stark_ref.evolution.plane import PlaneQuestion
from stark_ref.evolution.poles import Poles
from stark_ref.evolution.question import EvolutionQuestion
from stark_ref.evolution.start import Start
from stark_ref.evolution.store import Store
from stark_ref.evolution.tuning import Tuner
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName
from stark_ref.spectra.orbitals import Orbital, orbital
from stark_ref.spectra.residue import Residue, residue

LATEST_TIME = 1e60
FARTHEST_POINT = 1e5
_POLE_DIGITS = 30
_SECONDS_PER_TIME = 1e-4
_MEGABYTES_PER_VALUE = 2.5e-4


class Evolution:
    """Answers questions about the atom at one field, and keeps the states that it solves for the next.

    Each answer is an `Estimate` whose radius meets the absolute `tolerance`, unless that is predicted to cost
    more than `budget`; then its `tolerance_met` is false. `jobs` processes (all cores) solve the states.
    `initial` is an orbital, or a real sum of orbitals of one m. Numbers may be text with a unit.

    >>> atom = Evolution(F="1/20", tolerance=1e-3, jobs=1)
    >>> f"{complex(atom.survival(t=60, channel=0)):.2f}"
    '0.49-0.85j'
    """

    def __init__(
        self,
        F: Number,
        tolerance: Number = 1e-6,
        jobs: int | None = None,
        budget: Budget = DEFAULT_BUDGET,
        *,
        initial: str | Orbital = "1s",
    ) -> None:
        self.start = Start(units.field(F), orbital(initial))
        self.F, self.initial = self.start.F, self.start.orbital
        self.tolerance = _tolerance(tolerance)
        self._budget = budget
        jobs = None if jobs is None else integer(jobs, "jobs", 1)
        self._store = Store(self.start, Poles(self.start, budget), jobs)

    def __repr__(self) -> str:
        initial = "" if str(self.initial) == "1s" else f", initial='{self.initial}'"
        return f"Evolution(F='{rational_text(self.F)}', tolerance={self.tolerance:g}{initial})"

    @functools.cached_property
    def pole(self) -> Residue:
        """The lowest pole with the initial state's m, and its residue."""
        return residue(
            self.F, digits=_POLE_DIGITS, budget=self._budget, initial=self.initial, each_part=False
        )

    def survival(
        self, t: Numbers, channel: Number | None = None, tolerance: Number | None = None
    ) -> Estimate:
        """⟨initial | Ψ(t)⟩, or one channel's share of it, in the shape of t."""
        return self._answer(Survival(self.start), np.array(0), t, channel, tolerance)

    def probability(self, t: Numbers, tolerance: Number | None = None) -> Estimate:
        """The survival probability |⟨initial | Ψ(t)⟩|², in the shape of t."""
        aim = self._aim(tolerance)
        return squared(self.survival(t, None, self.start.amplitude_tolerance(aim)), aim)

    def psi(
        self,
        x: Numbers,
        z: Numbers,
        t: Numbers,
        channel: Number | None = None,
        tolerance: Number | None = None,
    ) -> Estimate:
        """Ψ, or one channel of it, at the points (x, 0, z); in the shape of the points, then that of t."""
        x, z = checked_points(x, z)
        # Ψ is even or odd in x, as m is, which halves a picture.
        points, rows = np.unique((np.abs(x) + 1j * z).ravel(), return_inverse=True)
        wave = PsiAtPoints(self.start, points.real, points.imag)
        answer = self._answer(wave, rows.reshape(x.shape), t, channel, tolerance)
        if self.initial.m % 2:
            answer.value[x < 0] *= -1
        return answer

    def flux(self, plane: Number, t: Numbers, tolerance: Number | None = None) -> Estimate:
        """∫ Im(Ψ* ∂Ψ/∂z) over the plane z = `plane`: the distribution of arrival times, in the shape of t."""
        return self._across(plane, t, tolerance, is_total=False)

    def beyond(self, plane: Number, t: Numbers, tolerance: Number | None = None) -> Estimate:
        """The probability that z > `plane`: the yield that a detector there has seen, in the shape of t."""
        return self._across(plane, t, tolerance, is_total=True)

    def sum_rules(self, tolerance: Number | None = None) -> Estimate:
        """Σ ∫ W^k A_n² dW for k = 0, 1 and 2, which are ⟨1⟩, ⟨H⟩ and ⟨H²⟩: for 1s, 1, -1/2 and 1/4 + F²."""
        return self._answer(Survival(self.start, rows=3), np.arange(3), 0, None, tolerance)

    def amplitude(self, W: Numbers, n: Number = 0) -> Array:
        """A_n at an array of energies, interpolated; 0 where it is far below the tolerance.

        Doubles cannot resolve the peak of a narrow resonance: there, use `overlap`.
        """
        energies, channel = real_array(_converted(W, units.ENERGY, "W"), "W"), self._channel(n)
        inside = (channel.breaks[0] <= energies) & (energies <= channel.breaks[-1])
        values = np.zeros(energies.shape)
        values[inside] = channel.at(energies[inside]).A
        return values

    def energies(self, n: Number = 0) -> Array:
        """Sorted energies that span A_n and crowd at its peaks, for drawing it."""
        channel = self._channel(n)
        grids = [np.linspace(panel.low, panel.high, 4 * len(panel.rough) + 60) for panel in channel.panels]
        for pole in channel.poles:
            if pole.S.real > channel.breaks[0]:
                detunings = np.geomspace(max(-pole.S_I / 10, 1e-14), pole.clearance, 120)
                grids += [pole.S.real - detunings, pole.S.real + detunings]
        return np.unique(np.concatenate(grids))

    def save(self, path: FileName) -> None:
        """Write every state solved so far to a JSON file."""
        saving.save(path, self.start, self._store.nodes)

    @classmethod
    def load(cls, path: FileName, **options: Any) -> "Evolution":
        """An evolution that starts from saved states. It takes the constructor's options."""
        start, nodes = saving.load(path)
        evolution = cls(start.F, **{"initial": start.orbital, **options})
        if evolution.initial != start.orbital:
            raise InputError(f"{path} holds the initial state {start.orbital}, not {evolution.initial}")
        evolution._store.nodes.update(nodes)
        return evolution

    def _channel(self, n: Number) -> ChannelFit:
        n = integer(n, "n", 0)
        self._budget.allow(f"channel {n}", self._store.seconds(n))
        return self._store.channel(n, Demand(min(max(self.tolerance / 1000, 1e-14), 1e-7), power=1))

    def _answer(
        self,
        observable: Observable,
        rows: Array,
        t: Numbers,
        channel: Number | None,
        tolerance: Number | None,
    ) -> Estimate:
        times, exact_times = checked_times(t)
        n = None if channel is None else integer(channel, "the channel", 0)
        self._budget.allow(
            "the time evolution",
            _SECONDS_PER_TIME * times.size + summing_seconds(observable, times.size, 1),
            200 + _MEGABYTES_PER_VALUE * rows.size * times.size,
        )
        question = EvolutionQuestion(self._store, observable, times.ravel(), exact_times)
        tuner = Tuner(self._store, self._aim(tolerance), self._budget)
        answer = tuner.all_channels(question) if n is None else tuner.one_channel(question, n)
        return _arranged(answer, rows, times.shape)

    def _across(self, plane: Number, t: Numbers, tolerance: Number | None, is_total: bool) -> Estimate:
        (_, Z), (times, exact_times) = checked_points(0, plane), checked_times(t)
        if Z.size != 1:
            raise InputError("the plane must be one number")
        question = PlaneQuestion(self._store, Z.item(), times.ravel(), exact_times, is_total)
        answer = Tuner(self._store, self._aim(tolerance), self._budget).across_plane(question)
        return _arranged(answer, np.arange(times.size).reshape(times.shape), ())

    def _aim(self, tolerance: Number | None) -> float:
        return self.tolerance if tolerance is None else _tolerance(tolerance)


def checked_times(t: Numbers) -> tuple[Array, Array]:
    """The times as doubles in their shape, and as they were given, in a row."""
    t = _converted(t, units.TIME, "t")
    times = real_array(t, "t")
    if not times.size or times.min() < 0 or times.max() > LATEST_TIME:
        raise InputError(
            f"t must be one or more times from 0, when the field is switched on, to {LATEST_TIME:g}"
        )
    return times, np.asarray(t, dtype=object).ravel()


def checked_points(x: Numbers, z: Numbers) -> tuple[Array, Array]:
    x, z = broadcast(x=_converted(x, units.LENGTH, "x"), z=_converted(z, units.LENGTH, "z"))
    if not x.size:
        raise InputError("x and z must hold at least one point")
    if np.hypot(x, z).max() > FARTHEST_POINT:
        raise InputError(f"a point or a plane must lie within {FARTHEST_POINT:g} of the nucleus")
    return x, z


def squared(amplitude: Estimate, tolerance: float) -> Estimate:
    """The squared modulus."""
    size = np.abs(amplitude.value)
    parts = {name: np.asarray(part * (2 * size + amplitude.radius)) for name, part in amplitude.parts.items()}
    return Estimate(np.asarray(size**2), parts, tolerance)


def _arranged(answer: Estimate, rows: Array, tail: tuple[int, ...]) -> Estimate:
    """These rows of an answer, each in the shape `tail`."""
    shape = rows.shape + tail
    parts = {name: part[rows].reshape(shape) for name, part in answer.parts.items()}
    return Estimate(np.asarray(answer.value[rows].reshape(shape)), parts, answer.tolerance)


def _converted(values: Any, dimension: units.Dimension, name: str) -> Any:
    """The same numbers, with those that are text with a unit in atomic units."""
    if isinstance(values, list | tuple):
        return [_converted(each, dimension, name) for each in values]
    return dimension.converted(values, name)


def _tolerance(value: Number) -> float:
    tolerance = exact(value, "the tolerance")
    if tolerance <= 0:
        raise InputError("the tolerance must be positive")
    return max(float(min(tolerance, exact(10**300))), 1e-300)
