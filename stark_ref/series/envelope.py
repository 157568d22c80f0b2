"""The solution far out, w = P C + S C′, with an Airy carrier C and a proved remainder (Lemmas 4.1 to 4.3).

Where F < 0 it is the travelling wave, with C = Ci⁺; where F > 0, the decaying one, with C = Ai.
Both solve the equation of y = x^((μ+1)/2) M, and w / C → 1. P and S are asymptotic series in 1/x.
They are summed in fixed point, and what the sums fail to satisfy of the equation bounds their error.
"""

import math
from collections.abc import Iterator
from itertools import chain, count, islice, pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic import airy
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, log2_size, root_above, size, two_to
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Integer, Rational, dyadic, shortened
from stark_ref.arithmetic.functions import root
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.fixed_point import integer_factors


class Wave(NamedTuple):
    """w and x w′ at x, with the sources of the radius of w."""

    x: Rational
    value: Any
    slope: Any
    sources: Sources
    terms: int


class _Potential(NamedTuple):
    """Q(t) = b - c t + a/t + e/t² in y″ + Q y = 0, at the points t x. Its a is known to within da."""

    a: Rational
    b: Rational
    c: Rational
    e: Rational
    da: Rational

    @staticmethod
    def at(equation: Equation, dz: Ball, x: Rational) -> "_Potential":
        return _Potential(*equation.monomials(x), mpq(1 - equation.mu**2, 4), dz.magnitude().rational() * x)

    @property
    def least_at_one(self) -> Rational:
        return self.b - self.c + self.a - self.da + self.e

    @property
    def is_far(self) -> bool:
        """The hypotheses of Lemma 4.3 where the wave decays, and of Lemma 4.2 where it travels."""
        a, b, c, e, da = self
        if c > 0:
            return c > b and (c - b) ** 3 >= c * c
        return b > c and self.least_at_one >= 1 and -c >= _positive_part(a + da) + 2 * _positive_part(e)

    @property
    def gronwall_bits(self) -> float:
        """An upper bound on log2 of e^Λ in Lemma 4.3, for da ≤ 1."""
        strength = 2 * (abs(self.a) + 1) + abs(self.e)
        return math.sqrt(size(strength**2 / (self.c - _positive_part(self.b)))) * BITS_PER_NAT * UP


class _Sums(NamedTuple):
    """Sums over k ≤ K of the terms P_k and S_k, as multiples of 2^-scale. Each pair is for P and for S."""

    K: int
    scale: int
    plain: tuple[Integer, Integer]
    times_k: tuple[Integer, Integer]
    absolute: tuple[Integer, Integer]
    last: tuple[Integer, Integer, Integer]  # P_(K-1), P_K and S_K
    converged: bool


class _Weights(NamedTuple):
    """With D = on_alpha A₁ + on_beta A₂, w is off by at most to_value × D, and x w′ by to_slope × D."""

    on_alpha: Rational
    on_beta: Rational
    to_value: Ball
    to_slope: Ball


def nearest_wave(equation: Equation, dz: Ball, bits: int) -> Wave:
    """The wave, to `bits` bits if dz allows, about as near as the envelope can give them."""
    x = nearest_point(equation, bits)
    while not ((Q := _Potential.at(equation, dz, x)).is_far and (sums := _sums_for(Q, bits)).converged):
        if Q.da > 1:
            raise UndecidedError("z is known too roughly for the envelope")
        x = shortened(x * 9 / 8, 8)
    return _wave(equation, Q, x, bits, sums)


def wave_at(equation: Equation, dz: Ball, x: Rational, bits: int) -> Wave:
    """The wave at x for every z within dz of the equation's, to `bits` bits or the best that x allows."""
    Q = _Potential.at(equation, dz, x)
    if not Q.is_far:
        raise UndecidedError("the point is not past the barrier, where the envelope has a bound")
    sums = _sums_for(Q, bits)
    if not sums.converged:
        sums = _summed(Q, sums.scale, _best_cut(Q, sums.scale, sums.K))
    return _wave(equation, Q, x, bits, sums)


def carrier(equation: Equation, x: Rational, bits: int) -> tuple[Any, Any]:
    """C and x C′. The Airy function's argument is α (x/2 + W/F) for U, where the equation holds -F."""
    _, b, c = equation.monomials(x)
    phase_bits = int(max(log2_size(c), 1.5 * log2_size(b) - log2_size(c), 0))
    stretch = root(Ball.of(abs(c), bits + phase_bits + 3 * _GUARD), 3) * (1 if c > 0 else -1)
    value, slope = (airy.decaying if c > 0 else airy.carrier)(stretch * (1 - b / c), bits + _GUARD)
    return value, slope * stretch


def _terms(Q: _Potential, scale: int) -> Iterator[tuple[Integer, Integer]]:
    """P_k and S_k for k ≥ 1, from α_k = 0 and β_k = 0 in Lemma 4.1."""
    # Each of these is its part of Q times d, and a has the factor 2^shift too.
    shift, d, (a, two_b, c, e) = integer_factors([Q.a], [2 * Q.b, Q.c, Q.e])
    older_P, P, S = mpz(0), mpz(1) << scale, mpz(0)
    for k in count(1):
        rest_of_alpha = (a * P >> shift) + ((k - 1) * (k - 2) * d + e) * older_P + (k - 1) * two_b * S
        older_S, S = S, rest_of_alpha // ((2 * k - 1) * c)
        rest_of_beta = (a * S >> shift) + (k * (k - 1) * d + e) * older_S
        older_P, P = P, rest_of_beta // (2 * k * d)
        yield P, S


def _summed(Q: _Potential, scale: int, most: int, small_P: Integer = 0, small_S: Integer = 0) -> _Sums:
    """Sum `most` terms, or until they are small. None is kept: far above threshold they fill gigabytes."""
    older = p = P = abs_P = mpz(1) << scale
    s = S = kP = kS = abs_S = mpz(0)
    terms, K, converged = _terms(Q, scale), 0, False
    while most > K and not converged:
        K, older, (p, s) = K + 1, p, next(terms)
        P, kP, abs_P = P + p, kP + K * p, abs_P + abs(p)
        S, kS, abs_S = S + s, kS + K * s, abs_S + abs(s)
        converged = abs(s) < small_S and abs(p) < small_P and abs(older) < 16 * small_P
    return _Sums(K, scale, (P, S), (kP, kS), (abs_P, abs_S), (older, p, s), converged)


def _defects(Q: _Potential, sums: _Sums) -> dict[str, tuple[Rational, Rational]]:
    """By source, bounds on A₁ and A₂ of Lemma 4.1, as multiples of 2^-scale."""
    K, (older, p, s) = sums.K, sums.last
    next_alpha = abs(Q.a * p + (K * (K - 1) + Q.e) * older + 2 * K * Q.b * s)
    factor = abs(K * (K + 1) + Q.e)  # of P_K in α_(K+2), and of S_K in β_(K+1)
    return {
        "envelope": ((next_alpha + factor * abs(p)) / K, factor * abs(s) / K),
        "rounding": (4 * K * (abs(Q.c) + 1), mpq(6 * K)),
        "bracket": (4 * Q.da * sums.absolute[0], 2 * Q.da * sums.absolute[1]),
    }


def _travelling_weights(Q: _Potential, C: Ball, dC: Ball) -> _Weights:
    """Lemma 4.2, from bounds on |C| and |C′|."""
    q, q_1 = Q.b - Q.c, _positive_part(Q.b) - Q.c
    N = C + dC * root_above(1 / q)
    return _Weights(q_1 / -Q.c, root_above(q_1), N * root_above(1 / Q.least_at_one), N)


def _decaying_weights(Q: _Potential, C: Ball, dC: Ball) -> _Weights:
    """Lemma 4.3, from bounds on |C| and |C′|."""
    if Q.da > 1:
        raise UndecidedError("z is known too roughly for the envelope")
    q_0, gain = Q.c - _positive_part(Q.b), two_to(Q.gronwall_bits)
    return _Weights(root_above(1 / q_0), mpq(2), gain * C, gain * dC * 2)


def _wave(equation: Equation, Q: _Potential, x: Rational, bits: int, sums: _Sums) -> Wave:
    def ball(total: Rational | Integer) -> Ball:
        return Ball.of(total, sums.scale + 16).scaled(-sums.scale)

    # w = P C + S C′, and C″ = (c - b) C at t = 1.
    C, dC = carrier(equation, x, bits + _cancelling_bits(Q))
    (P, S), (kP, kS) = sums.plain, sums.times_k
    value = C * ball(P) + dC * ball(S)
    slope = C * ball((Q.c - Q.b) * S - kP) + dC * ball(P - kS)

    moduli = (abs(part.real) + abs(part.imag) for part in (C, dC))
    on_alpha, on_beta, to_value, to_slope = (_decaying_weights if Q.c > 0 else _travelling_weights)(
        Q, *moduli
    )
    defects = {source: on_alpha * A_1 + on_beta * A_2 for source, (A_1, A_2) in _defects(Q, sums).items()}
    D = Ball.of(sum(defects.values()), 32).scaled(-sums.scale)
    sources = {source: log2_size(defect) - sums.scale + to_value.log2() for source, defect in defects.items()}
    sources["rounding"] = max(sources["rounding"], value.log2_radius())
    return Wave(x, value.widened(D * to_value), slope.widened(D * to_slope), sources, sums.K)


def _positive_part(number: Rational) -> Rational:
    return max(number, mpq(0))


# The rest chooses the point, the precision and the cut. The bounds above hold for any choice.

_GUARD = 8
_PAST_TURNING = 1.15  # the series in 1/x diverge at once unless x is somewhat past every turning point
_ROOT_C_PER_BIT = 0.55  # their least term is about 2^-bits where √|c| is this many times `bits`


def nearest_point(equation: Equation, bits: int) -> Rational:
    """A guess at the least x where the envelope gives `bits` bits."""
    unit = dyadic(1, round(-log2_size(equation.F) / 3))
    a, b, c = (float(monomial) for monomial in equation.monomials(unit))
    discriminant = b * b + 4 * a * c
    farthest_root = (abs(b) + math.sqrt(discriminant)) / abs(2 * c) if discriminant > 0 else abs(a / c) ** 0.5
    turning = max(abs(b / c), farthest_root)
    root_c = _ROOT_C_PER_BIT * (bits + 2 * _GUARD) + equation.mu / 2
    return shortened(unit * mpq(_PAST_TURNING * turning + (root_c**2 / abs(c)) ** (1 / 3)), 8)


def lost_bits(equation: Equation, x: Rational) -> int:
    """A guess at the bits of z that the bound on a decaying wave loses, at x or farther out."""
    Q = _Potential.at(equation, Ball.of(0, 32), x)
    return int(Q.gronwall_bits) + _cancelling_bits(Q) + 2 * _GUARD


def _root_c_bits(Q: _Potential) -> int:
    """About log2 of |C′/C|, by which a term of S outweighs a term of P."""
    return max(int(log2_size(Q.c) / 2), 0)


def _cancelling_bits(Q: _Potential) -> int:
    """The bits lost past the guard. In a decaying wave with a > 0, P C and S C′ are e^Λ times their sum."""
    return max(int(Q.gronwall_bits) - 2 * _GUARD, 0) if Q.c > 0 and Q.a > 0 else 0


def _sums_for(Q: _Potential, bits: int) -> _Sums:
    """The shortest sums that give `bits` bits. They have not converged if the terms grow before that."""
    root_c_bits = _root_c_bits(Q)
    bits += _GUARD + (int(Q.gronwall_bits) if Q.c > 0 else 0) + _cancelling_bits(Q) // 2
    slack = bits.bit_length() + _GUARD + root_c_bits
    most = (4 << min(root_c_bits, 59)) - 1  # past about 4√|c| terms, they grow for ever
    return _summed(Q, bits + slack, most, mpz(1) << slack, mpz(1) << (slack - root_c_bits))


def _best_cut(Q: _Potential, scale: int, most: int) -> int:
    """The number of terms at which the diverging series leave out the least."""
    weight = _root_c_bits(Q)
    neighbours = pairwise(chain([(mpz(1) << scale, 0)], islice(_terms(Q, scale), most)))
    left_out = (abs(older) // 16 + abs(p) + (abs(s) << weight) for (older, _), (p, s) in neighbours)
    return min(zip(left_out, count(1)))[1]
