"""The master function in doubles, for many energies and points at once. Nothing here is proved."""

import math
from dataclasses import dataclass

import numpy as np

from stark_ref.arithmetic.estimate import Array

_ORDER = 34
_PHASE_PER_PATCH = 5.0  # 5^34 / 34! is 2e-15
_FORGETTING = 18.0  # stepping back through e^18 of decay damps a wrong start by e^-36
_VANISHED = 45.0  # e^-45 of decay is zero in doubles


@dataclass(frozen=True)
class Family:
    """The equations of M(W, z, F | x), for arrays of W and z."""

    W: Array
    z: Array
    F: float
    mu: int = 0

    def curvature(self, x: float) -> Array:
        """Positive where M grows or decays, negative where it oscillates."""
        return self.F * x / 4 - self.W / 2 - self.z / x

    def first_edge(self) -> float:
        z, W = float(np.abs(self.z).max()), float(np.abs(self.W).max())
        return min(2 / (z + 1e-3), 2 / math.sqrt(W / 2 + 1e-3), 2.0)

    def step(self, a: float, phase: float = _PHASE_PER_PATCH) -> float:
        """The length of a patch at a. It stays well under a, since M's companion is singular at 0."""
        # At a turning point the curvature's slope sets the scale, as for Airy's functions.
        steepness = abs(self.F) + 4 * float(np.abs(self.z).max()) / a**2
        rate = math.sqrt(float(np.abs(self.curvature(a)).max()) + 3 * steepness ** (2 / 3))
        return min(a / max(2, self.mu / 2), phase / rate)

    def in_tail(self, x: float) -> Array:
        """Whether x is past the last turning point."""
        return (self.curvature(x).real > 0) & (self.F * x > self.W.real)

    def origin_terms(self, h: float) -> Array:
        """c_k h^k, by k and energy."""
        terms = np.zeros((_ORDER + 2, len(self.W)), dtype=self.W.dtype)
        terms[2] = 1
        first, second, third = -self.z * h, -self.W * h * h / 2, self.F * h**3 / 4
        for k in range(1, _ORDER):
            terms[k + 2] = (first * terms[k + 1] + second * terms[k] + third * terms[k - 1]) / (
                k * (k + self.mu)
            )
        return terms[2:]

    def patch_terms(self, a: float, h: float, value: Array, slope: Array) -> Array:
        """m_k h^k at the centre a, by k and energy."""
        terms = np.zeros((_ORDER + 2, len(self.W)), dtype=self.W.dtype)
        terms[2], terms[3] = value, slope * h
        g0, g1, g2 = (
            self.curvature(a) * h * h,
            (self.F * a - self.W) * h**3 / (2 * a),
            self.F * h**4 / (4 * a),
        )
        for k in range(2, _ORDER):
            forcing = g0 * terms[k] + g1 * terms[k - 1] + g2 * terms[k - 2]
            terms[k + 2] = (forcing - (k - 1) * (k - 1 + self.mu) * h / a * terms[k + 1]) / (k * (k - 1))
        return terms[2:]


def regular(family: Family, x: Array) -> Array:
    """M by point and energy."""
    edges, last = [0.0, family.first_edge()], x.max()
    while edges[-1] <= last:
        edges.append(edges[-1] + family.step(edges[-1]))
    return _march(family, x, edges, None)


def decaying(family: Family, x: Array) -> Array:
    """M by point and energy, where each z is an eigenvalue up to rounding and M decays."""
    edges, last = [0.0, family.first_edge()], x.max()
    if not family.in_tail(max(last, edges[1])).any():
        return regular(family, x)
    decay = np.zeros(len(family.W))
    needed = np.full(len(family.W), _VANISHED)
    while (decay < needed + _FORGETTING).any():
        a = edges[-1]
        if edges[-2] <= last < a:
            needed = np.minimum(decay, _VANISHED)
        edges.append(a + family.step(a))
        decay += (edges[-1] - a) * np.sqrt(np.abs(family.curvature(a))) * family.in_tail(a)
    return _march(family, x, edges, _tail_ratios(family, edges))


def _tail_ratios(family: Family, edges: list[float]) -> Array:
    ratios = np.full((len(edges), len(family.W)), np.nan, dtype=family.W.dtype)
    ratio = -np.sqrt(family.curvature(edges[-1]))
    for index in range(len(edges) - 2, 0, -1):
        in_tail = family.in_tail(edges[index])
        if not in_tail.any():
            break
        h = edges[index] - edges[index + 1]
        value, slope = _at_end(family.patch_terms(edges[index + 1], h, np.ones_like(ratio), ratio), h)
        ratio = np.where(in_tail, slope, 0) / np.where(in_tail, value, 1)
        ratios[index, in_tail] = ratio[in_tail]
    return ratios


def _at_end(terms: Array, h: float) -> tuple[Array, Array]:
    return terms.sum(axis=0), np.arange(_ORDER) @ terms / h


def _march(family: Family, x: Array, edges: list[float], ratios: Array | None) -> Array:
    """`ratios` holds M′/M where forward steps would lose M, and else NaN. Points past the last edge get 0."""
    values = np.zeros((len(x), len(family.W)), dtype=family.W.dtype)
    order = np.argsort(x)
    starts = np.searchsorted(x[order], edges)
    terms = family.origin_terms(edges[1])
    for index in range(len(edges) - 1):
        if starts[index] == len(x):
            break
        a, h = edges[index], edges[index + 1] - edges[index]
        if index:
            value, slope = _at_end(terms, a - edges[index - 1])
            if ratios is not None:
                slope = np.where(np.isnan(ratios[index]), slope, ratios[index] * value)
            terms = family.patch_terms(a, h, value, slope)
        inside = order[starts[index] : starts[index + 1]]
        if len(inside):
            values[inside] = np.vander((x[inside] - a) / h, _ORDER, increasing=True) @ terms
    return values
