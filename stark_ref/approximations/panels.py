"""A model of a value on a whole interval: a long polynomial on each panel, within a proved distance of it."""

from collections.abc import Callable
from typing import NamedTuple

from stark_ref.approximations.polynomials import BallPolynomial
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import NotProvedError, UndecidedError

_MOST_HALVINGS = 4


class Span(NamedTuple):
    """An interval, whose ends are t = -1 and t = 1."""

    low: Rational
    high: Rational

    def at(self, t: Rational | int) -> Rational:
        return (self.low + self.high + t * (self.high - self.low)) / 2

    def halves(self) -> tuple["Span", "Span"]:
        return Span(self.low, self.at(0)), Span(self.at(0), self.high)

    def within(self, outer: "Span") -> tuple[Rational, Rational]:
        """(shift, scale) such that our t is shift + scale t in `outer`."""
        width = outer.high - outer.low
        return 2 * (self.at(0) - outer.at(0)) / width, (self.high - self.low) / width


class Panel(NamedTuple):
    """For every t in [-1, 1], the true value at span.at(t) is within `radius` of polynomial(t)."""

    span: Span
    polynomial: BallPolynomial
    radius: Ball

    def rescaled(self, of_input: Rational, of_value: Rational) -> "Panel":
        """The same panel, with the input and the value multiplied by positive numbers."""
        span = Span(self.span.low * of_input, self.span.high * of_input)
        return Panel(span, self.polynomial.mapped(of_value), self.radius * of_value)


def cover(
    prove: Callable[[Span, Ball], Panel], radius: Ball, span: Span, halvings: int = _MOST_HALVINGS
) -> list[Panel]:
    """A panel of about this radius for the span; or several, where `prove` is undecided."""
    try:
        return [prove(span, radius)]
    except UndecidedError as error:
        if not halvings:
            raise NotProvedError(f"no bound was proved near {float(span.low):.6g} au: {error}") from None
        return [panel for half in span.halves() for panel in cover(prove, radius, half, halvings - 1)]
