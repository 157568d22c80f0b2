"""The paper's figures 8 to 10: Ψ after the field is switched on."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stark_ref.arithmetic.estimate import Estimate
from stark_ref.errors import InputError
from stark_ref.evolution.api import Evolution
from stark_ref.figures.data import Data, plane_columns, wave_columns
from stark_ref.figures.drawing import legend, looks
from stark_ref.figures.request import Request

_SECONDS_PER_VALUE = 1e-4
_FARTHEST_DEFAULT = 200
_POINTS_PER_RADIAN = 1.3
_SURFACE = {"color": "lightsteelblue", "linewidth": 0, "antialiased": False, "rasterized": True}


def arrival(request: Request) -> Data:
    """Figure 8: the channels of Ψ arriving at a distant point, and the whole of it."""
    atom = _atom_of(request, request.options["initial"])
    ns, x, z = request.wholes("n"), request.number("x"), request.number("z")
    fall = math.sqrt(2 * math.hypot(x, z) / atom.F)
    pulse = 5 * atom.F ** (-2 / 3)
    span = request.span("t", 601, (max(fall - pulse, 0), fall + 2.5 * pulse), least=0)
    request.allow(len(ns) * span.points, _SECONDS_PER_VALUE)
    channels = {n: atom.psi(x, z, span.grid, n) for n in ns}
    whole = atom.psi(x, z, span.grid)
    place = {"t": span.grid, "x": x, "z": z}
    whole_re, whole_im = Estimate(whole.value.real, whole.parts), Estimate(whole.value.imag, whole.parts)
    shared = {"initial": str(atom.initial), "whole_re": whole_re, "whole_im": whole_im}
    blocks = ({"F": atom.F, "n": n, **place, **wave_columns(psi), **shared} for n, psi in channels.items())
    return Data.of(*blocks, shortfall=_shortfall([*channels.values(), whole]))


def draw_arrival(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9.5, 4)
    figure.suptitle(f"From {data.first('initial')}, {data.named('F', 'x', 'z')}")
    left, right = figure.subplots(1, 2)
    curves = data.by("n")
    whole = np.hypot(curves[0]["whole_re"], curves[0]["whole_im"])
    left.plot(curves[0].shown("t"), whole, label="the whole $\\Psi$", color="0.75", linewidth=3.5)
    for curve, look in zip(curves, looks(len(curves)), strict=True):
        left.plot(curve.shown("t"), np.hypot(curve["re"], curve["im"]), label=curve.named("n"), **look)
    left.set(ylabel="$|\\Psi|$ and $|\\Psi_n|$ (a.u.)", ylim=(0, None))
    right.plot(curves[0].shown("t"), curves[0]["re"], label="real part")
    right.plot(curves[0].shown("t"), curves[0]["im"], label="imaginary part")
    right.set(ylabel=f"$\\Psi_{{{data.first('n')}}}$ (a.u.)")
    for axes in left, right:
        data.display.x_axis(axes, "time $t$", "t")
        axes.ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
        legend(axes, "upper right")


def snapshot(request: Request) -> Data:
    """Figures 9 and 10: one channel of Ψ over the plane y = 0, as a surface and from above."""
    atom, n, t, cut = _atom_of(request), request.whole("n"), request.number("t"), request.number("cut")
    if t < 0 or cut <= 0:
        raise InputError("-t must not be negative" if t < 0 else "--cut must be positive")
    front = min(float(20 + t / 4 + atom.F * t**2 / 2), _FARTHEST_DEFAULT)
    side, downhill = 10 + 0.3 * front, (-15, front)
    ends = request.span("z", 2, downhill)
    radians = math.sqrt(2 * atom.F * max(float(ends.high), 0)) * (ends.high - ends.low)
    along = request.span("z", max(201, math.ceil(_POINTS_PER_RADIAN * radians)), downhill)
    across = request.span("x", 101, (-side, side))
    request.allow(across.points * along.points, _SECONDS_PER_VALUE)
    psi = atom.psi(np.array(across.grid, float)[:, None], np.array(along.grid, float), t, n)
    block = {"F": atom.F, "n": n, "t": t, **plane_columns(across.grid, along.grid), **wave_columns(psi)}
    return Data.of(block | {"cut": cut}, shortfall=_shortfall([psi]))


def draw_snapshot(figure: Figure, data: Data) -> None:
    figure.set_size_inches(10, 4.2)
    figure.set_layout_engine("none")  # matplotlib 3.8 to 3.10.0 cannot lay out the surface's ticks
    grid = figure.add_gridspec(1, 2, left=0, right=0.92, bottom=0.12, top=0.9, wspace=0.25)
    figure.suptitle(data.named("F", "t", "n"))
    x, z, real = (data.shown(column).reshape(len(data.by("x")), -1) for column in ("x", "z", "re"))
    cut, label = float(data.first("cut")), f"Re $\\Psi_{{{data.first('n')}}}$ (a.u.)"
    places = {"xlabel": data.display.label("$z$", "z"), "ylabel": data.display.label("$x$", "x")}

    # The light falls on the surface as it is measured, so its height is drawn on the scale of its length.
    top = np.ptp(z) / 6
    surface: Any = figure.add_subplot(grid[0], projection="3d", zlim=(-top, top), **places)
    surface.plot_surface(z, x, top * (real / cut).clip(-1, 1), rcount=101, ccount=301, **_SURFACE)
    surface.set_zticks([-top, 0, top], [f"−{cut:g}", "0", f"{cut:g}"])
    surface.set_title(label, fontsize="medium", y=0.95)
    surface.tick_params(axis="z", pad=7)
    surface.locator_params(axis="y", nbins=4)
    surface.set_box_aspect((1.5, 1.1, 0.7))
    surface.view_init(elev=32, azim=-65)

    plane = figure.add_subplot(grid[1], **places)
    image = plane.pcolormesh(
        z, x, real, shading="gouraud", cmap="RdBu_r", vmin=-cut, vmax=cut, rasterized=True
    )
    figure.colorbar(image, ax=plane, label=label, extend="both", ticks=[-cut, 0, cut])


def _atom_of(request: Request, initial: str = "1s") -> Evolution:
    return Evolution(
        request.field(), request.number("tolerance"), request.jobs, request.budget, initial=initial
    )


def _shortfall(estimates: list[Estimate]) -> str | None:
    if all(estimate.tolerance_met for estimate in estimates):
        return None
    worst = max(estimate.radius.max() for estimate in estimates)
    aim = estimates[0].tolerance
    return f"the figure is drawn, but its error reaches {worst:.2g}, past the tolerance {aim:g}"
