"""A Stark map: each level against the field, as a band as wide as the level."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from stark_ref.figures import poles
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import FIELD, legend, named
from stark_ref.figures.request import Request

_DECADES = 16


def compute(request: Request) -> Data:
    shells = poles.shells(request)
    span = request.span("F", 41, (0, rough(0.3 / max(shells) ** 4)), least=0)
    states = [labels for each in shells.values() for labels in each]
    poles.allow_poles(request, states, span.high, span.points)
    return poles.pole_data(request, [(states, span.even())])


def draw(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(xlabel=FIELD, ylabel="energy $S_R$ (a.u.)", xmargin=0)
    shells = ", ".join(str(shell.first("N")) for shell in data.by("N"))
    axes.set_title(f"$N$ = {shells}, {named(m=data.first('m'))}")
    top = np.ceil(np.nan_to_num(data["log10_Gamma"], nan=-np.inf).max(initial=-_DECADES))
    scale = Normalize(top - _DECADES, top)
    for index, curve in enumerate(data.by("n_v", "n_u")):
        F, S_R, half = curve["F"], curve["S_R"], np.nan_to_num(curve["Gamma"]) / 2
        label = "" if index else "$S_R \\pm \\Gamma/2$"
        axes.fill_between(F, S_R - half, S_R + half, color="C1", alpha=0.2, linewidth=0, label=label)
        points, widths = np.column_stack([F, S_R]), np.nan_to_num(curve["log10_Gamma"], nan=top - _DECADES)
        line = LineCollection(list(np.stack([points[:-1], points[1:]], axis=1)), cmap="viridis", norm=scale)
        line.set_array((widths[:-1] + widths[1:]) / 2)
        axes.add_collection(line)
    figure.colorbar(line, ax=axes, label="$\\log_{10}$ of the width $\\Gamma$ (a.u.)", extend="min")
    fields = np.linspace(data["F"].min(), data["F"].max(), 400)
    axes.set_ylim(axes.get_ylim())
    axes.plot(fields, -2 * np.sqrt(fields), "--", color="black", linewidth=1, label="saddle, $-2\\sqrt{F}$")
    axes.ticklabel_format(scilimits=(-3, 3), useMathText=True)
    legend(axes, "lower left")
