"""M deep in the tail of V, from its Wronskian with ∂M/∂z (Lemma 9.6).

Summed directly, M would need the pole to twice as many bits as V has decayed. ∂M/∂z grows, and needs none.
"""

import math

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, dyadic, shortened
from stark_ref.errors import UndecidedError
from stark_ref.resonances.state.curve import ROUGH_BITS, Coordinate, Curve, ParameterBalls, fixed
from stark_ref.resonances.state.integrals import Decay
from stark_ref.series.equation import Equation
from stark_ref.series.taylor import on_patch

_GUARD_BITS = 16


def is_deep(decay: Decay, x: Rational, bits: int) -> bool:
    """Whether this route pays, and one patch gains the bits that it needs."""
    return (
        x > 2 * decay.start
        and _rate(decay.curve, x) > bits + 4 * _GUARD_BITS + decay.curve.mu
        and decay.curve.bound(x).slope.log2() > 2 * (bits + decay.excess)
    )


def deep_value(
    decay: Decay, square: ComplexBall, x: Coordinate, bits: int
) -> tuple[ComplexBall, ComplexBall]:
    """M and x M′, where `square` holds ∫₀^∞ x^μ M² dx. They are found at a short X, and carried on to x."""
    curve, rough_x = decay.curve, x(ROUGH_BITS).rational()
    rate, bits = _rate(curve, rough_x), bits + _GUARD_BITS
    gap = shortened(rough_x / mpq(4 * rate))
    X = (rough_x // gap - 1) * gap
    ratio = log_slope(decay, X, shortened(X * mpq(min(0.5, bits / (2 * rate)))), bits)
    spare = math.ceil(2 * decay.excess + 4 * curve.rough.sizes(X).total ** 0.15)
    value = from_wronskian(decay, square, X, ratio, bits + spare)

    prec, step = bits + int(rate).bit_length() + _GUARD_BITS, 3 * gap
    terms, tail = on_patch(_balls(curve, prec), X, value, value * ratio / X, step)
    point = x(prec)
    t, total, slope = (point - X) / step, terms[-1] * 0, terms[-1] * 0
    assert t.magnitude() <= 1
    for term in reversed(terms):
        total, slope = total * t + term, slope * t + total
    return total.widened(tail[0]), slope.widened(tail[1]) * (point / step)


def log_slope(decay: Decay, X: Rational, step: Rational, bits: int) -> ComplexBall:
    """X M′/M, from two solutions that grow over a step of at most X/2."""
    prec, k = bits + bits // 2 + 32, decay.k
    balls, zero = _balls(decay.curve, prec), ComplexBall.of(0, prec)
    even, odd = (on_patch(balls, X, zero + f, zero + p, step) for f, p in ((1, 0), (0, 1 / X)))
    y1, y2 = (each.sums()[0].widened(each.tail[0]) for each in (even, odd))
    rising = odd.sums()[1].widened(odd.tail[1]) * (1 + X / step) / y2 + mpq(balls.mu, 2)
    steepness = (k.conjugate() * rising).real
    if steepness.sign() <= 0 or decay.start > X:
        raise UndecidedError("the point is not in the tail of V")
    ratio: ComplexBall = (-y1).widened(abs(k) / (abs(y2) * steepness)) / y2
    return ratio


def from_wronskian(
    decay: Decay, square: ComplexBall, X: Rational, ratio: ComplexBall, bits: int
) -> ComplexBall:
    """M(X), from a solution whose z is off by about 2^-bits of the radius of the growth bound."""
    curve = decay.curve
    most = curve.bound(X)
    shift = dyadic(1, math.floor(math.log2(most.radius / float(X))) - bits - 2)

    def shifted(prec: int) -> ParameterBalls:
        W, z = curve.parameters(prec)
        return ParameterBalls(W, z + shift)

    # The true z is within half of that radius, so the other half is left for Cauchy's estimate.
    twice = Ball.of(2 * shift, 32)
    bends = [moved * most.distance(twice) for moved in most.variation(twice)]
    nearby = Curve(shifted, curve.F, curve.mu, curve.budget).at(fixed(X), -math.floor(bends[0].log2()))
    value, slope = (
        ComplexBall.of(part, bits + 32).widened(bend) for part, bend in zip(nearby, bends, strict=True)
    )
    wronskian = (ratio * value - slope) * (Ball.of(X, bits + 32) ** curve.mu / shift)
    largest = (decay.norm * decay.norm / abs(wronskian)).magnitude()
    rest = decay.tail_from(X, largest, largest * ratio.magnitude())
    return square.widened(rest * rest) / wronskian


def _rate(curve: Curve, x: Rational) -> float:
    """Roughly Re √r, the nats that M falls by as ln x grows by 1."""
    a, b, c = map(complex, curve.rough.monomials(x))
    return float(((c - a - b) ** 0.5).real)


def _balls(curve: Curve, prec: int) -> Equation:
    return Equation(*curve.parameters(prec), curve.F, curve.mu)
