"""The lines of a spectrum: a pole S with the residue Z adds -Im[2 (S - E) Z / (W - S)] / π to df/dW."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.special import wofz

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.arithmetic.ranges import short
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.result import times
from stark_ref.resonances.window import Window
from stark_ref.running.budget import Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.spectra.residue import residue_of
from stark_ref.spectra.spectrum import Absorption

DIGITS = 6
NARROWEST = 1e-280  # the height of a narrower peak is no double
_WIDTH_SECONDS = 1  # a width that would take longer is only bounded
_CLOSE = 1e-7  # a detuning below this share of the energy is taken from exact numbers


@dataclass(frozen=True)
class SpectralLine:
    """A pole's term of df/dW. Its `strength` is the oscillator strength, which is its area.

    `share` is its chance to ionise in the time allowed, or 1. `Gamma` may be only a bound.
    """

    labels: Labels
    S_R: Fraction
    Gamma: Enclosure
    residue: complex
    residue_error: complex  # of the real and of the imaginary part
    share: float = 1.0

    @property
    def strength(self) -> float:
        """Re 2 (S - E) Z."""
        return self.residue.real

    @property
    def half_width(self) -> float:
        return NARROWEST if self.Gamma.absolute else max(float(self.Gamma) / 2, NARROWEST)

    def _term(self, energies: Sequence[Fraction], doubles: Array, deviation: float) -> tuple[Array, Array]:
        """Its value and error, convolved with a Gaussian. However narrow the pole, its area is kept."""
        detuning = doubles - float(self.S_R)
        for index in np.flatnonzero(np.abs(detuning) <= _CLOSE * np.abs(doubles)).tolist():
            detuning[index] = energies[index] - self.S_R
        shape = _shape(detuning, self.half_width, deviation)
        error = self.residue_error.real * shape.real + self.residue_error.imag * np.abs(shape.imag)
        if self.half_width == NARROWEST and not deviation:  # The width is a stand-in, and so is the shape.
            widest = max(float(self.Gamma.magnitude()), NARROWEST)
            error += abs(self.residue) * (shape.real + _shape(detuning, widest, 0).real)
        return self.share * (self.residue * shape).real, self.share * error


def sum_of_lines(lines: list[SpectralLine], energies: Sequence[Fraction], deviation: float = 0) -> Array:
    """Their part of df/dW and its error, convolved with a Gaussian of this standard deviation."""
    doubles, total = np.array(energies, float), np.zeros((2, len(energies)))
    for line in lines:
        total += line._term(energies, doubles, deviation)
    return total


def lines_between(
    light: Absorption, low: Fraction, high: Fraction, jobs: int | None, budget: Budget
) -> list[SpectralLine]:
    """A line for each pole that `find_resonances` lists, of each m that the light reaches."""
    mus = sorted(set(map(abs, light.final_ms)))  # m and -m have the same poles.
    search = partial(Window(exact(low), exact(high)).labels, light.F, budget=budget, atom=light.atom)
    labels = [each for found in ordered_map(search, mus, jobs=jobs, label="windows") for each in found]
    groups = ordered_map(partial(_lines_of_pole, light, budget), labels, jobs=jobs, label="poles")
    return sorted((line for group in groups for line in group), key=lambda line: line.S_R)


def _lines_of_pole(light: Absorption, budget: Budget, labels: Labels) -> list[SpectralLine]:
    scale, F = light.atom.energy_scale, light.F / light.atom.field_scale
    pole = placed = quick_resonance(F, labels, 2 * DIGITS, _WIDTH_SECONDS, budget)
    half_width = 0 if pole.S_I.absolute or -float(pole.S_I) < NARROWEST else -float(pole.S_I)
    if half_width and float(pole.S_R.radius()) > half_width / 10 ** (DIGITS + 1):
        digits = DIGITS + 1 - math.floor(math.log10(half_width / abs(float(pole.S_R))))
        placed = quick_resonance(F, labels, digits, math.inf, budget)
    centre = short(fraction(placed.S_R.rational() * scale), (half_width or 1e-20) * float(scale) / 10**4)

    # A narrow line is skewed only as far as its width varies with the energy, which the barrier sets.
    skew = 8 * float(pole.Gamma.magnitude()) * math.sqrt(2 * abs(complex(pole.S))) / float(F)
    factor = 2 * (complex(pole.S) - float(light.hydrogen_level)) / float(light.initial.squared_norm())
    lines = []
    for m in sorted({labels.m, -labels.m} & set(light.final_ms)):
        state = replace(pole, m=m, digits=DIGITS, each_part=False)
        halves = light.initial.real, light.initial.imag
        parts = [factor * complex(residue_of(state, half, light.polarisation)) for half in halves]
        residue, size = complex(sum(parts)), sum(map(abs, parts))
        error = complex(2 * size / 10**DIGITS, size * min(skew, 2 / 10**DIGITS))
        if skew < 2 / 10**DIGITS:  # Im Z is lost in the error of |Z|.
            residue = complex(residue.real)
        lines.append(SpectralLine(labels._replace(m=m), centre, times(pole.Gamma, scale), residue, error))
    return lines


def _shape(detuning: Array, half_width: float, deviation: float) -> Array:
    """Its real part is a Lorentzian of area 1, or a Voigt profile."""
    if not deviation:
        return 1j / (math.pi * (detuning + 1j * half_width))
    faddeeva = wofz((detuning + 1j * half_width) / (deviation * math.sqrt(2)))
    return np.asarray(faddeeva / (deviation * math.sqrt(2 * math.pi)))
