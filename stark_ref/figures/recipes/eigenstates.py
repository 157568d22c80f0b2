"""The paper's figures 1 to 3: the separation constant and the two factors of an eigenstate."""

import math
from fractions import Fraction
from itertools import product

from matplotlib.figure import Figure

from stark_ref.arithmetic.exact import exact
from stark_ref.eigenstates import Eigenstate
from stark_ref.figures.data import DIGITS, Block, Data
from stark_ref.figures.drawing import LINE_STYLES, legend, looks
from stark_ref.figures.request import MOST_PANELS, PlotAxis, Request
from stark_ref.spectra.downhill import extent, extent_of_U, turning_points, wave_number_of_U
from stark_ref.waves.factor import check_point

_POINTS_PER_STATE = 5  # that cost as much as the state
_POINTS_AT_ONCE = 50
_POINTS_PER_RADIAN = 4


def separation(request: Request) -> Data:
    """Figure 1: the separation constant against the energy."""
    fields, ns, span = request.fields(len(LINE_STYLES)), request.wholes("n"), request.span("W", points=81)
    seconds = request.state_seconds(fields, (span.low, span.high), ns)
    request.allow(len(fields) * len(ns) * span.points, seconds)
    return Data.of(*request.map(_separation_at, product(fields, ns, span.grid), "states"))


def draw_separation(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="separation constant $z_v$ (a.u.)")
    colours = [look["color"] for look in looks(len(data.by("n")))]
    for field, style in zip(data.by("F"), LINE_STYLES, strict=False):
        axes.plot([], [], style, color="black", label=field.named("F"))
        for curve, colour in zip(field.by("n"), colours, strict=True):
            axes.plot(curve.shown("W"), curve["z_v"], style, color=colour)
    for channel, colour in zip(data.by("n"), colours, strict=True):
        axes.plot([], [], color=colour, label=channel.named("n"))
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    data.display.x_axis(axes, "energy $W$", "W")
    legend(axes, "lower left")


def _separation_at(request: Request, F: Fraction, n: int, W: Fraction) -> Block:
    return {"F": F, "W": W, "n": n, "z_v": request.state(F, W, n).z_v}


def bound_factor(request: Request) -> Data:
    """Figure 2: V_n(v), unnormalised, which is M(W, z_v, F | v)."""
    states = _solved(request, [request.number("W")], request.wholes("n"))
    highest = max(states, key=lambda state: state.n)
    span = request.span("v", max(241, 30 * highest.n + 1), (0, extent(highest)), least=0)
    return _along(request, states, "v", span)


def draw_bound_factor(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="$V_{nW}(v)\\,/\\,v_{n0}$")
    axes.set_title(data.named("F", "W"))
    curves = data.by("n")
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        axes.plot(curve.shown("v"), curve["M"], label=curve.named("n"), **look)
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    data.display.x_axis(axes, "parabolic coordinate $v$", "v")
    legend(axes)


def free_factor(request: Request) -> Data:
    """Figure 3: U(u), with its classical turning points. A panel for each energy."""
    energies = list(dict.fromkeys(request.numbers("W", MOST_PANELS)))
    states = _solved(request, energies, [request.whole("n")])
    default = 0, max(map(extent_of_U, states))
    ends = request.span("u", 2, default, least=0)
    radians = max(wave_number_of_U(state, float(ends.high)) for state in states) * (ends.high - ends.low)
    span = request.span("u", max(401, math.ceil(_POINTS_PER_RADIAN * radians)), default)
    return _along(request, states, "u", span)


def draw_free_factor(figure: Figure, data: Data) -> None:
    curves = data.by("W")
    figure.set_figheight(0.8 + 2.1 * len(curves))
    panels = figure.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
    for axes, curve in zip(panels, curves, strict=True):
        u, turns = curve.shown("u"), turning_points(*map(curve.first, ("F", "W", "z_u")))
        axes.plot(u, curve["U"], linewidth=1.2)
        axes.set(title=curve.named("F", "W", "n"), ylabel="$U_{nW}(u)$ (a.u.)")
        if turns := [data.display.converted("u", x) for x in turns]:
            start = turns[0] if len(turns) == 2 else 0
            places = " and ".join(f"{turn:.4g}" for turn in turns)
            axes.axvspan(start, turns[-1], color="0.92", label="classically forbidden")
            label = f"turning at $u$ = {places}"
            axes.vlines(turns, 0, 1, "black", "--", label=label, transform=axes.get_xaxis_transform())
            legend(axes, "lower right")
        axes.axhline(0, color="0.8", linewidth=0.8, zorder=1)
    data.display.x_axis(panels[-1], "parabolic coordinate $u$", "u")
    panels[-1].set_xlim(u[0], u[-1])


def _solved(request: Request, energies: list[Fraction], ns: list[int]) -> list[Eigenstate]:
    F = request.field()
    request.allow(len(energies) * len(ns), request.state_seconds([F], energies, ns))
    return [request.state(F, W, n) for W, n in product(energies, ns)]


def _along(request: Request, states: list[Eigenstate], coordinate: str, span: PlotAxis) -> Data:
    F = states[0].F
    check_point(exact(F), coordinate, span.high)
    seconds = request.state_seconds([F], {state.W for state in states}, [state.n for state in states])
    request.allow(len(states) * span.points, seconds / _POINTS_PER_STATE)
    runs = [span.grid[start : start + _POINTS_AT_ONCE] for start in range(0, span.points, _POINTS_AT_ONCE)]
    work = [(F, state.W, state.n, run) for state, run in product(states, runs)]
    return Data.of(*request.map(_V_at if coordinate == "v" else _U_at, work, "points"))


def _V_at(request: Request, F: Fraction, W: Fraction, n: int, v: list[Fraction]) -> Block:
    state = request.state(F, W, n, digits=DIGITS + 1)
    V = [state.V(point) for point in v]
    return {"F": F, "W": W, "n": n, "z_v": state.z_v, "v": v, "V": V, "M": [x / state.v0 for x in V]}


def _U_at(request: Request, F: Fraction, W: Fraction, n: int, u: list[Fraction]) -> Block:
    state = request.state(F, W, n, digits=DIGITS + 1)
    U = [state.U(point) for point in u]
    return {"F": F, "W": W, "n": n, "z_u": state.z_u, "u": u, "U": U, "M": [x / state.u0 for x in U]}
