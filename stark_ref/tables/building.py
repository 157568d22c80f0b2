"""Tables of any declared kind: from the options of `stark-ref table` to a checked job."""

import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from itertools import chain
from typing import Any

from stark_ref.arithmetic.ranges import Points, integers
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.paper.settings import SETTINGS, parse_settings
from stark_ref.quantities import INPUTS, KINDS, ask
from stark_ref.quantities.declaring import Kind
from stark_ref.quantities.inputs import default_m
from stark_ref.quantities.spectra import SPECTRUM
from stark_ref.quantities.states import STATE
from stark_ref.resonances.window import Window
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.spectra.orbitals import orbital
from stark_ref.tables.axes import axis, held_grid, input_format, mapped, place, spelling
from stark_ref.tables.grid import Grid, WithPoints, at_point
from stark_ref.tables.jobs import Job, RowMaker, command_words, header, value_names
from stark_ref.tables.labels import Shells, in_window
from stark_ref.tables.writing import MAX_ROWS, Summary
from stark_ref.units import PHOTON_ENERGY

_OPTIONS = {setting.name: setting.option for setting in SETTINGS}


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
    other inputs and options, such as v, u, k, n_v, n_u, shell, window, also, nucleus, digits and budget.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     build_table(f"{folder}/golden.jsonl", F="1/40", W="-1/2,0", n=range(2), u=[10], jobs=1)
    Summary(rows=8, unproved=0, resumed=0, first_error=None)
    """
    job = table_job(F=F, W=W, n=n, m=m, **options)
    return job.write(path, force=force, jobs=jobs, executor=executor, max_rows=max_rows)


def table_job(
    *, command: str = "table", extras: Sequence[str] = (), beside: Sequence[str] = (), **options: Any
) -> Job:
    """The job for the options of `stark-ref table`, of which `resonance` and `spectrum` take some.

    `command` is the one that the header names. `extras` and `beside` are those of `RowMaker`.
    """
    options = {name: x for name, x in options.items() if x is not None}

    def take(*names: str) -> list[Any]:
        return [options.pop(name, None) for name in names]

    given = {name: options.pop(name) for name in INPUTS if name in options and INPUTS[name].option}
    atom, held = Atom.parse(*take("charge", "mass", "nucleus")), input_format(*take("binary64", "binary32"))
    also = value_names(options.pop("also", ())) + ["A"] * bool(overlap := options.pop("overlap", False))
    places = list(map(place, options.pop("at", ())))
    shells, window = _shells_or_window(given, *take("shell", "window", "min_width", "max_width"))
    photons = _photons(given, *take("photon_energy"))
    kind = _kind({*given, *atom.inputs, *(("x", "z") if places else ())}, also)
    axes = _axes(kind, given)
    centres = _centres(kind, axes, *take("centre_v", "centre_u"))
    solver = _solver_options(kind, options)

    # The header spells each option one way, so that the same job is known again after a break.
    spelt = {INPUTS[name].option: spelling(points) for name, points in axes.items()}
    if photons is not None:
        spelt = {("--photon-energy" if x == "-W" else x): spelt[x] for x in spelt} | {
            "--photon-energy": str(photons)
        }
        level = orbital(axes["initial"][0]).level(atom.charge, atom.mass)
        axes["W"] = mapped(photons, lambda omega: level + omega)
    if shells or window:
        spelt = {option: x for option, x in spelt.items() if option not in ("--n-v", "--n-u", "-m")}
        spelt |= (
            shells.options if shells else {"-m": spelling(axes["m"])} | (window.options if window else {})
        )
    arguments = [
        command,
        *command_words(spelt | {f"--centre-{side}": points for side, points in centres.items()}),
        *(word for each in places for word in ("--at", f"{each['x']},{each['z']}")),
        *atom.arguments,
        *command_words(
            {_OPTIONS.get(name, f"--{name}"): x for name, x in solver.items() if name != "budget"}
        ),
        *(f"--{name}" for name in extras),
        *command_words({"--also": ",".join(also[: len(also) - overlap]) or None, "--overlap": bool(overlap)}),
    ]

    grid = held_grid(_state_axes(kind, axes, atom, shells), held)
    grids = [held_grid(each, held) for each in (*_point_axes(kind, axes, centres), *places)]
    _check_corners(grid, grids, solver)
    states, note = in_window(window, grid, atom, solver["budget"]) if window else (grid, "")
    row = RowMaker(also + ["omega"] * (photons is not None), solver, atom, extras, beside)
    facts = {name: solver[name] for name in ("digits", "method")}
    return Job(WithPoints(states, grids), row, header(arguments, solver["budget"], held, **facts), note=note)


def _shells_or_window(
    given: dict[str, Any], shell: Any, window: Any, *widths: Any
) -> tuple[Shells | None, Window | None]:
    """Either takes the place of the labels, which stand in `given` as 0 meanwhile."""
    if window is None and any(width is not None for width in widths):
        raise InputError("--min-width and --max-width belong to --window")
    if shell is None and window is None:
        return None, None
    if given.keys() & {"n_v", "n_u"} or (shell is not None and window is not None):
        raise InputError("give the labels with --n-v and --n-u, or with --shell, or with --window")
    given |= {"n_v": 0, "n_u": 0}
    if window is None:
        return Shells(integers(shell, "shell", 1), axis("m", given["m"]) if "m" in given else None), None
    if "F" not in given:
        raise InputError("--window needs a field, -F")
    return None, Window.parse(window, *widths)


def _photons(given: dict[str, Any], photon_energy: Any) -> Points | None:
    """They take the place of W, which stands in `given` as 0 until the initial state is read."""
    if photon_energy is None:
        return None
    if "W" in given:
        raise InputError("give -W or --photon-energy, not both")
    given |= {"W": 0, "polarisation": given.get("polarisation", "z")}
    return PHOTON_ENERGY.points(photon_energy, "the photon energy")


def _solver_options(kind: Kind, options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `quantities.ask`, from all the options that are left."""
    solver = {
        "digits": parse_digits(options.pop("digits", 30)),
        "method": options.pop("method", kind.methods[0]),
        "budget": options.pop("budget", DEFAULT_BUDGET),
    }
    if "states" in options:
        if solver["method"] != "peak":
            raise InputError("--states belongs to --method peak")
        solver["states"] = options.pop("states")
    for name in options:
        if name not in _OPTIONS:
            raise InputError(f"a table has no option {name!r}")
        if kind is not STATE:
            raise InputError(f"{_OPTIONS[name]} is a setting of the paper's method for eigenstates")
    return solver | parse_settings(options)


def _axes(kind: Kind, given: dict[str, Any]) -> dict[str, Any]:
    """An axis for each input that is given or required, in the order of their declaration."""
    inputs = {each.name: each.default for each in kind.required} | given
    if "m" in kind.inputs and "m" not in given:
        inputs["m"] = default_m(given)
    return {name: axis(name, inputs[name]) for name in INPUTS if name in inputs}


def _state_axes(kind: Kind, axes: Mapping[str, Any], atom: Atom, shells: Shells | None) -> dict[str, Any]:
    """The axes of the kind's own inputs, with the atom's, and with the field that its electron feels."""
    result = {name: points for name, points in axes.items() if name in kind.inputs}
    if "F" in result:
        result["F"] = mapped(result["F"], atom.effective_field)
    if shells:
        result = {("labels" if x == "n_v" else x): result[x] for x in result if x not in ("n_u", "m")}
        result["labels"] = shells
    factor = {"field_factor": atom.field_factor} if atom.field_factor != 1 and kind is SPECTRUM else {}
    return result | {name: axis(name, x) for name, x in (atom.inputs | factor).items()}


def _check_corners(states: Grid, grids: list[Grid], options: Mapping[str, Any]) -> None:
    """Refuse now what a row would refuse. A limit is passed first at a corner."""
    for state in states.corners():
        points = (at_point(state, point) for grid in grids for point in grid.corners())
        for inputs in chain([state], points):
            kind, question = ask(inputs, **options)
            kind.check(question)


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
            "-F with --n-v and --n-u, --shell or --window for resonances, or -F, -W and --polarisation "
            "for a spectrum. Only the last two take another atom than hydrogen"
        )
    kind = next((kind for kind in fitting if all(map(kind.value, also))), fitting[0])
    kind.require(also)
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
