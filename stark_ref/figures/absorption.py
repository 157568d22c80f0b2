"""The curve of a photoionisation spectrum, for hydrogen. It is estimated.

Each pole S with residue Z adds -Im[2 (S - E) Z / (W - S)] / π to df/dW. Without the poles near the axis, the
rest is smooth, so it is interpolated between a few proved points.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d
from scipy.special import wofz

from stark_ref import units
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.arithmetic.ranges import short
from stark_ref.figures.request import Request
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.window import labels_in_window, usual_max_width
from stark_ref.running.budget import Budget
from stark_ref.spectra.residue import residue_of
from stark_ref.spectra.spectrum import Absorption

_DIGITS = 6
_SAMPLES_PER_WIDTH = 5  # proved points in the width of the broadest pole that is taken out
_POINT_SECONDS = 0.1  # about the least that one takes
_WIDTH_SECONDS = 1  # a width that would take longer is only bounded
_UP_A_PEAK = np.sinh(np.arange(1, 17) / 4)  # in half-widths
_POINTS_IN_A_WING = 12
_NARROWEST = 1e-280  # the height of a narrower peak is no double
_GAUSSIAN_REACH = 5  # in standard deviations


class SpectralLine(NamedTuple):
    """A pole's term of df/dW. A half-width of 0 is one too small to draw."""

    labels: Labels
    centre: Fraction
    half_width: float
    residue: complex

    def shape(self, detuning: Array, deviation: float) -> Array:
        """The term, convolved with a Gaussian. However narrow the pole, its area is then kept."""
        if not deviation:
            term = self.residue / (detuning + 1j * (self.half_width or _NARROWEST))
            return np.asarray(-term.imag / math.pi)
        faddeeva = wofz((detuning + 1j * self.half_width) / (deviation * math.sqrt(2)))
        return np.asarray((self.residue * faddeeva).real / (deviation * math.sqrt(2 * math.pi)))


class AbsorptionCurve:
    """df/dW from `low` to `high`, convolved with a Gaussian of this standard deviation."""

    def __init__(
        self, request: Request, light: Absorption, low: Fraction, high: Fraction, deviation: float
    ) -> None:
        self.deviation, self._level = deviation, _initial_level(light)
        broadest = fraction(usual_max_width(light.F, units.Atom.parse()))
        samples = _sample_energies(request, low, high, broadest, deviation)
        for end in samples[0], samples[-1]:
            replace(light, W=exact(end)).check(_DIGITS, request.budget)
        self.lines = _lines(request, light, samples[0] - broadest / 2, samples[-1] + broadest / 2)
        totals = request.map(partial(_proved_total, light, request.budget), samples, "points")
        rest = [total - self._poles(W, np.zeros(1), 0)[0] for W, total in zip(samples, totals, strict=True)]
        self._rest = _smoothed(samples, rest, deviation)

    def __call__(self, centre: Fraction, offsets: Array) -> Array:
        """At centre + offsets. The centre stays exact, since doubles may not resolve a peak."""
        W = float(centre) + offsets
        values = self._poles(centre, offsets, self.deviation) + self._rest(W)
        return np.where(values * (W - self._level) < 0, 0, values)  # Only an error has the wrong sign.

    def offsets_across(self, line: SpectralLine, gap: float) -> Array:
        """Offsets that resolve a peak, 0 first, and follow its wings out to the gap between other points."""
        width = math.hypot(line.half_width, self.deviation) or _NARROWEST
        side = width * _UP_A_PEAK
        if side[-1] < gap:
            side = np.append(side, np.geomspace(side[-1], gap, _POINTS_IN_A_WING + 1)[1:])
        return np.concatenate([[0], side, -side])

    def _poles(self, centre: Fraction, offsets: Array, deviation: float) -> Array:
        terms = (line.shape(float(centre - line.centre) + offsets, deviation) for line in self.lines)
        return sum(terms, np.zeros_like(offsets))


def _initial_level(light: Absorption) -> float:
    return float(light.W - light.photon_energy)


def _sample_energies(
    request: Request, low: Fraction, high: Fraction, broadest: Fraction, deviation: float
) -> list[Fraction]:
    """Where the spectrum is proved. They go past both ends, as far as the spline and the Gaussian reach."""
    step = short(broadest / _SAMPLES_PER_WIDTH, broadest / 100)
    reach = 3 * step + Fraction(_GAUSSIAN_REACH * deviation)
    first, last = math.floor((low - reach) / step), math.ceil((high + reach) / step)
    request.allow(last - first, _POINT_SECONDS)
    return [index * step for index in range(first, last + 1)]


def _proved_total(light: Absorption, budget: Budget, W: Fraction) -> float:
    return float(replace(light, W=exact(W)).total(_DIGITS, budget).df_dW)


def _smoothed(samples: list[Fraction], values: list[float], deviation: float) -> Any:
    """A spline through these points, convolved with the Gaussian on a finer grid."""
    fine, spacing = np.linspace(float(samples[0]), float(samples[-1]), 8 * len(samples), retstep=True)
    smooth = make_interp_spline(np.array(samples, float), values, k=5)(fine)
    if deviation > spacing / 10:
        smooth = gaussian_filter1d(smooth, deviation / spacing, truncate=_GAUSSIAN_REACH)
    return make_interp_spline(fine, smooth)


def _lines(request: Request, light: Absorption, low: Fraction, high: Fraction) -> list[SpectralLine]:
    """A line for each pole in the window, of each m that the light reaches."""
    changes = (0,) if light.polarisation == "z" else (-1, 1)
    final_ms = sorted({m + change for m in light.initial.m_values for change in changes})
    mus = sorted(set(map(abs, final_ms)))  # m and -m have the same poles.
    search = partial(labels_in_window, light.F, exact(low), exact(high), budget=request.budget)
    by_mu = dict(zip(mus, request.map(search, mus, "windows"), strict=True))
    labels = [each._replace(m=m) for m in final_ms for each in by_mu[abs(m)]]
    return request.map(partial(_line, light, request.budget), labels, "poles")


def _line(light: Absorption, budget: Budget, labels: Labels) -> SpectralLine:
    pole = quick_resonance(light.F, labels, 2 * _DIGITS, _WIDTH_SECONDS, budget)
    state = replace(pole, digits=_DIGITS, each_part=False)
    parts = (light.initial.real, light.initial.imag)
    Z = sum(complex(residue_of(state, part, light.polarisation)) for part in parts)

    half_width = 0 if pole.S_I.absolute or -float(pole.S_I) < _NARROWEST else -float(pole.S_I)
    if half_width and pole.S_R.log2_radius() > pole.S_I.log2() - 10:  # S_R is too rough to place the peak.
        pole = quick_resonance(light.F, labels, _DIGITS - int(math.log10(half_width)), _WIDTH_SECONDS, budget)
    centre = short(fraction(pole.S_R.rational()), Fraction(half_width or 1e-20) / 1000)

    omega = complex(pole.S) - _initial_level(light)
    residue = 2 * omega * Z / float(light.initial.squared_norm())
    if half_width <= 1e-9 * abs(omega):  # Im Z is of the order of the width, so is lost in the error of |Z|.
        residue = residue.real
    return SpectralLine(labels, centre, half_width, residue)
