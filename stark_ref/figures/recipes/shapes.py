"""A resonance, or an eigenstate if W is given: in the plane y = 0, and by its transverse momentum."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import AsinhNorm, LogNorm, Normalize
from matplotlib.figure import Figure

from stark_ref.atom import HYDROGEN
from stark_ref.eigenstates import Eigenstate
from stark_ref.errors import InputError
from stark_ref.figures.data import Data, plane_columns, wave_columns
from stark_ref.figures.drawing import legend, looks
from stark_ref.figures.request import Request
from stark_ref.resonances.labels import Labels
from stark_ref.spectra import downhill
from stark_ref.spectra.downhill import State

_INPUTS = ("F", "W", "n", "n_v", "n_u", "m")
_POINTS, _MOST_POINTS = 241, 901  # on an axis, unless asked for
_POINTS_PER_RADIAN, _POINTS_PER_ZERO = 1.5, 30
_SECONDS_PER_POINT = 1e-5
# A picture reaches this many decades of |Ψ|² below the outgoing wave, but stays within the others.
_DECADES_BELOW, _LEAST_DECADES, _MOST_DECADES = 2, 4, 14


def density(request: Request) -> Data:
    """|Ψ|² or Re Ψ in the plane y = 0."""
    if (part := request.options["part"]) not in ("density", "real"):
        raise InputError(f"--part must be density or real, not {part!r:.40}")
    (state,) = _states(request, several=False)
    back, front, side = downhill.frame(state)
    lengthwise = -back, front
    ends = request.span("z", 2, lengthwise)
    radians = downhill.wave_number(state, float(ends.high)) * float(ends.high - ends.low)
    count = min(max(_POINTS, math.ceil(_POINTS_PER_RADIAN * radians) | 1), _MOST_POINTS)
    along, across = request.span("z", count, lengthwise), request.span("x", count, (-side, side))
    request.allow(along.points * across.points, _SECONDS_PER_POINT)

    psi = state.psi(np.array(across.grid, float)[:, None], 0, np.array(along.grid, float))
    if not 1e-140 < np.abs(psi.value).max() < 1e140:
        raise InputError("on these axes |Ψ|² is too small or too large for doubles: take other -x and -z")
    density = {"density": downhill.squared(psi)} if part == "density" else {}
    return Data.of(
        {**_inputs(state), **plane_columns(across.grid, along.grid), **wave_columns(psi), **density}
    )


def draw_density(figure: Figure, data: Data) -> None:
    display, count = data.display, len(np.unique(data["x"]))
    x, z, real, imag = (data.shown(column).reshape(count, -1) for column in ("x", "z", "re", "im"))
    sizes = np.hypot(real, imag)
    top = sizes.max()
    decades = 2 * (math.log10(top) - math.log10(sizes[:, -1].max() or top)) + _DECADES_BELOW
    floor = top / 10 ** (min(max(decades, _LEAST_DECADES), _MOST_DECADES) / 2)
    scale: Normalize
    if "density" in data.cells:
        values, scale = np.maximum(sizes, floor) ** 2, LogNorm(floor**2, top**2)
        colours, words = "magma", "$|\\Psi|^2$"
    else:
        values, scale, colours, words = real, AsinhNorm(3 * floor, -top, top), "RdBu_r", "Re $\\Psi$"

    figure.set_size_inches(7.5, 5.2)
    axes = figure.add_subplot(xlabel=display.label("$z$", "z"), ylabel=display.label("$x$", "x"))
    axes.set_title(data.named(*_INPUTS), fontsize="medium")
    image = axes.pcolormesh(z, x, values, shading="gouraud", cmap=colours, norm=scale, rasterized=True)
    figure.colorbar(image, ax=axes, label=f"{words} (a.u.)")
    axes.set(xlim=(z.min(), z.max()), ylim=(x.min(), x.max()))
    marks: dict[str, Any] = {"linestyle": "", "color": "white", "markeredgecolor": "black"}
    axes.plot(0, 0, marker="o", markersize=4, label="nucleus", **marks)
    place = display.converted("z", downhill.saddle(float(data.first("F")), data.scale("Z"))[0])
    axes.plot(place, 0, marker="X", markersize=8, label="saddle", **marks)
    legend(axes, "upper left")


def momentum(request: Request) -> Data:
    """The distribution of the momentum across the field, far downhill."""
    states = _states(request, several=True)
    zeros = max(state.n if isinstance(state, Eigenstate) else state.n_v for state in states)
    points = max(_POINTS, _POINTS_PER_ZERO * zeros + 1)
    span = request.span("k", points, (0, max(map(downhill.largest_momentum, states))), least=0)
    request.allow(len(states) * span.points, _SECONDS_PER_POINT)
    k = np.array(span.grid, float)
    return Data.of(
        *(_inputs(each) | {"k": span.grid, "density": downhill.momentum_density(each, k)} for each in states)
    )


def draw_momentum(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="probability per $d^2k$ (a.u.)")
    varied = "n" if "n" in data.cells else "n_v"
    axes.set_title(data.named(*(column for column in _INPUTS if column != varied)))
    curves = data.by(varied)
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        axes.plot(curve["k"], curve["density"], label=curve.named(varied), **look)
    data.display.x_axis(axes, "transverse momentum $k$", "k")
    axes.set_ylim(bottom=0)
    legend(axes, "upper right")


def _states(request: Request, several: bool) -> list[State]:
    given = {name for name in ("W", "n", "n_v", "n_u") if request.options[name] is not None}
    if {"n", "n_v"} <= given:
        raise InputError("-n and --n-v are the same number, so give one of them")
    if {"W", "n_u"} <= given:
        raise InputError("-W asks for an eigenstate and --n-u for a resonance, so give one of them")
    F, m, ns = request.field(), request.whole("m", least=None), [0]
    for name in given & {"n", "n_v"}:
        ns = request.wholes(name) if several else [request.whole(name)]
    if "W" in given:
        if request.atom != HYDROGEN:
            raise InputError(
                "an eigenstate is hydrogen's: for a charge Z and a mass M, take F/(M² Z³) and W/(M Z²), "
                "and divide lengths by M Z; or draw a resonance, with --n-u in place of -W"
            )
        return [request.state(F, request.number("W"), n, m) for n in ns]
    return [request.pole(F, Labels(n, request.whole("n_u"), m)) for n in ns]


def _inputs(state: State) -> dict[str, Any]:
    names = ("F", "W", "n", "m") if isinstance(state, Eigenstate) else ("F", "n_v", "n_u", "m")
    return {name: getattr(state, name) for name in names}
