"""The records of a time evolution, as a table's job: one run for each field."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, Rational, exact, integer, rational_text
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import exact_inputs, kind_of
from stark_ref.records import Record, build_record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName, usable_target
from stark_ref.spectra.orbitals import Orbital
from stark_ref.tables.columns import Column, PlainTable, input_columns, typed_units
from stark_ref.tables.grid import Grid, axis, place
from stark_ref.tables.jobs import MAX_ROWS, Job, job_header

if TYPE_CHECKING:
    from stark_ref.evolution.api import Evolution

_PRINTING_MARGIN = 1.1  # a printed radius is rounded up


def evolve(
    F: Any = None, t: Any = None, *, output: FileName | None = None, force: bool = False, **options: Any
) -> list[Record]:
    """The records that `stark-ref evolve` prints. With `output`, they are written to that file too.

    `options` are the command's: initial, at (a list of points), plane, channel, tolerance, load, save, jobs
    and budget. For arrays, or for several questions to one atom, use `Evolution`.

    >>> (record,) = evolve(F="1/20", t=10, channel=1, tolerance=1e-3, jobs=1)
    >>> record["inputs"], record["tolerance_met"]
    ({'F': '1/20', 't': '10', 'n': 1}, True)
    """
    job = evolution_job(F, t, **options)
    if output is not None:
        usable_target(output, force, sources=job.sources)
    records = list(job.records(jobs=options.get("jobs"), label=None))
    for record in records:
        if not record["values"]:  # One that only misses the tolerance says so itself.
            raise NotProvedError(record["error"])
    if output is not None:
        replace(job, run=lambda rows: records[-len(rows) :], rows_per_run=len(records)).write(output, force)
    return records


def evolution_job(
    F: Any,
    t: Any,
    *,
    initial: str | Orbital | None = None,
    at: Iterable[Any] = (),
    plane: Any = None,
    channel: Number | None = None,
    tolerance: Number = "1e-6",
    load: FileName | None = None,
    save: FileName | None = None,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Job:
    """The job of `stark-ref evolve`. Making it refuses whatever is past a limit."""
    from stark_ref.evolution import saving
    from stark_ref.evolution.api import checked_points, checked_times

    at = list(at)
    places = [{name: points[0] for name, points in place(each).items()} for each in at]
    if plane is not None and (places or channel is not None):
        raise InputError("--plane is for the whole wave function, so it takes neither --at nor --channel")
    if F is None and load is None:
        raise InputError("give the field with -F, or saved spectral data with --load")
    fields: Any = [None] if F is None else axis("F", F)
    if len(fields) > 1 and (load or save):
        raise InputError("a file of saved states is for one field: give -F one number with --load or --save")
    # Several fields share out the cores among them, and one field among its channels.
    options: Record = {"jobs": jobs if len(fields) == 1 else 1, "budget": budget}
    options |= {} if initial is None else {"initial": initial}
    run = _Run(exact(tolerance, "the tolerance"), load, save, options)
    atom, *_ = [run.atom(each) for each in (fields if F is None else fields.ends)]
    if save:
        saving.kept_in(save, atom.start)

    common: dict[str, Any] = {} if channel is None else {"n": integer(channel, "--channel", 0)}
    if str(atom.initial) != "1s":
        common |= {"initial": str(atom.initial), "m": atom.initial.m}
    times, planes = axis("t", t), None if plane is None else axis("plane", plane)
    where = {"place": places} if places else {} if planes is None else {"plane": planes}
    grid = Grid(F=[atom.F] if F is None else fields, **where, t=times, common=[common])
    if len(grid) > MAX_ROWS:
        raise InputError(f"that is more than the limit of {MAX_ROWS} values")
    checked_times(list(times.ends))
    for point in places or ({"x": 0, "z": z} for z in (planes.ends if planes else ())):
        checked_points(**point)

    spelt = {
        "-F": rational_text(atom.F) if F is None else fields,
        "-t": times,
        "--at": [",".join(map(rational_text, each.values())) for each in places],
        "--initial": common.get("initial"),
        "--plane": planes,
        "--channel": common.get("n"),
        "--tolerance": tolerance,
    }
    header = job_header(
        "evolve", spelt, budget, method="spectral sum", tolerance=rational_text(run.tolerance)
    )
    plain = _plain_table(next(iter(grid)), {"F": F, "t": t, "plane": plane, "at": at})
    return Job(
        grid, run, header, len(grid) // len(fields), plain=plain, sources=[x for x in (load, save) if x]
    )


def _plain_table(inputs: Record, typed: dict[str, Any]) -> PlainTable:
    """The inputs in the units in which they were `typed`, the values, and their radii."""
    columns = input_columns(sorted(inputs, key=lambda name: name not in ("F", "t")), typed_units(typed))
    names = kind_of(inputs).usual(inputs)
    return PlainTable(columns + [Column(name, field=field) for field in (None, "rad") for name in names], 17)


@dataclass(frozen=True)
class _Run:
    """Makes the records of one field."""

    tolerance: Rational
    load: FileName | None
    save: FileName | None
    options: Record  # the further keywords of Evolution

    def atom(self, F: Any) -> "Evolution":
        """A new one, or the one that was saved, for which F may be None."""
        from stark_ref.evolution.api import Evolution

        options = {"tolerance": self.tolerance, **self.options}
        atom = Evolution.load(self.load, **options) if self.load else Evolution(F, **options)
        if F is not None and F != atom.F:
            raise InputError(f"{self.load} holds the field {rational_text(atom.F)}, not {rational_text(F)}")
        return atom

    def __call__(self, inputs: list[Record]) -> list[Record]:
        from stark_ref.evolution.values import estimates

        rows = list(map(exact_inputs, inputs))
        atom, names = self.atom(rows[0]["F"]), kind_of(rows[0]).usual(rows[0])
        try:
            found = estimates(atom, rows, names, atom.tolerance / _PRINTING_MARGIN)
        finally:  # Ctrl-C must not cost the states.
            if self.save:
                atom.save(self.save)
        return list(map(self._record, inputs, found))

    def _record(self, inputs: Record, values: dict[str, Enclosure]) -> Record:
        record = build_record(inputs, values)
        name = max(values, key=lambda name: values[name].log2_radius())
        radius, sources = record["values"][name]["rad"], values[name].sources
        record["tolerance_met"] = exact(radius) <= self.tolerance
        record["parts"] = {source: float(f"{2**size:.2g}") for source, size in sources.items()}
        if not record["tolerance_met"]:
            cause = max(sources, key=sources.__getitem__)
            remedy = "; a larger --max-seconds allows a higher cut" if cause == "cut in W" else ""
            record["error"] = (
                f"the tolerance was not met: the radius reaches {radius} at t = {inputs['t']}, "
                f"mostly from the {cause}{remedy}"
            )
        return record
