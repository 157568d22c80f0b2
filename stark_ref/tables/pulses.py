"""The table of a scan over pulses."""

from functools import partial
from typing import Any

from stark_ref.atom import Atom
from stark_ref.pulses.api import METHODS, PulseSolver, checked_solver
from stark_ref.pulses.request import PARAMETERS, Scan, digest_of
from stark_ref.records import Record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.tables.columns import LABORATORY_DIGITS, Column, PlainTable, input_columns, typed_units
from stark_ref.tables.grid import RowInputs
from stark_ref.tables.jobs import Job, job_header


def pulse_job(estimate: bool = False, budget: Budget = DEFAULT_BUDGET, **options: Any) -> Job:
    """The job for the options of `stark-ref pulse`."""
    scan = Scan.parse(**options)
    name = scan.fixed.get("field_file")
    spelt = {
        **({"--field-file": name} if name else {"--shape": scan.shape}),
        **{PARAMETERS[each].option: points for each, points in scan.axes.items()},
        "--initial": scan.fixed["initial"],
        "--final": [end["final"] for end in scan.ends if "final" in end],
        "--shells": scan.ends[-1].get("shells"),
        **scan.atom.options,
        "--tolerance": scan.tolerance,
        "--estimate": bool(estimate),
    }
    facts: Record = {"method": METHODS[estimate], "tolerance": scan.tolerance}
    facts |= {"field_sha256": digest_of(name)} if name else {}
    ends = ["final", "amplitude_re", "amplitude_im", "population"]
    if spelt["--shells"]:
        ends = ["final", "shells", *ends[1:], "ionised"]
    columns = input_columns([*scan.axes, *scan.fixed], typed_units(options), scan.atom)
    count = scan.count * len(scan.ends)
    return Job(
        RowInputs(count, lambda: (inputs | end for inputs in scan.pulses() for end in scan.ends)),
        partial(_records, checked_solver(scan, estimate, budget), scan.atom),
        job_header("pulse", spelt, budget, **facts),
        len(scan.ends),
        plain=PlainTable([*columns, *map(Column, ends)], LABORATORY_DIGITS),
        sources=[name] if name else [],
    )


def _records(solver: PulseSolver, atom: Atom, rows: list[Record]) -> list[Record]:
    return [solver.record(inputs, atom) for inputs in rows]
