"""The rings on the screen of photoionisation microscopy, and their radial profile."""

from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from stark_ref import units
from stark_ref.arithmetic.estimate import Estimate
from stark_ref.arithmetic.exact import fraction
from stark_ref.errors import InputError
from stark_ref.figures.data import Data
from stark_ref.figures.grids import rough
from stark_ref.figures.request import Recipe, Request
from stark_ref.resonances.labels import Labels
from stark_ref.spectra.detector import detector_image
from stark_ref.spectra.downhill import saddle

_SECONDS_PER_POINT = 1e-4
_PIXELS = 701
_POLE_DIGITS = 30


def _compute(request: Request) -> Data:
    F, distance = request.field(), request.number("distance")
    image = detector_image(
        F, **_energy(request, F), distance=distance, **request.light, budget=request.budget
    )
    span = request.span("rho", len(image.rho), (0, rough(1.05 * image.rho[-1])), least=0)
    request.allow(span.points, _SECONDS_PER_POINT)
    light, rho = image.absorption, np.array(span.grid, float)
    columns: dict[str, Any] = {name: fraction(x) for name, x in (("F", light.F), ("W", light.W))}
    columns |= {"initial": str(light.initial), "polarisation": light.polarisation}
    if request.options["photon_energy"] is not None:
        columns["omega"] = request.number("photon_energy")
    columns |= {"distance": distance, "rho": span.grid, "profile": image.profile(rho)}
    for k, term in image.harmonics(rho).items():
        parts = (
            {f"cos_{k}": term.value.real, f"sin_{k}": -term.value.imag} if k else {"density": term.value.real}
        )
        columns |= {name: Estimate(part, term.parts) for name, part in parts.items()}
    return Data().plus(columns | {"status": "estimated"})


def _energy(request: Request, F: Fraction) -> dict[str, Any]:
    """As it was given, or that of a resonance; by default, halfway from the saddle to the threshold."""
    given = {name: x for name in ("W", "photon_energy") if (x := request.optional(name)) is not None}
    if all(request.options[name] is None for name in ("n_v", "n_u", "m")):
        return given or {"W": rough(saddle(float(F), float(request.atom.charge))[1] / 2)}
    if given or request.options["n_u"] is None:
        raise InputError("give either an energy, or a resonance by --n-u, with --n-v and -m")
    n_v, m = (
        0 if request.options[x] is None else request.whole(x, least) for x, least in (("n_v", 0), ("m", None))
    )
    found = request.pole(F, Labels(n_v, request.whole("n_u"), m), _POLE_DIGITS)
    if found.S_I.absolute or found.S_R.radius() > found.Gamma / 1000:
        raise InputError("this resonance is too narrow to give an image: it outlives any experiment")
    return {"W": Fraction(f"{found.S_R:.{_POLE_DIGITS}g}")}


def _draw(figure: Figure, data: Data) -> None:
    figure.set_size_inches(10, 4.6)
    screen, side = figure.subplots(1, 2, width_ratios=(1.15, 1))
    display, rho = data.display, data.shown("rho")
    W = display.equation("W", float(data.first("W")), digits=12)
    figure.suptitle(
        f"From {data.first('initial')}, light along {data.first('polarisation')}, "
        f"{data.named('F', 'omega')}, {W}, {data.named('distance')}; estimated",
        fontsize="medium",
    )
    across = np.linspace(-rho[-1], rho[-1], _PIXELS)
    radii, angles = np.hypot(across, across[:, None]), np.arctan2(across[:, None], across)
    current = np.interp(radii, rho, data["density"], left=0, right=0)
    for column in data.columns:
        wave, _, k = column.partition("_")
        if wave in ("cos", "sin") and k.isdigit():
            current += np.interp(radii, rho, data[column], left=0, right=0) * getattr(np, wave)(
                int(k) * angles
            )
    # The colours follow the root of the current, so that the faint outer rings show.
    shown = (current / (current.max() or 1)).clip(0)
    edges = (-rho[-1], rho[-1]) * 2
    picture = screen.imshow(shown, origin="lower", extent=edges, cmap="magma", norm=PowerNorm(0.5, 0, 1))
    screen.set(xlabel=display.label("$x$", "rho"), ylabel=display.label("$y$", "rho"))
    figure.colorbar(picture, ax=screen, label="current per area, over its greatest", shrink=0.9)

    unit = display.unit("rho")
    side.plot(rho, data["profile"] * float(unit.size / units.AREA.unit("Mb").size))
    side.set(ylabel=f"$d\\sigma/d\\rho$ (Mb per {display.unit_name('rho')})", ylim=(0, None))
    display.x_axis(side, "radius $\\rho$", "rho")


DETECTOR = Recipe(_compute, _draw)
