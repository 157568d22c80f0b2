"""Following a resonance from zero field, by Newton's method in small steps. This is not a proof."""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, acb_mat, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, tiny
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Equation, sharp_at

Side = Callable[[fmpq, int, Ball, Ball], Equation]

_ROUGH_BITS = 26
_AIM = 0.006  # for the error of a prediction, as a share of the distance between levels
_MOST_STEPS = 2000


def _uphill(F: fmpq, mu: int, z: Ball, W: Ball) -> Equation:
    return Equation(W, z, F, mu)


def _downhill(F: fmpq, mu: int, z: Ball, W: Ball) -> Equation:
    """The U equation on the ray u = λ s, where an outgoing wave decays."""
    turn = (acb(1) / 3).exp_pi_i()
    return Equation(turn * turn * W, turn * (1 - z), F, mu)


# At a resonance both equations have a solution that is regular at 0 and decays.
SIDES: tuple[Side, Side] = (_uphill, _downhill)


def working_precision(bits: int) -> int:
    """Enough for parameters to count as exact in `sharp`."""
    return 4 * bits + 2000


def _newton(F: fmpq, mu: int, z: Ball, W: Ball, bits: int) -> tuple[Ball, Ball]:
    """One step toward M(X) = 0 on both sides, with X far enough for 2^-bits."""
    with ctx.workprec(working_precision(bits)):
        h, rows, values = tiny(bits // 2 + 32), [], []
        for side in SIDES:
            X = cutoff(side(F, mu, z, W), bits)
            corners = (side(F, mu, z + dz, W + dW) for dz, dW in ((0, 0), (h, 0), (0, h)))
            M0, M1, M2 = (sharp_at(corner, X, bits + 64, bits // 2)[0].mid() for corner in corners)
            rows.append([(M1 - M0) / h, (M2 - M0) / h])
            values.append([M0])
        dz, dW = acb_mat(rows).solve(acb_mat(values), nonstop=True).entries()
    if not (dz.is_finite() and dW.is_finite()):
        raise OutOfReachError("lost the resonance on the way from zero field")
    with ctx.workprec(bits + 64):
        return (z - dz).mid(), (W - dW).mid()


def polished(F: fmpq, mu: int, z: Ball, W: Ball, bits: int) -> tuple[Ball, Ball]:
    """The pair (z, W) to about 2^-bits, from what `follow` gives."""
    if bits > _ROUGH_BITS:
        z, W = polished(F, mu, z, W, bits // 2 + 12)
    return _newton(F, mu, z, W, bits + 8)


@lru_cache(maxsize=8)
def follow(F: fmpq, n_v: int, n_u: int, mu: int) -> tuple[complex, complex]:
    """z_v and S, roughly, at the end of the path that starts from these labels at F = 0."""
    N, goal = n_v + n_u + mu + 1, float(F)

    def corrected(field: float, z: complex, W: complex) -> tuple[complex, complex, float]:
        new_z, new_W = map(complex, _newton(fmpq(*field.as_integer_ratio()), mu, acb(z), acb(W), _ROUGH_BITS))
        scale = max(1, 2 * N * N * abs(W))  # levels move apart as the field grows
        return new_z, new_W, abs(new_z - z) * N / math.sqrt(scale) + abs(new_W - W) * N**3 / scale

    path = [(0.0, complex((n_v + (mu + 1) / 2) / N), complex(-1 / (2 * N * N)))]
    step = _AIM / N**5
    for _ in range(_MOST_STEPS):
        field = min(goal, path[-1][0] + step)
        z, W, miss = corrected(field, *_extrapolated(path[-4:], field))
        if miss < 5 * _AIM:
            z, W, rest = corrected(field, z, W)
            if rest < miss / 3 + 1e-5:
                if field == goal:
                    return z, W
                path.append((field, z, W))
                step *= min(2.5, (_AIM / (miss + 1e-12)) ** 0.25)
                continue
        step /= 2
    raise OutOfReachError("lost the resonance on the way from zero field")


def _extrapolated(path: list[tuple[float, complex, complex]], field: float) -> tuple[complex, complex]:
    z = W = 0j
    for at, z_there, W_there in path:
        weight = math.prod((field - other) / (at - other) for other, _, _ in path if other != at)
        z, W = z + weight * z_there, W + weight * W_there
    return z, W
