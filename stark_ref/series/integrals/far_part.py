"""∫ x^k e^(-x/2) M over [X, ∞) for k = 0 and 1, m = 0 (Lemmas 6.3 to 6.5)."""

from typing import NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Integer, Rational
from stark_ref.arithmetic.functions import exp, sqrt
from stark_ref.series.equation import Equation
from stark_ref.series.fixed_point import integer_factors
from stark_ref.series.integrals.damped import Head

_BOUND_BITS = 64
_DIVERGED = 10  # bits above the smallest term


def past_turning_point(equation: Equation, X: Rational, dz: Ball) -> bool:
    """Whether z + W x/2 - F x²/4 < 0 on all of [X, ∞), for every z within dz."""
    W, z, F, _ = equation
    return bool(F * X >= W and z + dz.magnitude().rational() + W * X / 2 - F * X * X / 4 < 0)


def bound_for_V(equation: Equation, X: Rational, dz: Ball, value: Ball, v0: Ball) -> Ball:
    """A bound on both integrals for the decaying solution, where `value` holds g(X) (Lemma 6.3)."""
    length = Ball.of(X, _BOUND_BITS)
    by_norm = (sqrt((X * X + 2 * X + 2) * exp(-length)) / Ball.of(v0, _BOUND_BITS)).magnitude()
    if not past_turning_point(equation, X, dz):
        return by_norm
    return min(by_norm, (value.magnitude() * (2 * length + 4)).magnitude())


class Escape(NamedTuple):
    """For x ≥ X, |M(x)| ≤ (|M(X)| + |M′(X)| / wavenumber) e^((1/2 - margin)(x - X))."""

    wavenumber: Ball
    margin: Ball


def escape(equation: Equation, X: Rational, dz: Ball) -> Escape | None:
    """Lemma 6.4 for U, whose equation has F < 0. None if e^(-x/2) M might not decay from X on."""
    W, _, F, _ = equation
    z = Ball.of(equation.z, _BOUND_BITS).widened(dz)
    drift = z.magnitude().rational() / X if z.upper().rational() > -F * X * X / 4 else 0
    square = z / X + (W / 2 - F * X / 4)
    least = square.lower().rational()
    lift = max(abs(least), drift, mpq(1, 1024)) - least
    wavenumber = sqrt(square + lift)
    if wavenumber.sign() <= 0:
        return None
    margin = (1 - (lift + drift) / wavenumber).scaled(-1).lower()
    return Escape(wavenumber, margin) if margin.sign() > 0 else None


class Adjoint(NamedTuple):
    """p = Σ s_j (X/x)^j of Lemma 6.5: p(X), -X p′(X), Σ |s_j|, a bound on its residual, and J."""

    value: Ball
    slope: Ball
    size: Ball
    residual: Ball
    terms: int


def adjoint(equation: Equation, X: Rational, power: int, bits: int) -> Adjoint:
    """Sums the asymptotic series until its residual is near 2^-bits, or up to its smallest term."""
    W, z, F, _ = equation
    linear, quadratic = (W / 2 + mpq(1, 4)) * X, -F * X * X / 4
    zero = Ball.of(0, _BOUND_BITS)
    nothing = Adjoint(zero, zero, zero, Ball.of(X**power, _BOUND_BITS), 0)
    if quadratic <= max(abs(linear), 1):
        return nothing
    scale = max(bits, 0) + int(quadratic).bit_length() + max(bits, 0).bit_length() + 16
    shift, d, (a, b, c, inverse) = integer_factors([z - mpq(1, 2)], [linear, quadratic, 1 / mpq(X)])
    source = mpq(X) ** power * (d << scale)

    s3 = s2 = s1 = value = slope = size = mpz(0)
    best: tuple[Integer, int, Integer, Integer, Integer] | None = None
    j = -1
    while True:
        pull = inverse * (j - 1) ** 2 * s3 + d * j * s2 + (a * s2 >> shift) + b * s1
        s3, s2, s1 = s2, s1, ((source // 1 if j == -power else 0) - pull) // c
        value, slope, size = value + s1, slope + (j + 2) * s1, size + abs(s1)
        j += 1
        last = max(abs(s1), abs(s2), abs(s3))
        if j > 0 and (best is None or last < best[0]):
            best = (last, j + 1, value, slope, size)
        if best and (last.bit_length() <= 8 or last >> _DIVERGED > best[0] or j > 2 * best[1] + 40):
            break

    last, count, value, slope, size = best
    reach = mpq(count**2) / X + count + abs(z) + 1 + abs(linear)
    residual = Ball.of(count * (quadratic + 2) + 3 * last * (reach // 1 + 1), _BOUND_BITS).scaled(-scale)
    if residual.log2() >= nothing.residual.log2():
        return nothing
    value, slope, size = (Ball(total, 0, -scale, scale + 32) for total in (value, slope, size))
    return Adjoint(value, slope, size, residual, count)


def integral_for_U(X: Rational, dz: Ball, end: Head, growth: Escape, p: Adjoint) -> tuple[Ball, Ball]:
    """The boundary term of Lemma 6.5, and a bound on what it leaves out."""
    boundary = p.value * (end.value * X + end.slope) + p.slope * end.value
    amplitude = end.value.magnitude() + (end.slope / X + end.value / 2).magnitude() / growth.wavenumber
    reach = (1 + 1 / (growth.margin * X)) / growth.margin
    return boundary, (Ball.of(amplitude, _BOUND_BITS) * reach * (p.residual + p.size * dz)).magnitude()
