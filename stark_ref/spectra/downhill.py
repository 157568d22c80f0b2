"""How the electron leaves: the saddle, how far it spreads, and its momentum across the field."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.arithmetic.exact import exact
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.eigenstates import Eigenstate
from stark_ref.resonances.result import Resonance
from stark_ref.series.wkb import Motion, Well

State = Eigenstate | Resonance

_VANISHED_NATS = 4.5


def saddle(F: Any, charge: float = 1) -> tuple[Any, Any]:
    """Its z and its energy, for one effective field or an array of them."""
    with np.errstate(divide="ignore"):
        return np.sqrt(np.divide(charge, F)), -2 * np.sqrt(charge * F)


def energy(state: State) -> float:
    return float(state.W if isinstance(state, Eigenstate) else state.S_R)


def wave_number(state: State, z: float) -> float:
    """The greater of the electron's wave numbers near the nucleus and at z downhill."""
    W = energy(state)
    return math.sqrt(2 * float(_atom(state).mass) * max(W + float(state.F) * z, abs(W)))


def wave_number_of_U(state: Eigenstate, u: float) -> float:
    """A bound on it up to u, but for the first few waves."""
    return math.sqrt(state.F * u / 4 + max(float(state.W), 0) / 2)


def turning_points(F: Any, W: Any, z_u: Any) -> list[float]:
    """Those of U, for m = 0."""
    return Motion(float(W), float(z_u), -float(F)).turning_points()


def extent_of_U(state: Eigenstate) -> float:
    """The u that takes in the barrier, and some waves beyond it."""
    return float(3 * max(turning_points(state.F, state.W, state.z_u), default=0) + 25 * state.F ** (-1 / 3))


def frame(state: State) -> tuple[float, float, float]:
    """How far the state reaches uphill, and how far downhill and sideways to see it leave."""
    F, uphill = float(state.F), extent(state)
    # An eigenstate mostly lies beyond the barrier, which ends at z = -W/F.
    beyond = -2 * float(state.W) / F if isinstance(state, Eigenstate) else 0
    downhill = max(5 * saddle(F, float(_atom(state).charge))[0], uphill / 2, beyond)
    return uphill, downhill, 1.2 * math.sqrt(uphill * downhill)


def extent(state: State) -> float:
    """The v at which V has all but vanished."""
    atom, n = _atom(state), state.n if isinstance(state, Eigenstate) else state.n_v
    well = Well(exact(energy(state)) / atom.energy_scale, exact(state.F) / atom.field_scale, n, abs(state.m))
    return float(well.reach(_VANISHED_NATS) * atom.length_scale)


def largest_momentum(state: State) -> float:
    return math.sqrt(_force(state) * extent(state))


def momentum_density(state: State, k: Array) -> Estimate:
    """The distribution per d²k. Far downhill k² = mass F v, so it is |V|², normalised."""
    force = _force(state)
    if isinstance(state, Eigenstate):
        scale = 1 / (math.pi * force)
    else:  # A resonance's V has ∫ V² dv = 1 without conjugation, so one proved value sets the scale.
        point = Fraction(f"{0.7 * largest_momentum(state):.2g}")
        V = state.rough.V(point**2 / (state.atom.mass * exact(state.F)))
        scale = float(state.transverse_momentum(point) / (V.real * V.real + V.imag * V.imag))
    density = squared(state.V(k * k / force))
    return Estimate(density.value * scale, {"rounding": (density.radius + density.value / 1e11) * scale})


def squared(wave: Estimate) -> Estimate:
    """|wave|²."""
    size, radius = np.abs(wave.value), wave.radius
    return Estimate(size**2, {"wave": (2 * size + radius) * radius})


def _atom(state: State) -> Atom:
    return HYDROGEN if isinstance(state, Eigenstate) else state.atom


def _force(state: State) -> float:
    return float(_atom(state).mass * exact(state.F))
