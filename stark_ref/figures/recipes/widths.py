"""The widths of the resonances against the field."""

from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from stark_ref.errors import InputError
from stark_ref.figures import poles
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import FIELD, LINE_STYLES, legend, named
from stark_ref.figures.request import Request


def compute(request: Request) -> Data:
    shells = poles.shells(request)
    spans = [request.span("F", 41, _default_fields(N), least=0) for N in shells]
    if not spans[0].low:
        raise InputError("-F must stay above 0: the axis of the widths is logarithmic")
    states = [labels for each in shells.values() for labels in each]
    poles.allow_poles(request, states, spans[-1].high, spans[-1].points)
    return poles.pole_data(
        request, [(each, span.geometric()) for each, span in zip(shells.values(), spans, strict=True)]
    )


def draw(figure: Figure, data: Data) -> None:
    # The logarithm is drawn, since a width can be far below the least double.
    axes = figure.add_subplot(xlabel=FIELD, ylabel="width $\\Gamma$ (a.u.)", xscale="log")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))
    axes.set(title=named(m=data.first("m")), xlim=(data["F"].min(), data["F"].max()))
    shells = data.by("N")
    each_is_named = max(len(shell.by("n_v")) for shell in shells) <= len(LINE_STYLES)
    for index, shell in enumerate(shells):
        for order, curve in enumerate(shell.by("n_v")):
            if each_is_named:
                style, label = LINE_STYLES[order], named(n_v=curve.first("n_v"), n_u=curve.first("n_u"))
            else:
                style, label = "-", "" if order else named(N=curve.first("N"))
            axes.plot(curve["F"], curve["log10_Gamma"], style, color=f"C{index}", label=label)
    if np.isnan(data["log10_Gamma"]).any():
        axes.set_title("widths too small to compute are left out", loc="right", fontsize="x-small")
    axes.grid(color="0.92")
    legend(axes, "lower right")


def _default_fields(N: int) -> tuple[Fraction, Fraction]:
    """From widths of about 1e-17 to past the top of the barrier, within the range of `resonance`."""
    return rough(min(0.015 * N, 0.08) / N**4), rough((1 if N <= 5 else 0.3) / N**4)
