"""Tables of any declared kind: from the options of `stark-ref table` to a checked job."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any

from stark_ref.arithmetic.binary import BINARY32, BINARY64
from stark_ref.arithmetic.ranges import Points, integers, listed_names
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.atom import Atom
from stark_ref.errors import InputError, NotProvedError
from stark_ref.paper.settings import SETTINGS, parse_settings
from stark_ref.quantities import INPUTS, KINDS, ask, compute_record, exact_inputs, kind_of
from stark_ref.quantities.declaring import Kind
from stark_ref.quantities.inputs import default_m
from stark_ref.quantities.states import STATE
from stark_ref.records import Record
from stark_ref.resonances.window import Window
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.running.files import FileName
from stark_ref.spectra.orbitals import orbital
from stark_ref.tables.grid import Grid, RowInputs, axis, mapped, place
from stark_ref.tables.jobs import MAX_ROWS, Job, Summary, job_header
from stark_ref.tables.labels import Shells, in_window
from stark_ref.tables.pulses import pulse_job
from stark_ref.units import PHOTON_ENERGY

_OF_PULSES = ("shape", "cycles", "fwhm", "rise", "hold", "fall", "field_file")
_SETTINGS = {setting.name: setting.option for setting in SETTINGS}
_BESIDE_DIGITS = 7


def build_table(
    path: FileName,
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

    With the keywords of `pulse`, it writes the table of `stark-ref pulse`.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     build_table(f"{folder}/golden.jsonl", F="1/40", W="-1/2,0", n=range(2), u=[10], jobs=1)
    Summary(rows=8, unproved=0, resumed=0, first_error=None)
    """
    given = {name: x for name, x in dict(F=F, W=W, n=n, m=m, **options).items() if x is not None}
    job = table_job(**given) if given.keys().isdisjoint(_OF_PULSES) else pulse_job(**given)
    return job.write(path, force, max_rows, jobs=jobs, executor=executor)


@dataclass(frozen=True)
class _Options:
    """Those that are neither an input, an atom nor a setting of the solver."""

    command: str = "table"  # the one that the header names
    extras: Sequence[str] = ()  # names in `Kind.extras`
    beside: Sequence[str] = ()  # values that nobody asked for: they get few digits, and may be missing
    also: Iterable[str] = ()
    overlap: bool = False
    at: Iterable[Any] = ()
    centre_v: Any = None
    centre_u: Any = None
    photon_energy: Any = None
    shell: Any = None
    window: Any = None
    min_width: Any = None
    max_width: Any = None
    binary64: bool = False
    binary32: bool = False

    def grid(self, axes: Mapping[str, Any]) -> Grid:
        """The grid of these axes, with each real input as a program holds it, if a format was named."""
        if self.binary64 and self.binary32:
            raise InputError("give --binary64 or --binary32, not both")

        def in_format(name: str) -> Any:
            if not (INPUTS[name].is_real and (self.binary64 or self.binary32)):
                return axes[name]
            return mapped(axes[name], lambda x: (BINARY64 if self.binary64 else BINARY32).holding(x, name))

        return Grid(**{name: in_format(name) for name in axes})


def table_job(**keywords: Any) -> Job:
    """The job for the options of `stark-ref table`, of which `resonance` and `spectrum` take some."""
    left = {name: x for name, x in keywords.items() if x is not None}

    def take(names: Iterable[str]) -> dict[str, Any]:
        return {name: left.pop(name) for name in names if name in left}

    options = _Options(**take(each.name for each in fields(_Options)))
    atom = Atom.parse(**take(["charge", "mass", "nucleus"]))
    given = _with_stand_ins(take(name for name, each in INPUTS.items() if each.option), options, atom)
    also, places = listed_names(options.also), list(map(place, options.at))
    wanted = [*also, "A"] if options.overlap else also
    kind = _kind({*given, *atom.inputs, *(("x", "z") if places else ())}, wanted)
    axes, solver = _axes(kind, given, options.shell), _solver_options(kind, left)
    centres = _centres(kind, axes, options.centre_v, options.centre_u)
    window = None
    if options.window is not None:
        window = Window.parse(options.window, options.min_width, options.max_width)

    grid = options.grid(_state_axes(kind, axes, atom))
    point_grids = [options.grid(each) for each in (*_point_axes(kind, axes, centres), *places)]
    for corner in _with_points(grid.corners(), [list(each.corners()) for each in point_grids]):
        its_kind, question = ask(corner, **solver)
        its_kind.check(question)  # Refuse now what a row would refuse.
    states, note = in_window(window, grid, atom, solver["budget"]) if window else (grid, "")

    # The header spells each option one way, so that the same job is known again after a break.
    spelt = {
        **_spelt_axes(axes, options, window),
        **{f"--centre-{side}": points for side, points in centres.items()},
        "--at": [f"{each['x']},{each['z']}" for each in places],
        **atom.options,
        **{_SETTINGS.get(name, f"--{name}"): x for name, x in solver.items() if name != "budget"},
        **{f"--{name}": True for name in options.extras},
        "--also": ",".join(also) or None,
        "--overlap": bool(options.overlap),
        "--binary64": bool(options.binary64),
        "--binary32": bool(options.binary32),
    }
    facts = {"digits": solver["digits"], "method": solver["method"], "binary64": bool(options.binary64)}
    facts |= {"binary32": True} if options.binary32 else {}
    if options.photon_energy is not None:
        wanted = [*wanted, "omega"]
    return Job(
        RowInputs(len(states) * (1 + sum(map(len, point_grids))), lambda: _with_points(states, point_grids)),
        _RowMaker(wanted, solver, atom, options.extras, options.beside),
        job_header(options.command, spelt, solver["budget"], **facts),
        budget=solver["budget"],
        note=note,
    )


@dataclass(frozen=True)
class _RowMaker:
    """Computes a row: the usual values of its kind, those of `also`, and one that its inputs call for."""

    also: Sequence[str]
    solver: Mapping[str, Any]
    atom: Atom
    extras: Sequence[str]
    beside: Sequence[str]

    def __call__(self, rows: list[Record]) -> list[Record]:
        (inputs,) = map(exact_inputs, rows)
        kind, question = ask(inputs, **self.solver)
        asked = [name for name in self.also if (x := kind.value(name)) and not x.is_infinite(question.inputs)]
        called_for = [x.name for x in kind.values if any(each.name in inputs for each in x.inputs)]
        record = compute_record(inputs, kind.usual(question.inputs) + asked + called_for[:1], **self.solver)
        if beside := [name for name in self.beside if kind.value(name) and name not in asked]:
            digits = min(question.digits, _BESIDE_DIGITS)
            with suppress(NotProvedError):
                rough = compute_record(inputs, beside, digits=digits, budget=question.budget)
                record["values"] |= rough["values"]
        extras = {name: kind.extras[name](question) for name in self.extras if name in kind.extras}
        return [record | self.atom.applied_fact(inputs.get("F", 0)) | extras]


def _with_points(states: Iterable[Record], grids: Sequence[Iterable[Record]]) -> Iterator[Record]:
    """Each state, followed by its rows at the points of each grid."""
    for state in states:
        yield state
        of_single_values = {each.name for value in kind_of(state).values for each in value.inputs}
        common = {name: x for name, x in state.items() if name not in of_single_values}
        yield from (common | point for point in chain(*grids))


def _with_stand_ins(given: dict[str, Any], options: _Options, atom: Atom) -> dict[str, Any]:
    """The inputs, with W for a photon energy, and with labels of 0 where a shell or a window gives them."""
    if options.window is None and (options.min_width, options.max_width) != (None, None):
        raise InputError("--min-width and --max-width belong to --window")
    if choices := (options.shell is not None) + (options.window is not None):
        if choices > 1 or given.keys() & {"n_v", "n_u"}:
            raise InputError("give the labels with --n-v and --n-u, or with --shell, or with --window")
        if options.window is not None and "F" not in given:
            raise InputError("--window needs a field, -F")
        given = given | {"n_v": 0, "n_u": 0}
    if options.photon_energy is None:
        return given
    if "W" in given:
        raise InputError("give -W or --photon-energy, not both")
    photons = PHOTON_ENERGY.points(options.photon_energy, "the photon energy")
    level = orbital(given.get("initial", "1s")).level(atom.charge, atom.mass)
    return {"polarisation": "z", **given, "W": mapped(photons, lambda omega: level + omega)}


def _spelt_axes(axes: Mapping[str, Any], options: _Options, window: Window | None) -> dict[str, object]:
    spelt: dict[str, object] = {}
    for name, points in axes.items():
        if isinstance(points, Shells):
            spelt |= {"-m": points.m, "--shell": points.N}
        elif name == "W" and options.photon_energy is not None:
            spelt["--photon-energy"] = points
        elif not (window and name in ("n_v", "n_u")):
            spelt[INPUTS[name].option] = points
    return spelt | (window.options if window else {})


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
        if name not in _SETTINGS:
            raise InputError(f"a table has no option {name!r}")
        if kind is not STATE:
            raise InputError(f"{_SETTINGS[name]} is a setting of the paper's method for eigenstates")
    return solver | parse_settings(options)


def _axes(kind: Kind, given: dict[str, Any], shell: Any) -> dict[str, Any]:
    """An axis for each input that is given or required, in the order of their declaration."""
    inputs = {each.name: each.default for each in kind.required} | given
    if "m" in kind.inputs and "m" not in given and shell is None:
        inputs["m"] = default_m(given)
    axes = {name: axis(name, inputs[name]) for name in INPUTS if name in inputs}
    if shell is not None:  # One axis then gives all three labels.
        axes["n_v"] = Shells(integers(shell, "shell", 1), axes.pop("m", None))
        del axes["n_u"]
    return axes


def _state_axes(kind: Kind, axes: Mapping[str, Any], atom: Atom) -> dict[str, Any]:
    """The axes of the kind's own inputs, with the atom's, and with the field that its electron feels."""
    result = {name: points for name, points in axes.items() if name in kind.inputs}
    if "F" in result:
        result["F"] = mapped(result["F"], atom.effective_field)
    factor = {"field_factor": atom.field_factor} if atom.field_factor != 1 else {}
    return result | {name: axis(name, x) for name, x in (atom.inputs | factor).items() if name in kind.inputs}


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
    for name in also:
        kind.require(name)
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
