"""∫₀^∞ x^p M M̃ dx for two solutions that decay: term by term up to a point, and a bound beyond it."""

import math
from functools import cached_property, partial
from operator import add, sub

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Integer, Rational, shortened
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import NotProvedError
from stark_ref.resonances.linear import rotation
from stark_ref.resonances.planning import reach
from stark_ref.running.budget import Budget
from stark_ref.series.cost import Cost, cost, expected_terms
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import half_power
from stark_ref.series.fixed_point import polynomial_product
from stark_ref.series.growth import growth
from stark_ref.series.origin import Polynomial, series_polynomial
from stark_ref.series.sector import barrier, in_sector
from stark_ref.waves.curve import Curve
from stark_ref.waves.deep import decay_rate

_FIRST_FALL_BITS = 8
_SECTOR_TRIALS = 40
_SUMS_PER_POLYNOMIAL = 4


def turned(curve: Curve) -> Curve:
    """s ↦ M(λ s)."""
    return Curve(partial(_turned, curve), curve.budget)


def _turned(curve: Curve, known: int) -> Equation:
    W, z, F, mu = curve.balls(known)
    turn = rotation(z.prec)
    return Equation(turn * turn * W, turn * z, -F, mu)


def conjugate(curve: Curve) -> Curve:
    def balls(known: int) -> Equation:
        W, z, F, mu = curve.balls(known)
        return Equation(W.conjugate(), z.conjugate(), F, mu)

    return Curve(balls, curve.budget)


def exponential(beta: Rational, mu: int, budget: Budget) -> Curve:
    """e^(-βx), which is the master function of a ground state in no field."""

    def balls(known: int) -> Equation:
        W, z = (ComplexBall.of(number, known + 48) for number in (-2 * beta * beta, beta * (mu + 1)))
        return Equation(W, z, mpq(0), mu)

    return Curve(balls, budget)


class Decay:
    """Bounds in the mean square on Y = x^(μ/2) M, for a curve that is known to decay (Lemma 9.2)."""

    def __init__(self, curve: Curve, weight: int = 1) -> None:
        self.curve, self.weight = curve, weight
        W, z, F, mu = curve.rough
        self.mu, self._rough = mu, (complex(W), complex(z), float(F), mu)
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
        X, mu = self.start, self.mu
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
        value, slope = self.curve.at(X, bits, self._known(X, bits))[:2]
        return self.tail_from(X, value.magnitude(), slope.magnitude())

    def tail_from(self, X: Rational, value: Ball, slope: Ball) -> Ball:
        """The same at X ≥ start, from bounds on |M| and |X M′| there."""
        mu = self.mu
        value, slope = Ball.of(value, 32), Ball.of(slope, 32)
        flux = abs(self.k) * value * (slope + value * mpq(mu, 2)) * Ball.of(X, 32) ** mu
        return sqrt(flux * (self.weight + 1) / barrier(self.curve.balls(0), X, self.k)[0]).magnitude()

    def polynomial(self, X: Rational, bits: int) -> Polynomial:
        """M on [0, X], to about 2^-bits (Lemma 9.1)."""
        equation, dz, dW = self.curve.centred(self._known(X, bits))
        found, (_, moved) = series_polynomial(equation, X, bits), growth(equation, X).variation(dz, dW)
        return found._replace(error=found.error + moved)

    def _known(self, X: Rational, bits: int) -> int:
        """The bits of W and z that should give M to 2^-bits at X."""
        leverage = math.log2(float(X) + self.curve.rough.sizes(X).total)
        return math.ceil(bits + self.curve.bound(X).slope.log2() + leverage) + 4

    def sector_holds(self, X: Rational, k: ComplexBall) -> bool:
        """The hypotheses of Lemma 9.2."""
        balls = self.curve.balls(0)
        steepness = k.real * barrier(balls, X, k)[0] * X - (abs(k) * (self.weight + 1)) ** 2
        return in_sector(balls, X, k) and steepness.sign() > 0

    def _sector(self) -> tuple[Rational, ComplexBall]:
        X = self.end(_FIRST_FALL_BITS)
        for _ in range(_SECTOR_TRIALS):
            if self.sector_holds(X, k := decay_rate(self.curve.rough, X)):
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
        math.ceil(bits + other - decay.level + (decay.mu + 1) / 2 * math.log2(X))
        for decay, other in zip(pair, excess[::-1], strict=True)
    ]
    first.curve.budget.allow("the integrals of the resonance's state", *_cost(pair, X, max(accuracy)))
    return moments_up_to(first, second, powers, X, (accuracy[0], accuracy[1]))


def moments_up_to(
    first: Decay, second: Decay, powers: range, X: Rational, accuracy: tuple[int, int]
) -> list[ComplexBall]:
    """The same, from each M to 2^-accuracy on [0, X] (Lemma 9.3). Any X and any accuracy are valid."""
    mu_sum = first.mu + second.mu
    assert mu_sum <= 2 * powers[0] <= 2 * powers[-1] <= mu_sum + 2 * (first.weight + second.weight)

    def approximate(decay: Decay, bits: int) -> tuple[Polynomial, Ball, Ball]:
        polynomial = decay.polynomial(X, bits)
        return polynomial, polynomial.error * half_power(X, decay.mu + 1, 32), decay.tail(X, bits)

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


def _product(P: Polynomial, Q: Polynomial) -> tuple[list[Integer], list[Integer]]:
    """The real and imaginary terms of P Q, exactly, by three long products, or by two for a square."""
    a, b, c, d = P.real, P.imag, Q.real, Q.imag
    if Q is P:
        real = polynomial_product(list(map(add, a, b)), list(map(sub, a, b)))
        return real, [2 * term for term in polynomial_product(a, b)]
    common = polynomial_product(c, list(map(add, a, b)))
    of_b, of_a = polynomial_product(b, list(map(add, c, d))), polynomial_product(a, list(map(sub, d, c)))
    return list(map(sub, common, of_b)), list(map(add, common, of_a))


def _cost(pair: tuple[Decay, Decay], X: Rational, bits: int) -> Cost:
    """The time of the sums and of their product, and the memory of a dozen copies of the polynomials."""
    sizes = [decay.curve.rough.sizes(X) for decay in pair]
    terms = sum(expected_terms(each, bits) for each in sizes)
    words = sum(max(bits, 0) + each.majorant_bits for each in sizes) / 64
    seconds = sum(cost(decay.curve.rough, X, bits, bits).seconds for decay in pair)
    return Cost(_SUMS_PER_POLYNOMIAL * seconds, 30 + 5e-5 * terms * words)
