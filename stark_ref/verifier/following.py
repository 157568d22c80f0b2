"""Following a resonance from zero field, by Newton's method in small steps. This is not a proof."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_mat, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, rational, tiny
from stark_ref.verifier.guesses import cutoff, shot
from stark_ref.verifier.master import Equation, sharp_to

Side = Callable[[fmpq, int, Ball, Ball], Equation]

_ROUGH_BITS = 26
_AIM = 0.006  # for the error of a prediction, as a share of the distance between levels
_MOST_STEPS = 2000
_LAST_SHELL_IN_DOUBLES = 5  # Along the turned ray, rounding grows about 14 times with each unit of n_u.


def turn(power: int) -> Ball:
    """λ^power."""
    return acb(fmpq(power, 3)).exp_pi_i()


def _uphill(F: fmpq, mu: int, z: Ball, W: Ball) -> Equation:
    return Equation(W, z, F, mu)


def _downhill(F: fmpq, mu: int, z: Ball, W: Ball) -> Equation:
    """The U equation on the ray u = λ s, where an outgoing wave decays."""
    return Equation(turn(2) * W, turn(1) * (1 - z), F, mu)


# At a resonance both equations have a solution that is regular at 0 and decays.
SIDES: tuple[Side, Side] = (_uphill, _downhill)


def working_precision(bits: int) -> int:
    """Enough for parameters to count as exact in `sharp`."""
    return 4 * bits + 2000


def _newton(F: fmpq, mu: int, z: Ball, W: Ball, bits: int, in_doubles: bool = False) -> tuple[Ball, Ball]:
    """One step toward M(X) = 0 on both sides, with X far enough for 2^-bits."""

    def end_value(equation: Equation, X: float) -> Ball:
        if in_doubles:
            return shot(equation, X)
        return sharp_to(equation, X, bits + 64, bits // 2).at(X)[0].mid()

    with ctx.workprec(128 if in_doubles else working_precision(bits)):
        h = (tiny(30) * (1 + abs(W))).mid() if in_doubles else tiny(bits // 2 + 32)
        rows, values = [], []
        for side in SIDES:
            X = cutoff(side(F, mu, z, W), bits)
            corners = (side(F, mu, z + dz, W + dW) for dz, dW in ((0, 0), (h, 0), (0, h)))
            M0, M1, M2 = (end_value(corner, X) for corner in corners)
            rows.append([(M1 - M0) / h, (M2 - M0) / h])
            values.append([M0])
        dz, dW = acb_mat(rows).solve(acb_mat(values), nonstop=True).entries()
    if not (dz.is_finite() and dW.is_finite()):
        raise OutOfReachError("lost the resonance on the way from zero field")
    with ctx.workprec(bits + 64):
        return (z - dz).mid(), (W - dW).mid()


def polished(F: fmpq, mu: int, z: Ball, W: Ball, bits: int, known: int = 0) -> tuple[Ball, Ball]:
    """The pair (z, W) to about 2^-bits, from what `follow` gives or from a pair with `known` bits."""
    if bits <= known:
        return z, W
    if bits > _ROUGH_BITS:
        z, W = polished(F, mu, z, W, bits // 2 + 12, known)
    return _newton(F, mu, z, W, bits + 8)


def distance(N: int, first: tuple[complex, complex], second: tuple[complex, complex]) -> float:
    """Between two pairs (z, W), as a share of that between levels, which move apart as the field grows."""
    scale = max(1, 2 * N * N * abs(first[1]))
    return abs(first[0] - second[0]) * N / math.sqrt(scale) + abs(first[1] - second[1]) * N**3 / scale


class _Point(NamedTuple):
    field: float
    z: complex
    W: complex
    step: float  # to the next field


@lru_cache(maxsize=1024)
def _path(n_v: int, n_u: int, mu: int) -> list[_Point]:
    """The way from zero field as far as it has been gone, so that the rows of a sweep share it."""
    N = n_v + n_u + mu + 1
    return [_Point(0.0, complex((n_v + (mu + 1) / 2) / N), complex(-1 / (2 * N * N)), _AIM / N**5)]


@lru_cache(maxsize=8)
def follow(F: fmpq, n_v: int, n_u: int, mu: int) -> tuple[complex, complex]:
    """z_v and S, roughly, at the end of the path that starts from these labels at F = 0."""
    N, goal = n_v + n_u + mu + 1, float(F)

    def corrected(field: float, z: complex, W: complex) -> tuple[complex, complex, float]:
        in_doubles = N <= _LAST_SHELL_IN_DOUBLES
        new_z, new_W = map(complex, _newton(rational(field), mu, acb(z), acb(W), _ROUGH_BITS, in_doubles))
        return new_z, new_W, distance(N, (z, W), (new_z, new_W))

    known = _path(n_v, n_u, mu)
    path = known[:1] + [point for point in known[1:] if point.field < goal]
    step = path[-1].step
    for _ in range(_MOST_STEPS):
        field = min(goal, path[-1].field + step)
        z, W, miss = corrected(field, *_extrapolated(path[-4:], field))
        if miss < 5 * _AIM:
            z, W, rest = corrected(field, z, W)
            if rest < miss / 3 + 1e-5:
                if field == goal:
                    known[:] = path if len(path) > len(known) else known
                    return z, W
                step *= min(2.5, (_AIM / (miss + 1e-12)) ** 0.25)
                path.append(_Point(field, z, W, step))
                continue
        step /= 2
    raise OutOfReachError("lost the resonance on the way from zero field")


def _extrapolated(path: list[_Point], field: float) -> tuple[complex, complex]:
    z = W = 0j
    for at, z_there, W_there, _ in path:
        weight = math.prod((field - other) / (at - other) for other, *_ in path if other != at)
        z, W = z + weight * z_there, W + weight * W_there
    return z, W
