"""A photoionisation spectrum that misses no peak. It is computed for hydrogen, and scaled to the atom."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from stark_ref import units
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.errors import InputError
from stark_ref.figures.absorption import AbsorptionCurve
from stark_ref.figures.data import Data
from stark_ref.figures.grids import PlotAxis, rough
from stark_ref.figures.request import Recipe, Request
from stark_ref.spectra.orbitals import orbital
from stark_ref.spectra.spectrum import Absorption

_DEVIATIONS_PER_WIDTH = math.sqrt(8 * math.log(2))
_MOST_LABELS = 14
_LEAST_LABELLED = 30  # A peak that is this many times lower than the scale has no label.
_LABELS_ALONG_AXIS = 55  # as many as would fit side by side
_COLUMNS = (
    "F", "initial", "polarisation", "linewidth", "W", "df_dW", "sigma", "status",
    "n_v", "n_u", "m", "Gamma", "strength",
)  # fmt: skip
_NO_POLE = (None,) * 5


class _Point(NamedTuple):
    """`pole` has the last five columns, which only the row at a pole's centre fills."""

    W: Fraction
    hydrogen_df_dW: float
    pole: tuple[Any, ...] = _NO_POLE


def _compute(request: Request) -> Data:
    options = request.options
    atom = units.Atom.parse(options["charge"], options["mass"], options["nucleus"])
    unit = fraction(atom.mass * atom.charge**2)  # of energy: the atom's W over hydrogen's
    applied = request.field()
    F = applied * fraction(atom.field_factor * atom.charge) / unit**2
    one, initial = exact(1), orbital(options["initial"])
    light = Absorption(exact(F), exact(0), initial, options["polarisation"], one, one, one)

    saddle = -rough(2 * math.sqrt(F) * unit)
    span = request.span("W", 2001, default=(saddle, -saddle / 4))
    request.allow(span.points, 0)
    if (linewidth := request.number("linewidth")) < 0:
        raise InputError("the line width must not be negative")
    deviation = linewidth / unit / _DEVIATIONS_PER_WIDTH
    curve = AbsorptionCurve(request, light, span.low / unit, span.high / unit, deviation)

    to_sigma = 2 * math.pi**2 * float(units.FINE_STRUCTURE) * float(atom.field_factor**2 / atom.mass)
    setting = applied, str(initial), light.polarisation, linewidth
    rows = []
    for point in sorted(_points(curve, span, unit), key=lambda point: point.W):
        df_dW = point.hydrogen_df_dW / unit
        rows.append((*setting, point.W, df_dW, df_dW * to_sigma, "estimated", *point.pole))
    return Data(_COLUMNS, rows)


def _points(curve: AbsorptionCurve, span: PlotAxis, unit: Fraction) -> Iterator[_Point]:
    """The points of the axis, and then those that resolve each peak."""
    for W in span.grid:
        yield _Point(W, curve(W / unit, np.zeros(1))[0])
    for line in curve.lines:
        Gamma = 2 * line.half_width * float(unit)
        pole = *line.labels, Gamma or None, line.residue.real
        offsets = curve.offsets_across(line, float(span.step / unit))
        for offset, value in zip(offsets, curve(line.centre, offsets), strict=True):
            W = (line.centre + Fraction(f"{offset:.15g}")) * unit
            if span.low <= W <= span.high:
                yield _Point(W, value, pole if offset == 0 else _NO_POLE)


def _draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9, 4.4)
    axes = figure.subplots()
    W, megabarns = data.shown("W"), data["sigma"] / float(units.AREA.unit("Mb").size)
    has_linewidth = bool(data.first("linewidth"))
    heights = _blurred_heights(data)
    scale = max(heights.max(), _typical_value(W, data["df_dW"]))

    # Without a line width, the narrowest peaks would flatten all else, so they are cut off.
    top = tallest = np.abs(megabarns).max()
    if tallest and not has_linewidth:
        top = tallest * min(1, 2 * scale / np.abs(data["df_dW"]).max())
    axes.plot(W, megabarns.clip(-top, top), linewidth=0.7)
    axes.set_ylim(-1.05 * top if megabarns.min() < 0 else 0, 1.2 * top or 1)

    for index in _rows_to_label(W, heights, scale):
        labels = ", ".join(f"{data[name][index]:.0f}" for name in ("n_v", "n_u", "m"))
        axes.annotate(
            f"({labels})", (W[index], min(megabarns[index], top)), xytext=(0, 3),
            textcoords="offset points", rotation=90, ha="center", va="bottom", fontsize=7,
        )  # fmt: skip
    setting = data.named("F", "linewidth") if has_linewidth else data.named("F")
    cut = ", and cut off at one height" if top < tallest else ""
    axes.set_title(
        f"From {data.first('initial')}, light along {data.first('polarisation')}, {setting}\n"
        f"estimated; peaks are labelled $(n_v, n_u, m)${cut}",
        fontsize="medium",
    )
    axes.set_ylabel("cross-section $\\sigma$ (Mb)")
    data.display.x_axis(axes, "final energy $W$", "W")


def _blurred_heights(data: Data) -> Array:
    """By row, the df/dW that a pole's peak would reach if it were wider by 1/200 of the axis; else 0."""
    width = np.nan_to_num(data["Gamma"]) + float(data.first("linewidth")) + np.ptp(data["W"]) / 200
    return np.asarray(np.abs(np.nan_to_num(data["strength"])) * 2 / (math.pi * width))


def _typical_value(W: Array, values: Array) -> float:
    """What the curve stays below along nine tenths of the axis."""
    evenly_spaced = np.interp(np.linspace(W[0], W[-1], 400), W, values)
    return float(np.percentile(np.abs(evenly_spaced), 90))


def _rows_to_label(W: Array, heights: Array, scale: float) -> list[int]:
    """The highest peaks, without those whose label would touch that of a higher one."""
    room = np.ptp(W) / _LABELS_ALONG_AXIS
    chosen: list[int] = []
    for index in np.argsort(-heights):
        if len(chosen) == _MOST_LABELS or heights[index] <= scale / _LEAST_LABELLED:
            break
        if all(abs(W[index] - W[other]) > room for other in chosen):
            chosen.append(index)
    return chosen


SPECTRUM = Recipe(_compute, _draw)
