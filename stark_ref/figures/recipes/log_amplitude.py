"""The paper's figure 7: |A_0| on a logarithmic scale; beside it, the peaks that the paper has to cut off."""

import numpy as np
from matplotlib.figure import Figure

from stark_ref.figures import spectra
from stark_ref.figures.data import Data
from stark_ref.figures.labels import DETUNING, ENERGY, legend, named
from stark_ref.figures.request import MOST_PANELS, Request

_DECADES_BELOW, _DECADES_ABOVE = 8, 3  # of the background


def compute(request: Request) -> Data:
    return spectra.amplitudes(request, request.fields(MOST_PANELS), [request.whole("n")])


def draw(figure: Figure, data: Data) -> None:
    curves, size = data.by("F"), f"$|A_{{{data.first('n')}}}|$ (a.u.)"
    peaks = [spectra.across_peak(curve) for curve in curves]
    whole, *zoom = figure.subplots(1, 2, width_ratios=(2, 1)) if any(peaks) else [figure.add_subplot()]
    whole.set(xlabel=ENERGY, ylabel=f"spectral amplitude {size}", xmargin=0, yscale="log")
    for index, (curve, peak) in enumerate(zip(curves, peaks, strict=True)):
        whole.plot(curve["W"], np.abs(curve["A"]), label=named(F=curve.first("F")) + " a.u.", linewidth=1.2)
        if peak:
            label = f"$|S_I|$ = {peak['half_width'][0]:.3g} a.u."
            zoom[0].semilogy(peak["detuning"], np.abs(peak["A"]), color=f"C{index}", label=label)
    level = max(spectra.background(curve, "A") for curve in curves)
    floor = min(level / 10**_DECADES_BELOW, max(np.median(np.abs(curve["A"])) for curve in curves))
    low, high = whole.get_ylim()
    whole.set_ylim(max(low, floor), min(high, level * 10**_DECADES_ABOVE or high))
    legend(whole, "upper right")
    for axes in zoom:
        figure.set_figwidth(9.5)
        axes.set(xlabel=DETUNING, ylabel=size, xmargin=0)
        axes.set_title("the sharpest peaks", fontsize="medium")
        legend(axes)
