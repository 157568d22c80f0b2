"""The paper's figure 3: U(u), with its classical turning points. A panel for each energy."""

import math

from matplotlib.figure import Figure

from stark_ref.figures.data import Data
from stark_ref.figures.factors import along, solved, turning_points
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import legend, named
from stark_ref.figures.request import MOST_PANELS, Request

_POINTS_PER_RADIAN = 4


def compute(request: Request) -> Data:
    energies = list(dict.fromkeys(request.numbers("W", MOST_PANELS)))
    states = solved(request, energies, [request.whole("n")])
    F = float(states[0].F)
    turns = [turn for state in states for turn in turning_points(-F, float(state.W), float(state.z_u))]
    default = 0, rough(3 * max(turns, default=0) + 25 * F ** (-1 / 3))
    low, high, _ = request.span("u", 2, default, least=0)
    wave_number = math.sqrt(F * high / 4 + max(float(max(energies)), 0) / 2)
    span = request.span("u", max(401, math.ceil(_POINTS_PER_RADIAN * wave_number * (high - low))), default)
    return Data(("F", "W", "n", "z_u", "u", "U", "M"), along(request, states, "u", span))


def draw(figure: Figure, data: Data) -> None:
    curves = data.by("W")
    figure.set_figheight(0.8 + 2.1 * len(curves))
    panels = figure.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
    for axes, curve in zip(panels, curves, strict=True):
        F, W, z_u, u = curve.first("F"), curve.first("W"), float(curve.first("z_u")), curve["u"]
        axes.plot(u, curve["U"], linewidth=1.2)
        axes.set(title=named(F=F, W=W, n=curve.first("n")) + " (a.u.)", ylabel="$U_{nW}(u)$ (a.u.)")
        axes.set_xlim(u[0], u[-1])
        if turns := turning_points(-float(F), float(W), z_u):
            start = turns[0] if len(turns) == 2 else 0
            places = " and ".join(f"{turn:.4g}" for turn in turns)
            axes.axvspan(start, turns[-1], color="0.92", label="classically forbidden")
            label = f"turning at $u$ = {places}"
            axes.vlines(turns, 0, 1, "black", "--", label=label, transform=axes.get_xaxis_transform())
            legend(axes, "lower right")
        axes.axhline(0, color="0.8", linewidth=0.8, zorder=1)
    panels[-1].set_xlabel("parabolic coordinate $u$ (a.u.)")
