"""A figure's options, parsed as its recipe asks for them, and the means to compute it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeVar

from matplotlib.figure import Figure

from stark_ref import units
from stark_ref.arithmetic.exact import Number, exact, fraction, integer
from stark_ref.arithmetic.ranges import Points, integers, numbers
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.errors import InputError
from stark_ref.figures.catalogue import flag
from stark_ref.figures.data import DIGITS, Data
from stark_ref.figures.grids import Span
from stark_ref.running.budget import Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.states import fast
from stark_ref.states.problem import Problem

Result = TypeVar("Result")

MOST_ROWS = 10**6
MOST_CURVES = 40
MOST_PANELS = 6
_LARGEST = 10**100
_RESOLUTION = Fraction(1, 10**12)  # an axis is drawn in doubles
_LEAST_STATE_SECONDS = 0.004


@dataclass(frozen=True)
class Request:
    options: Mapping[str, Number]
    points: int | None
    jobs: int | None
    budget: Budget

    def number(self, name: str) -> Fraction:
        return _drawable(exact(self._single(name), flag(name)), name)

    def whole(self, name: str, least: int | None = 0) -> int:
        return int(_drawable(integer(self._single(name), flag(name), least), name))

    def numbers(self, name: str, most: int) -> list[Fraction]:
        return [_drawable(each, name) for each in _few(numbers(self.options[name], flag(name)), name, most)]

    def wholes(self, name: str, least: int = 0) -> list[int]:
        given = _few(integers(self.options[name], flag(name), least), name, MOST_CURVES)
        return [int(_drawable(each, name)) for each in dict.fromkeys(given)]

    def fields(self, most: int) -> list[Fraction]:
        given = self.options["F"]
        items = (
            given.split(",") if isinstance(given, str) else given if hasattr(given, "__len__") else [given]
        )
        runs = [(numbers(item, "-F"), unit) for item, unit in _with_units(items, "F")]
        _few(numbers([points for points, _ in runs], "-F"), "F", most)
        fields = [_drawable(each * unit, "F") for points, unit in runs for each in points]
        if min(fields) <= 0:
            raise InputError("F must be positive")
        return list(dict.fromkeys(fields))

    def field(self) -> Fraction:
        return self.fields(most=1)[0]

    def span(self, name: str, points: int, default: Sequence[Number] = (), least: int | None = None) -> Span:
        """An axis, given as a:b or a:b:k. `points` is the count if neither k nor --points sets it."""
        given = default if self.options[name] is None else self.options[name]
        parts = given.split(":") if isinstance(given, str) else given if hasattr(given, "__len__") else ()
        if len(parts) not in (2, 3):
            raise InputError(
                f"{flag(name)} is an axis of this figure: give its ends as a:b, or a:b:k for k points"
            )
        parts = _with_units(parts, name)
        low, high = sorted(_drawable(exact(end, flag(name)) * unit, name) for end, unit in parts[:2])
        if least is not None and low < least:
            raise InputError(f"{flag(name)} must not go below {least}")
        if high - low <= _RESOLUTION * max(-low, high):
            hint = "; the figure `peak` zooms in on a resonance" if name == "W" else ""
            raise InputError(f"the ends of {flag(name)} must differ within 12 digits{hint}")
        count = integer(parts[2][0], f"the number of points of {flag(name)}", 2) if len(parts) == 3 else None
        return Span(low, high, count or self.points or points)

    def allow(self, rows: int, seconds_each: float) -> None:
        """Refuse a figure that is too long, before any work."""
        if rows > MOST_ROWS:
            raise InputError(f"the figure would have more than the limit of {MOST_ROWS} points: use --points")
        self.budget.allow("this figure", rows * seconds_each)

    def state_seconds(self, fields: list[Fraction], energies: Iterable[Fraction], ns: list[int]) -> float:
        """The predicted cost of the dearest of these states."""
        bits = bits_for(DIGITS)
        problems = [Problem.parse(F, W, max(ns), 0, self.budget) for F, W in product(fields, energies)]
        costs = (fast.predicted_cost(each, fast.survey(each, bits), bits).seconds for each in problems)
        return max(_LEAST_STATE_SECONDS, *costs)

    def map(self, function: Callable[[Any], Result], items: Sequence[Any], label: str) -> list[Result]:
        with closing(ordered_map(function, items, jobs=self.jobs, label=label)) as results:
            return list(results)

    def _single(self, name: str) -> Number:
        return _few(numbers(self.options[name], flag(name)), name, most=1)[0]


class Recipe(NamedTuple):
    """A figure: how to compute its numbers, and how to draw them."""

    compute: Callable[[Request], Data]
    draw: Callable[[Figure, Data], None]


def _with_units(items: Sequence[Number], name: str) -> list[tuple[Number, Number]]:
    """Each item with the size of its unit. A unit of field also holds for bare items before it."""
    pairs, size = [], exact(1)
    for item in reversed(items):
        if name == "F" and isinstance(item, str):
            item, unit, own = units.split_field(item)
            size = exact(own) if unit else size
        pairs.append((item, size))
    return pairs[::-1]


def _few(points: Points, name: str, most: int) -> Points:
    if len(points) > most:
        allowed = "one value" if most == 1 else f"at most {most} values"
        raise InputError(f"this figure takes {allowed} of {flag(name)}, not {len(points)}")
    return points


def _drawable(value: Number, name: str) -> Fraction:
    if abs(value) > _LARGEST or 0 < abs(value) * _LARGEST < 1:
        raise InputError(f"in a figure, the size of {flag(name)} must be from 1e-100 to 1e100")
    return fraction(value)
