"""Fits across a peak, each giving the pole. Energies x are in half-widths from the peak's middle."""

from typing import Any

Context = Any  # an mpmath context of this work's own, so that no global precision is touched
Numbers = list[Any]


def lorentzian_pole(context: Context, xs: Numbers, heights: Numbers) -> Any:
    """Least squares for a Lorentzian, the reciprocal of a quadratic, linearised about the samples."""
    rows = [[height**2 * x**power for power in range(3)] for x, height in zip(xs, heights, strict=True)]
    constant, linear, quadratic = _least_squares(context, rows, heights)
    centre = -linear / (2 * quadratic)
    return context.mpc(centre, -context.sqrt(abs(constant / quadratic - centre**2)))


def phase_step_pole(context: Context, xs: Numbers, phases: Numbers) -> Any:
    """The s in δ = constant - arg(x - s), from δ less its value in the middle."""
    turns = [context.cos_sin(phase) for phase in phases]
    rows = [[-x * sin, cos, sin] for x, (cos, sin) in zip(xs, turns, strict=True)]
    tilt, a, b = _least_squares(context, rows, [x * cos for x, (cos, _) in zip(xs, turns, strict=True)])
    return context.mpc(a, -b) / context.mpc(1, -tilt)


def polynomial_pole(context: Context, xs: Numbers, heights: Numbers, start: Any) -> Any:
    """The zero near `start` of the polynomial through the samples of 1/height."""
    differences = [1 / height for height in heights]
    for order in range(1, len(xs)):
        for i in range(len(xs) - 1, order - 1, -1):
            differences[i] = (differences[i] - differences[i - 1]) / (xs[i] - xs[i - order])
    zero = start
    for _ in range(10 + context.prec.bit_length()):
        value = slope = context.zero
        for x, difference in zip(reversed(xs), reversed(differences), strict=True):
            value, slope = value * (zero - x) + difference, slope * (zero - x) + value
        zero -= value / slope
    return zero


def _least_squares(context: Context, rows: list[Numbers], targets: Numbers) -> Numbers:
    matrix = context.matrix(rows)
    return list(context.lu_solve(matrix.T * matrix, matrix.T * context.matrix(targets)))
