"""How far the patches are from the true M, cell by cell (Lemma 8.2).

Their error solves M's own equation, driven by their defect and by their jumps at the joints.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.paper.proof.polynomials import PatchPolynomial
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Drift

_ZERO = Ball.of(0, 32)
_NATS_PER_CELL = 2.5  # of growth: the bounds overshoot by about this much


class Cell(NamedTuple):
    """A stretch of one patch. On all of it, x^(μ/2) |P - M| ≤ end^(μ/2) slope_error."""

    start: Rational
    end: Rational
    polynomial: PatchPolynomial
    value_error: Ball  # of P, at the end
    slope_error: Ball  # of x P′, at the end
    sources: Sources  # of value_error

    def value(self) -> Ball:
        """The true M at the end."""
        return self.polynomial.at(self.end).widened(self.value_error)

    def slope(self) -> Ball:
        """The true x M′ at the end."""
        return self.polynomial.slope_at(self.end).widened(self.slope_error)


def cells(
    equation: Equation, polynomials: list[PatchPolynomial], stops: Iterable[Rational] = ()
) -> list[Cell]:
    """Cells that cover the patches. One ends at each joint, and one at each of the stops."""
    stops, last = sorted(stops), polynomials[-1]
    first_end = min([polynomials[0].h, *stops])
    while equation.sizes(first_end).total > 1 / 2:
        first_end = shortened(first_end / 2)
    drift = Drift(equation, first_end, last.a + last.h)
    result: list[Cell] = []
    for index, P in enumerate(polynomials):
        cut_source = "truncation"
        if result:
            before, a = result[-1].polynomial, P.a
            drift.add("rounding", abs(P.at(a) - before.at(a)), abs(P.slope_at(a) - before.slope_at(a)))
            if index == 1 and _is_parasitic(P):
                cut_source = max(result[-1].sources, key=result[-1].sources.__getitem__)
        rounding, cut = _defect_integrals(equation, P)
        start = P.a
        for end in _cell_ends(equation, P, first_end, stops):
            for source, integral in ("rounding", rounding), (cut_source, cut):
                push = integral.at(end).magnitude()
                if start:
                    drift.add(source, _ZERO, push * (end / start) ** ((equation.mu + 1) // 2))
                else:
                    drift.add(source, 2 * push, 2 * push)
            drift.advance(end)
            result.append(Cell(start, end, P, *drift.bounds()))
            start = end
    return result


def _defect_integrals(equation: Equation, P: PatchPolynomial) -> tuple[PatchPolynomial, PatchPolynomial]:
    """Two polynomials whose sum bounds ∫ |R| dx from the centre: for rounding, and for cutting the series."""
    R = P.defect(equation)
    solved = len(P.terms) - (2 if P.a else 1)  # the recurrence made so many terms of R vanish
    sizes = [abs(term) for term in R.terms]
    parts = sizes[:solved], [0] * solved + sizes[solved:]
    return R._replace(terms=parts[0]).integral(), R._replace(terms=parts[1]).integral()


def _is_parasitic(P: PatchPolynomial) -> bool:
    """Whether the terms have stopped falling, and alternate. No order cures that: it is an inherited error.

    The second patch is as long as its distance from the origin, where every solution but M is singular.
    """
    return bool(4 * abs(P.terms[-1] + P.terms[-2]) < abs(P.terms[-1]))


def _cell_ends(
    equation: Equation, P: PatchPolynomial, first_end: Rational, stops: list[Rational]
) -> Iterator[Rational]:
    """Each at most 3/2 of the one before, and closer where solutions grow. Any ends would be valid."""

    def squared_rate(x: Rational) -> Rational:
        a, b, c = equation.monomials(x)
        return mpq(c - a - b)

    x, end = P.a, P.a + P.h
    if not x:
        yield (x := first_end)
    while x < end:
        step = min(shortened(x / 2), end - x)
        while max(squared_rate(x), squared_rate(x + step)) * (step / x) ** 2 > _NATS_PER_CELL**2:
            step = shortened(step * mpq(2, 3))
        following = bisect_right(stops, x)
        yield (x := min([x + step, *stops[following : following + 1]]))
