"""Balls that hold a resonance, and a neighbourhood that holds no other (Lemmas 14.7 and 14.9).

Which resonance it is, `following` says without proof.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, TooWideError, disc, require, tiny, within
from stark_ref.verifier.following import SIDES, Side, distance, follow, polished, working_precision
from stark_ref.verifier.guesses import cutoff, small_x
from stark_ref.verifier.master import Equation, Solution, decay_rate, sharp_to
from stark_ref.verifier.records import Inputs, positive, whole

_CELL = 1.02  # the ratio of the ends of a cell of Lemma 14.9, where the solution changes fast
_SPARE_BITS = 64  # for the amount by which Lemma 14.9 overshoots
_NEAREST_HINT = 1e-4  # to the followed pole, as a share of the distance between levels
_WIDEST_BITS = 12  # no neighbourhood wider than 2^-12 of the radii is tried


def ceilings(equation: Equation, X: float) -> tuple[Ball, Ball]:
    """Bounds on the two values of `Solution.log_at(X)`, for all parameters in their balls (Lemma 14.9)."""
    with ctx.workprec(64):
        start = a = min(small_x(equation), X)
        Y, dY = Solution(equation, 32, reach=32).log_at(a)
        k, nats = arb(1), arb(0)
        energy = Y.abs_upper() ** 2 + dY.abs_upper() ** 2
        while a < X:
            b = min(X, a * max(_CELL, 1 + 0.2 / (1 + float(k))))
            r = acb_poly(equation.cubic((arb(a) + b) / 2))(acb(within((arb(b) - a) / 2)))
            new_k = (r.abs_upper() + 0.25).sqrt().mid()
            nats += abs((new_k / k).log()) + (r / new_k + new_k).abs_upper() * (arb(b) / a).log()
            a, k = b, new_k
        energy *= nats.exp() * (arb(start) / X) ** equation.mu
        return (energy / k).sqrt().upper(), (energy * k).sqrt().upper()


def radii(F: fmpq, mu: int, z: Ball, W: Ball, bits: int) -> tuple[Ball, Ball]:
    """R_z and R_W: powers of 2 by which z and W may move before r changes much, out to the cut for `bits`."""
    X = max(cutoff(side(F, mu, z, W), bits) for side in SIDES)
    exponent = math.floor(math.log2(X))
    return tiny(exponent), tiny(2 * exponent)


def _linear_model(
    side: Side, F: fmpq, mu: int, z: Ball, W: Ball, R: tuple[Ball, Ball], near: int, bits: int
) -> tuple[list[Ball], Ball]:
    """(D, b): at (z + s R_z t1, W + s R_W t2) with |t| ≤ 1, the condition reads D·t + (a point of b) = 0."""
    s = tiny(near)
    X = cutoff(side(F, mu, z, W), bits)
    corners = [side(F, mu, z + dz, W + dW) for dz, dW in ((0, 0), (s * R[0], 0), (0, s * R[1]))]
    (Y0, dY0), (Y1, dY1), (Y2, dY2) = (
        sharp_to(corner, X, max(bits, 2 * near) + 48, bits // 2).log_at(X) for corner in corners
    )
    kappa = ((dY1 - dY0) / (Y1 - Y0)).mid()
    g0, g1, g2 = dY0 - kappa * Y0, dY1 - kappa * Y1, dY2 - kappa * Y2

    around = side(F, mu, z + disc(R[0]), W + disc(R[1]))
    Y, dY = ceilings(around, X)
    curvature = 6 * s**2
    g = abs(g0) + abs(g1 - g0) + abs(g2 - g0) + curvature * (dY + abs(kappa) * Y)
    return [Y1 - Y0, Y2 - Y0], Y0 + disc(curvature * Y + g / decay_rate(around, X, kappa))


def only_pole(
    F: fmpq, mu: int, z: Ball, W: Ball, R: tuple[Ball, Ball], near: int, bits: int
) -> tuple[Ball, Ball]:
    """Balls for (z_v, S) of the only pole within s = 2^-near radii R of the exact pair (z, W).

    The equations are cut where that moves the pole by about 2^-bits.
    """
    require(near >= 1, "Cauchy's estimate")
    with ctx.workprec(working_precision(bits)):
        models = [_linear_model(side, F, mu, z, W, R, near, bits) for side in SIDES]
        rows, constants = zip(*models, strict=True)
        t = acb_mat(list(rows)).solve(acb_mat([[-b] for b in constants]), nonstop=True).entries()
        require(all(abs(part) < 1 for part in t), "that a pole exists")
        return z + tiny(near) * R[0] * t[0], W + tiny(near) * R[1] * t[1]


class Pole(NamedTuple):
    """Balls for z_v and S, and pairs of wider balls that each hold one pole at most."""

    z: Ball
    S: Ball
    alone: list[tuple[Ball, Ball]]


def _bits_within(balls: tuple[Ball, Ball], R: tuple[Ball, Ball]) -> int:
    """The greatest `near` whose neighbourhood of their midpoints covers the balls."""
    share = max((abs(ball - ball.mid()) / radius).upper() for ball, radius in zip(balls, R, strict=True))
    mantissa, exponent = share.man_exp()
    return -int(exponent + mantissa.bit_length()) - 1 if mantissa else 1024


def pole(F: fmpq, n_v: int, n_u: int, mu: int, bits: int, hint: tuple[Ball, Ball] | None = None) -> Pole:
    """The pole reached from these labels at F = 0, to about 2^-bits.

    `hint` is a claim of z_v and S. It starts the search only if it lies where the labels have led.
    """
    followed = follow(F, n_v, n_u, mu)
    z, W = map(acb, followed)
    R, near = radii(F, mu, z, W, bits), bits * 17 // 32 + _SPARE_BITS

    def around(z: Ball, W: Ball, near: int, bits: int) -> Pole:
        found = only_pole(F, mu, z, W, R, near, bits)
        with ctx.workprec(working_precision(bits)):  # Each square lies inside its disc.
            return Pole(*found, [(z + disc(0.7 * tiny(near) * R[0]), W + disc(0.7 * tiny(near) * R[1]))])

    alone: list[tuple[Ball, Ball]] = []
    known = 0
    if hint and distance(n_v + n_u + mu + 1, followed, (complex(hint[0]), complex(hint[1]))) < _NEAREST_HINT:
        covering = min(near, _bits_within(hint, R) - 2)
        with suppress(TooWideError):
            require(covering > 2 * _WIDEST_BITS, "that the hint is of use")
            found = around(hint[0].mid(), hint[1].mid(), covering, min(bits, 2 * covering) + 16)
            if found.z.rad() + found.S.rad() < tiny(bits):
                return found
            z, W, alone = found.z.mid(), found.S.mid(), found.alone
            known = _bits_within((found.z, found.S), (arb(1), arb(1)))
    z, W = polished(F, mu, z, W, near + 16 + max(0, -int(R[1].man_exp()[1])), known)
    found = around(z, W, near, max(bits, near) + 32)
    return found._replace(alone=found.alone + alone)


def is_alone(F: fmpq, mu: int, z: Ball, W: Ball) -> bool:
    """Whether a neighbourhood of these two balls can be proved to hold exactly one pole."""
    centre = z.mid(), W.mid()
    R = radii(F, mu, *centre, 64)
    # A wider neighbourhood is the cheaper to prove, if it can be proved at all.
    for near in sorted({min(_bits_within((z, W), R), bits) for bits in (96, 256, 1024)}):
        with suppress(TooWideError):
            require(near >= _WIDEST_BITS, "that the claim is narrow")
            only_pole(F, mu, *centre, R, near, near + 24)
            return True
    return False


class Resonance:
    """The pole followed from a record's labels. `F` is hydrogen's field, and `unit` scales its energies."""

    def __init__(self, inputs: Inputs) -> None:
        self.n_v, self.n_u, self.mu = (whole(inputs, name) for name in ("n_v", "n_u", "m"))
        self.Z, self.mass = positive(inputs, "Z"), positive(inputs, "mass")
        self.F = positive(inputs, "F", or_zero=True) / (self.mass**2 * self.Z**3)
        self.unit = self.mass * self.Z**2
        self.N = self.n_v + self.n_u + self.mu + 1
        self.level = fmpq(-1, 2 * self.N**2)  # hydrogen's, at F = 0
        self._bits, self._found = 0, (acb(0), acb(0))
        self.hint: tuple[Ball, Ball] | None = None  # a claim of z_v and S
        self._alone: list[tuple[Ball, Ball]] = []

    def at(self, bits: int) -> tuple[Ball, Ball]:
        """Hydrogen's z_v and S, to about 2^-bits or better, where F > 0."""
        if bits > self._bits:
            hint = self._found if self._bits else self.hint
            z, S, alone = pole(self.F, self.n_v, self.n_u, self.mu, bits, hint)
            self._alone += alone
            # Two values may be judged at different precisions, and must be those of one pole.
            require(not self._bits or self._is_covered(self._found, (z, S)), "that the pole is the same")
            self._bits, self._found = bits, (z, S)
        return self._found

    def is_alone_in(self, z: Ball, S: Ball) -> bool:
        return self._is_covered((z, S)) or is_alone(self.F, self.mu, z, S)

    def _is_covered(self, *pairs: tuple[Ball, Ball]) -> bool:
        """Whether all these lie where there is one pole at most."""
        return any(all(of_z.contains(z) and of_S.contains(S) for z, S in pairs) for of_z, of_S in self._alone)
