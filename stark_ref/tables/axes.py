"""The axes of a table, from the lists and ranges that a user gives."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from stark_ref.arithmetic.binary import BINARY32, BINARY64, Format
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.ranges import Points, Run
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.tables.grid import Grid


def axis(name: str, given: Any) -> Any:
    """The points of an input that is a number, or a list that holds its one text."""
    return [INPUTS[name].read(given)] if INPUTS[name].spelling else INPUTS[name].points(given)


def spelling(points: Any) -> str:
    """An axis as the text of its option."""
    return str(points) if isinstance(points, Points) else ",".join(points)


def place(at: Any) -> dict[str, Points]:
    """The axes x and z of one --at."""
    coordinates: list[Any] = at.split(",") if isinstance(at, str) else list(at)
    if len(coordinates) != 2 or ":" in str(at):
        raise InputError(f"--at takes two numbers with a comma between them, such as 0,250, not {at!r:.40}")
    if isinstance(at, str):  # As in any list, a unit after the second holds for both.
        coordinates = [Points([run], "--at") for run in INPUTS["x"].points(at).runs]
    return {name: axis(name, x) for name, x in zip("xz", coordinates, strict=True)}


def input_format(binary64: bool, binary32: bool) -> Format | None:
    if binary64 and binary32:
        raise InputError("give --binary64 or --binary32, not both")
    return BINARY64 if binary64 else BINARY32 if binary32 else None


def held_grid(axes: Mapping[str, Any], held: Format | None) -> Grid:
    """The grid of these axes, with each real input as a program holds it in this format."""

    def as_held(name: str) -> Any:
        if held is None or not INPUTS[name].is_real:
            return axes[name]
        return mapped(axes[name], lambda x: held.holding(x, name))

    return Grid(**{name: as_held(name) for name in axes})


def mapped(points: Points, function: Callable[[Rational], Rational]) -> Points:
    """The function's value at each point. None is computed yet, and the spelling stays."""

    def composed(run: Run) -> Run:
        return replace(run, convert=lambda x: function(run.convert(x)))

    return Points([composed(run) for run in points.runs], "the list")
