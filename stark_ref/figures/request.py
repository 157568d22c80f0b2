"""A figure's options, parsed as its recipe asks for them, and the means to compute it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import product
from typing import Any

from stark_ref import units
from stark_ref.arithmetic.exact import exact, fraction, integer, is_array, rational_text, unboxed
from stark_ref.arithmetic.ranges import Points, integers, numbers
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.atom import Atom
from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.errors import InputError
from stark_ref.figures.catalogue import ATOM, LIGHT, flag
from stark_ref.figures.data import DIGITS, Block
from stark_ref.figures.drawing import DIMENSIONS, Display
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.states.planning import state_cost
from stark_ref.states.problem import Problem

MOST_ROWS = 10**6
MOST_CURVES = 40
MOST_PANELS = 6
_LARGEST = 10**100
_RESOLUTION = Fraction(1, 10**12)  # an axis is drawn in doubles
_LEAST_STATE_SECONDS = 0.004
_WIDTH_SECONDS = 30  # No picture shows a width of 1e-10000.


@dataclass(frozen=True)
class PlotAxis:
    """An axis. Its points are listed only when `grid` is read, so that a long one can be refused first."""

    given: Points
    low: Fraction
    high: Fraction
    points: int

    @cached_property
    def grid(self) -> list[Fraction]:
        return sorted(map(fraction, self.given))


@dataclass(frozen=True)
class Request:
    options: Mapping[str, Any]
    points: int | None
    jobs: int | None
    budget: Budget

    @property
    def atom(self) -> Atom:
        return Atom.parse(*(self.options.get(name) for name in ATOM))

    @property
    def light(self) -> dict[str, Any]:
        """The keywords that name the atom, its initial state and the polarisation."""
        return {name: self.options[name] for name in LIGHT}

    def state(self, F: Fraction, W: Fraction, n: int, m: int = 0, digits: int = DIGITS) -> Eigenstate:
        return eigenstate(F, W, n, m, digits, budget=self.budget)

    def pole(self, applied: Fraction, labels: Labels, digits: int = DIGITS) -> Resonance:
        atom = {name: self.options[name] for name in ATOM}
        return quick_resonance(applied, labels, digits, _WIDTH_SECONDS, self.budget, **atom)

    def is_axis(self, name: str) -> bool:
        return is_array(self.options[name]) or ":" in _words(self.options[name])

    def optional(self, name: str) -> Fraction | None:
        return None if self.options[name] is None else self.number(name)

    def number(self, name: str) -> Fraction:
        return _drawable(exact(self._single(name), flag(name)), name)

    def whole(self, name: str, least: int | None = 0) -> int:
        """One that has no default, and is not given, is 0."""
        given = 0 if self.options[name] is None else self._single(name)
        return int(_drawable(integer(given, flag(name), least), name))

    def numbers(self, name: str, most: int) -> list[Fraction]:
        return [_drawable(each, name) for each in _few(_points(self.options[name], name), name, most)]

    def wholes(self, name: str, least: int = 0) -> list[int]:
        given = _few(integers(self.options[name], flag(name), least), name, MOST_CURVES)
        return [int(_drawable(each, name)) for each in dict.fromkeys(given)]

    def fields(self, most: int) -> list[Fraction]:
        fields = self.numbers("F", most)
        if min(fields) <= 0:
            raise InputError("F must be positive")
        return list(dict.fromkeys(fields))

    def field(self) -> Fraction:
        return self.fields(most=1)[0]

    def span(
        self,
        name: str,
        points: int,
        default: Sequence[float] = (),
        least: int | None = None,
        log: bool = False,
    ) -> PlotAxis:
        """An axis, as a:b or a:b:k, with or without :log. Without k or --points, k is `points`."""
        given = list(map(rough, default)) if self.options[name] is None else self.options[name]
        fields = _text(given, name, ":").split(":")
        suffix = ["log"] if log else []
        if _is_logarithmic(fields[-1]):
            suffix = [fields.pop()]
        if len(fields) not in (2, 3) or "," in "".join(fields):
            raise InputError(
                f"{flag(name)} is an axis of this figure: give its ends as a:b, or a:b:k for k points"
            )
        count = fields[2:] or [str(min(self.points or points, MOST_ROWS + 1))]  # `allow` refuses that many
        axis = _points(":".join([*fields[:2], *count, *suffix]), name)
        low, high = _drawable(min(axis.ends), name), _drawable(max(axis.ends), name)
        if least is not None and low < least:
            raise InputError(f"{flag(name)} must not go below {least}")
        if high - low <= _RESOLUTION * max(-low, high):
            hint = "; the figure `peak` zooms in on a resonance" if name == "W" else ""
            raise InputError(f"the ends of {flag(name)} must differ within 12 digits{hint}")
        return PlotAxis(axis, low, high, len(axis))

    def display(self, asked: Iterable[str]) -> Display:
        """The units that are asked for, and else those that the options are given in."""
        texts = {name: _words(self.options.get(name)) for name in DIMENSIONS}
        given = {name: unit for name, text in texts.items() if (unit := DIMENSIONS[name].unit_given(text))}
        if given.get("distance", units.ATOMIC).name in ("m", "cm"):
            given.setdefault("rho", units.LENGTH.unit("mm"))
        first = {DIMENSIONS[name]: unit for name, unit in reversed(given.items())}
        chosen = {name: given.get(name) or first.get(each, units.ATOMIC) for name, each in DIMENSIONS.items()}
        wanted = units.by_dimension(asked)
        for dimension, (unit, *others) in wanted.items():
            if others:
                raise InputError(f"a figure has one unit of {dimension.name}, not {1 + len(others)}")
            chosen |= {name: unit for name, each in DIMENSIONS.items() if each is dimension}
            chosen |= {"omega": unit} if dimension is units.ENERGY else {}
        if units.RATE in wanted:
            chosen["Gamma"] = wanted[units.RATE][0]
        logarithmic = [name for name, text in texts.items() if _is_logarithmic(text.rpartition(":")[2])]
        return Display(chosen, ["omega" if name == "photon_energy" else name for name in logarithmic])

    def allow(self, rows: int, seconds_each: float) -> None:
        """Refuse a figure that is too long, before any work."""
        if rows > MOST_ROWS:
            raise InputError(f"the figure would have more than the limit of {MOST_ROWS} points: use --points")
        self.budget.allow("this figure", rows * seconds_each)

    def state_seconds(self, fields: list[Fraction], energies: Iterable[Fraction], ns: list[int]) -> float:
        """The predicted cost of the dearest of these states."""
        bits = bits_for(DIGITS)
        problems = [Problem.parse(F, W, max(ns), 0, self.budget) for F, W in product(fields, energies)]
        costs = (state_cost(each, bits).seconds for each in problems)
        return max(_LEAST_STATE_SECONDS, *costs)

    def map(self, function: Callable[..., Block], work: Iterable[tuple[Any, ...]], label: str) -> list[Block]:
        """function(request, *arguments) for each piece of work, on the cores."""
        return list(ordered_map(partial(self._call, function), list(work), jobs=self.jobs, label=label))

    def _call(self, function: Callable[..., Block], arguments: tuple[Any, ...]) -> Block:
        return function(self, *arguments)

    def _single(self, name: str) -> Any:
        return _few(_points(self.options[name], name), name, most=1)[0]


def rough(value: float) -> Fraction:
    """Two digits, as for the end of an axis."""
    return Fraction(f"{float(value):.2g}")


def _points(given: Any, name: str) -> Points:
    if name not in DIMENSIONS:
        return numbers(given, flag(name))
    # As one text, a unit on the last item of a list holds for all.
    text = _text(given, name, ",") if isinstance(given, list | tuple) else given
    return DIMENSIONS[name].points(text, flag(name))


def _text(given: Any, name: str, separator: str) -> str:
    given = unboxed(given)
    items = given if is_array(given) else [given]
    return separator.join(
        item if isinstance(item, str) else rational_text(exact(item, flag(name))) for item in items
    )


def _words(given: Any) -> str:
    """What an option has of text, where alone a unit or `log` can stand."""
    items = given if isinstance(given, list | tuple) else [given]
    return ":".join(item for item in items if isinstance(item, str))


def _is_logarithmic(last_field: str) -> bool:
    return last_field.strip().lower().startswith("log")


def _few(points: Points, name: str, most: int) -> Points:
    if len(points) > most:
        allowed = "one value" if most == 1 else f"at most {most} values"
        raise InputError(f"this figure takes {allowed} of {flag(name)}, not {len(points)}")
    return points


def _drawable(value: Any, name: str) -> Fraction:
    if abs(value) > _LARGEST or 0 < abs(value) * _LARGEST < 1:
        raise InputError(f"in a figure, the size of {flag(name)} must be from 1e-100 to 1e100")
    return fraction(value)
