"""Elementary functions of real balls. Transcendentals come from MPFR, on exact operands (Lemma 1.2)."""

from functools import lru_cache

import gmpy2
from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball, exp, from_mpfr, in_mpfr_range, log, rounded
from stark_ref.errors import UndecidedError

# exp and log stand beside the ball, whose ** needs them.
__all__ = ["atan2", "cos_sin", "exp", "hypot", "log", "pi", "root", "sqrt"]


@lru_cache(maxsize=64)
def pi(prec: int) -> Ball:
    man, scale = gmpy2.context(precision=prec).const_pi().as_mantissa_exp()
    return Ball(man, 1, int(scale), prec)


def root(x: Ball, degree: int) -> Ball:
    """The positive root of a ball. Any part of the ball below 0 is ignored."""
    if x.man + x.err < 0:
        raise UndecidedError("root of a negative ball")
    shift = max(degree * (x.prec + 2) - (abs(x.man) + x.err).bit_length(), 0)
    shift += (x.exp - shift) % degree
    scale = (x.exp - shift) // degree
    if x.man <= x.err << 8:  # so wide that the slope would overshoot: take the roots of both ends
        low = gmpy2.iroot(mpz(max(x.man - x.err, 0)) << shift, degree)[0]
        high, is_exact = gmpy2.iroot((x.man + x.err) << shift, degree)
        high += not is_exact
        return x.spread_to(rounded(low + high, high - low, scale - 1, x.prec))
    man, is_exact = gmpy2.iroot(x.man << shift, degree)
    spread = -(-(man + 1) * x.err // (degree * (x.man - x.err)))
    return x.spread_to(rounded(man, spread + (not is_exact), scale, x.prec))


def sqrt(x: Ball) -> Ball:
    return root(x, 2)


def hypot(x: Ball, y: Ball) -> Ball:
    return sqrt(x * x + y * y)


def cos_sin(x: Ball) -> tuple[Ball, Ball]:
    x = in_mpfr_range(x)
    radius = x.radius()
    return from_mpfr(gmpy2.cos, x.prec, x).widened(radius), from_mpfr(gmpy2.sin, x.prec, x).widened(radius)


def atan2(y: Ball, x: Ball) -> Ball:
    """The angle of x + iy in (-π, π]. Undecided where the box holds 0 or crosses the cut."""
    if not y.sign() and x.sign() <= 0 and (y.err or not x.sign()):
        raise UndecidedError("the angle is undecided: the ball holds 0 or crosses the negative axis")
    larger = x if x.centre().log2() > y.centre().log2() else y
    size = larger.man.bit_length() + larger.exp
    drift = (x.radius() + y.radius()).scaled(-size)
    distance = abs(larger.centre()).scaled(-size) - drift
    if distance.sign() <= 0:
        raise UndecidedError("the angle is undecided: the ball is too near 0")
    prec = max(x.prec, y.prec)
    return from_mpfr(gmpy2.atan2, prec, y.scaled(-size), x.scaled(-size)).widened(drift / distance)
