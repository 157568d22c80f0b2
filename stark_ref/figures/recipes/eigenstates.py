"""The paper's figures 1 to 3: the separation constant and the two factors of an eigenstate."""

import math
from fractions import Fraction
from functools import partial
from itertools import product

from matplotlib.figure import Figure

from stark_ref.arithmetic.exact import exact
from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.figures.data import DIGITS, CsvRow, Data
from stark_ref.figures.drawing import LINE_STYLES, legend, looks
from stark_ref.figures.grids import PlotAxis, rough
from stark_ref.figures.request import MOST_PANELS, Recipe, Request
from stark_ref.running.budget import Budget
from stark_ref.spectra.downhill import extent, extent_of_U, turning_points, wave_number_of_U
from stark_ref.waves.factor import check_point

_POINTS_PER_STATE = 5  # that cost as much as the state
_POINTS_AT_ONCE = 50
_POINTS_PER_RADIAN = 4


def _separation(request: Request) -> Data:
    """Figure 1: the separation constant against the energy."""
    fields, ns, span = request.fields(len(LINE_STYLES)), request.wholes("n"), request.span("W", points=81)
    request.allow(
        len(fields) * len(ns) * span.points, request.state_seconds(fields, (span.low, span.high), ns)
    )
    work = list(product(fields, ns, span.grid))
    return Data(("F", "W", "n", "z_v"), request.map(partial(_separation_row, request.budget), work, "states"))


def _draw_separation(figure: Figure, data: Data) -> None:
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


def _separation_row(budget: Budget, inputs: tuple[Fraction, int, Fraction]) -> CsvRow:
    F, n, W = inputs
    return F, W, n, eigenstate(F, W, n, digits=DIGITS, budget=budget).z_v


def _bound_factor(request: Request) -> Data:
    """Figure 2: V_n(v), unnormalised, which is M(W, z_v, F | v)."""
    states = _solved(request, [request.number("W")], request.wholes("n"))
    highest = max(states, key=lambda state: state.n)
    span = request.span("v", max(241, 30 * highest.n + 1), (0, rough(extent(highest))), least=0)
    return Data(("F", "W", "n", "z_v", "v", "V", "M"), _along(request, states, "v", span))


def _draw_bound_factor(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="$V_{nW}(v)\\,/\\,v_{n0}$")
    axes.set_title(data.named("F", "W"))
    curves = data.by("n")
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        axes.plot(curve.shown("v"), curve["M"], label=curve.named("n"), **look)
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    data.display.x_axis(axes, "parabolic coordinate $v$", "v")
    legend(axes)


def _free_factor(request: Request) -> Data:
    """Figure 3: U(u), with its classical turning points. A panel for each energy."""
    energies = list(dict.fromkeys(request.numbers("W", MOST_PANELS)))
    states = _solved(request, energies, [request.whole("n")])
    default = 0, rough(max(map(extent_of_U, states)))
    ends = request.span("u", 2, default, least=0)
    radians = max(wave_number_of_U(state, float(ends.high)) for state in states) * (ends.high - ends.low)
    span = request.span("u", max(401, math.ceil(_POINTS_PER_RADIAN * radians)), default)
    return Data(("F", "W", "n", "z_u", "u", "U", "M"), _along(request, states, "u", span))


def _draw_free_factor(figure: Figure, data: Data) -> None:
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
    return [eigenstate(F, W, n, digits=DIGITS, budget=request.budget) for W, n in product(energies, ns)]


def _along(request: Request, states: list[Eigenstate], coordinate: str, span: PlotAxis) -> list[CsvRow]:
    """Rows of F, W, n, the separation constant, the coordinate, the factor and M."""
    F = states[0].F
    check_point(exact(F), coordinate, span.high)
    seconds = request.state_seconds([F], {state.W for state in states}, [state.n for state in states])
    request.allow(len(states) * span.points, seconds / _POINTS_PER_STATE)
    grid = span.grid
    runs = [grid[start : start + _POINTS_AT_ONCE] for start in range(0, len(grid), _POINTS_AT_ONCE)]
    work = [(state.W, state.n, run) for state, run in product(states, runs)]
    return [
        row
        for rows in request.map(partial(_factor_rows, request, F, coordinate), work, "points")
        for row in rows
    ]


def _factor_rows(
    request: Request, F: Fraction, coordinate: str, work: tuple[Fraction, int, list[Fraction]]
) -> list[CsvRow]:
    W, n, points = work
    state = eigenstate(F, W, n, digits=DIGITS + 1, budget=request.budget)
    z, at_origin, factor = (
        (state.z_v, state.v0, state.V) if coordinate == "v" else (state.z_u, state.u0, state.U)
    )
    return [(F, W, n, z, x, (value := factor(x)), value / at_origin) for x in points]


SEPARATION = Recipe(_separation, _draw_separation)
BOUND_FACTOR = Recipe(_bound_factor, _draw_bound_factor)
FREE_FACTOR = Recipe(_free_factor, _draw_free_factor)
