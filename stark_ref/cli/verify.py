"""`stark-ref verify`: read the files, hand each row to the verifier, and report."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from stark_ref.cli.options import jobs_option
from stark_ref.errors import InputError, MissingExtraError
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.reading import TableReader
from stark_ref.tables.rows import Row

if TYPE_CHECKING:
    from stark_ref.verifier import Verdict

# From the gravest outcome down, with the exit status of each.
_STATUS = {"false": 1, "invalid": 2, "undecided": 3, "proved": 0}


@dataclass(frozen=True)
class _Judged:
    place: str
    verdicts: list["Verdict"]
    is_resonance: bool


def _judged(row: Row) -> _Judged:
    from stark_ref.verifier import Verdict, judge

    verdicts = []
    if row.values or row.error is None:
        verdicts = judge(row.inputs, {name: (value.mid, value.rad) for name, value in row.values.items()})
    if row.error is not None:
        verdicts.append(Verdict("", "undecided", f"it records a failure: {row.error!r:.200}"))
    inputs = ", ".join(f"{name} = {value!s:.60}" for name, value in row.record["inputs"].items())
    return _Judged(f"line {row.line} ({inputs})", verdicts, "n_v" in row.inputs)


def _readable_rows(path: str, faults: list[InputError]) -> Iterator[Row]:
    """The rows before a fault are still judged, so that a false claim in a damaged file is named."""
    try:
        yield from TableReader(path)
    except InputError as fault:
        faults.append(fault)


def _say(line: str) -> None:
    click.echo("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line))


def _verify_file(path: str, jobs: int | None) -> set[str]:
    """Report on one file, and return the outcomes met in it."""
    faults: list[InputError] = []
    rows: Counter[str] = Counter()
    followed = 0
    with closing(ordered_map(_judged, _readable_rows(path, faults), jobs=jobs)) as results:
        for row in results:
            for verdict in row.verdicts:
                if verdict.outcome != "proved":
                    subject = f"{verdict.name or 'the row':.40} is {verdict.outcome}"
                    _say(f"{path}, {row.place}: {subject}: {verdict.reason}")
            gravest = min((verdict.outcome for verdict in row.verdicts), key=list(_STATUS).index)
            rows[gravest] += 1
            followed += row.is_resonance and gravest == "proved"
    if rows:
        counts = ", ".join(f"{rows[outcome]} {outcome}" for outcome in reversed(_STATUS) if rows[outcome])
        labels = "; resonance labels were followed from zero field, which is unproved" * bool(followed)
        _say(f"{path}: {rows.total()} row{'s' * (rows.total() != 1)}, {counts}{labels}")
    elif not faults:
        faults.append(InputError(f"{path} holds no rows to verify"))
    for fault in faults:
        click.echo(f"stark-ref: {' '.join(str(fault).split())}", err=True)
    return {*rows, *["invalid"] * len(faults)}


@click.command("verify")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@jobs_option
def command(files: tuple[str, ...], jobs: int | None) -> int:
    """Prove each row of tables or bare records again, on Arb. "-" reads stdin.

    Exit status: 0 all is proved; 1 a claim is false; 2 a file or a row is damaged; 3 a claim is undecided.
    """
    if find_spec("flint") is None:
        raise MissingExtraError("verify")
    outcomes = set().union(*(_verify_file(path, jobs) for path in files))
    return next(status for outcome, status in _STATUS.items() if outcome in outcomes)
