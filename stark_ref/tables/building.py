"""Tables of any declared kind: from the options of `stark-ref table` to a checked job."""

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from itertools import chain
from typing import Any

from stark_ref.arithmetic.ranges import Points
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.errors import InputError
from stark_ref.paper.settings import SETTINGS, parse_settings
from stark_ref.quantities import INPUTS, KINDS, ask
from stark_ref.quantities.declaring import Kind
from stark_ref.quantities.inputs import default_m
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.spectra.orbitals import orbital
from stark_ref.tables.axes import (
    axis,
    held_grid,
    input_format,
    mapped,
    place,
    place_arguments,
    scaled,
    spelling,
)
from stark_ref.tables.grid import Grid, WithPoints, at_point
from stark_ref.tables.jobs import Job, RowMaker, command_words, header, require_values, value_names
from stark_ref.tables.writing import MAX_ROWS, Summary
from stark_ref.units import PHOTON_ENERGY, Atom


def build_table(
    path: str | os.PathLike[str],
    F: Any = None,
    W: Any = None,
    n: Any = None,
    m: Any = None,
    *,
    force: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_rows: int = MAX_ROWS,
    **options: Any,
) -> Summary:
    """Write the table that `stark-ref table` writes, or carry it on. Returns the count of its rows.

    Each input is a number, a list, or text such as "0:1:11" or "1:10:10kV/cm". `options` are the command's
    other inputs and options, such as v, u, k, n_v, n_u, also, digits, method, binary64 and budget.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     build_table(f"{folder}/golden.jsonl", F="1/40", W="-1/2,0", n=range(2), u=[10], jobs=1)
    Summary(rows=8, unproved=0, resumed=0, first_error=None)
    """
    job = table_job(F=F, W=W, n=n, m=m, **options)
    return job.write(path, force=force, jobs=jobs, executor=executor, max_rows=max_rows)


def table_job(
    *,
    also: Iterable[str] = (),
    overlap: bool = False,
    at: Iterable[Any] = (),
    centre_v: Any = None,
    centre_u: Any = None,
    photon_energy: Any = None,
    digits: int = 30,
    method: str | None = None,
    binary64: bool = False,
    binary32: bool = False,
    charge: Any = None,
    mass: Any = None,
    nucleus: Any = None,
    budget: Budget = DEFAULT_BUDGET,
    **others: Any,
) -> Job:
    """The job of `stark-ref table`. `others` are the inputs, by name, and the paper method's settings."""
    given = _take_inputs(others)
    atom, also, places = Atom.parse(charge, mass, nucleus), value_names(also), list(map(place, at))
    wanted = [*also, "A"] if overlap else also
    photons = None if photon_energy is None else PHOTON_ENERGY.points(photon_energy, "the photon energy")
    if photons is not None:
        if "W" in given:
            raise InputError("give -W or --photon-energy, not both")
        given = {"W": 0, "polarisation": "z"} | given  # W follows below, once the initial state is read.
    kind = _kind({*given, *atom.inputs, *(("x", "z") if places else ())}, wanted)
    axes = _axes(kind, given)
    centres = _centres(kind, axes, centre_v, centre_u)
    options = {"digits": parse_digits(digits), "method": method or kind.methods[0], "budget": budget}
    options |= _settings(others)
    held = input_format(binary64, binary32)

    arguments = [
        "table",
        *_axis_arguments(axes, photons, centres),
        *place_arguments(places),
        *atom.arguments,
        *_method_arguments(options),
        *command_words({"--also": ",".join(also) or None, "--overlap": bool(overlap)}),
    ]

    if photons is not None:
        level = orbital(axes["initial"][0]).level(atom.charge, atom.mass)
        axes["W"] = mapped(photons, lambda omega: level + omega)
        wanted = [*wanted, "omega"]
    axes = _for_atom(kind, axes, atom)
    states = held_grid({name: points for name, points in axes.items() if name in kind.inputs}, held)
    grids = [held_grid(each, held) for each in (*_point_axes(kind, axes, centres), *places)]
    _check_corners(states, grids, options)
    row = RowMaker(wanted, options, atom.field_factor)
    return Job(WithPoints(states, grids), row, header(arguments, options, held))


def _take_inputs(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the inputs from the options, and return those that were given."""
    inputs = {name: options.pop(name, None) for name, each in INPUTS.items() if each.option}
    return {name: points for name, points in inputs.items() if points is not None}


def _axes(kind: Kind, given: dict[str, Any]) -> dict[str, Any]:
    """An axis for each input that is given or required, in the order of their declaration."""
    inputs = {each.name: each.default for each in kind.required} | given
    if "m" in kind.inputs and "m" not in given:
        inputs["m"] = default_m(given)
    return {name: axis(name, inputs[name]) for name in INPUTS if name in inputs}


def _for_atom(kind: Kind, axes: Mapping[str, Any], atom: Atom) -> dict[str, Any]:
    """The axes with the atom's charge and mass, and with the field that its relative motion feels."""
    result = {**axes, **{name: axis(name, x) for name, x in atom.inputs.items()}}
    if "F" in axes:
        result["F"] = scaled(axes["F"], atom.field_factor)
    if atom.field_factor != 1 and "field_factor" in kind.inputs:
        result["field_factor"] = axis("field_factor", atom.field_factor)
    return result


def _check_corners(states: Grid, grids: list[Grid], options: Mapping[str, Any]) -> None:
    """Refuse now what a row would refuse. A limit is passed first at a corner."""
    for state in states.corners():
        points = (at_point(state, point) for grid in grids for point in grid.corners())
        for inputs in chain([state], points):
            kind, question = ask(inputs, **options)
            kind.check(question)


def _axis_arguments(
    axes: Mapping[str, Any], photons: Points | None, centres: Mapping[str, Points]
) -> list[str]:
    words = []
    for name, points in axes.items():
        if name == "W" and photons is not None:
            words += ["--photon-energy", str(photons)]
        else:
            words += [INPUTS[name].option, spelling(points)]
    return words + command_words({f"--centre-{side}": points for side, points in centres.items()})


def _method_arguments(options: Mapping[str, Any]) -> list[str]:
    settings = {each.option: options.get(each.name) for each in SETTINGS}
    return command_words({"--digits": options["digits"], "--method": options["method"], **settings})


def _family(kind: Kind) -> list[Kind]:
    """The kind, and then the kinds of its points."""
    return [each for each in KINDS if kind in (each, each.parent)]


def _kind(given: set[str], also: list[str]) -> Kind:
    """The first kind that takes these inputs, itself or at its points, and has these values."""
    fitting = [kind for kind in KINDS if kind.methods and not kind.parent and _takes(kind, given)]
    if not also and "polarisation" not in given:  # No spectrum is made unasked.
        fitting = [kind for kind in fitting if "polarisation" not in kind.inputs]
    if not fitting or (given <= {"F", "m"} and not also):
        raise InputError(
            f"no table has just the inputs {', '.join(sorted(given))}: give -F and -W for eigenstates, "
            "or -F with --n-v and --n-u for resonances, which also take a charge and a mass; "
            "a spectrum takes -F, -W and --polarisation"
        )
    kind = next((kind for kind in fitting if all(map(kind.value, also))), fitting[0])
    require_values(kind, also)
    return kind


def _takes(kind: Kind, given: set[str]) -> bool:
    needed = {each.name for each in kind.required if each.default is None}
    allowed = {name for member in _family(kind) for name in member.inputs}
    return needed <= given <= allowed


def _centres(kind: Kind, axes: Mapping[str, Any], centre_v: Any, centre_u: Any) -> dict[str, Points]:
    """The centres of the Taylor coefficients that -k asks for: by default, the origins of v and of u."""
    given = {side: points for side, points in (("v", centre_v), ("u", centre_u)) if points is not None}
    if "k" not in axes or "k" in kind.inputs:
        if given:
            raise InputError("a centre is for Taylor coefficients; say which with -k, as in -k 0:10")
        return {}
    return {side: axis(side, points) for side, points in (given or {"v": 0, "u": 0}).items()}


def _point_axes(
    kind: Kind, axes: Mapping[str, Any], centres: Mapping[str, Points]
) -> Iterator[dict[str, Any]]:
    """The axes of the rows that follow each state."""
    for member in _family(kind)[1:]:
        names = [each.name for each in member.required if each not in kind.required]
        if "k" not in names and not axes.keys().isdisjoint(names):
            if missing := [name for name in names if name not in axes]:
                raise InputError(f"{member.meaning} also needs {INPUTS[missing[0]].option}")
            yield {name: axes[name] for name in names}
    yield from ({side: points, "k": axes["k"]} for side, points in centres.items())


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    for name in given.keys() - {setting.name for setting in SETTINGS}:
        raise InputError(f"a table has no option {name!r}")
    return parse_settings(given)
