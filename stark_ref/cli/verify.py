"""`stark-ref verify`: read the files, hand each row to the verifier, and report."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import click

from stark_ref.arithmetic.binary import BINARY32, BINARY64, scientific
from stark_ref.cli.options import jobs_option
from stark_ref.errors import InputError, MissingExtraError
from stark_ref.quantities import CONVENTIONS
from stark_ref.records import Row, read_interval
from stark_ref.running.files import printable
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.columns import APPLIED, given_inputs
from stark_ref.tables.reading import TableReader

if TYPE_CHECKING:
    from stark_ref.verifier import Verdict

# From the gravest outcome down, with the exit status of each.
_STATUS = {"false": 1, "invalid": 2, "undecided": 3, "proved": 0}
# The keys beside `values` under which a record holds nothing but intervals.
_OF_INTERVALS = {"lifetime", "z_v", "proved"}


@dataclass(frozen=True)
class _Judged:
    place: str
    verdicts: list["Verdict"]
    is_resonance: bool
    is_routine: bool
    not_judged: int
    roundings: int  # of an export


def _other_claims(record: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """All that claims something, other than the entries of `values`, each with the keys that lead to it."""
    waiting: list[tuple[tuple[str, ...], Any]] = [((key,), part) for key, part in record.items()]
    for keys, part in waiting:
        is_value = keys[0] == "values" and len(keys) <= 2
        if keys == ("level",) or (keys[0] == "values" and keys[2:] == ("exact",)):
            yield keys, {"mid": part, "rad": "0"}
        elif isinstance(part, dict):
            if not is_value and ("status" in part or {"mid", "rad"} <= set(part)):
                yield keys, part
                part = {key: inner for key, inner in part.items() if isinstance(inner, dict | list)}
            waiting += [((*keys, key), inner) for key, inner in part.items()]
        elif isinstance(part, list):
            waiting += [((*keys, str(index)), inner) for index, inner in enumerate(part)]
        elif part is not None and keys[0] in _OF_INTERVALS:
            yield keys, part  # A bare number, which must not pass for proved.


def _is_on_the_way(keys: tuple[str, ...], value: dict[str, Any]) -> bool:
    """Whether this is a step of a trace or a stage of the peak method, which the inputs do not determine."""
    return keys[0] == "steps" or (keys[0] == "stages" and value.get("status") == "estimated")


def _value_name(keys: tuple[str, ...]) -> str:
    """A value's exact fraction, and a trace's proved value, are further claims about that value."""
    match keys:
        case ("values", name, "exact") | ("proved", name):
            return name
    return "_".join(keys)


def _check_applied_field(row: Row) -> None:
    """Exports show F_applied as the field, so it must be the one that the inputs imply."""
    if APPLIED not in row.record or "F" not in row.inputs:
        return
    applied = given_inputs(row)[APPLIED]
    scales = {name: row.inputs[name] for name in ("Z", "mass", "field_factor") if name in row.inputs}
    Z, mass = scales.get("Z", 1), scales.get("mass", 1)
    factor = scales.get("field_factor", mass + Z * (1 - mass))
    # --binary32 and --binary64 round the scales after the factor has been found.
    roundings = [
        Fraction(2, 2**held.bits) * (1 + Z)
        for held in (BINARY32, BINARY64)
        if scales and all(held.nearest(x) == x for x in scales.values())
    ]
    if abs(row.inputs["F"] - factor * applied) > max(roundings, default=0) * applied:
        raise InputError(f"for this atom, F is {scientific(factor, 17)} times the applied field")


def _judged(row: Row) -> _Judged:
    """The verifier takes one claim for each name, so any other claim about a value is judged apart."""
    from stark_ref.verifier import Verdict, judge

    claims = {name: (value.mid, value.rad) for name, value in row.values.items()}
    verdicts, repeated, places, not_judged = [], [], {}, 0
    for keys, value in _other_claims(row.record):
        place = ".".join(keys)
        if _is_on_the_way(keys, value):
            not_judged += 1
            continue
        name = _value_name(keys)
        try:
            interval = read_interval(value, place)
        except InputError as error:
            verdicts.append(Verdict(place, "invalid", str(error)))
            continue
        if name not in claims:
            claims[name], places[name] = (interval.mid, interval.rad), place
        elif claims[name] != (interval.mid, interval.rad):
            repeated.append((place, name, (interval.mid, interval.rad)))
    try:
        _check_applied_field(row)
    except InputError as error:
        verdicts.append(Verdict(APPLIED, "invalid", str(error)))
    is_routine = "routine" in row.record and not row.inputs.keys().isdisjoint({"F_low", "W_low"})
    subject = dict(row.inputs)
    if is_routine:  # The error of an approximation is that of the routine in its record.
        subject["routine"] = json.dumps(row.record["routine"], default=str)
    if claims or row.error is None:
        verdicts += [replace(v, name=places.get(v.name, v.name)) for v in judge(subject, claims)]
    for place, name, claim in repeated:
        verdicts += [replace(v, name=place) for v in judge(subject, {name: claim}) if v.name == name]
    if row.error is not None:
        verdicts.append(Verdict("", "undecided", f"it records a failure: {row.error!r:.200}"))
    inputs = ", ".join(f"{name} = {value!s:.60}" for name, value in row.record["inputs"].items())
    roundings = sum("rounding" in value for value in row.record["values"].values())
    place = f"line {row.line} ({inputs})"
    return _Judged(place, verdicts, "n_u" in row.inputs, is_routine, not_judged, roundings)


def _foreign_convention(holder: dict[str, Any] | None) -> str:
    """How a header or a record departs from our conventions. It may leave any of them unstated."""
    stated = (holder or {}).get("conventions", {})
    if not isinstance(stated, dict):
        return f"the conventions {stated!r:.100}"
    foreign = (name for name, text in stated.items() if (name, text) not in CONVENTIONS.items())
    return next((f"the convention {name!r:.40}: {stated[name]!r:.200}" for name in foreign), "")


def _readable_rows(path: str, faults: list[InputError], foreign: Counter[str]) -> Iterator[Row]:
    """The rows before a fault are still judged, so that a false claim in a damaged file is named."""
    reader = TableReader(path)
    try:
        for row in reader:
            if convention := _foreign_convention(reader.header) or _foreign_convention(row.record):
                foreign[convention] += 1
            else:
                yield row
    except InputError as fault:
        faults.append(fault)


def _say(line: str, err: bool = False) -> None:
    click.echo(printable(line), err=err)


def _rows(count: int) -> str:
    return f"{count} row{'s' * (count != 1)}"


def _verify_file(path: str, jobs: int | None) -> set[str]:
    """Report on one file, and return the outcomes met in it."""
    faults: list[InputError] = []
    rows: Counter[str] = Counter()
    foreign: Counter[str] = Counter()
    followed = poles = alone = not_judged = roundings = 0
    with closing(ordered_map(_judged, _readable_rows(path, faults, foreign), jobs=jobs)) as results:
        for row in results:
            for verdict in row.verdicts:
                if verdict.outcome != "proved":
                    subject = f"{verdict.name or 'the row':.40} is {verdict.outcome}"
                    _say(f"{path}, {row.place}: {subject}: {verdict.reason}")
            gravest = min((verdict.outcome for verdict in row.verdicts), key=list(_STATUS).index)
            rows[gravest] += 1
            not_judged += row.not_judged
            roundings += row.roundings
            if row.is_resonance and gravest == "proved":
                followed += 1
                poles += not row.is_routine
                alone += all(verdict.alone for verdict in row.verdicts)
    for convention, count in foreign.items():
        _say(f"{path}: {_rows(count)} not judged, as the file states {convention}, which is not ours")
        rows["undecided"] += count
    if rows:
        counts = ", ".join(f"{rows[outcome]} {outcome}" for outcome in reversed(_STATUS) if rows[outcome])
        notes = {
            "resonance labels were followed from zero field, which is unproved": followed,
            f"in {alone} of {poles} the pole is proved to be the only one around the claim": poles,
            f"{not_judged} numbers on the way, under 'stages' or 'steps', were not judged": not_judged,
            "only the intervals were judged, and not the export's rounded numbers": roundings,
        }
        _say("; ".join([f"{path}: {_rows(rows.total())}, {counts}", *filter(notes.get, notes)]))
    elif not faults:
        faults.append(InputError(f"{path} holds no rows to verify"))
    for fault in faults:
        _say(f"stark-ref: {' '.join(str(fault).split())}", err=True)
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
