"""The image of photoionisation microscopy. It is estimated.

Far downhill the electron's wave is Σ A_nm V_n(v) e^(imφ) times each channel's outgoing wave, with its
phase δ_n. A screen at the distance L is the surface u = 2L, and v meets it at ρ = √(2Lv).
"""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from stark_ref.errors import InputError, needs_extra

with needs_extra("dynamics"):
    import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.estimate import Array, Estimate, broadcast, real_array
from stark_ref.arithmetic.exact import Number, Numbers, Rational, exact
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.atom import Atom
from stark_ref.eigenstates import Eigenstate
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.envelope import wave_at
from stark_ref.spectra.channels import ChannelSum, channel_sum
from stark_ref.spectra.downhill import extent
from stark_ref.spectra.orbitals import Orbital
from stark_ref.spectra.overlap import cancellation_bits
from stark_ref.spectra.spectrum import Absorption
from stark_ref.states.problem import Problem
from stark_ref.units import LENGTH

_DIGITS = 12  # of Σ A², so that the channels left out are below 1e-6 of the wave
_VISIBLE = 1e-2  # the amplitude of a channel, against the greatest
_NEGLIGIBLE = 1e-9
_MOST_BITS = 700
_POINTS, _POINTS_PER_ZERO = 401, 24
_NEAREST, _FARTHEST = 10, 10**30


class _Channel(NamedTuple):
    m: int
    state: Eigenstate
    weight: complex  # A, with the phase that the wave has at the screen
    error: float


@dataclass(frozen=True, repr=False)
class DetectorImage:
    """Where the cross-section σ lands on a screen across the field. Get one from `detector_image`.

    ρ is the distance from the axis in atomic units, and φ the angle from the x axis.
    """

    absorption: Absorption
    distance: Rational
    _channels: list[_Channel]
    _left_out: float  # √(Σ A²) over the other channels

    @property
    def rho(self) -> Array:
        """Radii that span the image, and resolve its rings."""
        greatest = max(abs(channel.weight) for channel in self._channels)
        states = [each.state for each in self._channels if abs(each.weight) >= _VISIBLE * greatest]
        last = max(states, key=lambda state: state.n)
        points = max(_POINTS, _POINTS_PER_ZERO * last.n + 1)
        return np.linspace(0, math.sqrt(self._area_per_v * extent(last) / math.pi), points)

    def profile(self, rho: Numbers | None = None) -> Estimate:
        """dσ/dρ, whose integral is the σ of `spectrum`. By default it is taken at the radii `rho`."""
        radii = self.rho if rho is None else real_array(rho, "rho")
        mean, ring = self.harmonics(radii)[0], 2 * math.pi * radii
        return Estimate(mean.value.real * ring, {"wave": mean.radius * ring})

    def density(self, rho: Numbers, phi: Numbers = 0) -> Estimate:
        """σ per area of the screen, to which the current is proportional. The arguments broadcast."""
        radii, angles = broadcast(rho=rho, phi=phi)
        terms = self.harmonics(radii)
        value = sum((term.value * np.exp(1j * k * angles)).real for k, term in terms.items())
        return Estimate(np.asarray(value), {"wave": np.asarray(sum(term.radius for term in terms.values()))})

    def harmonics(self, rho: Numbers) -> dict[int, Estimate]:
        """The c_k in density = Re Σ c_k e^(ikφ), for those k ≥ 0 that occur."""
        radii = real_array(rho, "rho")
        if radii.min(initial=0) < 0:
            raise InputError("rho must not be negative")
        waves, errors = self._waves(math.pi * radii**2 / self._area_per_v)
        scale = float(self.absorption.factors(64)[1]) / self._area_per_v
        values: dict[int, Array] = defaultdict(float)  # type: ignore[arg-type]
        radius = values.copy()
        for m, other in product(waves, repeat=2):
            if m >= other:
                weight = scale * (1 if m == other else 2)
                values[m - other] += weight * waves[m] * waves[other].conj()
                error = errors[m] * np.abs(waves[other]) + (np.abs(waves[m]) + errors[m]) * errors[other]
                radius[m - other] += weight * error
        return {k: Estimate(values[k], {"wave": radius[k]}) for k in sorted(values)}

    def __repr__(self) -> str:
        return f"<DetectorImage of {len(self._channels)} channels (estimated)>"

    @property
    def _area_per_v(self) -> float:
        """π ρ² over hydrogen's v."""
        return 2 * math.pi * float(self.distance * self.absorption.atom.length_scale)

    def _waves(self, v: Array) -> tuple[dict[int, Array], dict[int, Array]]:
        """For each m, the sum over n and its error."""
        factors = {state: state.V(np.atleast_1d(v)) for state in {each.state for each in self._channels}}
        last = max(factors, key=lambda state: state.n)  # The V of the channels left out are about as high.
        highest = np.abs(last.V(np.linspace(0, extent(last), _POINTS)).value).max()
        waves = {each.m: np.zeros(v.shape, complex) for each in self._channels}
        errors = {m: np.full(v.shape, 3 * highest * self._left_out) for m in waves}
        for m, state, weight, error in self._channels:
            V, radius = factors[state].value.reshape(v.shape), factors[state].radius.reshape(v.shape)
            waves[m] += weight * V
            errors[m] += error * np.abs(V) + abs(weight) * radius
        return waves, errors


def detector_image(
    F: Number,
    W: Number | None = None,
    initial: str | Orbital = "1s",
    polarisation: str = "z",
    *,
    distance: Number = "0.5 m",
    photon_energy: Number | None = None,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> DetectorImage:
    """The rings that the electrons of one energy make on a screen at this `distance` downhill.

    The other arguments are those of `spectrum`.

    >>> image = detector_image("1/100", "1/50", distance="1 mm")
    >>> round(float(image.profile().value.sum() * image.rho[1]), 3)
    0.278
    """
    light = Absorption.parse(F, initial, polarisation, Atom.parse(charge, mass, nucleus))
    energy, *others = light.final_energies(W, photon_energy)
    if others:
        raise InputError("an image is made at one energy")
    light, L = replace(light, W=energy), LENGTH.number(distance, "the distance")
    if light.photon_energy <= 0:
        raise InputError("the energy must lie above that of the initial state")
    problem, length = light.problem(budget), light.atom.length_scale
    light.check(_DIGITS, budget)
    field = float(problem.F)
    nearest = _NEAREST * (abs(float(problem.W)) / field + field**-0.5 + field ** (-1 / 3)) * float(length)
    if not nearest <= L <= _FARTHEST:
        raise InputError(f"the distance must be from {nearest:.3g} bohr, well past the barrier, to 1e30 bohr")

    halves = {1: light.initial.real, 1j: light.initial.imag}

    def attempt(bits: int) -> list[ChannelSum]:
        return [channel_sum(problem, light.sources(problem, half), bits) for half in halves.values()]

    def total(sums: list[ChannelSum]) -> Ball:
        return sum((square for each in sums for square in each.squares.values()), Ball.of(0, 64))

    sums = refine(attempt, lambda sums: [total(sums)], _DIGITS, cancellation_bits(problem))
    if abs(total(sums).log2()) > _MOST_BITS:
        raise InputError("at this energy the cross-section is too small or too large for an image in doubles")
    least, left_out = _NEGLIGIBLE * math.sqrt(total(sums)), sum(float(each.left_out) for each in sums)
    channels = []
    for unit, found in zip(halves, sums, strict=True):
        for m, state, A in found.amplitudes:
            if (size := float(A.magnitude())) < least:
                left_out += size**2
                continue
            turn, error = _outgoing_phase(replace(problem, m=m), state, 2 * L / length)
            channels.append(_Channel(m, state, unit * float(A) * turn, float(A.radius()) + size * error))
    return DetectorImage(light, L, channels, math.sqrt(left_out))


def _outgoing_phase(problem: Problem, state: Eigenstate, u: Rational) -> tuple[complex, float]:
    """The state's outgoing wave at u, scaled to modulus 1, and its error."""
    equation = problem.u_equation(state.z_v.rational())
    wave = wave_at(equation, state.z_v.radius(), exact(u), bits_for(_DIGITS)).value
    turn = wave / abs(wave)
    error = float(turn.radius() + state.delta.radius()) + 1e-15
    return complex(turn) * cmath.exp(1j * float(state.delta)), error
