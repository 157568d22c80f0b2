"""The paper's figure 4: the phase shift and u0 against the energy; below, both across the sharpest peak."""

from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stark_ref.figures.data import DIGITS, Data, Row
from stark_ref.figures.labels import DETUNING, ENERGY, named
from stark_ref.figures.request import Request
from stark_ref.figures.spectra import across_peak, background, spectra
from stark_ref.running.budget import Budget
from stark_ref.states import eigenstate


def compute(request: Request) -> Data:
    return spectra(request, [request.field()], [request.whole("n")], ("delta", "u0"), _values, cost=1)


def draw(figure: Figure, data: Data) -> None:
    zoomed = across_peak(data)
    figure.set_size_inches(9, 6 if zoomed else 3.6)
    figure.suptitle(named(F=data.first("F"), n=data.first("n")) + " (a.u.)")
    panels = figure.subplots(2 if zoomed else 1, 2, squeeze=False)
    _pair(panels[0, 0], panels[0, 1], data, "W", ENERGY)
    panels[0, 0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize="small", frameon=False)
    if zoomed:
        panels[0, 1].set_ylim(0, 1.6 * background(data, "u0") or None)
        _pair(panels[1, 0], panels[1, 1], zoomed, "detuning", DETUNING)
        centre = zoomed["W"].mean()
        panels[1, 0].set_title(f"the step at $S_R$ = {centre:.6g}".replace("-", "−"), fontsize="medium")
        panels[1, 1].set_title(f"the peak, $|S_I|$ = {zoomed['half_width'][0]:.3g} a.u.", fontsize="medium")


def _pair(left: Axes, right: Axes, data: Data, column: str, label: str) -> None:
    left.plot(data[column], np.cos(data["delta"]), label="real part")
    left.plot(data[column], np.sin(data["delta"]), label="imaginary part")
    left.set(xlabel=label, ylabel="$\\exp(i\\delta)$", xmargin=0, ylim=(-1.1, 1.1))
    right.plot(data[column], data["u0"], color="C3")
    right.set(xlabel=label, ylabel=f"$u_{{{data.first('n')}0}}$ (a.u.)", xmargin=0)
    right.set_ylim(bottom=0)


def _values(F: Fraction, W: Fraction, n: int, budget: Budget) -> Row:
    state = eigenstate(F, W, n, digits=DIGITS, budget=budget)
    return state.delta, state.u0
