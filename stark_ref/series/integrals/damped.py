"""g = e^(-x/2) M on [0, X], m = 0: its integrals and its end values, from one series (Lemmas 6.1, 6.2)."""

import math
from typing import NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, size, two_to
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sizes
from stark_ref.series.fixed_point import integer_factors
from stark_ref.series.growth import Cubic, leave_origin

_WEIGHT_STEP = 8  # e^(-x/2) is bounded afresh at this distance
_BELOW_BITS_PER_NAT = 1.44269504  # the damping is subtracted, so it is rounded down


class Head(NamedTuple):
    """∫ g and ∫ x g over [0, X], g(X) and X g′(X)."""

    integrals: tuple[Ball, Ball]
    value: Ball
    slope: Ball
    sources: Sources
    terms: int


class Sensitivity(NamedTuple):
    """log2 of bounds on e^(-x/2) |M| and e^(-x/2) |x M′|, for all complex z within 1/X of the given one."""

    anywhere: float
    at_end: float


def _pulls(equation: Equation, X: Rational) -> tuple[Rational, Rational, Rational]:
    """a, b, c in k² t_k = c t_(k-3) - b t_(k-2) - (a + (k - 1) X) t_(k-1), where t_k = g_k X^k."""
    a, b, c = equation.monomials(X)
    return a + X / 2, b + X * X / 4, c


def amplification_bits(equation: Equation, X: Rational) -> int:
    """log2 of B in Lemma 6.1, rounded up."""
    a, b, c = (size(pull) for pull in _pulls(equation, X))
    return math.ceil(Sizes((a + size(X)) * UP, b, c).majorant_bits + size(X) * BITS_PER_NAT * UP)


def head(equation: Equation, X: Rational, bits: int, guard: int | None = None) -> Head:
    """Each to about 2^-bits, for the equation's exact z. Any `guard` gives a valid enclosure."""
    pulls = _pulls(equation, X)
    total = sum(size(pull) for pull in pulls) * UP
    amplification = amplification_bits(equation, X)
    spare = 2 * (2 * amplification + max(bits, 0)).bit_length() + 2 * int(X).bit_length() + 4
    scale = max(bits + (amplification + spare if guard is None else guard), 8)
    small = max(scale - bits - spare, 4)
    shift, d, (a, b, c, step) = integer_factors(pulls[:1], (*pulls[1:], X))

    t3 = t2 = weighted = mpz(0)
    t1 = value = first = mpz(1) << scale
    second = t1 >> 1
    done, count = 1, int(2 * size(X) + math.sqrt(2 * total)) + 3  # from here on X/k + total/k² < 1/2
    while True:
        for k in range(done, count):
            t3, t2, t1 = t2, t1, (c * t3 - b * t2 - (a * t1 >> shift) - step * (k - 1) * t1) // (d * k * k)
            value += t1
            weighted += t1 * k
            first += t1 // (k + 1)
            second += t1 // (k + 2)
        last = max(abs(t1), abs(t2), abs(t3))
        if last.bit_length() <= small:
            break
        done, count = count, count + min((last.bit_length() - small) // 3, count // 8) + 2

    rounding, truncation = mpz(3 * count) << amplification, 3 * last
    error = rounding + truncation
    prec = max(bits, 0) + max(max(abs(first), abs(second), abs(value)).bit_length() - scale, 0) + 64
    length = Ball.of(X, prec)
    return Head(
        (Ball(first, error, -scale, prec) * length, Ball(second, error, -scale, prec) * length * length),
        Ball(value, error, -scale, prec),
        Ball(weighted, 4 * error * (count + 5), -scale, prec),
        {"rounding": rounding.bit_length() - scale, "truncation": truncation.bit_length() - scale},
        count,
    )


def sensitivity(equation: Equation, X: Rational) -> Sensitivity:
    """Lemma 6.2: the norm of Lemma 2.7, weighted as it is followed from 0 to X."""
    start, norm = leave_origin(Cubic(equation, X), equation.sizes(X), radius=1)
    anywhere = base = start.majorant_bits + math.frexp((norm.kappa + math.sqrt(start.total)) * UP)[1] + 1
    length = float(X)
    while norm.t < 1:
        damping = norm.t * length / 2 * _BELOW_BITS_PER_NAT
        norm.advance(min(1, norm.t + _WEIGHT_STEP / length))
        anywhere = max(anywhere, base + norm.bits - damping)
    return Sensitivity(anywhere, base + norm.bits - length / 2 * _BELOW_BITS_PER_NAT)


def widened(found: Head, X: Rational, bounds: Sensitivity, dz: Ball) -> Head:
    """The head for every z within dz of the equation's (Lemma 6.2)."""
    distance = Ball.of(dz, 32) * X
    if not 2 * distance.magnitude() < 1:
        raise UndecidedError("z_v is known too roughly to bound the overlap")
    inside, end = (2 * distance * two_to(math.ceil(bits)) for bits in bounds)
    first, second = found.integrals
    return Head(
        (first.widened(inside * X), second.widened(inside * X * X)),
        found.value.widened(end),
        found.slope.widened(end * (1 + mpq(X) / 2)),
        found.sources | {"bracket": (inside * X).log2()},
        found.terms,
    )
