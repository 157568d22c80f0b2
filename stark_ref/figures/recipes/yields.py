"""The share that a pulse or a ramp ionises, beside the quasi-static yield."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stark_ref.atom import APPLIED
from stark_ref.errors import InputError
from stark_ref.figures.catalogue import ATOM, PULSE
from stark_ref.figures.data import Data
from stark_ref.figures.drawing import legend
from stark_ref.figures.request import Request
from stark_ref.pulses.api import keldysh_of, quasi_static_of
from stark_ref.pulses.mixtures import highest_shell
from stark_ref.pulses.request import PARAMETERS, shape_name
from stark_ref.quantities import read_row
from stark_ref.running.parallel import ordered_map
from stark_ref.spectra.orbitals import orbital
from stark_ref.tables.pulses import pulse_job

_USUAL_RAMP = {"F": "0.06", "rise": "0:30", "hold": "10", "fall": "15"}
_POINTS, _POINT_SECONDS = 9, 0.2
_SHELLS_AFTER_A_WAVE = 10  # A ramp leaves the electron too fast for the proof to reach so many.


def yields(request: Request) -> Data:
    if all(request.options[name] is None for name in PULSE):
        request = replace(request, options={**request.options, **_USUAL_RAMP})
    options, axes = request.options, [name for name in ("F", "rise") if request.is_axis(name)]
    if len(axes) != 1:
        raise InputError("give either -F or a ramp's --rise as an axis, a:b or a:b:k")
    span = request.span(axes[0], _POINTS, least=0)
    request.allow(span.points, _POINT_SECONDS)
    asked: dict[str, Any] = {name: span.given if name in axes else request.optional(name) for name in PULSE}
    asked |= {name: options[name] for name in ("shape", "initial", "shells", "tolerance", *ATOM)}
    if asked["shells"] is None:
        is_ramp = shape_name(asked | {"omega": asked["photon_energy"]}) == "ramp"
        asked["shells"] = highest_shell(orbital(asked["initial"])) if is_ramp else _SHELLS_AFTER_A_WAVE
    job = pulse_job(bool(options["estimate"]), request.budget, **asked)
    rows = [read_row(each) for each in job.records(jobs=request.jobs) if "shells" in each["inputs"]]
    pulses, shares = [row.record["inputs"] for row in rows], [row.values.get("ionised") for row in rows]

    columns = {name: [row.inputs[name] for row in rows] for name in pulses[0] if name not in ("Z", "mass")}
    columns["ionised"] = [x and float(x.mid) for x in shares]
    columns["ionised_rad"] = [x and float(x.rad) for x in shares]
    columns["status"] = [x and x.status for x in shares]
    approximate = ordered_map(quasi_static_of, pulses, jobs=request.jobs, label="static rates")
    columns["quasi_static"] = [x and float(f"{x:.4g}") for x in approximate]
    columns |= {"keldysh": list(map(keldysh_of, pulses))} if "omega" in columns else {}
    errors = [f"the figure lacks a point: {row.error}" for row in rows if row.error]
    return Data.of(columns, shortfall=next(iter(errors), None))


def draw_yields(figure: Figure, data: Data) -> None:
    varied = "F" if len(data.by("F")) > 1 else "rise"
    x = data.shown(APPLIED if varied == "F" and APPLIED in data.cells else varied)
    axes = figure.add_subplot(ylabel="probability")
    settings = data.named(*(name for name in PARAMETERS if name != varied))
    axes.set_title(f"From {data.first('initial')}, {data.first('shape')}\n{settings}", fontsize="medium")
    status = next(filter(None, data.cells["status"]), "lacking")
    label = f"exact share that has left $N \\leq {data.first('shells')}$ ({status})"
    axes.errorbar(x, data["ionised"], data["ionised_rad"], fmt="o-", markersize=4, label=label)
    label = "quasi-static yield (an approximation)"
    if "keldysh" in data.cells:
        label += f",\nfor Keldysh's γ ≪ 1; here γ = {data['keldysh'][0]:.2g} to {data['keldysh'][-1]:.2g}"
    axes.plot(x, data["quasi_static"], "s--", markersize=3, label=label)
    if (resolved := data["ionised"][data["ionised"] > data["ionised_rad"]]).size:
        least = np.nanmin([*resolved, *data["quasi_static"]])
        axes.set(yscale="log", ylim=(max(least, resolved.min() / 10**4) / 2, None))
    data.display.x_axis(axes, "peak field" if varied == "F" else "rise time", varied)
    legend(axes)
