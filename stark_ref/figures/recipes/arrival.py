"""The paper's figure 8: the channels of Ψ arriving at a distant point."""

import math

import numpy as np
from matplotlib.figure import Figure

from stark_ref.figures import evolving
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import legend, named
from stark_ref.figures.request import Request

_TIME = "time $t$ (a.u.)"


def compute(request: Request) -> Data:
    atom, ns, x, z = evolving.atom_of(request), request.wholes("n"), request.number("x"), request.number("z")
    fall = math.sqrt(2 * math.hypot(x, z) / atom.F)
    pulse = 5 * atom.F ** (-2 / 3)
    span = request.span("t", 601, (rough(max(fall - pulse, 0)), rough(fall + 2.5 * pulse)), least=0)
    request.allow(len(ns) * span.points, evolving.SECONDS_PER_VALUE)
    times = span.even()
    estimates = {n: atom.psi(x, z, times, n) for n in ns}
    rows = [row for n in ns for row in evolving.rows_of(((atom.F, n, t, x, z) for t in times), estimates[n])]
    return Data(evolving.COLUMNS, rows, evolving.shortfall(list(estimates.values())))


def draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9.5, 4)
    figure.suptitle(named(F=data.first("F"), x=data.first("x"), z=data.first("z")) + " (a.u.)")
    left, right = figure.subplots(1, 2)
    curves = data.by("n")
    for curve in curves:
        left.plot(curve["t"], np.hypot(curve["re"], curve["im"]), label=named(n=curve.first("n")))
    left.set(xlabel=_TIME, ylabel="$|\\Psi_n|$ (a.u.)", ylim=(0, None))
    right.plot(curves[0]["t"], curves[0]["re"], label="real part")
    right.plot(curves[0]["t"], curves[0]["im"], label="imaginary part")
    right.set(xlabel=_TIME, ylabel=f"$\\Psi_{{{data.first('n')}}}$ (a.u.)")
    for axes in left, right:
        axes.margins(x=0)
        axes.ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
        legend(axes, "upper right")
