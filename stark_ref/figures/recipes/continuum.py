"""The paper's figures 4, 6 and 7: curves against W, whose energies crowd at the resonances."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stark_ref.figures.data import DIGITS, Block, Data
from stark_ref.figures.drawing import DETUNING, legend, looks
from stark_ref.figures.request import MOST_PANELS, Request
from stark_ref.spectra.overlap import overlap
from stark_ref.spectra.peaks import CORE, resolving_energies

_ENERGY = "energy $W$"
_STATES_PER_OVERLAP = 2.5  # in cost
_DECADES_BELOW, _DECADES_ABOVE = 8, 3  # of the background


def phase(request: Request) -> Data:
    """Figure 4: the phase shift and u0 against the energy; below, both across the sharpest peak."""
    return _curves(request, [request.field()], [request.whole("n")], _phase_at, cost=1)


def draw_phase(figure: Figure, data: Data) -> None:
    zoomed = _across_peak(data)
    figure.set_size_inches(9, 6 if zoomed else 3.6)
    figure.suptitle(data.named("F", "n"))
    panels = figure.subplots(2 if zoomed else 1, 2, squeeze=False)
    _pair(panels[0, 0], panels[0, 1], data, "W")
    for axes in panels[0]:
        data.display.x_axis(axes, _ENERGY, "W")
    panels[0, 0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize="small", frameon=False)
    if zoomed:
        panels[0, 1].set_ylim(0, 1.6 * _background(data, "u0") or None)
        _pair(panels[1, 0], panels[1, 1], zoomed, "detuning")
        for axes in panels[1]:
            axes.set_xlabel(DETUNING)
        centre = data.display.equation("S_R", zoomed["W"].mean())
        panels[1, 0].set_title(f"the step at {centre}", fontsize="medium")
        panels[1, 1].set_title(f"the peak, {_half_width(zoomed)}", fontsize="medium")


def _pair(left: Axes, right: Axes, data: Data, column: str) -> None:
    left.plot(data.shown(column), np.cos(data["delta"]), label="real part")
    left.plot(data.shown(column), np.sin(data["delta"]), label="imaginary part")
    left.set(ylabel="$\\exp(i\\delta)$", xmargin=0, ylim=(-1.1, 1.1))
    right.plot(data.shown(column), data["u0"], color="C3")
    right.set(ylabel=f"$u_{{{data.first('n')}0}}$ (a.u.)", xmargin=0)
    right.set_ylim(bottom=0)


def _phase_at(request: Request, F: Fraction, W: Fraction, n: int) -> Block:
    state = request.state(F, W, n)
    return {"F": F, "W": W, "n": n, "delta": state.delta, "u0": state.u0}


def amplitudes(request: Request) -> Data:
    """Figure 6: the spectral amplitudes of the 1s state."""
    return _curves(request, [request.field()], request.wholes("n"), _amplitude_at, _STATES_PER_OVERLAP)


def draw_amplitudes(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(ylabel="spectral amplitude $A_n$ (a.u.)")
    axes.set_title(data.named("F"))
    curves = data.by("n")
    limit = 1.5 * max(_background(curve, "A") for curve in curves)
    # A peak that is only a few times higher is shown whole.
    heights = (1.1 * np.abs(curve["A"]).max() for curve in curves)
    limit = max([limit, *(height for height in heights if height < 4 * limit)])
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        A, label = curve["A"], curve.named("n")
        top = int(np.argmax(np.abs(A)))
        if abs(A[top]) > limit:
            place = data.display.equation("W", curve["W"][top], digits=5)
            label += f", peak cut off: {A[top]:.3g} at {place}".replace(" -", " −")
        axes.plot(curve.shown("W"), A, label=label, linewidth=1.2, **look)
    data.display.x_axis(axes, _ENERGY, "W")
    if np.abs(data["A"]).max() > limit > 0:
        axes.set_ylim(max(data["A"].min() - limit / 20, -limit), min(data["A"].max() + limit / 20, limit))
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    legend(axes)


def log_amplitude(request: Request) -> Data:
    """Figure 7: |A_0| on a logarithmic scale; beside it, the peaks that the paper has to cut off."""
    return _curves(
        request, request.fields(MOST_PANELS), [request.whole("n")], _amplitude_at, _STATES_PER_OVERLAP
    )


def draw_log_amplitude(figure: Figure, data: Data) -> None:
    curves, size = data.by("F"), f"$|A_{{{data.first('n')}}}|$ (a.u.)"
    peaks = [_across_peak(curve) for curve in curves]
    whole, *zoom = figure.subplots(1, 2, width_ratios=(2, 1)) if any(peaks) else [figure.add_subplot()]
    whole.set(ylabel=f"spectral amplitude {size}", yscale="log")
    for index, (curve, peak) in enumerate(zip(curves, peaks, strict=True)):
        whole.plot(curve.shown("W"), np.abs(curve["A"]), label=curve.named("F"), linewidth=1.2)
        if peak:
            zoom[0].semilogy(peak["detuning"], np.abs(peak["A"]), color=f"C{index}", label=_half_width(peak))
    data.display.x_axis(whole, _ENERGY, "W")
    level = max(_background(curve, "A") for curve in curves)
    floor = min(level / 10**_DECADES_BELOW, max(np.median(np.abs(curve["A"])) for curve in curves))
    low, high = whole.get_ylim()
    whole.set_ylim(max(low, floor), min(high, level * 10**_DECADES_ABOVE or high))
    legend(whole, "upper right")
    for axes in zoom:
        figure.set_figwidth(9.5)
        axes.set(xlabel=DETUNING, ylabel=size, xmargin=0)
        axes.set_title("the sharpest peaks", fontsize="medium")
        legend(axes)


def _curves(
    request: Request, fields: list[Fraction], ns: list[int], values: Callable[..., Block], cost: float
) -> Data:
    """A curve for each F and n, with the detuning from its sharpest peak. A point costs `cost` states."""
    span = request.span("W", points=241)
    seconds = cost * request.state_seconds(fields, (span.low, span.high), ns)
    request.allow(len(fields) * len(ns) * span.points, seconds)
    work, widths, detunings = [], [], []
    for F, n in product(fields, ns):
        energies, peak = resolving_energies(F, n, span.grid, request.budget)
        work += [(F, W, n) for W in energies]
        widths += [peak.half_width if peak else None] * len(energies)
        detunings += [peak.detuning(W) if peak else None for W in energies]
    request.allow(len(work), seconds)
    curves = Data.of(*request.map(values, work, "energies"))
    return Data(curves.cells | {"half_width": widths, "detuning": detunings})


def _across_peak(curve: Data) -> Data | None:
    """The rows within CORE half-widths of the curve's sharpest peak, if it has one."""
    rows = np.flatnonzero(np.abs(curve["detuning"]) < CORE + 0.01).tolist()
    return curve.only(rows) if rows else None


def _half_width(peak: Data) -> str:
    return peak.display.equation("half_width", peak["half_width"][0], digits=3)


def _background(curve: Data, column: str) -> float:
    """The size that a curve stays under, but for peaks that take up a fiftieth of the axis."""
    sizes, widths = np.abs(curve[column]), np.gradient(curve["W"])
    order = np.argsort(-sizes)
    return float(sizes[order][np.searchsorted(np.cumsum(widths[order]), widths.sum() / 50)])


def _amplitude_at(request: Request, F: Fraction, W: Fraction, n: int) -> Block:
    return {"F": F, "W": W, "n": n, "A": overlap(F, W, n, DIGITS, request.budget)}
