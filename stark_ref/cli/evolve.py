"""`stark-ref evolve`: the survival amplitude, or Ψ at points, after the field is switched on."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, integer, rational_text
from stark_ref.arithmetic.ranges import numbers
from stark_ref.cli.options import budget_options, jobs_option, json_option
from stark_ref.errors import InputError, NotProvedError
from stark_ref.running.budget import Budget

if TYPE_CHECKING:
    from stark_ref.arithmetic.estimate import Estimate

_MOST_VALUES = 1_000_000
_PRINTING_MARGIN = 1.1  # a printed radius is rounded up


@click.command()
@click.option("-F", "F", metavar="NUMBER", help="Field, from 0.01 to 0.05 atomic units.")
@click.option("-t", "t", required=True, metavar="NUMBERS", help="Times: 60, or 20,60, or 0:200:101.")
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
    places: tuple[str, ...],
    channel: str | None,
    tolerance: str,
    load: Path | None,
    save: Path | None,
    jobs: int | None,
    as_json: bool,
    budget: Budget,
) -> None:
    """Time evolution of 1s after the field is switched on.

    Prints the survival amplitude ⟨1s|Ψ(t)⟩ or, with --at, Ψ itself. Values are estimated. If the tolerance
    cannot be met within the budget, they are printed with the radius they have, and the exit status is 3.

    \b
    stark-ref evolve -F 1/40 -t 60
    stark-ref evolve -F 1/40 -t 80:200:61 --at 0,250 --channel 0
    """
    from stark_ref.evolution import saving
    from stark_ref.evolution.api import Evolution

    times, points = numbers(t, "t"), [_point(place) for place in places]
    if len(times) * max(len(points), 1) > _MOST_VALUES:
        raise InputError(f"that is more than the limit of {_MOST_VALUES} values")
    n = None if channel is None else integer(channel, "--channel", 0)
    limit = exact(tolerance, "the tolerance")
    options: dict[str, Any] = {"tolerance": limit / exact(_PRINTING_MARGIN), "jobs": jobs, "budget": budget}
    if load is None and F is None:
        raise InputError("give the field with -F, or saved spectral data with --load")
    atom = Evolution(F, **options) if load is None else Evolution.load(load, **options)
    if F is not None and exact(F, "F") != atom.F:
        raise InputError(f"{load} holds the field {rational_text(atom.F)}, not {F}")
    if save:
        saving.kept_in(save, atom.F)

    try:
        if points:
            answer = atom.psi([x for x, _ in points], [z for _, z in points], list(times), n)
        else:
            answer = atom.survival(list(times), n)
    except KeyboardInterrupt:
        if save:
            atom.save(save)
        raise

    common = {} if n is None else {"n": n}
    where = [{"x": rational_text(x), "z": rational_text(z)} for x, z in points] or [{}]
    inputs = (
        {"F": rational_text(atom.F), "t": rational_text(time)} | place | common
        for place in where
        for time in times
    )
    missed = []
    try:
        for record in _records(inputs, answer, limit):
            click.echo(json.dumps(record) if as_json else _line(record))
            if not record["tolerance_met"]:
                missed.append(record)
    finally:  # Ctrl-C or a closed pipe must not cost the states.
        if save:
            atom.save(save)
    if missed:
        raise NotProvedError(_shortfall(missed, tolerance))


def _point(text: str) -> tuple[Rational, Rational]:
    coordinates = text.split(",")
    if len(coordinates) != 2:
        raise InputError(f"--at takes two numbers with a comma between them, such as 0,250, not {text!r}")
    return exact(coordinates[0], "x"), exact(coordinates[1], "z")


def _records(
    inputs: Iterator[dict[str, Any]], answer: "Estimate", tolerance: Rational
) -> Iterator[dict[str, Any]]:
    parts = {name: part.ravel() for name, part in answer.parts.items()}
    for index, (given, value, radius) in enumerate(
        zip(inputs, answer.value.flat, answer.radius.flat, strict=True)
    ):
        values = {
            name: Enclosure(Ball.of(float(number), 64, rad=float(radius)), status=answer.status).record()
            for name, number in (("re", value.real), ("im", value.imag))
        }
        yield {
            "inputs": given,
            "values": values,
            "tolerance_met": all(exact(part["rad"]) <= tolerance for part in values.values()),
            "parts": {name: float(f"{part[index]:.2g}") for name, part in parts.items()},
        }


def _line(record: dict[str, Any]) -> str:
    inputs = "  ".join(f"{name} = {value}" for name, value in record["inputs"].items())
    re, im = record["values"]["re"], record["values"]["im"]
    value = f"{re['mid']} + {im['mid']}i".replace("+ -", "- ")
    name = "Ψ" if "x" in record["inputs"] else "⟨1s|Ψ⟩"
    note = "estimated" if record["tolerance_met"] else "estimated, tolerance not met"
    return f"{inputs}  {name} = {value} ± {max(re['rad'], im['rad'], key=float)}  ({note})"


def _shortfall(missed: list[dict[str, Any]], tolerance: str) -> str:
    worst = max(missed, key=lambda record: float(record["values"]["re"]["rad"]))
    cause = max(worst["parts"], key=worst["parts"].get)
    remedy = "; a larger --max-seconds allows a higher cut" if cause == "cut in W" else ""
    radius, t = worst["values"]["re"]["rad"], worst["inputs"]["t"]
    return (
        f"the tolerance {tolerance} was not met for {len(missed)} value{'s' * (len(missed) > 1)}: the radius "
        f"reaches {radius} at t = {t}, mostly from the {cause}{remedy}"
    )
