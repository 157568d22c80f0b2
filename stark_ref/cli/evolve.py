"""`stark-ref evolve`: the survival amplitude, or Ψ at points, after the field is switched on."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, integer, rational_text
from stark_ref.cli.options import budget_options, initial_option, jobs_option, json_option
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities.inputs import T
from stark_ref.records import Record, build_record, inputs_text
from stark_ref.running.budget import Budget
from stark_ref.tables.axes import place

if TYPE_CHECKING:
    from stark_ref.arithmetic.estimate import Estimate
    from stark_ref.evolution.api import Evolution

_MOST_VALUES = 1_000_000
_PRINTING_MARGIN = 1.1  # a printed radius is rounded up


@click.command()
@click.option("-F", "F", metavar="NUMBER", help="Field, with 0.01 ≤ F N⁴ ≤ 0.35. A unit may follow.")
@click.option(
    "-t", "t", required=True, metavar="NUMBERS", help="Times: 60, or 20,60, or 0:200:101, or 1.5fs."
)
@initial_option
@click.option("--at", "places", multiple=True, metavar="X,Z", help="Give Ψ at (x, 0, z). May be repeated.")
@click.option("--channel", metavar="N", help="Only the part with N zeros of V.")
@click.option("--tolerance", default="1e-6", show_default=True, metavar="NUMBER", help="Absolute error.")
@click.option("--load", type=click.Path(path_type=Path), help="Start from saved spectral data.")
@click.option(
    "--save", type=click.Path(path_type=Path), help="Save the spectral data for --load, or add to them."
)
@jobs_option
@json_option
@budget_options
def command(
    F: str | None,
    t: str,
    initial: str | None,
    places: tuple[str, ...],
    channel: str | None,
    tolerance: str,
    load: Path | None,
    save: Path | None,
    jobs: int | None,
    as_json: bool,
    budget: Budget,
) -> None:
    """Time evolution of an orbital after the field is switched on.

    Prints the survival amplitude ⟨initial|Ψ(t)⟩ or, with --at, Ψ itself, in atomic units. Values are
    estimated. If the tolerance cannot be met within the budget, they are printed with the radius that they
    have, and the exit status is 3.

    \b
    stark-ref evolve -F 1/40 -t 60
    stark-ref evolve -F 1/100 -t 40 --initial 2s
    stark-ref evolve -F 1/40 -t 80:200:61 --at 0,250 --channel 0
    """
    from stark_ref.evolution import saving

    times = T.points(t)
    points = [{name: axis[0] for name, axis in place(at).items()} for at in places]
    if len(times) * max(len(points), 1) > _MOST_VALUES:
        raise InputError(f"that is more than the limit of {_MOST_VALUES} values")
    n = None if channel is None else integer(channel, "--channel", 0)
    limit = exact(tolerance, "the tolerance")
    options: dict[str, Any] = {"tolerance": limit / exact(_PRINTING_MARGIN), "jobs": jobs, "budget": budget}
    if initial is not None:
        options["initial"] = initial
    atom = _evolution(F, load, options)
    if save:
        saving.kept_in(save, atom.start)

    try:
        if points:
            answer = atom.psi([at["x"] for at in points], [at["z"] for at in points], list(times), n)
        else:
            answer = atom.survival(list(times), n)
    except KeyboardInterrupt:
        if save:
            atom.save(save)
        raise

    common: dict[str, Any] = {} if n is None else {"n": n}
    if str(atom.initial) != "1s":
        common |= {"initial": str(atom.initial), "m": atom.initial.m}
    inputs = ({"F": atom.F, "t": time} | at | common for at in points or [{}] for time in times)
    missed = []
    try:
        for given, record in _records(inputs, answer, limit):
            click.echo(json.dumps(record) if as_json else _line(given, record))
            if not record["tolerance_met"]:
                missed.append(record)
    finally:  # Ctrl-C or a closed pipe must not cost the states.
        if save:
            atom.save(save)
    if missed:
        raise NotProvedError(_shortfall(missed, tolerance))


def _evolution(F: str | None, load: Path | None, options: dict[str, Any]) -> "Evolution":
    """A new one, or the one that was saved."""
    from stark_ref.evolution.api import Evolution

    if load is not None:
        atom = Evolution.load(load, **options)
    elif F is not None:
        atom = Evolution(F, **options)
    else:
        raise InputError("give the field with -F, or saved spectral data with --load")
    if F is not None and units.field(F) != atom.F:
        raise InputError(f"{load} holds the field {rational_text(atom.F)}, not {F}")
    return atom


def _records(
    inputs: Iterator[dict[str, Any]], answer: "Estimate", tolerance: Rational
) -> Iterator[tuple[dict[str, Any], Record]]:
    parts = {name: part.ravel() for name, part in answer.parts.items()}
    for index, (given, value, radius) in enumerate(
        zip(inputs, answer.value.flat, answer.radius.flat, strict=True)
    ):
        values = {
            name: Enclosure(Ball.of(float(number), 64, rad=float(radius)), status=answer.status)
            for name, number in (("re", value.real), ("im", value.imag))
        }
        record = build_record(given, values)
        record["tolerance_met"] = all(exact(part["rad"]) <= tolerance for part in record["values"].values())
        yield given, record | {"parts": {name: float(f"{part[index]:.2g}") for name, part in parts.items()}}


def _line(inputs: dict[str, Any], record: Record) -> str:
    re, im = record["values"]["re"], record["values"]["im"]
    value = f"{re['mid']} + {im['mid']}i".replace("+ -", "- ")
    survival = "⟨initial|Ψ⟩" if "initial" in inputs else "⟨1s|Ψ⟩"
    name = "Ψ" if "x" in inputs else survival
    note = "estimated" if record["tolerance_met"] else "estimated, tolerance not met"
    return f"{inputs_text(inputs, '  ')}  {name} = {value} ± {max(re['rad'], im['rad'], key=float)}  ({note})"


def _shortfall(missed: list[dict[str, Any]], tolerance: str) -> str:
    worst = max(missed, key=lambda record: float(record["values"]["re"]["rad"]))
    cause = max(worst["parts"], key=worst["parts"].get)
    remedy = "; a larger --max-seconds allows a higher cut" if cause == "cut in W" else ""
    radius, t = worst["values"]["re"]["rad"], worst["inputs"]["t"]
    return (
        f"the tolerance {tolerance} was not met for {len(missed)} value{'s' * (len(missed) > 1)}: the radius "
        f"reaches {radius} at t = {t}, mostly from the {cause}{remedy}"
    )
