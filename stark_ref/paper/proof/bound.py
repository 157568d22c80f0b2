"""The radii of steps 2 and 3: z_v (Lemmas 3.1 and 3.2), and v0 and ∂z_v/∂W (Lemma 8.3)."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby, pairwise

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, Sources, combined, fitted
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import UndecidedError
from stark_ref.paper.proof.cells import Cell, cells
from stark_ref.paper.proof.polynomials import PatchPolynomial
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import half_power
from stark_ref.series.growth import Cubic, growth
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import Integrals, counting_grid, decay_rate, escape_sign, normalise


def prove_bracket(
    problem: Problem,
    low: Rational,
    high: Rational,
    X: Rational,
    M_at: Callable[[Rational], list[PatchPolynomial]],
) -> None:
    """Raise UndecidedError unless low < z_v < high. `M_at(z)` gives patches that reach to X."""
    below, above = problem.v_equation(low), problem.v_equation(high)
    decay_rate(above, X)
    grid = [X * mpq(t) for t in counting_grid(Cubic(below, X), problem.mu, 1)]
    cells_below, cells_above = cells(below, M_at(low), grid), cells(above, M_at(high))
    at_low, at_high = (
        escape_sign(last.value(), last.slope(), problem.mu) for last in (cells_below[-1], cells_above[-1])
    )
    ending_at = {cell.end: cell for cell in cells_below}
    signs = [1, *(ending_at[x].value().sign() for x in grid), at_low]
    zeros = sum(left != right for left, right in pairwise(signs))
    if not all(signs) or zeros != problem.n or at_high != -at_low:
        raise UndecidedError("the bracket of z_v was not proved")


def true_normalisation(equation: Equation, dz: Ball, v_cells: list[Cell]) -> tuple[Enclosure, Enclosure]:
    """v0 and ∂z_v/∂W, for a z_v within dz of the z at which the patches were summed.

    Farther out less of V is left, but the errors have grown. So the integrals end wherever that is best.
    """
    highest = equation._replace(z=equation.z + dz.rational())
    found = []
    with suppress(UndecidedError):  # z_v is too rough to go farther
        for X, integrals, end_square in running_integrals(equation, dz, v_cells):
            with suppress(UndecidedError):  # V has not begun to decay
                found.append(normalise(integrals, X, decay_rate(highest, X), end_square))
    if not found:
        raise UndecidedError("the error of V outgrows V before it has decayed")
    return min(found, key=lambda pair: pair[0].log2_radius() - pair[0].centre().log2())


def running_integrals(
    equation: Equation, dz: Ball, v_cells: list[Cell]
) -> Iterator[tuple[Rational, Integrals, Ball]]:
    """At the end X of each cell: X, the true ∫ x^μ M² and ∫ x^(μ+1) M² up to X, and a bound on X^μ M(X)²."""
    norm = moment = Ball.of(0, 32)
    sources: Sources = {}
    for cell, cell_norm, cell_moment in _integrals_of_P(v_cells, equation.mu):
        X, weight = cell.end, half_power(cell.end, equation.mu, 64)
        moved, moved_anywhere = growth(equation, X, fineness=0.25).variation(dz)
        distance = (cell.slope_error + moved_anywhere) * weight * sqrt(Ball.of(X - cell.start, 64))
        error = distance * (2 * sqrt(cell_norm.magnitude()) + distance)
        norm, moment = norm + cell_norm.widened(error), moment + cell_moment.widened(error * X)
        causes = combined(cell.sources, {"bracket": moved.log2()})
        sources = combined(sources, fitted(causes, error.log2()))
        end = cell.value().widened(moved).magnitude() * weight
        yield X, Integrals(norm, moment, sources), end * end


def _integrals_of_P(v_cells: list[Cell], mu: int) -> Iterator[tuple[Cell, Ball, Ball]]:
    """Each cell, with ∫ x^μ P² and ∫ x^(μ+1) P² over it."""
    for P, its_cells in groupby(v_cells, lambda cell: cell.polynomial):
        integrand = P.squared()
        for _ in range(mu):
            integrand = integrand.times_x()
        norm, moment = cache(integrand.integral().at), cache(integrand.times_x().integral().at)
        for cell in its_cells:
            yield cell, norm(cell.end) - norm(cell.start), moment(cell.end) - moment(cell.start)
