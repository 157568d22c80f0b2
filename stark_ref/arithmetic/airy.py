"""Airy functions of a real ball: the carrier Ci⁺ = Bi + i Ai, and Ai alone (Lemmas 1.4 and 1.5)."""

import math

import gmpy2
from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball, from_mpfr
from stark_ref.arithmetic.bounds import NATS_PER_BIT
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.functions import cos_sin, exp, pi, sqrt
from stark_ref.errors import UndecidedError


def carrier(x: Ball, bits: int) -> tuple[ComplexBall, ComplexBall]:
    """Ci⁺(x) and Ci⁺′(x), to about `bits` bits of their moduli."""
    if x.sign() >= 0 or not _is_asymptotic(x, bits):
        ai, ai_slope, bi, bi_slope = _maclaurin(x, bits)
        return ComplexBall(bi, ai), ComplexBall(bi_slope, ai_slope)
    half = sqrt(-x)
    zeta = -2 * x * half / 3
    u, v = _asymptotic_sums(zeta, bits)
    quarter, root_pi = sqrt(half), sqrt(pi(x.prec))
    turn = ComplexBall(*cos_sin(zeta + pi(x.prec).scaled(-2)))
    value = turn * ComplexBall(u[0] - u[2], u[3] - u[1]) * (1 / (root_pi * quarter))
    slope = turn * ComplexBall(v[3] - v[1], v[2] - v[0]) * (quarter / root_pi)
    return value, slope


def decaying(x: Ball, bits: int) -> tuple[Ball, Ball]:
    """Ai(x) and Ai′(x) for x > 0, to about `bits` bits."""
    if x.sign() <= 0 or not _is_asymptotic(x, bits):
        return _maclaurin(x, bits)[:2]
    half = sqrt(x)
    zeta = 2 * x * half / 3
    u, v = _asymptotic_sums(zeta, bits)
    quarter, size = sqrt(half), exp(-zeta) / sqrt(pi(x.prec)).scaled(1)
    return size / quarter * (u[0] - u[1] + u[2] - u[3]), -size * quarter * (v[0] - v[1] + v[2] - v[3])


def _is_asymptotic(x: Ball, bits: int) -> bool:
    """Whether the least term of the asymptotic series, about e^(-2ζ), is small enough."""
    return 1.5 * x.log2() > math.log2(0.75 * NATS_PER_BIT * (max(bits, 0) + 12))


def _asymptotic_sums(zeta: Ball, bits: int) -> tuple[list[Ball], list[Ball]]:
    """Σ u_k ζ^-k and Σ v_k ζ^-k, split by k mod 4; each of the four carries the whole error (Lemma 1.4)."""
    scale = max(bits, 0) + 3 * max(bits, 2).bit_length() + 8
    inverse = 1 / zeta
    step = mpz(inverse.scaled(scale).rational() // 1)
    last = int(2 / inverse.upper().rational()) - 1  # up to here the terms fall
    if last < 4:
        raise UndecidedError("the argument of an Airy function is too wide a ball")
    term, small = mpz(1) << scale, mpz(1) << (scale - max(bits, 0) - 4)
    u, v = [term, 0, 0, 0], [term, 0, 0, 0]
    k = 0
    while True:
        k += 1
        term = (term * step >> scale) * ((6 * k - 5) * (6 * k - 1)) // (72 * k)
        if k >= 2 and (term < small or k + 1 >= last):
            break
        u[k & 3] += term
        v[k & 3] -= term * (6 * k + 1) // (6 * k - 1)
    rounding = 2 * (k + 1) ** 3
    error = Ball(2 * term + rounding, 0, -scale, zeta.prec) + inverse.radius() * (k * k)
    sums = [Ball(mpz(total), 0, -scale, zeta.prec).widened(error) for total in u + v]
    return sums[:4], sums[4:]


def _maclaurin(x: Ball, bits: int) -> tuple[Ball, Ball, Ball, Ball]:
    """Ai, Ai′, Bi and Bi′ from the two solutions f = 1 + x³/6 + ... and g = x + x⁴/12 + ... (Lemma 1.5)."""
    cancellation = 2 * abs(float(x)) ** 1.5
    prec = max(bits, 0) + int(cancellation) + 32
    negligible = -(max(bits, 0) + cancellation / 2 + 8)
    x = Ball(x.man, x.err, x.exp, prec)
    square = x * x
    f_term, g_term = Ball.of(1, prec), x
    f, g, f_slope, g_slope = f_term, g_term, f_term.imag, f_term
    # Past this k, every term is less than half of the one before it.
    halving = math.isqrt(int((2 * abs(square * x)).upper().rational())) + 4
    k = 0
    while True:
        k += 3
        f_slope_term, g_slope_term = f_term * square / (k - 1), g_term * square / k
        f_term, g_term = f_slope_term * x / k, g_slope_term * x / (k + 1)
        f, g, f_slope, g_slope = f + f_term, g + g_term, f_slope + f_slope_term, g_slope + g_slope_term
        if k >= halving and max(f_slope_term.log2(), g_slope_term.log2()) < negligible:
            break
    f, g = f.widened(f_term), g.widened(g_term)
    f_slope, g_slope = f_slope.widened(f_slope_term), g_slope.widened(g_slope_term)
    root_three = sqrt(Ball.of(3, prec))
    at_zero = from_mpfr(gmpy2.ai, prec, Ball.of(0, prec))
    slope_at_zero = -1 / (2 * root_three * pi(prec) * at_zero)
    return (
        at_zero * f + slope_at_zero * g,
        at_zero * f_slope + slope_at_zero * g_slope,
        root_three * (at_zero * f - slope_at_zero * g),
        root_three * (at_zero * f_slope - slope_at_zero * g_slope),
    )
