"""The separation constant z_v, with its label n (lemma 3)."""

import math
from functools import lru_cache

from flint import arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, require, tiny, within
from stark_ref.verifier.guesses import cutoff, refined, semiclassical, small_x
from stark_ref.verifier.master import Equation, decay_rate, sharp, sharp_at

_WIDE_BITS = 12
_ROUGH_BITS = 20  # of the wide bracket's centre


def _final_sign(equation: Equation, X: float, value: Ball, slope: Ball) -> int:
    """The sign that M keeps on all of [X, ∞), from its `log_at(X)`."""
    decay_rate(equation, X)
    require(value * slope > 0, "that the solution grows")
    return 1 if value > 0 else -1


def _holds_one_zero_at_most(equation: Equation, a: float, b: float) -> bool:
    centre, half = (arb(a) + b) / 2, (arb(b) - a) / 2
    r: Ball = arb_poly(equation.cubic(centre))(within(half))
    return bool(-r * (arb(b) / a).log() ** 2 < 9)


def eigenvalues_below(equation: Equation, X: float) -> int:
    """The number of eigenvalues below z: that of the zeros of M."""
    solution = sharp(equation, 64)
    _final_sign(equation, X, *solution.log_at(X))
    a, first = small_x(equation), solution.patches[0]
    near_origin = arb(0).union(a / first.h)
    require(a < first.h and first.polynomial()(near_origin) > 0, "that M starts positive")
    zeros, step = 0, 1.0
    while a < X:
        while not _holds_one_zero_at_most(equation, a, b := min(X, a * math.exp(step))):
            step /= 2
        value = solution.at(b)[0] * (-1) ** zeros
        require(b > a and (value > 0 or value < 0), "the sign of M")
        zeros += value < 0
        a, step = b, step * 1.3
    return zeros


@lru_cache(maxsize=8)
def wide_bracket(F: fmpq, W: fmpq, n: int, mu: int) -> tuple[Ball, float]:
    """A ball that holds eigenvalue n and no other, and an estimate of the distance to the next."""
    guess, spacing = semiclassical(float(F), float(W), n, mu)
    z = refined(F, W, mu, arb(guess), spacing, 3, _ROUGH_BITS)
    with ctx.workprec(128):
        bracket = z + within(spacing * tiny(_WIDE_BITS))
        low, high = (Equation(W, end, F, mu) for end in (bracket.lower(), bracket.upper()))
        X = cutoff(high, 2 * _WIDE_BITS)
        require((eigenvalues_below(low, X), eigenvalues_below(high, X)) == (n, n + 1), "the label n")
    return bracket, spacing


def eigenvalue(F: fmpq, W: fmpq, n: int, mu: int, bits: int) -> Ball:
    """A ball for z_v, about 2^-bits of the distance to the next eigenvalue wide."""
    wide, spacing = wide_bracket(F, W, n, mu)
    z = refined(F, W, mu, wide.mid(), spacing, _ROUGH_BITS, bits + 8)
    with ctx.workprec(bits + 128):
        bracket = z + within(spacing * tiny(bits))
        low, high = (Equation(W, end, F, mu) for end in (bracket.lower(), bracket.upper()))
        X = cutoff(high, bits + 16)
        signs = [_final_sign(end, X, *sharp_at(end, X, bits + 32, bits // 2)) for end in (low, high)]
        require(wide.contains(low.z) and wide.contains(high.z) and signs[0] != signs[1], "a bracket on z_v")
        return low.z.union(high.z)
