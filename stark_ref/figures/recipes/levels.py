"""The resonances against the field: their widths, and a Stark map."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from stark_ref.arithmetic.estimate import Array
from stark_ref.atom import APPLIED
from stark_ref.errors import InputError
from stark_ref.figures.data import Block, Data
from stark_ref.figures.drawing import legend, looks
from stark_ref.figures.request import MOST_CURVES, PlotAxis, Request
from stark_ref.resonances.api import check_inputs
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.planning import following_cost
from stark_ref.spectra.downhill import saddle

_LEAST_POLE_SECONDS = 0.02
_DECADES = 16
_LABELS_PER_INCH = 8
_LEADER = {"arrowstyle": "-", "linewidth": 0.5, "relpos": (0, 0.5), "shrinkA": 0, "shrinkB": 0}
_SMALL: dict[str, Any] = {"fontsize": "x-small", "va": "center"}


def widths(request: Request) -> Data:
    """The widths of the resonances against the field."""
    shells = _shells(request)
    if request.options["F"] is not None and not request.span("F", 2, least=0).low:
        raise InputError("-F must stay above 0: the axis of the widths is logarithmic")
    return _poles(request, {N: request.span("F", 41, _default_fields(N, request), log=True) for N in shells})


def draw_widths(figure: Figure, data: Data) -> None:
    # The logarithm is drawn, since a width can be far below the least double.
    axes = figure.add_subplot(
        xlabel=data.display.label(_field_words(data), "F"),
        ylabel=data.display.label("width $\\Gamma$", "Gamma"),
        xscale="log",
    )
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))
    axes.set(title=data.named("m"), xlim=(_fields(data).min(), _fields(data).max()))
    curves = data.by("n_v", "n_u")
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        axes.plot(_fields(curve), _log_widths(curve), label=curve.named("n_v", "n_u"), **look)
    if np.isnan(data["log10_Gamma"]).any():
        axes.set_title("widths too small to compute are left out", loc="right", fontsize="x-small")
    axes.grid(color="0.92")
    legend(axes, "lower right")


def _default_fields(N: int, request: Request) -> tuple[float, float]:
    """From widths of about 1e-17 to past the top of the barrier, within the range of `resonance`."""
    unit = float(request.atom.field_scale) / N**4
    return min(0.015 * N, 0.08) * unit, (1 if N <= 5 else 0.3) * unit


def stark_map(request: Request) -> Data:
    """A Stark map: each level against the field, as a band as wide as the level."""
    shells = _shells(request)
    span = request.span("F", 41, (0, 0.3 * float(request.atom.field_scale) / max(shells) ** 4), least=0)
    return _poles(request, dict.fromkeys(shells, span))


def draw_stark_map(figure: Figure, data: Data) -> None:
    display, curves = data.display, data.by("n_v", "n_u")
    figure.set_size_inches(8, max(4.8, len(curves) / _LABELS_PER_INCH + 1))
    axes = figure.add_subplot(ylabel=display.label("energy $S_R$", "S_R"))
    shells = ", ".join(str(level.first("N")) for level in data.by("N"))
    axes.set_title(f"$N$ = {shells}, {data.named('m')}")
    axes.set_title("$(n_v, n_u)$", loc="right", fontsize="small", x=1.1)
    top = np.ceil(max(np.nan_to_num(_log_widths(data), nan=-np.inf).max(), _log_unit(data) - _DECADES))
    scale = Normalize(top - _DECADES, top)
    for index, curve in enumerate(curves):
        F, S_R = _fields(curve), curve.shown("S_R")
        half = display.converted("S_R", np.nan_to_num(curve["Gamma"]) / 2)
        label = "" if index else "$S_R \\pm \\Gamma/2$"
        axes.fill_between(F, S_R - half, S_R + half, color="C1", alpha=0.2, linewidth=0, label=label)
        points, widths = np.column_stack([F, S_R]), np.nan_to_num(_log_widths(curve), nan=top - _DECADES)
        line = LineCollection(list(np.stack([points[:-1], points[1:]], axis=1)), cmap="viridis", norm=scale)
        line.set_array((widths[:-1] + widths[1:]) / 2)
        axes.add_collection(line)
    label = display.label("$\\log_{10}$ of the width $\\Gamma$", "Gamma")
    figure.colorbar(line, ax=axes, label=label, extend="min", aspect=5 * figure.get_figheight())
    axes.set_ylim(axes.get_ylim())
    fields = np.linspace(data["F"].min(), data["F"].max(), 400)
    energies = display.converted("S_R", saddle(fields, data.scale("Z"))[1])
    applied = display.converted("F", fields / data.scale("field_factor"))
    axes.plot(applied, energies, "--", color="black", linewidth=1, label="saddle")
    axes.ticklabel_format(scilimits=(-3, 4), useMathText=True)
    display.x_axis(axes, _field_words(data), "F")
    _name_the_ends(axes, curves, gap=1 / (_LABELS_PER_INCH * (figure.get_figheight() - 1)))
    axes.legend(loc="lower left", fontsize="small")


def _name_the_ends(axes: Axes, curves: list[Data], gap: float) -> None:
    """Each curve's labels in the right margin, pushed at least `gap` of the axes' height apart."""
    low, high = axes.get_ylim()
    curves = sorted(curves, key=lambda curve: curve["S_R"][-1])
    ends = np.array([(curve.shown("S_R")[-1] - low) / (high - low) for curve in curves])
    stack = gap * np.arange(len(ends))
    pushed_up = np.maximum.accumulate(ends - stack)
    pushed_down = np.minimum.accumulate((ends - stack)[::-1])[::-1]
    places = np.clip((pushed_up + pushed_down) / 2, 0, 1 - stack[-1]) + stack
    for curve, end, place in zip(curves, ends, places, strict=True):
        name = f"({curve.first('n_v')}, {curve.first('n_u')})"
        axes.annotate(name, (1, end), (1.03, place), "axes fraction", arrowprops=_LEADER, **_SMALL)


def _fields(data: Data) -> Array:
    return data.shown(APPLIED if APPLIED in data.cells else "F")


def _field_words(data: Data) -> str:
    return "applied field" if APPLIED in data.cells else "field $F$"


def _log_widths(data: Data) -> Array:
    return data["log10_Gamma"] + _log_unit(data)


def _log_unit(data: Data) -> float:
    """log10 of the atomic unit of width, in the unit of the picture."""
    return math.log10(data.display.converted("Gamma", 1.0))


def _shells(request: Request) -> list[int]:
    """Those asked for that have a state with this m."""
    m, Ns = request.whole("m", least=None), sorted(request.wholes("shell", least=1))
    if Ns[-1] <= abs(m):
        raise InputError(f"no state of these shells has m = {m}: N must be above |m|")
    if sum(max(N - abs(m), 0) for N in Ns) > 5 * MOST_CURVES:
        raise InputError(f"these shells have more than the limit of {5 * MOST_CURVES} states")
    return [N for N in Ns if abs(m) < N]


def _poles(request: Request, spans: dict[int, PlotAxis]) -> Data:
    """The states of each shell N at the fields spans[N]."""
    states = [labels for N in spans for labels in shell(N, request.whole("m", least=None))]
    highest, atom = max(states, key=lambda labels: labels.N), request.atom
    F = atom.effective_field(spans[highest.N].high)
    check_inputs(F, highest.N, atom)
    seconds = following_cost(float(F / atom.field_scale) * highest.N**4, highest) / 2
    request.allow(len(states) * spans[highest.N].points, _LEAST_POLE_SECONDS + seconds)
    work = [(labels, applied) for labels in states for applied in spans[labels.N].grid]
    return Data.of(*request.map(_pole_at, work, "poles"))


def _pole_at(request: Request, labels: Labels, applied: Fraction) -> Block:
    """A width that is only bounded is left empty."""
    pole = request.pole(applied, labels)
    row = {"F": pole.F, "N": labels.N, **labels._asdict(), "S_R": pole.S_R}
    if pole.S_I.absolute:
        return row | {"Gamma": None if applied else 0, "log10_Gamma": None}
    return row | {"Gamma": pole.Gamma, "log10_Gamma": round(pole.Gamma.log2() * math.log10(2), 11)}
