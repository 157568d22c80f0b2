"""The paper's figure 6: the spectral amplitudes of the 1s state."""

import numpy as np
from matplotlib.figure import Figure

from stark_ref.figures import spectra
from stark_ref.figures.data import Data
from stark_ref.figures.labels import ENERGY, legend, named
from stark_ref.figures.request import Request


def compute(request: Request) -> Data:
    return spectra.amplitudes(request, [request.field()], request.wholes("n"))


def draw(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(xlabel=ENERGY, ylabel="spectral amplitude $A_n$ (a.u.)", xmargin=0)
    axes.set_title(named(F=data.first("F")) + " a.u.")
    curves = data.by("n")
    limit = 1.5 * max(spectra.background(curve, "A") for curve in curves)
    # A peak that is only a few times higher is shown whole.
    heights = (1.1 * np.abs(curve["A"]).max() for curve in curves)
    limit = max([limit, *(height for height in heights if height < 4 * limit)])
    for curve in curves:
        A, label = curve["A"], named(n=curve.first("n"))
        top = int(np.argmax(np.abs(A)))
        if abs(A[top]) > limit:
            label += f", peak cut off: {A[top]:.3g} at $W$ = {curve['W'][top]:.5g}".replace(" -", " −")
        axes.plot(curve["W"], A, label=label, linewidth=1.2)
    if np.abs(data["A"]).max() > limit > 0:
        axes.set_ylim(max(data["A"].min() - limit / 20, -limit), min(data["A"].max() + limit / 20, limit))
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    legend(axes)
