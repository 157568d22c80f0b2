"""Tables of any declared kind: from a user's lists and ranges to the rows, the header and the file."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from stark_ref.arithmetic.binary import BINARY32, BINARY64, Format
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.arithmetic.ranges import Points, Run
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.errors import InputError
from stark_ref.paper.settings import SETTINGS, parse_settings
from stark_ref.quantities import INPUTS, KINDS, ask, compute_record, exact_inputs, kind_of
from stark_ref.quantities.declaring import Kind
from stark_ref.quantities.inputs import default_m
from stark_ref.records import Record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import whole_file
from stark_ref.spectra.orbitals import orbital
from stark_ref.tables.columns import APPLIED, PlainTable
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.exporting import export_table
from stark_ref.tables.format import budget_arguments, make_header
from stark_ref.tables.grid import Grid, RowInputs, WithPoints, at_point
from stark_ref.tables.reading import TableReader
from stark_ref.tables.writing import MAX_ROWS, Summary, write_table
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


@dataclass(frozen=True)
class RowMaker:
    """Computes one row: the usual values of its kind, those of `also`, and those that its inputs call for."""

    also: Sequence[str]
    options: Mapping[str, Any]  # of `quantities.ask`
    field_factor: Rational | int = 1

    def __call__(self, inputs: Record) -> Record:
        record = compute_record(inputs, self._names(inputs), **self.options)
        if self.field_factor != 1:
            record[APPLIED] = rational_text(exact(inputs["F"]) / self.field_factor)
        return record

    def _names(self, inputs: Record) -> list[str]:
        kind, given = kind_of(inputs), exact_inputs(inputs)
        asked = [name for name in self.also if (value := kind.value(name)) and not value.is_infinite(given)]
        called_for = [value.name for value in kind.values if any(each.name in given for each in value.inputs)]
        return kind.usual(given) + asked + called_for


@dataclass(frozen=True)
class Job:
    """A checked table that is still to be computed. Its CSV is `plain`, or else an export."""

    inputs: RowInputs
    row: Callable[[Record], Record]
    header: Record
    plain: PlainTable | None = None

    def write(self, path: str | os.PathLike[str], **options: Any) -> Summary:
        """Write the table, or the export that the suffix names. `options` are those of `write_table`."""

        def convert(finished: Path) -> None:
            if dialect == "csv" and self.plain:
                with whole_file(path) as file:
                    file.writelines(f"{line}\n".encode() for line in self.plain.csv(TableReader(finished)))
            else:
                export_table(finished, dialect, path, force=True, jobs=options.get("jobs"))

        dialect = dialect_of(path)
        return write_table(
            path, self.inputs, self.row, self.header, convert=convert if dialect else None, **options
        )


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
    given = {name: others.pop(name) for name, each in INPUTS.items() if each.option and name in others}
    given = {name: points for name, points in given.items() if points is not None}
    atom, also, places = Atom.parse(charge, mass, nucleus), value_names(also), list(map(place, at))
    photons = None if photon_energy is None else PHOTON_ENERGY.points(photon_energy, "the photon energy")
    if photons is not None:
        if "W" in given:
            raise InputError("give -W or --photon-energy, not both")
        given = {"W": 0, "polarisation": "z"} | given
    kind = _kind({*given, *atom.inputs, *("xz" if places else "")}, [*also, *"A" * overlap])
    defaults = {each.name: each.default for each in kind.required}
    if "m" in kind.inputs and "m" not in given:
        defaults["m"] = default_m(given)
    axes = {name: axis(name, (defaults | given)[name]) for name in INPUTS if name in defaults | given}
    centres = _centres(kind, axes, centre_v, centre_u)
    settings = _settings(others)
    options = {
        "digits": parse_digits(digits),
        "method": method or kind.methods[0],
        "budget": budget,
        **settings,
    }

    arguments = ["table"]
    words = {name: (INPUTS[name].option, spelling(points)) for name, points in axes.items()}
    if photons is not None:
        start = orbital(axes["initial"][0]).level(atom.charge, atom.mass)
        words["W"], axes["W"] = (
            ("--photon-energy", str(photons)),
            _mapped(photons, lambda omega: start + omega),
        )
    arguments += [word for pair in words.values() for word in pair]
    arguments += [word for side, points in centres.items() for word in (f"--centre-{side}", str(points))]
    arguments += [*place_arguments(places), *atom.arguments]
    arguments += ["--digits", str(options["digits"]), "--method", options["method"]]
    arguments += [
        word for each in SETTINGS if each.name in settings for word in (each.option, str(settings[each.name]))
    ]
    arguments += ["--also", ",".join(also)] * bool(also) + ["--overlap"] * bool(overlap)

    held = input_format(binary64, binary32)
    if "F" in axes:
        axes["F"] = scaled(axes["F"], atom.field_factor)
    axes |= {name: axis(name, x) for name, x in atom.inputs.items()}
    if atom.field_factor != 1 and "field_factor" in kind.inputs:
        axes["field_factor"] = axis("field_factor", atom.field_factor)
    states = held_grid({name: points for name, points in axes.items() if name in kind.inputs}, held)
    grids = [held_grid(each, held) for each in (*_point_axes(kind, axes, centres), *places)]
    inputs = WithPoints(states, grids)
    for corner in states.corners():
        for point in ({}, *(point for grid in grids for point in grid.corners())):
            its_kind, question = ask(at_point(corner, point) if point else corner, **options)
            its_kind.check(question)
    return Job(
        inputs,
        RowMaker([*also, *"A" * overlap, *["omega"] * (photons is not None)], options, atom.field_factor),
        header(arguments, options, held),
    )


def header(arguments: list[str], options: Mapping[str, Any], held: Format | None) -> Record:
    """The header of a job. The options for its budget and its format are added to `arguments`."""
    flags = [f"--{held.name}"] if held else []
    facts = {"binary64": held is BINARY64} | ({"binary32": True} if held is BINARY32 else {})
    words = [*arguments, *flags, *budget_arguments(options["budget"])]
    return make_header(words, digits=options["digits"], method=options["method"], **facts)


def value_names(also: Iterable[str]) -> list[str]:
    """The names in lists such as "dS_dF,outgoing"."""
    return [
        name.strip() for names in ([also] if isinstance(also, str) else also) for name in names.split(",")
    ]


def input_format(binary64: bool, binary32: bool) -> Format | None:
    if binary64 and binary32:
        raise InputError("give --binary64 or --binary32, not both")
    return BINARY64 if binary64 else BINARY32 if binary32 else None


def axis(name: str, given: Any) -> Any:
    """The points of an input that is a number, or a list that holds its one text."""
    return [INPUTS[name].read(given)] if INPUTS[name].spelling else INPUTS[name].points(given)


def spelling(points: Any) -> str:
    return str(points) if isinstance(points, Points) else ",".join(points)


def place(at: Any) -> dict[str, Points]:
    """The axes x and z of one --at."""
    coordinates: list[Any] = at.split(",") if isinstance(at, str) else list(at)
    if len(coordinates) != 2 or ":" in str(at):
        raise InputError(f"--at takes two numbers with a comma between them, such as 0,250, not {at!r:.40}")
    if isinstance(at, str):  # As in any list, a unit after the second holds for both.
        coordinates = [Points([run], "--at") for run in INPUTS["x"].points(at).runs]
    return {name: axis(name, x) for name, x in zip("xz", coordinates, strict=True)}


def place_arguments(places: Iterable[dict[str, Points]]) -> list[str]:
    return [word for each in places for word in ("--at", f"{each['x']},{each['z']}")]


def scaled(points: Points, factor: Rational) -> Points:
    return _mapped(points, lambda x: x * factor)


def held_grid(axes: Mapping[str, Any], held: Format | None) -> Grid:
    """The grid of these axes, with each real input as a program holds it in this format."""

    def as_held(name: str) -> Any:
        if held is None or not INPUTS[name].is_real:
            return axes[name]
        return _mapped(axes[name], lambda x: held.holding(x, name))

    return Grid(**{name: as_held(name) for name in axes})


def _mapped(points: Points, function: Callable[[Rational], Rational]) -> Points:
    def composed(run: Run) -> Run:
        return replace(run, convert=lambda x: function(run.convert(x)))

    return Points([composed(run) for run in points.runs], "the list")


def _family(kind: Kind) -> list[Kind]:
    return [each for each in KINDS if kind in (each, each.parent)]


def _kind(given: set[str], also: list[str]) -> Kind:
    """The first kind that takes these inputs, itself or at its points, and has these values."""
    fitting = [
        kind
        for kind in KINDS
        if kind.methods
        and not kind.parent
        and {each.name for each in kind.required if each.default is None} <= given
        and (also or "polarisation" in given or "polarisation" not in kind.inputs)  # no spectrum unasked
        and given <= {name for member in _family(kind) for name in member.inputs}
    ]
    if not fitting or (given <= {"F", "m"} and not also):
        raise InputError(
            f"no table has just the inputs {', '.join(sorted(given))}: give -F and -W for eigenstates, "
            "or -F with --n-v and --n-u for resonances, which also take a charge and a mass; "
            "a spectrum takes -F, -W and --polarisation"
        )
    kind = next((kind for kind in fitting if all(map(kind.value, also))), fitting[0])
    require_values(kind, also)
    return kind


def require_values(kind: Kind, names: Iterable[str]) -> None:
    for name in names:
        if not kind.value(name):
            known = ", ".join(value.name for value in kind.values)
            raise InputError(f"{name!r:.40} is no value of {kind.meaning}, which has {known}")


def _centres(kind: Kind, axes: Mapping[str, Any], centre_v: Any, centre_u: Any) -> dict[str, Points]:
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
