"""A trace as text."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import exact
from stark_ref.arithmetic.printing import correct_digits, upper_bound_text
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.formatting import compact_inputs, number_text, size_text
from stark_ref.checking.tracing.causes import NAMES, Errors, relative_error
from stark_ref.running.text import aligned
from stark_ref.series.far_field import half_power
from stark_ref.states.problem import VALUE_NAMES

if TYPE_CHECKING:
    from stark_ref.checking.tracing.api import Trace

Item = TypeVar("Item")

_FIRST_ROWS = 6


def plain(number: Any, digits: int) -> str:
    return f"{Ball.of(number, 4 * digits + 64):.{digits}g}"


def rounded_interval(ball: Ball, digits: int) -> str:
    """The midpoint to so many digits, however wide the ball, and a radius that still encloses it.

    >>> rounded_interval(Ball.of("1/3", 64, rad="1/8"), 5), rounded_interval(Ball.of("1/4", 64), 5)
    ('0.33333 ± 0.14', '0.25 ± 0')
    """
    text, prec = f"{ball:.{digits}g}", ball.prec + 4 * digits + 64
    mantissa, _, exponent = text.partition("e")
    printed = Ball.of(mantissa, prec) * Ball.of(10, prec) ** int(exponent or 0)
    return f"{text} ± {upper_bound_text(ball - printed)}"


def bracket_texts(bracket: tuple[Fraction, Fraction], digits: int) -> list[str]:
    """The ends, rounded outwards."""
    return [
        str(Context(prec=digits, rounding=rounding).divide(end.numerator, end.denominator))
        for end, rounding in zip(bracket, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    ]


class Report:
    """Long lists show their first rows and then ever fewer, unless `in_full`."""

    def __init__(self, trace: "Trace", in_full: bool) -> None:
        self._trace, self._steps, self._digits, self._in_full = trace, trace.steps, trace.digits, in_full

    def lines(self) -> Iterator[str]:
        yield from self._inputs()
        yield from self._bisection()
        yield ""
        yield "Step 3: V. From here on, z_v is the bisection's result, and each enclosure is for that z."
        yield from self._series("v")
        yield from ("", "Step 4: U, with z_u = 1 - z_v.")
        yield from self._series("u")
        yield from self._outer()
        yield from self._results()
        yield from self._causes()

    def _inputs(self) -> Iterator[str]:
        state, used = self._trace.state, self._steps.settings
        inputs = {"F": state.F, "W": state.W, "n": state.n, "m": state.m}
        units = {name: unit for name, unit in self._trace.units.items() if unit and unit.size != 1}
        yield f"Step 1: {compact_inputs(inputs, units=units)}"
        if units:
            yield "  in atomic units: " + " ".join(
                f"{name}={plain(inputs[name], self._digits)}" for name in units
            )
        for title, is_fixed in (("given", True), ("chosen", False)):
            if some := {name: x for name, x in used.items() if (name in self._trace.fixed) == is_fixed}:
                yield f"  {title}: {compact_inputs(some)}"

    def _bisection(self) -> Iterator[str]:
        brackets = self._steps.brackets
        rows = [
            [str(k), *bracket_texts((low, high), self._digits), size_text(Ball.of(high - low, 64))]
            for k, (low, high) in self._sample(brackets)
        ]
        yield from ("", "Step 2: bisection on z_v.")
        yield from _table("Brackets proved to hold z_v", ["step", "low", "high", "width"], rows, brackets)
        if "bracket" not in self._steps.values["z_v"].shares:
            yield "  After the last one, the errors of these settings give M a wrong sign."
        yield f"  z_v = {plain(self._steps.z, self._digits)}"

    def _series(self, side: str) -> Iterator[str]:
        steps = self._steps
        c, points = (steps.c_v, steps.v_points) if side == "v" else (steps.c_u, steps.u_points)
        rows = [[str(k), self._text(each)] for k, each in self._sample(c)]
        yield from _table("The series at the origin", ["k", "c_k"], rows, c)
        rows, true_master = [], self._trace.state.master_v if side == "v" else self._trace.state.master_u
        for _, point in self._sample(points):
            error = relative_error("M", point.M, true_master(point.x)[0])
            rows.append([number_text(point.x), self._text(point.M), self._text(point.dM), size_text(error)])
        last = "the end of the integral" if side == "v" else "the join points"
        heading = [side, "M", "M′", "M is off the true state's by"]
        yield from _table(f"The patch centres and {last}", heading, rows, points)

    def _outer(self) -> Iterator[str]:
        steps = self._steps
        u_1 = exact(steps.joins[0].u)
        rows = [
            [str(k), *self._parts(h), size_text(abs(h.centre()) / half_power(u_1, k, 64))]
            for k, h in self._sample(steps.h)
        ]
        heading = ["k", "Re h_k", "Im h_k", "size at u_1, beside the first"]
        yield from _table("The envelope's terms, H = Σ h_k u^(-(k+1)/2)", heading, rows, steps.h)
        rows = []
        for join in steps.joins:
            rows += [
                [number_text(join.u), "M", self._text(join.inner.M)],
                ["", "carrier Ci⁺", *self._parts(join.carrier)],
                ["", "envelope H", *self._parts(join.envelope)],
            ]
        title = "The join, u0 u^(|m|/2) M = Re(Ci⁺ H e^(iδ)) / N_U"
        yield from _table(title, ["u", "", "real", "imaginary"], rows, rows)

    def _results(self) -> Iterator[str]:
        trace, steps, digits = self._trace, self._steps, self._digits
        rows = [["", "the settings give", "proved", "relative error", "radius earned"]]
        for name in VALUE_NAMES:
            estimate, earned = steps.estimates.get(name), steps.values.get(name)
            given = "nothing" if estimate is None else plain(estimate, digits)
            if earned is None:
                radius = f"none: {steps.failures[name]}"
            else:
                shares = sorted(earned.shares.items(), key=lambda item: -item[1])
                sources = ", ".join(f"{source} {share:.0%}" for source, share in shares if share >= 0.005)
                radius = f"± {upper_bound_text(earned.radius())} ({sources})"
            proved = correct_digits(trace.state.values[name], digits)
            rows.append([name, given, proved, self._error(trace.error(name)), radius])
        yield from ("", "Result.", *aligned(rows, "  "))

    def _causes(self) -> Iterator[str]:
        def cells(errors: Errors) -> list[str]:
            return [self._error(errors[name]) for name in NAMES]

        rows = [["cause", "settings", *NAMES]]
        for cost in self._trace.causes:
            rows.append([cost.cause, cost.settings, *cells(cost.errors)])
            rows += [["", f"  with {options}", *cells(errors)] for options, errors in cost.changes.items()]
        yield from ("", "Errors by cause: the relative error that each gives alone. These are not bounds,")
        end = number_text(self._steps.v_points[-1].x)
        yield f"but measured by running the same steps again. They carry V to v = {end}."
        yield from aligned(rows, "  ")
        if lines := self._trace.advice:
            yield from ("", "What to change, the worst first:", *(f"  {line}" for line in lines))

    def _error(self, error: Ball | None) -> str:
        if error is None:
            return "lost"
        floor = self._digits + 9
        return size_text(error) if not error.man or error.log2() * LOG10_2 > -floor else f"<1e-{floor}"

    def _text(self, ball: Ball) -> str:
        return rounded_interval(ball, self._digits)

    def _parts(self, ball: ComplexBall) -> list[str]:
        return [self._text(ball.real), self._text(ball.imag)]

    def _sample(self, items: Sequence[Item]) -> list[tuple[int, Item]]:
        return [
            (k, item)
            for k, item in enumerate(items)
            if self._in_full or k < _FIRST_ROWS or k == len(items) - 1 or k.bit_count() == 1
        ]


def _table(title: str, heading: list[str], rows: list[list[str]], items: Sequence[object]) -> list[str]:
    sampled = f" ({len(rows)} of {len(items)}; --all shows each)" if len(rows) < len(items) else ""
    return [f"  {title}{sampled}:", *aligned([heading, *rows], indent="    ")]
