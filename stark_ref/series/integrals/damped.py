"""g = e^(-βx) M on [0, X]: its integrals and its end values, from one series (Lemmas 6.1 and 6.2)."""

import math
from operator import floordiv, mul
from typing import NamedTuple

from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, size, two_to
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sizes
from stark_ref.series.fixed_point import integer_factors
from stark_ref.series.growth import Cubic, leave_origin

_CELL_NATS = 4  # e^(-βx) is bounded afresh each time that it has fallen by this much
_BELOW_BITS_PER_NAT = 1.44269504  # the damping is subtracted, so it is rounded down
_TERMS_AT_ONCE = 256  # more would fill the memory where the terms are long


class Integrand(NamedTuple):
    """x^(μ+k) g for 0 ≤ k < moments, where g = e^(-βx) M and M solves `equation`."""

    equation: Equation
    beta: Rational
    moments: int

    @property
    def powers(self) -> range:
        return range(self.equation.mu, self.equation.mu + self.moments)


class Head(NamedTuple):
    """The means of (x/X)^(μ+k) g over [0, X], g(X) and X g′(X)."""

    means: list[Ball]
    value: Ball
    slope: Ball
    sources: Sources
    terms: int


class DiscBounds(NamedTuple):
    """log2 of the bounds C and C_X of Lemma 6.2, which hold for all complex z within 1/X of the given one."""

    anywhere: float
    at_end: float


def _factors(integrand: Integrand, X: Rational) -> tuple[Rational, Rational, Rational, Rational]:
    """a, b, c and h in k (k + μ) t_k = c t_(k-3) - b t_(k-2) - (a + (k - 1) h) t_(k-1), for t_k = g_k X^k."""
    a, b, c = integrand.equation.monomials(X)
    nats = integrand.beta * X
    return a + nats * (integrand.equation.mu + 1), b + nats * nats, c, 2 * nats


def amplification_bits(integrand: Integrand, X: Rational) -> int:
    """log2 of B in Lemma 6.1, rounded up."""
    a, b, c, h = map(size, _factors(integrand, X))
    return math.ceil(Sizes((a + h) * UP, b, c).majorant_bits + h * BITS_PER_NAT * UP)


def head(integrand: Integrand, X: Rational, bits: int, guard: int | None = None) -> Head:
    """Each to about 2^-bits, for the equation's exact z. Any `guard` gives a valid enclosure."""
    factors, mu = _factors(integrand, X), integrand.equation.mu
    total = sum(map(size, factors[:3])) * UP
    amplification = amplification_bits(integrand, X)
    spare = 2 * (2 * amplification + max(bits, 0)).bit_length() + 4
    scale = max(bits + (amplification + spare if guard is None else guard), 8)
    small = max(scale - bits - spare, 4)
    shift, d, (a, b, c, h) = integer_factors(factors[:1], factors[1:])

    t3 = t2 = weighted = mpz(0)
    t1 = value = mpz(1) << scale
    means = [t1 // (power + 1) for power in integrand.powers]
    done, count = 1, int(2 * size(factors[3]) + math.sqrt(2 * total)) + 3  # from here on h/k + total/k² < 1/2
    while done < count:
        indices, terms = range(done, min(count, done + _TERMS_AT_ONCE)), []
        for k in indices:
            pull = c * t3 - b * t2 - (a * t1 >> shift) - h * (k - 1) * t1
            t3, t2, t1 = t2, t1, pull // (d * k * (k + mu))
            terms.append(t1)
        value += sum(terms)
        weighted += sum(map(mul, terms, indices))
        for index, power in enumerate(integrand.powers):
            means[index] += sum(map(floordiv, terms, range(done + power + 1, count + power + 1)))
        done, last = indices.stop, max(abs(t1), abs(t2), abs(t3))
        if done == count and last.bit_length() > small:
            count += min((last.bit_length() - small) // 3, count // 8) + 2

    rounding, truncation = mpz(3 * count) << amplification, 3 * last
    error = rounding + truncation
    prec = max(bits, 0) + max(max(map(abs, (*means, value))).bit_length() - scale, 0) + 64
    return Head(
        [Ball(mean, error, -scale, prec) for mean in means],
        Ball(value, error, -scale, prec),
        Ball(weighted, 4 * error * (count + 5), -scale, prec),
        {"rounding": rounding.bit_length() - scale, "truncation": truncation.bit_length() - scale},
        count,
    )


def disc_bounds(integrand: Integrand, X: Rational) -> DiscBounds:
    """The norm of Lemma 2.7, weighted with e^(-βx) as it is followed from 0 to X."""
    equation, nats = integrand.equation, float(integrand.beta * X)
    start, norm = leave_origin(Cubic(equation, X), equation.sizes(X), radius=1)
    first = (norm.kappa + norm.half_mu + math.sqrt(start.total)) * UP
    anywhere = base = start.majorant_bits + math.frexp(first)[1] + 1
    while norm.t < 1:
        damping = norm.t * nats * _BELOW_BITS_PER_NAT
        norm.advance(min(1, norm.t + _CELL_NATS / nats))
        anywhere = max(anywhere, base + norm.bits - damping)
    return DiscBounds(anywhere, base + norm.bits - nats * _BELOW_BITS_PER_NAT)


def widened(found: Head, integrand: Integrand, X: Rational, bounds: DiscBounds, dz: Ball) -> Head:
    """The head for every z within dz of the equation's (Lemma 6.2)."""
    distance = Ball.of(dz, 32) * X
    if not 2 * distance.magnitude() < 1:
        raise UndecidedError("z_v is known too roughly to bound the overlap")
    inside, end = (2 * distance * two_to(math.ceil(bits)) for bits in bounds)
    return Head(
        [mean.widened(inside) for mean in found.means],
        found.value.widened(end),
        found.slope.widened(end * (1 + integrand.equation.mu + integrand.beta * X)),
        found.sources | {"bracket": inside.log2()},
        found.terms,
    )
