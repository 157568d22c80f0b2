"""A photoionisation spectrum that misses no peak."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stark_ref import units
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import fraction
from stark_ref.errors import InputError
from stark_ref.figures.data import Data
from stark_ref.figures.request import Request
from stark_ref.spectra.curve import spectrum_curve
from stark_ref.spectra.downhill import saddle

_MOST_LABELS = 14
_LEAST_LABELLED = 30  # A peak that is this many times lower than the scale has no label.
_LABELS_ALONG_AXIS = 55  # as many as would fit side by side
_LEAST_SHARE = 0.01
_UPRIGHT: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "bottom", "fontsize": 7}
_OF_A_LINE = ("n_v", "n_u", "m", "Gamma", "strength", "strength_rad", "share")


def spectrum(request: Request) -> Data:
    options, atom, F = request.options, request.atom, request.field()
    axis = "W" if options["photon_energy"] is None else "photon_energy"
    if axis != "W" and options["W"] is not None:
        raise InputError("give the final energy with -W, or the photon's with --photon-energy, but not both")
    lowest = saddle(float(F), float(atom.charge))[1]
    span = request.span(axis, 2001, default=(lowest, -lowest / 4))
    request.allow(span.points, 0)
    linewidth, within = request.number("linewidth"), request.optional("within")
    asked: dict[str, Any] = {axis: span.given, "linewidth": linewidth, "within": within}
    curve = spectrum_curve(F, **asked, **request.light, jobs=request.jobs, budget=request.budget)

    lines: dict[Any, Any] = {}
    for line in curve.lines:  # m and -m have one S_R, and each gets a row.
        Gamma = None if line.Gamma.absolute else line.Gamma
        cells = *line.labels, Gamma, line.strength, line.residue_error.real, line.share
        lines.setdefault(line.S_R, []).append(cells)
    rows = [(i, cells) for i, W in enumerate(curve.W) for cells in lines.get(W, [[None] * len(_OF_A_LINE)])]
    places, light = [i for i, _ in rows], curve.absorption
    columns: dict[str, Any] = {"F": fraction(light.F), "initial": str(light.initial)}
    columns |= {"polarisation": light.polarisation, "linewidth": linewidth, "W": [curve.W[i] for i in places]}
    columns |= {"df_dW": curve.df_dW.value[places], "sigma": curve.sigma.value[places], "status": "estimated"}
    columns |= {name: [cells[k] for _, cells in rows] for k, name in enumerate(_OF_A_LINE)}
    columns |= {"df_dW_rad": curve.df_dW.radius[places], "sigma_rad": curve.sigma.radius[places]}
    if axis != "W":
        columns["omega"] = np.array(curve.photon_energy)[places]
    if within is None:
        del columns["share"]
    else:
        columns["within"] = within
    return Data.of(columns)


def draw_spectrum(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9, 4.6)
    axes, column = figure.subplots(), "omega" if "omega" in data.cells else "W"
    x, megabarns = data.shown(column), data["sigma"] / float(units.AREA.unit("Mb").size)
    W, has_linewidth, is_weighed = data["W"], bool(data.first("linewidth")), "within" in data.cells
    shares = data["share"] if is_weighed else np.ones(len(W))
    # The df/dW that each line would reach if it were wider by 1/200 of the axis.
    widths = np.nan_to_num(data["Gamma"]) + float(data.first("linewidth")) + np.ptp(W) / 200
    heights = np.abs(np.nan_to_num(data["strength"] * shares)) * 2 / (math.pi * widths)
    scale = max(heights.max(), _typical_value(W, data["df_dW"]))

    # A line that hardly ionises has no area, but its bare peak is as high as any other.
    drawn = np.ones(len(W), bool)
    for centre in [] if has_linewidth else W[shares < _LEAST_SHARE]:
        drawn &= np.abs(W - centre) > np.ptp(W) / 10**4
    # Without a line width, the narrowest peaks would flatten all else, so they are cut off.
    top = tallest = np.abs(megabarns[drawn]).max()
    if tallest and not has_linewidth:
        top = tallest * min(1, 2 * scale / np.abs(data["df_dW"][drawn]).max())
    axes.plot(x[drawn], megabarns[drawn].clip(-top, top), linewidth=0.7)
    axes.set_ylim(1.05 * np.clip(megabarns[drawn].min(), -top, 0), 1.2 * top or 1)

    for index in _rows_to_label(W, heights * drawn, scale):
        labels = ", ".join(str(data.cells[name][index]) for name in ("n_v", "n_u", "m"))
        place = x[index], min(megabarns[index], top)
        axes.annotate(f"({labels})", place, (0, 3), textcoords="offset points", **_UPRIGHT)
    setting = data.named("F", "linewidth") if has_linewidth else data.named("F")
    what, counted = "Absorption", "lines that do not ionise count too"
    if is_weighed:
        what = f"Ionisation {data.named('within').replace(' =', '')}"
        counted = "each line counts by its chance to ionise"
    axes.set_title(
        f"{what} from {data.first('initial')}, light along {data.first('polarisation')}, {setting}\n"
        f"estimated; {counted}; peaks are labelled $(n_v, n_u, m)${', and cut off' if top < tallest else ''}",
        fontsize="medium",
    )
    axes.set_ylabel("cross-section $\\sigma$ (Mb)")
    data.display.x_axis(axes, "final energy $W$" if column == "W" else "photon energy $\\omega$", column)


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
