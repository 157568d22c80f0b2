"""The paper's figure 1: the separation constant against the energy."""

from fractions import Fraction
from functools import partial
from itertools import product

from matplotlib.figure import Figure

from stark_ref.figures.data import DIGITS, Data, Row
from stark_ref.figures.labels import ENERGY, LINE_STYLES, legend, named
from stark_ref.figures.request import Request
from stark_ref.running.budget import Budget
from stark_ref.states import eigenstate


def compute(request: Request) -> Data:
    fields, ns, span = request.fields(len(LINE_STYLES)), request.wholes("n"), request.span("W", points=81)
    request.allow(len(fields) * len(ns) * span.points, request.state_seconds(fields, span[:2], ns))
    work = list(product(fields, ns, span.even()))
    return Data(("F", "W", "n", "z_v"), request.map(partial(_row, request.budget), work, "states"))


def draw(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(xlabel=ENERGY, ylabel="separation constant $z_v$ (a.u.)")
    for field, style in zip(data.by("F"), LINE_STYLES, strict=False):
        axes.plot([], [], style, color="black", label=named(F=field.first("F")))
        for index, curve in enumerate(field.by("n")):
            axes.plot(curve["W"], curve["z_v"], style, color=f"C{index}")
    for index, channel in enumerate(data.by("n")):
        axes.plot([], [], color=f"C{index}", label=named(n=channel.first("n")))
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.margins(x=0)
    legend(axes, "lower left")


def _row(budget: Budget, inputs: tuple[Fraction, int, Fraction]) -> Row:
    F, n, W = inputs
    return F, W, n, eigenstate(F, W, n, digits=DIGITS, budget=budget).z_v
