"""The table of a scan over pulses."""

from collections.abc import Iterator
from functools import partial
from math import prod
from typing import Any

from stark_ref.atom import APPLIED, Atom
from stark_ref.pulses.api import METHODS, PulseSolver, checked_solver
from stark_ref.pulses.request import PARAMETERS, Scan, digest_of
from stark_ref.records import Record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.tables.columns import Column, PlainTable
from stark_ref.tables.grid import countable
from stark_ref.tables.jobs import Job, command_words, header
from stark_ref.tables.writing import Together
from stark_ref.units import ATOMIC

_DIGITS = 12


class _Rows:
    def __init__(self, scan: Scan) -> None:
        self.scan = scan

    def __len__(self) -> int:
        return countable(prod(map(len, self.scan.axes.values())) * len(self.scan.ends))

    def __iter__(self) -> Iterator[Record]:
        return (inputs | end for inputs in self.scan.pulses() for end in self.scan.ends)


def pulse_job(estimate: bool = False, budget: Budget = DEFAULT_BUDGET, **options: Any) -> Job:
    """The job for the options of `stark-ref pulse`."""
    scan = Scan.parse(**options)
    row = Together(partial(_records, checked_solver(scan, estimate, budget), scan.atom), len(scan.ends))
    name = scan.fixed.get("field_file")
    words = [
        "pulse",
        *command_words({"--field-file": name} if name else {"--shape": scan.shape}),
        *command_words({PARAMETERS[each].option: points for each, points in scan.axes.items()}),
        *command_words({"--initial": scan.fixed["initial"]}),
        *(word for end in scan.ends for each, x in end.items() for word in (f"--{each}", str(x))),
        *scan.atom.arguments,
        *command_words({"--tolerance": scan.tolerance, "--estimate": estimate}),
    ]
    facts: Record = {"method": METHODS[estimate], "tolerance": scan.tolerance}
    facts |= {"field_sha256": digest_of(name)} if name else {}
    return Job(
        _Rows(scan), row, header(words, budget, **facts), PlainTable(columns_of(scan, options), _DIGITS)
    )


def columns_of(scan: Scan, options: dict[str, Any]) -> list[Column]:
    """The inputs in the units that they were given in, and the values."""
    given, columns = options | {"omega": options.get("photon_energy") or options.get("omega")}, []
    for name in scan.axes:
        unit = (dimension := PARAMETERS[name].dimension) and dimension.unit_given(given.get(name))
        both = [APPLIED, name] if name == "F" and scan.atom.field_factor != 1 else [name]
        columns += [Column(each, unit or ATOMIC, as_input=True) for each in both]
    has_shells = "shells" in scan.ends[-1]
    names = [*scan.fixed, "final", *["shells"] * has_shells, "amplitude_re", "amplitude_im", "population"]
    return columns + [Column(name) for name in names + ["ionised"] * has_shells]


def _records(solver: PulseSolver, atom: Atom, rows: list[Record]) -> list[Record]:
    return [solver.record(inputs, atom) for inputs in rows]
