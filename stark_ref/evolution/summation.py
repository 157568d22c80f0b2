"""The sum over channels and the integral over W, with each source of error kept apart."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.evolution import continuum
from stark_ref.evolution.channel import ChannelData, ChannelFit
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import NODES, Cells, pole_integral
from stark_ref.evolution.observables import Observable
from stark_ref.evolution.start import Start

_PHASE_PER_CELL = 20.0
_MOST_HALVINGS = 6
_ELEMENTS_AT_ONCE = 2_000_000
_ROUNDING = 2e-13  # relative to ∫ |f|
_SAFETY = 2


@dataclass(frozen=True)
class PoleTerm:
    """A narrow pole S, with the observable's residues by row, and e^(-iSt) by time."""

    S: complex
    clearance: float  # the pole is the centre of a cell of this half-width, so that no node comes close
    residues: Array
    evolved: Array
    error: Array  # by row and time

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
        self.pole_error = np.zeros((observable.rows, len(times)))
        self.errors = {
            name: np.zeros(observable.rows) for name in ("interpolation", "quadrature", "rounding")
        }

    def add_channels(self, channels: list[ChannelFit], poles: Sequence[PoleTerm] = ()) -> None:
        """Add them in one pass. A channel with poles comes alone."""
        widest = _PHASE_PER_CELL / (self.observable.delay + _PHASE_PER_CELL)
        inside = [pole for pole in poles if pole.S.real > channels[0].breaks[0]]
        groups = []
        for owner, channel in enumerate(channels):
            breaks = channel.breaks
            if self.cut:
                breaks = np.unique(
                    np.clip([*breaks, *self.cut.breaks], breaks[0], min(breaks[-1], self.cut.top))
                )
            for pole in inside:
                distant = breaks[np.abs(breaks - pole.S.real) > pole.clearance]
                breaks = np.unique([*distant, pole.S.real - pole.clearance, pole.S.real + pole.clearance])
            for pole in poles:
                is_bound = pole.S.real < breaks[0]
                self.values[0] += (
                    np.outer(pole.residues, pole.evolved)
                    if is_bound
                    else pole.integral(breaks[0], breaks[-1], self.times)
                )
                self.errors["rounding"] += _ROUNDING * np.abs(pole.residues)
                self.pole_error += pole.error
            groups.append(Cells.between(breaks, widest, owner))
        if cells := Cells.joined(groups):
            self._integrate(cells, functools.partial(self._sample, channels), inside)

    def add_continuum(self, start: Start, ceilings: Array) -> None:
        """Put back what the cut removed, up to each row's ceiling."""
        assert self.cut
        cut = self.cut
        tops, which = np.unique(ceilings, return_inverse=True)
        at_once = np.clip(_ELEMENTS_AT_ONCE // (continuum.NODES * len(ceilings)), 1, NODES)

        def sample(cells: Cells) -> tuple[Array, Array, Array]:
            W = cells.nodes
            values = np.zeros((len(ceilings), len(W)))
            for part in np.array_split(np.arange(len(W)), math.ceil(len(W) / at_once)):
                rows, columns = ceilings > max(W[part].min(), cut.top), start.continuum(W[part])
                data = ChannelData(np.repeat(W[part], continuum.NODES), *map(np.ravel, columns))
                terms = self.observable.integrand(data, rows)
                values[np.ix_(rows, part)] = terms.reshape(len(terms), len(part), -1).sum(axis=2)
            factors = np.stack([Cut(top).factors(W) - cut.factors(W) for top in tops], axis=1)
            return values, values, factors[:, which]

        if tops[-1] > cut.top:
            ladder = cut.top * 4.0 ** np.arange(math.log(tops[-1] / cut.top, 4))
            breaks = np.unique(np.concatenate([ladder, cut.breaks, *(Cut(top).breaks for top in tops)]))
            self._integrate(Cells.between(breaks, np.inf), sample, ())

    def estimate(self, left_out: dict[str, Array]) -> Estimate:
        """The sum, by row and time, with its own errors and those of what it leaves out."""
        parts = {name: error[:, None] for name, error in self.errors.items()} | left_out
        if self.pole_error.any():
            parts["pole"] = self.pole_error
        value = self.values[0]
        return Estimate(value, {name: np.broadcast_to(part, value.shape) for name, part in parts.items()})

    def _sample(self, channels: list[ChannelFit], cells: Cells) -> tuple[Array, Array, Array]:
        """f, f from the rough interpolants, and the factors of the cuts."""
        W, owners = cells.nodes, np.repeat(cells.owners, NODES)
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
        self, cells: Cells, sample: Callable[[Cells], tuple[Array, Array, Array]], poles: Sequence[PoleTerm]
    ) -> None:
        at_once = max(_ELEMENTS_AT_ONCE // (NODES * max(self.observable.rows, len(self.times))), 1)
        pending = [(cells, 0)]
        while pending:
            cells, halvings = pending.pop()
            if len(cells) > at_once:
                pending += [(cells[at_once:], halvings), (cells[:at_once], halvings)]
                continue
            W = cells.nodes
            values, rough, factors = sample(cells)
            smooth = values * factors[0] - sum(pole.at(W) for pole in poles)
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
                    self.values[index] += _product(values * (lower - factors[0]), weights)
            self.errors["interpolation"] += _SAFETY * noise @ done
            self.errors["quadrature"] += _SAFETY * unresolved @ done
            self.errors["rounding"] += rounding @ done


def _product(real: Array, weights: Array) -> Array:
    """real @ weights, without a complex copy of the larger matrix."""
    product: Array = (real @ np.ascontiguousarray(weights).view(float)).view(complex)
    return product
