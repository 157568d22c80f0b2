"""The sum over channels and the integral over W, with each source of error kept apart."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stark_ref.arithmetic.estimate import Array
from stark_ref.evolution.channel import Channel, ChannelData
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import NODES, Cells, pole_integral
from stark_ref.evolution.observables import Observable
from stark_ref.spectra.residue import Residue

_PHASE_PER_CELL = 20.0
_MOST_HALVINGS = 6
_ELEMENTS_AT_ONCE = 2_000_000
_ROUNDING = 2e-13  # relative to ∫ |f|
_POLE_CLEARANCE = 0.02  # the pole is the centre of a cell, so that no node comes close
_SAFETY = 2


@dataclass(frozen=True)
class PoleTerm:
    """The ground state's pole S, with the observable's residues by row, and e^(-iSt) by time."""

    S: complex
    residues: Array
    evolved: Array

    @staticmethod
    def of(pole: Residue, observable: Observable, evolved: Array) -> "PoleTerm":
        return PoleTerm(complex(pole.S), observable.residues(pole), evolved)

    def at(self, W: Array) -> Array:
        """The part of f that is singular at S or at its mirror image, by row and energy."""
        return (self.residues[:, None] * (1j / np.pi / (W - self.S))).real

    def integral(self, low: float, high: float, times: Array) -> Array:
        strength = 1j * self.residues[:, None] / (2 * np.pi)
        below, above = (
            pole_integral(S, low, high, times, self.evolved) for S in (self.S, self.S.conjugate())
        )
        integral: Array = strength * below + strength.conj() * above
        return integral


class Sum:
    """Running totals of one observable.

    `values` holds, by row and time, the sum and then what each lower cut would add to it. Errors are by row.
    """

    def __init__(self, observable: Observable, times: Array, cut: Cut | None, accuracy: float) -> None:
        self.observable = observable
        self.times = times
        self.cut = cut
        self.accuracy = accuracy
        self.values = np.zeros((3 if cut else 1, observable.rows, len(times)), complex)
        self.errors = {
            name: np.zeros(observable.rows) for name in ("interpolation", "quadrature", "rounding")
        }

    def add_channels(self, channels: list[Channel], pole: PoleTerm | None) -> None:
        """Add them in one pass. A pole goes with channel 0 alone."""
        widest = _PHASE_PER_CELL / (self.observable.delay + _PHASE_PER_CELL)
        groups = []
        for owner, channel in enumerate(channels):
            breaks = channel.breaks
            if self.cut:
                breaks = np.unique(
                    np.clip([*breaks, *self.cut.breaks], breaks[0], min(breaks[-1], self.cut.top))
                )
            if pole:
                distant = breaks[np.abs(breaks - pole.S.real) > _POLE_CLEARANCE]
                breaks = np.unique([*distant, pole.S.real - _POLE_CLEARANCE, pole.S.real + _POLE_CLEARANCE])
                self.values[0] += pole.integral(breaks[0], breaks[-1], self.times)
                self.errors["rounding"] += _ROUNDING * np.abs(pole.residues)
            groups.append(Cells.between(breaks, widest, owner))
        if cells := Cells.joined(groups):
            self._integrate(cells, functools.partial(self._sample, channels), pole)

    def add_tail(self) -> None:
        """Put back what the cut removed, if the observable knows the form of its tail."""
        assert self.cut
        cut, tail = self.cut, self.observable.tail
        if tail(cut.breaks) is None:
            return

        def sample(cells: Cells) -> tuple[Array, Array, Array]:
            values = tail(cells.energies)
            assert values is not None
            return values, values, 1 - cut.factors(cells.energies)

        breaks = np.concatenate([cut.breaks, cut.top * 2.0 ** np.arange(1, 24)])
        self._integrate(Cells.between(breaks, np.inf), sample, None)

    def _sample(self, channels: list[Channel], cells: Cells) -> tuple[Array, Array, Array]:
        """f, f from the rough interpolants, and the factors of the cuts."""
        W, owners = cells.energies, np.repeat(cells.owners, NODES)
        data = np.empty((len(ChannelData._fields), 2, len(W)))
        for owner in np.unique(cells.owners):
            own = owners == owner
            data[:, 0, own], data[:, 1, own] = (
                channels[owner].at(W[own]),
                channels[owner].at(W[own], rough=True),
            )
        values = self.observable.integrand(ChannelData(*data.reshape(len(data), -1)))
        factors = self.cut.factors(W) if self.cut else np.ones((1, len(W)))
        return values[:, : len(W)], values[:, len(W) :], factors

    def _integrate(
        self, cells: Cells, sample: Callable[[Cells], tuple[Array, Array, Array]], pole: PoleTerm | None
    ) -> None:
        at_once = max(_ELEMENTS_AT_ONCE // (NODES * max(self.observable.rows, len(self.times))), 1)
        pending = [(cells, 0)]
        while pending:
            cells, halvings = pending.pop()
            if len(cells) > at_once:
                pending += [(cells[at_once:], halvings), (cells[:at_once], halvings)]
                continue
            W = cells.energies
            values, rough, factors = sample(cells)
            smooth = values * factors[0] - pole.at(W) if pole else values * factors[0]
            noise, unresolved = cells.areas((values - rough) * factors[0]), cells.unresolved(smooth)
            rounding = _ROUNDING * cells.areas(values)
            done = (unresolved <= self.accuracy / 4 + 2 * noise + rounding).all(axis=0)
            done |= halvings == _MOST_HALVINGS
            if not done.all():
                pending.append((cells[~done].halved(), halvings + 1))

            weights = cells.weights(self.times) * np.repeat(done, NODES)[:, None]
            self.values[0] += _product(smooth, weights)
            for index, lower in enumerate(factors[1:], 1):
                if (lower != factors[0]).any():
                    self.values[index] += _product(values, weights * (lower - factors[0])[:, None])
            self.errors["interpolation"] += _SAFETY * noise @ done
            self.errors["quadrature"] += _SAFETY * unresolved @ done
            self.errors["rounding"] += rounding @ done


def _product(real: Array, weights: Array) -> Array:
    """real @ weights, without a complex copy of the larger matrix."""
    product: Array = (real @ np.ascontiguousarray(weights).view(float)).view(complex)
    return product
