"""M deep in the tail of V, from its Wronskian with ∂M/∂z (Lemma 3.6).

Summed directly, M would need z_v to twice as many bits as V has decayed. ∂M/∂z grows, and needs none of them.
"""

import cmath
import math
from typing import Any

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, dyadic, shortened
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import growth
from stark_ref.series.sector import barrier, in_sector
from stark_ref.series.taylor import on_patch
from stark_ref.waves.curve import ROUGH_BITS, Curve

_GUARD_BITS = 16


def decay_rate(rough: Equation, x: Rational) -> ComplexBall:
    """Roughly √r, whose real part is the nats that M falls by as ln x grows by 1: a k for Lemma 5.1."""
    a, b, c = map(complex, rough.monomials(x))
    return ComplexBall.of(cmath.sqrt(rough.mu**2 / 4 - a - b + c), ROUGH_BITS)


def is_steep(curve: Curve, x: Rational, bits: int) -> bool:
    """Whether x is in the tail, and one patch from it gains the bits that `deep_sample` needs."""
    k = decay_rate(curve.rough, x)
    return float(k.real) > bits + 4 * _GUARD_BITS + curve.rough.mu and in_sector(curve.balls(0), x, k)


def deep_sample(curve: Curve, square: Any, X: Rational, bits: int, known: int) -> Sample:
    """M and X M′ to `bits` bits, if parameters of `known` bits allow it. `square` holds ∫₀^∞ x^μ M² dx."""
    curve.allow(X, 2 * known, known, sums=2)
    k, bits = decay_rate(curve.rough, X), bits + _GUARD_BITS
    step = shortened(X * mpq(min(0.5, bits / (2 * float(k.real)))))
    ratio = log_slope(curve.balls(known), X, k, step, bits + bits // 2 + 32)
    return from_wronskian(curve, square, X, k, ratio, known)


def log_slope(balls: Equation, X: Rational, k: ComplexBall, step: Rational, prec: int) -> Any:
    """X M′/M, from two solutions that grow over a step of at most X/2."""
    zero = (Ball if balls.is_real else ComplexBall).of(0, prec)
    even, odd = (on_patch(balls, X, zero + f, zero + p, step) for f, p in ((1, 0), (0, 1 / X)))
    y1, y2 = (each.sums()[0].widened(each.tail[0]) for each in (even, odd))
    rising = odd.sums()[1].widened(odd.tail[1]) * (1 + X / step) / y2 + mpq(balls.mu, 2)
    steepness = (k.conjugate() * rising).real
    if steepness.sign() <= 0 or not in_sector(balls, X, k):
        raise UndecidedError("the point is not in the tail of V")
    return (-y1).widened(abs(k) / (abs(y2) * steepness)) / y2


def from_wronskian(curve: Curve, square: Any, X: Rational, k: ComplexBall, ratio: Any, known: int) -> Sample:
    """M(X), where `log_slope` gave the `ratio` with this k, from two sums whose z differ in the last bit."""
    equation, dz, dW = curve.centred(known)
    most, mu = growth(equation, X), equation.mu
    shift = dyadic(1, math.floor(math.log2(most.radius / float(X))) - known)
    bends = [bend * X for bend in most.bending(dz + shift, dW)]
    bits = 4 - math.floor((bends[0] * shift).log2())
    below, above = (evaluate(equation._replace(z=equation.z + moved), X, bits) for moved in (0, shift))
    rises = above.value - below.value, above.slope - below.slope
    by_z = [(rise / shift).widened(bend) for rise, bend in zip(rises, bends, strict=True)]

    value, slope = (
        part.widened(error) for part, error in zip(below[:2], most.variation(dz, dW), strict=True)
    )
    tail = (
        abs(k) * (ratio + mpq(mu, 2)).magnitude() * value.magnitude() / barrier(curve.balls(known), X, k)[0]
    )
    divisor = (ratio * by_z[0] - by_z[1]).widened(tail)
    if divisor.has_digits(1):  # or else the parameters are too rough, and the plain sum is no worse
        value = square / (divisor * Ball.of(X, square.prec) ** mu)
        slope = value * ratio
    return below._replace(value=value, slope=slope, sources={"bracket": value.log2_radius()})
