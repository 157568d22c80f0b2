"""The flux through the plane z = Z, and the probability beyond it (Estimate 12.6)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.evolution.channel import ChannelData, ChannelFit
from stark_ref.evolution.cut import WEIGHT_MARGIN, Cut, missed_arrival, weight_above
from stark_ref.evolution.filon import NODES, Cells
from stark_ref.evolution.observables import ALL_ROWS, PsiAtPoints, Rows
from stark_ref.evolution.question import EvolutionQuestion
from stark_ref.evolution.start import Start
from stark_ref.evolution.store import Store
from stark_ref.evolution.summation import Sum
from stark_ref.spectra.residue import Residue

_STEP = 2.0**-14  # in z, to each side of the plane
_COHERENT_SHARE = 1 / 4  # of a fast wave, whose sign alternates across the plane


class Rules(NamedTuple):
    """The quadratures over the distance from the axis and, for the probability, over the time."""

    rings: Cells
    steps: Cells | None


class _History(NamedTuple):
    """All by time."""

    value: Array
    errors: dict[str, Array]
    changes: Array  # by each lower cut
    crossed: Array  # the size of the cross term with the electrons above the cut


class PsiAndSlope(PsiAtPoints):
    """Ψ at some distances from the axis, and then ∂Ψ/∂z there, from two points beside the plane."""

    def __init__(self, start: Start, Z: float, distances: Array) -> None:
        super().__init__(start, np.tile(distances, 2), np.repeat([Z - _STEP, Z + _STEP], len(distances)))

    def integrand(self, data: ChannelData, rows: Rows = ALL_ROWS) -> Array:
        before, behind = np.split(super().integrand(data), 2)
        return np.concatenate([(before + behind) / 2, (behind - before) / (2 * _STEP)])[rows]

    def residues(self, pole: Residue) -> tuple[Array, Array]:
        (before, behind), radii = (np.split(each, 2) for each in super().residues(pole))
        values = np.concatenate([(before + behind) / 2, (behind - before) / (2 * _STEP)])
        return values, np.concatenate([sum(radii) / 2, sum(radii) / (2 * _STEP)])


@dataclass(frozen=True)
class PlaneQuestion:
    """The flux at some times or, if `is_total`, the probability beyond the plane."""

    store: Store
    Z: float
    times: Array
    exact_times: Array
    is_total: bool

    def reach(self, cut: Cut) -> float:
        """The distance from the axis that no electron below the cut gets past, on the plane and in time."""
        start = self.store.start
        v = 2 * cut.top / float(start.F) + start.size  # where V has died away
        turned = math.sqrt(max(v * (v + 2 * self.Z), 0))
        return start.size + min(cut.momentum * float(self.times.max()), turned)

    def wave(self, rules: Rules) -> PsiAndSlope:
        return PsiAndSlope(self.store.start, self.Z, rules.rings.nodes)

    def missed(self, cut: Cut) -> Array:
        """What the electrons above the cut carry themselves, by time."""
        weight = weight_above(self.store.start, np.array(cut.top)) / WEIGHT_MARGIN
        return np.full(len(self.times), weight * (1 if self.is_total else cut.momentum))

    def answer(self, cut: Cut, accuracy: float, solving_seconds: float, rules: Rules) -> Estimate:
        times, exact_times = (rules.steps.nodes,) * 2 if rules.steps else (self.times, self.exact_times)
        question = EvolutionQuestion(self.store, self.wave(rules), times, exact_times)
        total, channels = question.below(cut, accuracy, solving_seconds)
        result = self._flux(total, cut, rules.rings, sum(each.left_out for each in channels))
        if rules.steps:
            result = self._integrated(result, cut, rules.steps, channels)
        value, errors, changes, crossed = result
        of_cut = errors["cut in W"] + cut.error(changes) + crossed + self.missed(cut)
        return Estimate(value, errors | {"cut in W": of_cut})

    def _flux(self, total: Sum, cut: Cut, rings: Cells, left_out: float) -> _History:
        distances, k = rings.nodes, cut.momentum
        areas = 2 * np.pi * distances * rings.weights(np.zeros(1))[:, 0].real
        (psi, *psi_changes), (slope, *slope_changes) = np.split(total.values, 2, axis=1)
        psi_size, slope_size, current = np.abs(psi), np.abs(slope), (psi.conj() * slope).imag

        of_rows = total.estimate({"cut in n": np.repeat([left_out, k * left_out], len(distances))[:, None]})
        slope_radius, errors = np.split(of_rows.radius, 2)[1], {}
        for name, part in of_rows.parts.items():
            of_psi, of_slope = np.split(part, 2)
            errors[name] = areas @ (of_psi * (slope_size + slope_radius) + of_slope * psi_size)
        errors["rounding"] += (k * _STEP) ** 2 * areas @ (psi_size * slope_size)
        errors["cut in W"] = rings.unresolved(2 * np.pi * distances * current.T).sum(axis=1)

        # The flux changes by the imaginary part of this, whose modulus has none of that part's zeros.
        changes = areas @ (psi.conj() * slope_changes - slope.conj() * psi_changes)
        planes, tops = np.full_like(distances, self.Z), np.full_like(distances, cut.top)
        fast = missed_arrival(self.store.start, cut, tops, distances, planes, total.times)
        crossed = _COHERENT_SHARE * areas @ (fast * (k * psi_size + slope_size))
        return _History(areas @ current, errors, changes, crossed)

    def _integrated(self, flux: _History, cut: Cut, steps: Cells, channels: list[ChannelFit]) -> _History:
        at_first = self.store.start.weight_beyond(self.Z)
        value, last = at_first + steps.running_integral(flux.value, self.times), steps.holding(self.times)
        # Errors add up to the end of the step that holds each time.
        errors = {name: steps.areas(error)[0].cumsum()[last] for name, error in flux.errors.items()}
        errors["cut in W"] += steps.unresolved(flux.value)[0].cumsum()[last]
        # What the channels leave out is a solution too, and keeps its norm.
        norm = math.hypot(*(channel.left_out_norm for channel in channels))
        by_norm = 2 * norm * (math.sqrt(at_first) + np.sqrt(np.abs(value)) + norm)
        errors["cut in n"] = np.minimum(errors["cut in n"], by_norm)

        changes = np.array([steps.running_integral(change, self.times) for change in flux.changes])
        # Beyond the plane, a fast wave overlaps a slow one only within a wavelength of it.
        crossed = flux.crossed.reshape(-1, NODES).max(axis=1) / cut.momentum**2
        return _History(value, errors, changes, crossed[0] + crossed[last])
