"""V or U along its coordinate, for the two figures that show them."""

import math
from fractions import Fraction
from functools import partial
from itertools import product

from stark_ref.figures.data import DIGITS, Row
from stark_ref.figures.grids import Span
from stark_ref.figures.request import Request
from stark_ref.states import Eigenstate, eigenstate
from stark_ref.states.problem import check_point

_POINTS_PER_STATE = 5  # that cost as much as the state
_POINTS_AT_ONCE = 50


def turning_points(F: float, W: float, z: float) -> list[float]:
    """The x > 0 where the classical momentum vanishes: z + W x/2 - F x²/4 = 0. For U, F is negative.

    >>> turning_points(F=-0.04, W=-0.22, z=0.1)
    [1.0, 10.0]
    """
    discriminant = W * W + 4 * F * z
    if discriminant <= 0:
        return []
    far = (W + math.copysign(math.sqrt(discriminant), W)) / F
    return sorted(x for x in (far, -4 * z / (F * far)) if x > 0)


def solved(request: Request, energies: list[Fraction], ns: list[int]) -> list[Eigenstate]:
    F = request.field()
    request.allow(len(energies) * len(ns), request.state_seconds([F], energies, ns))
    return [eigenstate(F, W, n, digits=DIGITS, budget=request.budget) for W, n in product(energies, ns)]


def along(request: Request, states: list[Eigenstate], coordinate: str, span: Span) -> list[Row]:
    """Rows of F, W, n, the separation constant, the coordinate, the factor and M."""
    F = states[0].F
    check_point(F, coordinate, span.high)
    seconds = request.state_seconds([F], {state.W for state in states}, [state.n for state in states])
    request.allow(len(states) * span.points, seconds / _POINTS_PER_STATE)
    grid = span.even()
    runs = [grid[start : start + _POINTS_AT_ONCE] for start in range(0, len(grid), _POINTS_AT_ONCE)]
    work = [(state.W, state.n, run) for state, run in product(states, runs)]
    return [
        row for rows in request.map(partial(_rows, request, F, coordinate), work, "points") for row in rows
    ]


def _rows(
    request: Request, F: Fraction, coordinate: str, work: tuple[Fraction, int, list[Fraction]]
) -> list[Row]:
    W, n, points = work
    state = eigenstate(F, W, n, digits=DIGITS + 1, budget=request.budget)
    z, at_origin, factor = (
        (state.z_v, state.v0, state.V) if coordinate == "v" else (state.z_u, state.u0, state.U)
    )
    return [(F, W, n, z, x, (value := factor(x)), value / at_origin) for x in points]
