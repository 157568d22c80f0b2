"""∫₀^∞ x^p M M̃ dx for two solutions that decay: term by term up to a point, and a bound beyond it."""

import cmath
import math
from functools import cached_property

from gmpy2 import mpq, mpz, pack, unpack

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Integer, Rational, shortened
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import NotProvedError
from stark_ref.resonances.planning import reach
from stark_ref.resonances.state.curve import ROUGH_BITS, Curve, SeriesPolynomial, fixed
from stark_ref.series.cost import expected_terms
from stark_ref.series.far_field import half_power

_FIRST_FALL_BITS = 8
_SECTOR_TRIALS = 40


class Decay:
    """Bounds in the mean square on Y = x^(μ/2) M, for a curve that is known to decay (Lemma 9.2)."""

    def __init__(self, curve: Curve, weight: int = 1) -> None:
        self.curve, self.weight = curve, weight
        W, z, F, mu = curve.rough
        self._rough = complex(W), complex(z), float(F), mu
        self.start, self.k = self._sector()

    def end(self, bits: float) -> Rational:
        """A guess at where Y² has fallen to 2^-bits of its size near the origin."""
        return shortened(mpq(1.01 * reach(*self._rough, bits).X), 10)

    @cached_property
    def level(self) -> float:
        """A low guess at log2 of √|∫ Y² dx|, in which a complex Y may cancel."""
        W, z, F, mu = self._rough
        first_peak = (mu * mu + 0.5) / (4 * (abs(z) + math.sqrt(abs(W)) + math.cbrt(F)))
        return (mu + 1) / 2 * math.log2(first_peak) - mu / 2

    @cached_property
    def norm(self) -> Ball:
        """A bound on the norm of Y, with the factor (x/start)^weight past the start of the sector."""
        X, mu = self.start, self.curve.mu
        most = self.curve.bound(X)
        head = most.slope * half_power(X, mu + 1, 32)
        return (head + self.tail_from(X, most.value, most.slope)).magnitude()

    @property
    def excess(self) -> float:
        """The bits by which the norm's bound stands above the level."""
        return max(self.norm.log2() - self.level, 0)

    def tail(self, X: Rational, bits: int) -> Ball:
        """A bound on the norm of (x/X)^weight Y on [X, ∞), from M(X) to 2^-bits."""
        if self.start > X:
            return self.norm * Ball.of(self.start / X, 32) ** self.weight
        value, slope = self.curve.at(fixed(X), bits)
        return self.tail_from(X, value.magnitude(), slope.magnitude())

    def tail_from(self, X: Rational, value: Ball, slope: Ball) -> Ball:
        """The same at X ≥ start, from bounds on |M| and |X M′| there."""
        mu = self.curve.mu
        value, slope = Ball.of(value, 32), Ball.of(slope, 32)
        flux = abs(self.k) * value * (slope + value * mpq(mu, 2)) * Ball.of(X, 32) ** mu
        return sqrt(flux * (self.weight + 1) / self._barrier(X, self.k)[0]).magnitude()

    def _barrier(self, X: Rational, k: ComplexBall) -> tuple[Ball, Ball]:
        """Q(X) and Q′(X) of Lemma 5.1."""
        W, z = self.curve.parameters(ROUGH_BITS)
        linear, quadratic = -(k.conjugate() * W).real.scaled(-1), k.real * (self.curve.F * X / 4)
        return (linear + quadratic) * X - (k.conjugate() * z).real, linear + 2 * quadratic

    def sector_holds(self, X: Rational, k: ComplexBall) -> bool:
        """The hypotheses of Lemma 9.2."""
        Q, slope = self._barrier(X, k)
        steepness = k.real * Q * X - (abs(k) * (self.weight + 1)) ** 2
        return self.curve.F >= 0 and all(value.sign() > 0 for value in (k.real, slope, steepness))

    def _sector(self) -> tuple[Rational, ComplexBall]:
        (W, z, F, mu), X = self._rough, self.end(_FIRST_FALL_BITS)
        for _ in range(_SECTOR_TRIALS):
            x = float(X)
            k = ComplexBall.of(cmath.sqrt(mu * mu / 4 - x * (z + x * (W / 2 - x * F / 4))), ROUGH_BITS)
            if self.sector_holds(X, k):
                return X, k
            X = shortened(X * 5 / 4, 10)
        raise NotProvedError("found no point from which the resonance's state is proved to decay")


def moments(first: Decay, second: Decay, powers: range, bits: int) -> list[ComplexBall]:
    """∫₀^∞ x^p M M̃ dx for each power p, to about `bits` bits unless it cancels."""
    pair = first, second
    bits += 8 + (first.weight + second.weight) * (bits + 32).bit_length()
    excess = [decay.excess for decay in pair]
    # Either one has fallen all of the way, or they share the fall.
    ends = [decay.end(2 * (bits + other)) for decay, other in zip(pair, excess[::-1], strict=True)]
    shares = (1.0,) if second is first else (0.3, 0.65, 1.0, 1.35, 1.7)
    X = min(*ends, *(max(first.end(share * bits), second.end((2 - share) * bits)) for share in shares))
    accuracy = [
        math.ceil(bits + other - decay.level + (decay.curve.mu + 1) / 2 * math.log2(X))
        for decay, other in zip(pair, excess[::-1], strict=True)
    ]
    first.curve.budget.allow("the integrals of the resonance's state", *_cost(pair, X, max(accuracy)))
    return moments_up_to(first, second, powers, X, (accuracy[0], accuracy[1]))


def moments_up_to(
    first: Decay, second: Decay, powers: range, X: Rational, accuracy: tuple[int, int]
) -> list[ComplexBall]:
    """The same, from each M to 2^-accuracy on [0, X] (Lemma 9.3). Any X and any accuracy are valid."""
    mu_sum = first.curve.mu + second.curve.mu
    assert mu_sum <= 2 * powers[0] <= 2 * powers[-1] <= mu_sum + 2 * (first.weight + second.weight)

    def approximate(decay: Decay, bits: int) -> tuple[SeriesPolynomial, Ball, Ball]:
        polynomial = decay.curve.polynomial(X, bits)
        return polynomial, polynomial.error * half_power(X, decay.curve.mu + 1, 32), decay.tail(X, bits)

    P, P_distance, P_tail = found = approximate(first, accuracy[0])
    Q, Q_distance, Q_tail = found if second is first else approximate(second, accuracy[1])
    head_error = P_distance * second.norm + Q_distance * first.norm + P_distance * Q_distance
    error = head_error + P_tail * Q_tail
    product, exp, integrals = _product(P, Q), P.exp + Q.exp, []
    for p in powers:
        totals = [sum((term // k for k, term in enumerate(terms, p + 1)), mpz(0)) for terms in product]
        prec = max(*accuracy, 0) + max(*(total.bit_length() + exp for total in totals), 0) + 64
        head = ComplexBall(*(Ball(total, len(product[0]), exp, prec) for total in totals))
        integrals.append(
            (head * Ball.of(X, prec) ** (p + 1)).widened(error * half_power(X, 2 * p - mu_sum, 32))
        )
    return integrals


def _product(P: SeriesPolynomial, Q: SeriesPolynomial) -> tuple[list[Integer], list[Integer]]:
    """The real and imaginary terms of P Q, exactly, from the values at a large power of two."""
    count = len(P.real) + len(Q.real) - 1
    width = sum(max(map(abs, each.real + each.imag)).bit_length() for each in (P, Q)) + count.bit_length() + 2
    bias = mpz(1) << (width - 1)

    def packed(terms: list[Integer]) -> Integer:
        return mpz(pack([term + bias for term in terms], width) - pack([bias] * len(terms), width))

    def unpacked(number: Integer) -> list[Integer]:
        return [digit - bias for digit in unpack(number + pack([bias] * count, width), width)]

    a, b = packed(P.real), packed(P.imag)
    if Q is P:
        return unpacked((a + b) * (a - b)), unpacked(2 * a * b)
    c, d = packed(Q.real), packed(Q.imag)
    common = c * (a + b)
    return unpacked(common - b * (c + d)), unpacked(common + a * (d - c))


def _cost(pair: tuple[Decay, Decay], X: Rational, bits: int) -> tuple[float, float]:
    """Seconds and megabytes: the terms' long products, and a dozen copies of the packed polynomials."""
    sizes = [decay.curve.rough.sizes(X) for decay in pair]
    terms = sum(expected_terms(each, bits) for each in sizes)
    words = sum(max(bits, 0) + each.majorant_bits for each in sizes) / 64
    return terms * (2e-5 + 2e-8 * words**1.6 + 1e-6 * words), 30 + 5e-5 * terms * words
