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
from stark_ref.figures.request import Request, rough
from stark_ref.resonances.labels import Labels
from stark_ref.spectra.detector import detector_image
from stark_ref.spectra.downhill import saddle

_SECONDS_PER_POINT = 1e-4
_PIXELS = 701
_POLE_DIGITS = 30


def detector(request: Request) -> Data:
    F, L = request.field(), request.number("distance")
    image = detector_image(F, **_energy(request, F), distance=L, **request.light, budget=request.budget)
    span = request.span("rho", len(image.rho), (0, 1.05 * image.rho[-1]), least=0)
    request.allow(span.points, _SECONDS_PER_POINT)
    light, rho = image.absorption, np.array(span.grid, float)
    columns: dict[str, Any] = {"F": fraction(light.F), "W": fraction(light.W)}
    columns |= {"initial": str(light.initial), "polarisation": light.polarisation}
    if request.options["photon_energy"] is not None:
        columns["omega"] = request.number("photon_energy")
    columns |= {"distance": L, "rho": span.grid, "profile": image.profile(rho)}
    for k, term in image.harmonics(rho).items():
        columns[f"cos_{k}" if k else "density"] = Estimate(term.value.real, term.parts)
        columns |= {f"sin_{k}": Estimate(-term.value.imag, term.parts)} if k else {}
    return Data.of(columns | {"status": "estimated"})


def _energy(request: Request, F: Fraction) -> dict[str, Any]:
    """As it was given, or that of a resonance; by default, halfway from the saddle to the threshold."""
    given = {name: x for name in ("W", "photon_energy") if (x := request.optional(name)) is not None}
    if all(request.options[name] is None for name in ("n_v", "n_u", "m")):
        return given or {"W": rough(saddle(float(F), float(request.atom.charge))[1] / 2)}
    if given or request.options["n_u"] is None:
        raise InputError("give either an energy, or a resonance by --n-u, with --n-v and -m")
    labels = Labels(request.whole("n_v"), request.whole("n_u"), request.whole("m", least=None))
    found = request.pole(F, labels, _POLE_DIGITS)
    if found.S_I.absolute or found.S_R.radius() > found.Gamma / 1000:
        raise InputError("this resonance is too narrow to give an image: it outlives any experiment")
    return {"W": Fraction(f"{found.S_R:.{_POLE_DIGITS}g}")}


def draw_detector(figure: Figure, data: Data) -> None:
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
    waves = {"density": np.ones(1)}
    for k in (int(name[4:]) for name in data.cells if name[:4] == "cos_" and name[4:].isdigit()):
        waves |= {f"cos_{k}": np.cos(k * angles), f"sin_{k}": np.sin(k * angles)}
    current: Any = sum(np.interp(radii, rho, data[name], 0, 0) * wave for name, wave in waves.items())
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
