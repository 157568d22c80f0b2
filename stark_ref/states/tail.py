"""M deep in the tail of V, from its Wronskian with ∂M/∂z (Lemma 3.6).

Summed directly, M would need z_v to twice as many bits as V has decayed. ∂M/∂z grows, and needs none of them.
"""

import math

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import growth
from stark_ref.series.taylor import on_patch
from stark_ref.states.sturm import decay_rate

_LONGEST_STEP = mpq(1, 2)


def step_for(equation: Equation, x: Rational, bits: int) -> Rational | None:
    """A step from x over which a growing solution gains `bits` bits; None if no single patch does."""
    a, b, c = equation.monomials(x)
    nats = mpq((bits + 12) * math.log(2))
    if c - a - b < (3 * nats + equation.mu) ** 2 or 3 * c < max(b, a + 2 * b):
        return None
    return shortened(x * min(_LONGEST_STEP, nats * 13 / 10 / (decay_rate(equation, x) - mpq(equation.mu, 2))))


def deep_sample(equation: Equation, dz: Ball, v0: Ball, x: Rational, step: Rational, bits: int) -> Sample:
    """M and x M′ at the eigenvalue within dz of the equation's z, whose V has the factor v0."""
    prec = bits + 32
    low, high = (equation._replace(z=equation.z + side * dz.rational()) for side in (-1, 1))
    kappa = decay_rate(high, x)
    ratio = _log_slope(equation, dz, x, step, prec)

    width = Ball.of(dz.scaled(1), prec)
    bends = [bend * x for bend in growth(low, x).bending(width)]
    below, above = (evaluate(end, x, 4 - math.floor((bends[0] * width).log2())) for end in (low, high))
    rises = above.value - below.value, above.slope - below.slope
    by_z = [(Ball.of(rise, prec) / width).widened(bend) for rise, bend in zip(rises, bends, strict=True)]

    weight = Ball.of(x, prec) ** equation.mu
    wronskian, norm = (by_z[0] * ratio - by_z[1]) * weight, 1 / (v0 * v0)
    largest = (norm / wronskian).magnitude()
    value = norm.widened(largest * largest * weight * x / (2 * kappa - 1)) / wronskian
    return Sample(value, value * ratio, {"bracket": value.log2_radius()}, below.terms, below.precision)


def _log_slope(equation: Equation, dz: Ball, x: Rational, step: Rational, prec: int) -> Ball:
    """x M′/M of the decaying solution, from the fact that M(x + step)/M(x) lies between 0 and 1."""
    balls = equation._replace(z=Ball.of(equation.z, prec).widened(dz))
    ends = []
    for value, slope in (1, 0), (0, 1):
        expansion = on_patch(balls, x, Ball.of(value, prec), Ball.of(slope / mpq(x), prec), step)
        ends.append(expansion.sums()[0].widened(expansion.tail[0]))
    ratio: Ball = (Ball.of(0.5, prec, rad=0.5) - ends[0]) / ends[1]
    return ratio
