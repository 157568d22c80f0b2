"""A ball that holds a resonance (lemma 7). Which resonance it is, `following` says without proof."""

from flint import acb, acb_mat, ctx, fmpq

from stark_ref.verifier.balls import Ball, disc, require, tiny
from stark_ref.verifier.following import SIDES, Side, follow, polished, working_precision
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Solution, decay_rate, sharp

_OUTER_BITS = 64  # Cauchy's estimate is taken at the radius R = 2^-64


def _linear_model(
    side: Side, F: fmpq, mu: int, z: Ball, W: Ball, near: int, bits: int
) -> tuple[list[Ball], Ball]:
    """(D, b): at (z + ε t1, W + ε t2) with |t| ≤ 1, the side's condition reads D·t + (a point of b) = 0."""
    eps, R = tiny(near), tiny(_OUTER_BITS)
    X = cutoff(side(F, mu, z, W), bits + 32)
    corners = [side(F, mu, z + dz, W + dW) for dz, dW in ((0, 0), (eps, 0), (0, eps))]
    (Y0, dY0), (Y1, dY1), (Y2, dY2) = (sharp(corner, bits + 48).log_at(X) for corner in corners)
    kappa = ((dY1 - dY0) / (Y1 - Y0)).mid()
    g0, g1, g2 = dY0 - kappa * Y0, dY1 - kappa * Y1, dY2 - kappa * Y2

    around = side(F, mu, z + disc(R), W + disc(R))
    Y, dY = Solution(around, _OUTER_BITS, reach=48).log_at(X)
    curvature = 6 * (eps / R) ** 2
    g = abs(g0) + abs(g1 - g0) + abs(g2 - g0) + curvature * abs(dY - kappa * Y)
    return [Y1 - Y0, Y2 - Y0], Y0 + disc(curvature * abs(Y) + g / decay_rate(around, X, kappa))


def pole_near(F: fmpq, mu: int, z: Ball, W: Ball, near: int, bits: int) -> tuple[Ball, Ball]:
    """Balls that hold a pole (z_v, S), given an exact pair (z, W) well within ε = 2^-near of one.

    Their radii are about 2^-bits + ε²/R.
    """
    require(near > _OUTER_BITS, "Cauchy's estimate")
    with ctx.workprec(working_precision(bits)):
        models = [_linear_model(side, F, mu, z, W, near, bits) for side in SIDES]
        rows, constants = zip(*models, strict=True)
        t = acb_mat(list(rows)).solve(acb_mat([[-b] for b in constants]), nonstop=True).entries()
        require(all(abs(part) < 1 for part in t), "that a pole exists")
        return z + tiny(near) * t[0], W + tiny(near) * t[1]


def pole(F: fmpq, n_v: int, n_u: int, mu: int, bits: int) -> tuple[Ball, Ball]:
    """Balls of radius about 2^-bits for z_v and S of the pole reached from these labels at F = 0."""
    near = bits // 2 + _OUTER_BITS + 16
    z, W = follow(F, n_v, n_u, mu)
    return pole_near(F, mu, *polished(F, mu, acb(z), acb(W), near + 16), near, max(bits, near))
