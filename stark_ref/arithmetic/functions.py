"""Elementary functions of real balls. Transcendentals come from MPFR, on exact operands (Lemma 1.2)."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import gmpy2
from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball, rounded
from stark_ref.errors import UndecidedError

# MPFR's exponents stop near 2^30, so its operands and results are kept far inside that.
_SAFE_EXPONENT = 1 << 20


def from_mpfr(function: Callable[..., Any], prec: int, *operands: Ball) -> Ball:
    """A correctly rounded MPFR function at the midpoints of `operands`, with its rounding error."""
    with gmpy2.context(precision=max([2] + [ball.man.bit_length() for ball in operands])) as context:
        arguments = [
            gmpy2.mul_2exp(ball.man, ball.exp) if ball.exp >= 0 else gmpy2.div_2exp(ball.man, -ball.exp)
            for ball in operands
        ]
        context.precision = prec
        result = function(*arguments)
        if context.underflow or context.overflow or context.invalid:
            raise UndecidedError("a number left the range of MPFR")
        man, exp = result.as_mantissa_exp()
        return Ball(man, int(context.inexact), int(exp), prec)


@lru_cache(maxsize=64)
def pi(prec: int) -> Ball:
    man, exp = gmpy2.context(precision=prec).const_pi().as_mantissa_exp()
    return Ball(man, 1, int(exp), prec)


def root(x: Ball, degree: int) -> Ball:
    """The positive root of a ball. Any part of the ball below 0 is ignored."""
    if x.man + x.err < 0:
        raise UndecidedError("root of a negative ball")
    shift = max(degree * (x.prec + 2) - (abs(x.man) + x.err).bit_length(), 0)
    shift += (x.exp - shift) % degree
    exp = (x.exp - shift) // degree
    if x.man <= x.err << 8:
        low = gmpy2.iroot(mpz(max(x.man - x.err, 0)) << shift, degree)[0]
        high, is_exact = gmpy2.iroot((x.man + x.err) << shift, degree)
        high += not is_exact
        return rounded(low + high, high - low, exp - 1, x.prec)
    man, is_exact = gmpy2.iroot(x.man << shift, degree)
    spread = -(-(man + 1) * x.err // (degree * (x.man - x.err)))
    return rounded(man, spread + (not is_exact), exp, x.prec)


def sqrt(x: Ball) -> Ball:
    return root(x, 2)


def hypot(x: Ball, y: Ball) -> Ball:
    return sqrt(x * x + y * y)


def exp(x: Ball) -> Ball:
    if x.err.bit_length() + x.exp > 0 and x.err:
        half = exp(x.upper()).scaled(-1)
        return half.widened(half)
    size = x.man.bit_length() + x.exp
    if size > 18 and x.man:
        log_two = log(Ball.of(2, x.prec + size + 8))
        power = int((x.centre() / log_two).rational())
        return Ball.of(exp(x - log_two * power), x.prec).scaled(power)
    x = _in_range(x)
    value = from_mpfr(gmpy2.exp, x.prec, x)
    radius = x.radius()
    return value.widened(value * radius * (1 + radius)) if x.err else value


def log(x: Ball) -> Ball:
    if x.sign() <= 0:
        raise UndecidedError("logarithm of a ball that is not positive")
    size = x.man.bit_length() + x.exp
    if abs(size) > _SAFE_EXPONENT:
        return log(x.scaled(-size)) + log(Ball.of(2, x.prec)) * int(size)
    return from_mpfr(gmpy2.log, x.prec, x).widened(x.radius() / x.lower())


def cos_sin(x: Ball) -> tuple[Ball, Ball]:
    x = _in_range(x)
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


def _in_range(x: Ball) -> Ball:
    """A ball around x whose midpoint is not too small for MPFR."""
    return x if x.man.bit_length() + x.exp > -_SAFE_EXPONENT else Ball.of(0, x.prec).widened(x)
