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
_COLOURS = "RdBu_r"


def compute(request: Request) -> Data:
    atom, n, t, cut = (
        evolving.atom_of(request),
        request.whole("n"),
        request.number("t"),
        request.number("cut"),
    )
    if t < 0 or cut <= 0:
        raise InputError("-t must not be negative" if t < 0 else "--cut must be positive")
    front = min(20 + 0.75 * t + atom.F * t**2 / 2, _FARTHEST_DEFAULT)
    side, downhill = rough(10 + 0.35 * front), (-20, rough(float(front)))
    low, high, _ = request.span("z", 2, downhill)
    wave_number = math.sqrt(2 * atom.F * max(high, 0))
    along = request.span("z", max(201, math.ceil(_POINTS_PER_RADIAN * wave_number * (high - low))), downhill)
    across = request.span("x", 101, (-side, side))
    request.allow(across.points * along.points, evolving.SECONDS_PER_VALUE)
    xs, zs = across.even(), along.even()
    estimate = atom.psi(np.array(xs, float)[:, None], np.array(zs, float), t, n)
    rows = evolving.rows_of(((atom.F, n, t, x, z) for x, z in product(xs, zs)), estimate)
    return Data((*evolving.COLUMNS, "cut"), [(*row, cut) for row in rows], evolving.shortfall([estimate]))


def draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(10, 4.2)
    figure.suptitle(named(F=data.first("F"), t=data.first("t"), n=data.first("n")) + " (a.u.)")
    x, z, real = (data[column].reshape(len(data.by("x")), -1) for column in ("x", "z", "re"))
    cut, label = float(data.first("cut")), f"Re $\\Psi_{{{data.first('n')}}}$ (a.u.)"
    colours: dict[str, Any] = {"cmap": _COLOURS, "vmin": -cut, "vmax": cut, "rasterized": True}
    places = {"xlabel": "$z$ (a.u.)", "ylabel": "$x$ (a.u.)"}

    surface: Any = figure.add_subplot(1, 2, 1, projection="3d", zlim=(-cut, cut), **places)
    surface.plot_surface(z, x, real.clip(-cut, cut), rcount=101, ccount=301, antialiased=False, **colours)
    surface.set_zticks([-cut, 0, cut])
    surface.set_zlabel(label, labelpad=8)
    surface.set_box_aspect((1.5, 1.1, 0.6))
    surface.view_init(elev=32, azim=-65)

    plane = figure.add_subplot(1, 2, 2, **places)
    image = plane.pcolormesh(z, x, real, shading="gouraud", **colours)
    figure.colorbar(image, ax=plane, label=label, extend="both", ticks=[-cut, 0, cut])
