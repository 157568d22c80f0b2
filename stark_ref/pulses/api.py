"""`pulse`, and the values of one record. numpy and scipy are imported only when something is computed."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import sqrt
from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure
from stark_ref.arithmetic.exact import Number, Numbers, exact, is_array
from stark_ref.atom import Atom
from stark_ref.errors import needs_extra
from stark_ref.pulses.mixtures import highest_shell
from stark_ref.pulses.request import TOLERANCE, Scan, digest_of, shape_of, shell_count
from stark_ref.records import Record, build_record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName
from stark_ref.running.parallel import ordered_map
from stark_ref.running.progress import progress
from stark_ref.spectra.orbitals import Orbital, orbital

if TYPE_CHECKING:
    from stark_ref.pulses.solving import Exposure

METHODS = ("residual", "estimate")
_TICKS = 50  # of the progress bar, for one run


@dataclass(frozen=True)
class PulseSolver:
    """How the values of records are computed. `inputs` are those of a record, spelt or exact."""

    tolerance: float = TOLERANCE
    is_estimate: bool = False
    budget: Budget = DEFAULT_BUDGET
    on_progress: Callable[[float], None] | None = None

    def require(self, inputs: Mapping[str, Any]) -> None:
        """Refuse, without solving, what is past a limit or the budget."""
        exposure = self._exposure(inputs)
        if inputs.get("shells"):
            exposure.plan(shell_count(inputs["shells"]), is_sum=True)
        if inputs.get("final"):
            exposure.plan(highest_shell(orbital(inputs["final"])), is_sum=False)

    def values(self, inputs: Mapping[str, Any], names: Collection[str] = ()) -> dict[str, Any]:
        """Those named, and by default those of a record with these inputs."""
        exposure, values = self._exposure(inputs), dict[str, Any]()
        names = names or ["ionised" if "shells" in inputs else "amplitude"]
        with needs_extra("dynamics"):
            from threadpoolctl import threadpool_limits
        # The products are too small to gain from threads, which only crowd out the other pulses of a scan.
        with threadpool_limits(1):
            if set(names) - {"ionised"}:
                final = orbital(inputs.get("final") or exposure.initial)
                values["amplitude"], values["population"] = exposure.amplitude(final)
            if "ionised" in names:
                values["ionised"] = exposure.ionised(shell_count(inputs.get("shells")))
        return values

    def record(self, inputs: Record, atom: Atom, values: Mapping[str, Any] | None = None) -> Record:
        return build_record(
            inputs,
            values or self.values(inputs),
            method=METHODS[self.is_estimate],
            tolerance=self.tolerance,
            field_sha256=digest_of(inputs["field_file"]) if "field_file" in inputs else None,
            **(atom.applied_fact(exact(inputs["F"])) if "F" in inputs else {}),
        )

    def _exposure(self, inputs: Mapping[str, Any]) -> "Exposure":
        with needs_extra("dynamics"):
            from stark_ref.pulses.estimating import EstimatedExposure
            from stark_ref.pulses.proving import ProvedExposure
            from stark_ref.pulses.solving import NoExposure
        shape, initial = shape_of(inputs), orbital(inputs.get("initial") or "1s")
        kind = NoExposure if not shape.segments else EstimatedExposure if self.is_estimate else ProvedExposure
        return kind(shape, initial, self.tolerance, self.budget, self.on_progress)


@dataclass(frozen=True)
class Pulse:
    """What one pulse leaves behind. `amplitudes` and `populations` are by the names of the final orbitals.

    `ionised` is 1 less the populations of the shells that were asked for, or None. `inputs` are in atomic
    units, as in a record.
    """

    inputs: Record
    amplitudes: dict[str, ComplexEnclosure]
    populations: dict[str, Enclosure]
    ionised: Enclosure | None
    _records: list[Record] = field(repr=False)

    @property
    def amplitude(self) -> ComplexEnclosure:
        """That of the first final orbital."""
        return next(iter(self.amplitudes.values()))

    @property
    def population(self) -> Enclosure:
        """That of the first final orbital."""
        return next(iter(self.populations.values()))

    @cached_property
    def quasi_static_yield(self) -> float | None:
        """An approximation: the yield if the static rate held at each moment. None without such a rate."""
        return quasi_static_of(self.inputs)

    @property
    def keldysh(self) -> float | None:
        """Keldysh's γ for a wave, and else None. The quasi-static yield needs it to be well below 1."""
        return keldysh_of(self.inputs)

    def records(self) -> list[Record]:
        """What `--json` prints: a record for each final orbital, and one for `ionised`."""
        return self._records


def pulse(
    F: Numbers | None = None,
    photon_energy: Numbers | None = None,
    cycles: Numbers | None = None,
    *,
    shape: str | None = None,
    omega: Numbers | None = None,
    phase: Numbers | None = None,
    fwhm: Numbers | None = None,
    rise: Numbers | None = None,
    hold: Numbers | None = None,
    fall: Numbers | None = None,
    field_file: FileName | None = None,
    initial: str | Orbital = "1s",
    final: str | Orbital | Sequence[str | Orbital] | None = None,
    shells: int | None = None,
    tolerance: Number = TOLERANCE,
    estimate: bool = False,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Any:
    """Hydrogen after a pulse along z, as a `Pulse`. Each value is proved to the absolute `tolerance`.

    The keywords are the options of `stark-ref pulse`, and `omega` is another name for `photon_energy`. Lists
    or ranges give a list, with a `Pulse` for each combination, from `jobs` processes (all cores).
    With `estimate`, the values are only estimated, but the pulse may be far longer.

    >>> after = pulse(F="0.1", photon_energy="0.375", cycles=4, final="2p0")
    >>> f"{after.population:.7f}", after.population.status
    ('0.6934360', 'proved')
    """
    numbers = {"F": F, "photon_energy": photon_energy, "omega": omega, "cycles": cycles, "phase": phase}
    numbers |= {"fwhm": fwhm, "rise": rise, "hold": hold, "fall": fall}
    others = {"shape": shape, "field_file": field_file, "charge": charge, "mass": mass, "nucleus": nucleus}
    scan = Scan.parse(initial, final, shells, tolerance, **numbers, **others)
    solver = checked_solver(scan, estimate, budget)
    if scan.count > 1 or any(map(is_array, numbers.values())):
        solve = partial(_pulse_of, solver, scan.ends, scan.atom)
        return list(ordered_map(solve, scan.pulses(), jobs=jobs, total=scan.count, label="pulses"))
    with _progress(runs=2 if estimate else 1 + len(scan.ends) + (shells is not None)) as on_progress:
        return _pulse_of(replace(solver, on_progress=on_progress), scan.ends, scan.atom, *scan.pulses())


def checked_solver(scan: Scan, is_estimate: bool, budget: Budget) -> PulseSolver:
    solver = PulseSolver(scan.tolerance, is_estimate, budget)
    for corner in scan.corners():
        for end in reversed(scan.ends):  # The dearest is last, and a refusal should quote its cost.
            solver.require(corner | end)
    return solver


def _pulse_of(solver: PulseSolver, ends: list[Record], atom: Atom, inputs: Record) -> Pulse:
    pairs = [(end, solver.values(inputs | end)) for end in ends]
    return Pulse(
        inputs,
        {end["final"]: values["amplitude"] for end, values in pairs if "final" in end},
        {end["final"]: values["population"] for end, values in pairs if "final" in end},
        pairs[-1][1].get("ionised"),
        [solver.record(inputs | end, atom, values) for end, values in pairs],
    )


def quasi_static_of(inputs: Record) -> float | None:
    from stark_ref.pulses.planning import first_steps
    from stark_ref.pulses.quasi_static import quasi_static_yield

    return quasi_static_yield(first_steps(shape_of(inputs)), orbital(inputs["initial"]))


def keldysh_of(inputs: Record) -> float | None:
    atom, energy = Atom.of(inputs), orbital(inputs["initial"]).energy
    if "omega" not in inputs or energy is None or not (F := abs(exact(inputs["F"])) / atom.field_scale):
        return None
    return float(min(exact(inputs["omega"]) / atom.energy_scale / F, exact(1e300))) * sqrt(-2 * energy)


@contextmanager
def _progress(runs: int) -> Iterator[Callable[[float], None]]:
    with progress("pulse", runs * _TICKS) as advance:
        owed = 0.0

        def on_progress(part: float) -> None:
            nonlocal owed
            ticks, owed = divmod(owed + part * _TICKS, 1)
            for _ in range(int(ticks)):
                advance()

        yield on_progress
