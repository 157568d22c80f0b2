"""How far M and M′ move when the arguments of the master function range over balls."""

import math
from typing import Any

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Exact
from stark_ref.running.budget import Budget
from stark_ref.series.equation import Equation
from stark_ref.series.growth import growth
from stark_ref.series.taylor import at_origin, on_patch

_WORK = "the master function on so wide a ball"


def over_parameters(equation: Equation, radii: Equation, x: Exact, budget: Budget) -> tuple[Ball, Ball]:
    """At an exact x, with `radii` holding the radii of W, z and F (Lemma 2.9)."""
    if not x:
        return Ball.of(0, 32), radii.z / (equation.mu + 1)
    modulus = abs(ComplexBall.of(x, 64))
    change = sum(radii.monomials(modulus), Ball.of(0, 32)).magnitude()
    radius = max(4 * size(change), 1)
    budget.allow(
        _WORK,
        3e-5 * (equation.sizes(x).total + radius + size(equation.mu**2)) ** 0.375 + 1e-5 * math.sqrt(radius),
    )
    # At x = 1 the bound takes a change of any of the three monomials as it takes one of z.
    value, slope = growth(equation.rescaled(x), mpq(1), radius, fineness=0.25).variation(change)
    return value, slope / modulus


def over_x(balls: Equation, x: Exact, dx: Ball, value: Any, slope: Any, budget: Budget) -> tuple[Ball, Ball]:
    """Within dx of x, for parameters that are balls; `value` and `slope` hold M and M′ at x (Lemma 2.10)."""
    modulus = abs(ComplexBall.of(x, 64))
    if 4 * dx.rational() ** 2 <= x.real**2 + x.imag**2:
        step = (dx / modulus).magnitude()
        balls = balls.rescaled(x)
        _allow(budget, (math.sqrt(balls.sizes(1 + step).total) + 3 * size(balls.mu)) * float(step))
        terms, tail = on_patch(balls, mpq(1), value, slope * x, step.rational())
        factor, distance = 1, step * modulus
    else:
        distance = (modulus + dx).magnitude()
        _allow(budget, math.sqrt(balls.sizes(distance).total))
        terms, tail = at_origin(balls, distance.rational(), 64)
        factor = 2
    assert tail is not None
    sizes = [term.magnitude() for term in terms]
    weighted = sum((k * sizes[k] for k in range(2, len(sizes))), tail[1])
    return factor * sum(sizes[1:], tail[0]), factor * weighted / distance


def _allow(budget: Budget, phase: float) -> None:
    budget.allow(_WORK, 3e-4 * phase, 2e-3 * phase)
