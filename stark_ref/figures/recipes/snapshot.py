"""The paper's figures 9 and 10: one channel of Ψ over the plane y = 0, as a surface and from above."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stark_ref.errors import InputError
from stark_ref.figures import evolving
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import named
from stark_ref.figures.request import Request

_FARTHEST_DEFAULT = 200
_POINTS_PER_RADIAN = 1.3
_SURFACE = {"color": "lightsteelblue", "linewidth": 0, "antialiased": False, "rasterized": True}


def compute(request: Request) -> Data:
    atom, n, t, cut = (
        evolving.atom_of(request),
        request.whole("n"),
        request.number("t"),
        request.number("cut"),
    )
    if t < 0 or cut <= 0:
        raise InputError("-t must not be negative" if t < 0 else "--cut must be positive")
    front = min(float(20 + t / 4 + atom.F * t**2 / 2), _FARTHEST_DEFAULT)
    side, downhill = rough(10 + 0.3 * front), (-15, rough(front))
    low, high, _ = request.span("z", 2, downhill)
    wave_number = math.sqrt(2 * atom.F * max(float(high), 0))
    along = request.span("z", max(201, math.ceil(_POINTS_PER_RADIAN * wave_number * (high - low))), downhill)
    across = request.span("x", 101, (-side, side))
    request.allow(across.points * along.points, evolving.SECONDS_PER_VALUE)
    xs, zs = across.even(), along.even()
    estimate = atom.psi(np.array(xs, float)[:, None], np.array(zs, float), t, n)
    rows = evolving.rows_of(((atom.F, n, t, x, z) for x, z in product(xs, zs)), estimate)
    return Data((*evolving.COLUMNS, "cut"), [(*row, cut) for row in rows], evolving.shortfall([estimate]))


def draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(10, 4.2)
    grid = figure.add_gridspec(1, 2, wspace=0.12)
    figure.suptitle(named(F=data.first("F"), t=data.first("t"), n=data.first("n")) + " (a.u.)")
    x, z, real = (data[column].reshape(len(data.by("x")), -1) for column in ("x", "z", "re"))
    cut, label = float(data.first("cut")), f"Re $\\Psi_{{{data.first('n')}}}$ (a.u.)"
    places = {"xlabel": "$z$ (a.u.)", "ylabel": "$x$ (a.u.)"}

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
