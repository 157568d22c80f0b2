"""A photoionisation spectrum that misses no peak. It is estimated.

Each pole S with residue Z adds -Im[2 (S - E) Z / (W - S)] / π to df/dW. Without the poles near the axis, the
rest is smooth, so it is interpolated between a few proved points. The work is done for hydrogen, and scaled.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d
from scipy.special import wofz

from stark_ref import units
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.errors import InputError
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough, short
from stark_ref.figures.request import Recipe, Request
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.window import labels_in_window, usual_max_width
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import orbital
from stark_ref.spectra.residue import residue_of
from stark_ref.spectra.spectrum import Absorption

_DIGITS = 6
_SAMPLES_PER_WIDTH = 5  # proved points in the width of the broadest pole that is taken out
_POINT_SECONDS = 0.1  # about the least that one takes
_WIDTH_SECONDS = 1  # a width that would take longer is only bounded
_UP_A_PEAK = np.sinh(np.arange(1, 17) / 4)  # in half-widths
_NARROWEST = 1e-280  # the height of a narrower peak is no double
_DEVIATIONS_PER_WIDTH = math.sqrt(8 * math.log(2))
_MOST_LABELS = 14
_COLUMNS = (
    "F", "initial", "polarisation", "linewidth", "W", "df_dW", "sigma", "status",
    "n_v", "n_u", "m", "Gamma", "strength",
)  # fmt: skip
_NO_POLE = (None,) * 5


class _Line(NamedTuple):
    """A pole's term of df/dW. A half-width of 0 is one too small to draw."""

    labels: Labels
    centre: Fraction
    half_width: float
    residue: complex

    def shape(self, detuning: Array, deviation: float = 0) -> Array:
        """The term, convolved with a Gaussian. However narrow the pole, its area is then kept."""
        if deviation:
            argument = (detuning + 1j * self.half_width) / (deviation * math.sqrt(2))
            return np.asarray((self.residue * wofz(argument)).real / (deviation * math.sqrt(2 * math.pi)))
        return np.asarray(-(self.residue / (detuning + 1j * (self.half_width or _NARROWEST))).imag / math.pi)


def _line(light: Absorption, budget: Budget, labels: Labels) -> _Line:
    pole = quick_resonance(light.F, labels, 2 * _DIGITS, _WIDTH_SECONDS, budget)
    state = replace(pole, digits=_DIGITS, each_part=False)
    halves = (light.initial.real, light.initial.imag)
    Z = sum(complex(residue_of(state, half, light.polarisation)) for half in halves)
    half_width = 0 if pole.S_I.absolute or -float(pole.S_I) < _NARROWEST else -float(pole.S_I)
    if half_width and pole.S_R.log2_radius() > pole.S_I.log2() - 10:
        pole = quick_resonance(light.F, labels, _DIGITS - int(math.log10(half_width)), _WIDTH_SECONDS, budget)
    omega = complex(pole.S) - float(light.W - light.photon_energy)
    residue = 2 * omega * Z / float(light.initial.squared_norm())
    centre = short(fraction(pole.S_R.rational()), Fraction(half_width or 1e-20) / 1000)
    # Im Z is of the order of the width, and is lost in the error of |Z| where that is tiny.
    return _Line(labels, centre, half_width, residue if half_width > 1e-9 * abs(omega) else residue.real)


def _lines(request: Request, light: Absorption, low: Fraction, high: Fraction) -> list[_Line]:
    steps = (0,) if light.polarisation == "z" else (-1, 1)
    reached = sorted({m + step for m in light.initial.m_values for step in steps})
    search = partial(labels_in_window, light.F, exact(low), exact(high), budget=request.budget)
    sizes = sorted(set(map(abs, reached)))
    found = dict(zip(sizes, request.map(search, sizes, "windows"), strict=True))
    labels = [each._replace(m=m) for m in reached for each in found[abs(m)]]
    return request.map(partial(_line, light, request.budget), labels, "poles")


def _proved(light: Absorption, budget: Budget, W: Fraction) -> float:
    return float(replace(light, W=exact(W)).total(_DIGITS, budget).df_dW)


class _Curve:
    """Hydrogen's df/dW from `low` to `high`, convolved with a Gaussian of this standard deviation."""

    def __init__(
        self, request: Request, light: Absorption, low: Fraction, high: Fraction, deviation: float
    ) -> None:
        broadest = fraction(usual_max_width(light.F, units.Atom.parse()))
        step = short(broadest / _SAMPLES_PER_WIDTH, broadest / 100)
        reach = 3 * step + Fraction(5 * deviation)
        first, last = math.floor((low - reach) / step), math.ceil((high + reach) / step)
        request.allow(last - first, _POINT_SECONDS)
        samples = [index * step for index in range(first, last + 1)]
        for end in samples[0], samples[-1]:
            replace(light, W=exact(end)).check(_DIGITS, request.budget)
        self.deviation = deviation
        self.lines = _lines(request, light, samples[0] - broadest / 2, samples[-1] + broadest / 2)
        totals = request.map(partial(_proved, light, request.budget), samples, "points")
        rest = [total - self._poles(W, np.zeros(1), 0)[0] for W, total in zip(samples, totals, strict=True)]
        fine, spacing = np.linspace(float(samples[0]), float(samples[-1]), 8 * len(samples), retstep=True)
        smooth = make_interp_spline(np.array(samples, float), rest, k=5)(fine)
        if deviation > spacing / 10:
            smooth = gaussian_filter1d(smooth, deviation / spacing, truncate=5)
        self._rest = make_interp_spline(fine, smooth)
        self._level = float(light.W - light.photon_energy)

    def __call__(self, centre: Fraction, offsets: Array) -> Array:
        """At centre + offsets. The centre stays exact, since doubles may not resolve a peak."""
        W = float(centre) + offsets
        values = self._poles(centre, offsets, self.deviation) + self._rest(W)
        return np.where(values * (W - self._level) < 0, 0, values)  # Only an error has the wrong sign.

    def _poles(self, centre: Fraction, offsets: Array, deviation: float) -> Array:
        terms = (line.shape(float(centre - line.centre) + offsets, deviation) for line in self.lines)
        return sum(terms, 0 * offsets)

    def across(self, line: _Line, gap: float) -> Array:
        """Offsets that resolve a peak, 0 first, and follow its wings out to the gap between other points."""
        width = math.hypot(line.half_width, self.deviation) or _NARROWEST
        side = width * _UP_A_PEAK
        if side[-1] < gap:
            side = np.append(side, np.geomspace(side[-1], gap, 13)[1:])
        return np.concatenate([[0], side, -side])


def _compute(request: Request) -> Data:
    options = request.options
    atom = units.Atom.parse(options["charge"], options["mass"], options["nucleus"])
    unit, applied = fraction(atom.mass * atom.charge**2), request.field()
    F = applied * fraction(atom.field_factor * atom.charge) / unit**2
    one, initial = exact(1), orbital(options["initial"])
    light = Absorption(exact(F), exact(0), initial, options["polarisation"], one, one, one)
    saddle = -rough(2 * math.sqrt(F) * unit)
    span = request.span("W", 2001, default=(saddle, -saddle / 4))
    request.allow(span.points, 0)
    if (linewidth := request.number("linewidth")) < 0:
        raise InputError("the line width must not be negative")
    curve = _Curve(
        request, light, span.low / unit, span.high / unit, linewidth / unit / _DEVIATIONS_PER_WIDTH
    )

    points: list[tuple[Fraction, float, tuple[Any, ...]]] = [
        (W, curve(W / unit, np.zeros(1))[0], _NO_POLE) for W in span.grid
    ]
    for line in curve.lines:
        offsets = curve.across(line, float(span.step / unit))
        pole = *line.labels, 2 * line.half_width * float(unit) or None, line.residue.real
        for offset, value in zip(offsets, curve(line.centre, offsets), strict=True):
            if span.low <= (W := (line.centre + Fraction(f"{offset:.15g}")) * unit) <= span.high:
                points.append((W, value, _NO_POLE if offset else pole))
    to_sigma = 2 * math.pi**2 * float(units.FINE_STRUCTURE) * float(atom.field_factor**2 / atom.mass)
    setting = applied, str(initial), light.polarisation, linewidth
    return Data(
        _COLUMNS,
        [
            (*setting, W, value / unit, value / unit * to_sigma, "estimated", *pole)
            for W, value, pole in sorted(points, key=lambda point: point[0])
        ],
    )


def _draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9, 4.4)
    axes = figure.subplots()
    W, megabarns = data.shown("W"), data["sigma"] / float(units.AREA.unit("Mb").size)
    # The scale, and the choice of labels, are those of peaks that are at least 1/200 of the axis wide.
    blur = np.nan_to_num(data["Gamma"]) + float(data.first("linewidth")) + np.ptp(data["W"]) / 200
    heights = np.abs(np.nan_to_num(data["strength"])) * 2 / (math.pi * blur)
    typical = np.percentile(np.abs(np.interp(np.linspace(W[0], W[-1], 400), W, data["df_dW"])), 90)
    top = np.abs(megabarns).max()
    if top and not data.first("linewidth"):
        top *= min(1, 2 * max(heights.max(), typical) / np.abs(data["df_dW"]).max())
    axes.plot(W, megabarns.clip(-top, top), linewidth=0.7)
    axes.set_ylim(-1.05 * top * (megabarns.min() < 0), 1.2 * top or 1)

    labelled: list[float] = []
    for index in np.argsort(-heights)[: np.count_nonzero(heights > max(heights.max(), typical) / 30)]:
        if len(labelled) < _MOST_LABELS and all(abs(W[index] - other) > np.ptp(W) / 55 for other in labelled):
            labelled.append(W[index])
            labels = ", ".join(f"{data[name][index]:.0f}" for name in ("n_v", "n_u", "m"))
            axes.annotate(
                f"({labels})", (W[index], min(megabarns[index], top)), xytext=(0, 3),
                textcoords="offset points", rotation=90, ha="center", va="bottom", fontsize=7,
            )  # fmt: skip
    is_cut = bool(np.abs(megabarns).max() > top)
    setting = data.named("F", *["linewidth"] * bool(data.first("linewidth")))
    axes.set_title(
        f"From {data.first('initial')}, light along {data.first('polarisation')}, {setting}\n"
        f"estimated; peaks are labelled $(n_v, n_u, m)${', and cut off at one height' * is_cut}",
        fontsize="medium",
    )
    axes.set_ylabel("cross-section $\\sigma$ (Mb)")
    data.display.x_axis(axes, "final energy $W$", "W")


SPECTRUM = Recipe(_compute, _draw)
