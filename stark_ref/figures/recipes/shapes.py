"""A resonance, or an eigenstate if W is given: in the plane y = 0, and by its transverse momentum."""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import AsinhNorm, LogNorm, Normalize
from matplotlib.figure import Figure

from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.errors import InputError
from stark_ref.figures.data import DIGITS, CsvRow, Data
from stark_ref.figures.drawing import legend, looks
from stark_ref.figures.grids import extent_of_V, rough
from stark_ref.figures.poles import pole
from stark_ref.figures.request import Recipe, Request
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.result import Resonance

State = Eigenstate | Resonance

_PARTS = {"density": "density", "abs2": "density", "real": "real", "re": "real"}
_POINTS, _MOST_POINTS = 241, 901  # on an axis, unless asked for
_POINTS_PER_RADIAN, _POINTS_PER_ZERO = 1.5, 30
_SECONDS_PER_POINT = 1e-5
_SADDLES_DOWNHILL = 5
# A picture reaches this many decades of |Ψ|² below the outgoing wave, but stays within the others.
_DECADES_BELOW, _LEAST_DECADES, _MOST_DECADES = 2, 4, 14


def _density(request: Request) -> Data:
    """|Ψ|² or Re Ψ in the plane y = 0."""
    if (part := _PARTS.get(str(request.options["part"]))) is None:
        raise InputError(f"--part must be density or real, not {request.options['part']!r:.40}")
    (state,) = _states(request, several=False)
    F, W, uphill = float(state.F), _energy(state), _extent(state) / 2
    # An eigenstate mostly lies beyond the barrier, which ends at z = -W/F.
    downhill = max(
        _SADDLES_DOWNHILL / math.sqrt(F), uphill, -2 * W / F if isinstance(state, Eigenstate) else 0
    )
    lengthwise, side = (-rough(2 * uphill), rough(downhill)), rough(1.7 * math.sqrt(uphill * downhill))
    ends = request.span("z", 2, lengthwise)
    radians = math.sqrt(2 * max(W + F * float(ends.high), abs(W))) * float(ends.high - ends.low)
    count = min(max(_POINTS, math.ceil(_POINTS_PER_RADIAN * radians) | 1), _MOST_POINTS)
    along, across = request.span("z", count, lengthwise), request.span("x", count, (-side, side))
    request.allow(along.points * across.points, _SECONDS_PER_POINT)

    psi = state.psi(np.array(across.grid, float)[:, None], 0, np.array(along.grid, float))
    if not 1e-140 < np.abs(psi.value).max() < 1e140:
        raise InputError("on these axes |Ψ|² is too small or too large for doubles: take other -x and -z")
    values = {"re": psi.value.real, "im": psi.value.imag, "radius": psi.radius}
    if part == "density":
        values["density"] = np.abs(psi.value) ** 2
    inputs = _inputs(state)
    cells = zip(
        product(across.grid, along.grid), *(each.ravel().tolist() for each in values.values()), strict=True
    )
    return Data((*inputs, "x", "z", *values), [(*inputs.values(), *point, *rest) for point, *rest in cells])


def _draw_density(figure: Figure, data: Data) -> None:
    display, count = data.display, len(np.unique(data["x"]))
    x, z, real, imag = (data.shown(column).reshape(count, -1) for column in ("x", "z", "re", "im"))
    sizes = np.hypot(real, imag)
    top = sizes.max()
    decades = 2 * (math.log10(top) - math.log10(sizes[:, -1].max() or top)) + _DECADES_BELOW
    floor = top / 10 ** (min(max(decades, _LEAST_DECADES), _MOST_DECADES) / 2)
    scale: Normalize
    if "density" in data.columns:
        values, scale = np.maximum(sizes, floor) ** 2, LogNorm(floor**2, top**2)
        colours, words = "magma", "$|\\Psi|^2$"
    else:
        values, scale, colours, words = real, AsinhNorm(3 * floor, -top, top), "RdBu_r", "Re $\\Psi$"

    figure.set_size_inches(7.5, 5.2)
    axes = figure.add_subplot(xlabel=display.label("$z$", "z"), ylabel=display.label("$x$", "x"))
    axes.set_title(data.named(*data.columns[:4]), fontsize="medium")
    image = axes.pcolormesh(z, x, values, shading="gouraud", cmap=colours, norm=scale, rasterized=True)
    figure.colorbar(image, ax=axes, label=f"{words} (a.u.)")
    axes.set(xlim=(z.min(), z.max()), ylim=(x.min(), x.max()))
    marks: dict[str, Any] = {"linestyle": "", "color": "white", "markeredgecolor": "black"}
    axes.plot(0, 0, marker="o", markersize=4, label="nucleus", **marks)
    saddle = display.converted("z", 1 / math.sqrt(data.first("F")))
    axes.plot(saddle, 0, marker="X", markersize=8, label="saddle, $z = 1/\\sqrt{F}$", **marks)
    legend(axes, "upper left")


def _momentum(request: Request) -> Data:
    """Far downhill k² = F v, so the distribution per d²k is |V(k²/F)|², normalised."""
    states = _states(request, several=True)
    F = float(states[0].F)
    zeros = max(state.n if isinstance(state, Eigenstate) else state.n_v for state in states)
    points = max(_POINTS, _POINTS_PER_ZERO * zeros + 1)
    span = request.span("k", points, (0, rough(math.sqrt(F * max(map(_extent, states))))), least=0)
    request.allow(len(states) * span.points, _SECONDS_PER_POINT)
    rows: list[CsvRow] = []
    for state in states:
        squares = np.abs(state.V(np.array(span.grid, float) ** 2 / F).value) ** 2
        densities = squares / (math.pi * F * _squared_norm_of_V(state))
        rows += [
            (*_inputs(state).values(), *pair) for pair in zip(span.grid, densities.tolist(), strict=True)
        ]
    return Data((*_inputs(states[0]), "k", "density"), rows)


def _draw_momentum(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="probability per $d^2k$ (a.u.)")
    varied = "n" if "n" in data.columns else "n_v"
    axes.set_title(data.named(*(column for column in data.columns[:4] if column != varied)))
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
        return [eigenstate(F, request.number("W"), n, m, DIGITS, budget=request.budget) for n in ns]
    n_u = request.whole("n_u") if "n_u" in given else 0
    return [pole(F, Labels(n, n_u, m), request.budget) for n in ns]


def _inputs(state: State) -> dict[str, Fraction | int]:
    names = ("F", "W", "n", "m") if isinstance(state, Eigenstate) else ("F", "n_v", "n_u", "m")
    return {name: getattr(state, name) for name in names}


def _energy(state: State) -> float:
    return float(state.W if isinstance(state, Eigenstate) else state.S_R)


def _extent(state: State) -> float:
    assert state.z_v is not None
    return extent_of_V(float(state.F), _energy(state), float(state.z_v.real))


def _squared_norm_of_V(state: State) -> float:
    """∫ |V|² dv. A resonance's V is complex, and has ∫ V² dv = 1."""
    if isinstance(state, Eigenstate):
        return 1
    k = rough(math.sqrt(state.F * _extent(state) / 2))  # any would do
    V = complex(state.rough.V(k * k / state.F))
    return abs(V) ** 2 / (math.pi * float(state.F) * float(state.transverse_momentum(k)))


DENSITY = Recipe(_density, _draw_density)
MOMENTUM = Recipe(_momentum, _draw_momentum)
