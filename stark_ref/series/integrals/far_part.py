"""∫ (x/X)^(μ+k) e^(-βx) M dx over [X, ∞), for V and for U (Lemmas 6.3 to 6.5)."""

from itertools import count
from typing import NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Integer, Rational
from stark_ref.arithmetic.functions import exp, sqrt
from stark_ref.series.equation import Equation
from stark_ref.series.fixed_point import integer_factors
from stark_ref.series.integrals.damped import Head, Integrand

_BOUND_BITS = 64
_DIVERGED_BITS = 10  # above the smallest term
_LEAST_WAVENUMBER = mpq(1, 16)  # in units of β; any positive number is valid


def decay_length(power: int, rate: Rational, X: Rational) -> Ball:
    """T of section 6: ∫ (x/X)^power e^(-rate (x - X)) dx over [X, ∞)."""
    total = mpq(1)
    for j in range(1, power + 1):
        total = 1 + total * j / (rate * X)
    return Ball.of(total / rate, _BOUND_BITS)


def is_past_turning_point(equation: Equation, X: Rational, dz: Ball) -> bool:
    """Whether z + W x/2 - F x²/4 < 0 on all of [X, ∞), for every z within dz."""
    W, z, F, _ = equation
    return bool(F * X >= W and z + dz.magnitude().rational() + W * X / 2 - F * X * X / 4 < 0)


def bound_for_V(integrand: Integrand, X: Rational, k: int, dz: Ball, value: Ball, v0: Ball) -> Ball:
    """A bound on the integral for the decaying solution, where `value` holds g(X) (Lemma 6.3)."""
    beta, mu = integrand.beta, integrand.equation.mu
    weight = sqrt(decay_length(mu + 2 * k, 2 * beta, X) / X**mu) * exp(Ball.of(-beta * X, _BOUND_BITS))
    by_norm = (weight / Ball.of(v0, _BOUND_BITS)).magnitude()
    if not is_past_turning_point(integrand.equation, X, dz):
        return by_norm
    return min(by_norm, (value.magnitude() * decay_length(mu + k, beta, X)).magnitude())


class Escape(NamedTuple):
    """For x ≥ X, |M(x)| ≤ (|M(X)| + |M′(X)| / wavenumber) e^((β - margin)(x - X))."""

    wavenumber: Ball
    margin: Rational


def escape(integrand: Integrand, X: Rational, dz: Ball) -> Escape | None:
    """Lemma 6.4 for U, whose equation has F < 0. None if e^(-βx) M might not decay from X on."""
    W, centre, F, _ = integrand.equation
    z = Ball.of(centre, _BOUND_BITS).widened(dz)
    drift = z.magnitude().rational() / X if z.upper().rational() > -F * X * X / 4 else mpq(0)
    square = z / X + (W / 2 - F * X / 4)
    least = square.lower().rational()
    lift = max(abs(least), drift, (_LEAST_WAVENUMBER * integrand.beta) ** 2) - least
    wavenumber = sqrt(square + lift)
    if wavenumber.sign() <= 0:
        return None
    margin = integrand.beta - ((lift + drift) / wavenumber).scaled(-1).upper().rational()
    return Escape(wavenumber, margin) if margin > 0 else None


class Adjoint(NamedTuple):
    """p = Σ s_j (X/x)^j of Lemma 6.5: p(X), -X p′(X), Σ |s_j|, a bound on Σ |ρ_j|, and its length."""

    value: Ball
    slope: Ball
    size: Ball
    residual: Ball
    terms: int


class _PartialSums(NamedTuple):
    last: Integer  # the largest modulus of the last three terms
    terms: int
    totals: tuple[Integer, Integer, Integer]  # Σ s_j, Σ j s_j and Σ |s_j|


def adjoint(integrand: Integrand, X: Rational, k: int, bits: int) -> Adjoint:
    """Sums the asymptotic series until its residual is near 2^-bits, or up to its smallest term."""
    (W, z, F, mu), beta = integrand.equation, integrand.beta
    linear, quadratic = (W / 2 + beta * beta) * X, -F * X * X / 4
    zero = Ball.of(0, _BOUND_BITS)
    nothing = Adjoint(zero, zero, zero, Ball.of(1, _BOUND_BITS), 0)
    if quadratic <= abs(linear):
        return nothing
    scale = max(bits, 0) + int(quadratic).bit_length() + max(bits, 0).bit_length() + 16
    shift, d, (a, b, c, inverse, damping) = integer_factors([z], [linear, quadratic, 1 / mpq(X), beta])

    s3 = s2 = s1 = value = slope = size = mpz(0)
    best = None
    for terms, j in enumerate(count(-k), 1):
        # ρ_j = 0 gives s_(j+2).
        pull = (
            inverse * (j - 1) * (j - 1 - mu) * s3
            + damping * (2 * j - mu - 1) * s2
            + (a * s2 >> shift)
            + b * s1
        )
        s3, s2, s1 = s2, s1, ((d << scale if j == -k else 0) - pull) // c
        value, slope, size = value + s1, slope + (j + 2) * s1, size + abs(s1)
        last = max(abs(s1), abs(s2), abs(s3))
        if best is None or last < best.last:
            best = _PartialSums(last, terms, (value, slope, size))
        if last.bit_length() <= 8 or last >> _DIVERGED_BITS > best.last or terms > 2 * best.terms + 40:
            break

    assert best is not None
    index = abs(best.terms + 1 - k) + 2 + mu
    reach = mpq(index**2) / X + 2 * beta * index + abs(z) + abs(linear)
    residual = Ball.of(best.terms * (quadratic + 1) + 3 * best.last * reach, _BOUND_BITS).scaled(-scale)
    if residual.log2() >= 0:
        return nothing
    p, p_slope, p_size = (Ball(total, 0, -scale, scale + 32) for total in best.totals)
    return Adjoint(p, p_slope, p_size, residual, best.terms)


def integral_for_U(
    integrand: Integrand, X: Rational, k: int, dz: Ball, end: Head, growth: Escape, p: Adjoint
) -> tuple[Ball, Ball]:
    """The boundary term of Lemma 6.5, and a bound on what it leaves out."""
    beta = integrand.beta
    boundary = p.value * (end.value * (2 * beta * X) + end.slope) + p.slope * end.value
    amplitude = end.value.magnitude() + (end.slope / X + end.value * beta).magnitude() / growth.wavenumber
    length = decay_length(integrand.equation.mu + k, growth.margin, X)
    return boundary, (Ball.of(amplitude, _BOUND_BITS) * length * (p.residual + p.size * dz)).magnitude()
