"""The solution far out, w = P C + S C′, with an Airy carrier C and a proved remainder (Lemmas 4.1 to 4.3).

Where F < 0 it is the travelling wave, with C = Ci⁺; where F > 0, the decaying one, with C = Ai.
Both solve the equation of y = x^((μ+1)/2) M, and w / C → 1.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from stark_ref.arithmetic import airy
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, log2_size, size, two_to
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Integer, Rational, dyadic, shortened
from stark_ref.arithmetic.functions import root
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.fixed_point import integer_factors

_GUARD = 8


class Wave(NamedTuple):
    """w and x w′ at x, with the sources of the radius of w."""

    x: Rational
    value: Any
    slope: Any
    sources: Sources
    terms: int


class _Sums(NamedTuple):
    """The terms P_k = p_k x^-k and S_k = s_k x^(-k-1), summed over k ≤ K, as multiples of 2^-scale."""

    K: int
    last: tuple[Integer, Integer, Integer]  # P_(K-1), P_K and S_K
    plain: tuple[Integer, Integer]
    times_k: tuple[Integer, Integer]
    absolute: tuple[Integer, Integer]
    scale: int
    converged: bool = False


def nearest_point(equation: Equation, bits: int) -> Rational:
    """A guess at the least x where the envelope gives `bits` bits."""
    unit = dyadic(1, round(-log2_size(equation.F) / 3))
    a, b, c = (float(monomial) for monomial in equation.monomials(unit))
    discriminant = b * b + 4 * a * c
    farthest_root = (abs(b) + math.sqrt(discriminant)) / abs(2 * c) if discriminant > 0 else abs(a / c) ** 0.5
    turning = max(abs(b / c), farthest_root)
    reach = ((0.55 * (bits + 16) + equation.mu / 2) ** 2 / abs(c)) ** (1 / 3)
    return shortened(unit * mpq(1.15 * turning + reach), 8)


def nearest_wave(equation: Equation, dz: Ball, bits: int) -> Wave:
    """The wave, to `bits` bits if dz allows, about as near as the envelope can give them."""
    x = nearest_point(equation, bits)
    while not (_is_far(equation, dz, x) and (sums := _sums(equation, x, bits)).converged):
        if dz.man and dz.log2() + log2_size(x) > 0:
            raise UndecidedError("z is known too roughly for the envelope")
        x = shortened(x * 9 / 8, 8)
    return _wave(equation, dz, x, bits, sums)


def wave_at(equation: Equation, dz: Ball, x: Rational, bits: int) -> Wave:
    """The wave at x for every z within dz of the equation's, to `bits` bits or the best that x allows."""
    if not _is_far(equation, dz, x):
        raise UndecidedError("the point is not past the barrier, where the envelope has a bound")
    return _wave(equation, dz, x, bits, _sums(equation, x, bits))


def carrier(equation: Equation, x: Rational, bits: int) -> tuple[Any, Any]:
    """C and x C′. The Airy function's argument is α (x/2 + W/F) for U, where the equation holds -F."""
    _, b, c = equation.monomials(x)
    prec = bits + 24 + int(max(log2_size(c), 1.5 * log2_size(b) - log2_size(c), 0))
    stretch = root(Ball.of(abs(c), prec), 3) * (1 if c > 0 else -1)
    value, slope = (airy.decaying if c > 0 else airy.carrier)(stretch * (1 - b / c), bits + _GUARD)
    return value, slope * stretch


def _is_far(equation: Equation, dz: Ball, x: Rational) -> bool:
    """The hypotheses of Lemma 4.2 or 4.3, in exact arithmetic."""
    a, b, c = equation.monomials(x)
    if c > 0:
        return bool(c > b and (c - b) ** 3 >= c * c)
    da, barrier = dz.magnitude().rational() * x, mpq(1 - equation.mu**2, 4)
    return bool(b > c and b - c + a - da + barrier >= 1 and -c >= max(a + da, 0) + 2 * max(barrier, 0))


def _gronwall_bits(equation: Equation, x: Rational) -> float:
    """An upper bound on log2 of e^Λ in Lemma 4.3, for z within 1/x of the equation's."""
    a, b, c = equation.monomials(x)
    strength = 2 * abs(a) + 2 + mpq(abs(1 - equation.mu**2), 4)
    return math.sqrt(size(strength**2 / (c - max(b, 0)))) * BITS_PER_NAT * UP


def _sums(equation: Equation, x: Rational, bits: int) -> _Sums:
    """The first sums that give `bits` bits, or else those that leave out the least."""
    _, _, c = equation.monomials(x)
    half_bits = max(int(log2_size(c) / 2), 0)
    bits += _GUARD + (int(_gronwall_bits(equation, x)) if c > 0 else 0)
    slack = bits.bit_length() + 8 + half_bits
    scale = bits + slack
    small_P, small_S = mpz(1) << slack, mpz(1) << (slack - half_bits)
    best, least = None, None
    # Past this many the terms grow for ever.
    for sums in islice(_running_sums(_terms(equation, x, scale), scale), (2 << min(half_bits + 1, 60)) - 1):
        older, p, s = map(abs, sums.last)
        if s < small_S and p < small_P and older < small_P << 4:
            return sums._replace(converged=True)
        left_out = p + (older >> 4) + (s << half_bits)
        if least is None or left_out < least:
            best, least = sums, left_out
    assert best is not None
    return best


def _terms(equation: Equation, x: Rational, scale: int) -> Iterator[tuple[Integer, Integer]]:
    """P_k and S_k for k ≥ 1, from α_k = β_k = 0."""
    a, b, c = equation.monomials(x)
    shift, d, (a, b, f, quarter) = integer_factors([a], [2 * b, -c, mpq(1 - equation.mu**2, 4)])
    p, s, older = mpz(1) << scale, mpz(0), mpz(0)
    for k in count(1):
        previous = s
        s = ((a * p >> shift) + ((k - 1) * (k - 2) * d + quarter) * older + (k - 1) * b * s) // (
            f * (1 - 2 * k)
        )
        older = p
        p = ((a * s >> shift) + (k * (k - 1) * d + quarter) * previous) // (2 * k * d)
        yield p, s


def _running_sums(terms: Iterable[tuple[Integer, Integer]], scale: int) -> Iterator[_Sums]:
    """The sums for K = 1, 2, ... The terms are not kept: far above threshold they would fill gigabytes."""
    older = P = abs_P = mpz(1) << scale
    S = kP = kS = abs_S = mpz(0)
    for k, (p, s) in enumerate(terms, 1):
        P, S, kP, kS, abs_P, abs_S = P + p, S + s, kP + k * p, kS + k * s, abs_P + abs(p), abs_S + abs(s)
        yield _Sums(k, (older, p, s), (P, S), (kP, kS), (abs_P, abs_S), scale)
        older = p


def _defects(equation: Equation, dz: Ball, x: Rational, sums: _Sums) -> dict[str, tuple[Rational, Rational]]:
    """By source, bounds on Σ |α_k|/(k - 3/4) and Σ |β_k|/(k - 1/2) of Lemma 4.1, as multiples of 2^-scale."""
    a, b, c = equation.monomials(x)
    K, (older, p, s) = sums.K, sums.last
    barrier = mpq(1 - equation.mu**2, 4)
    first = abs(a * p + (K * (K - 1) + barrier) * older + 2 * K * b * s)
    last = abs(K * (K + 1) + barrier)
    da = dz.magnitude().rational() * x
    return {
        "envelope": ((first + last * abs(p)) / K, last * abs(s) / K),
        "rounding": (4 * K * (abs(c) + 1), mpq(6 * K)),
        "bracket": (4 * da * sums.absolute[0], 2 * da * sums.absolute[1]),
    }


def _root_bound(number: Rational) -> Rational:
    if (bound := size(number)) == math.inf:
        raise UndecidedError("the point is too near the turning point for the envelope")
    return mpq(math.sqrt(bound) * UP)


def _wave(equation: Equation, dz: Ball, x: Rational, bits: int, sums: _Sums) -> Wave:
    a, b, c = equation.monomials(x)
    (P, S), (kP, kS), prec = sums.plain, sums.times_k, sums.scale + 16
    C, dC = carrier(equation, x, bits)
    totals = P, S, (c - b) * S - kP, P - kS
    p, s, along, across = (Ball.of(mpq(total), prec).scaled(-sums.scale) for total in totals)
    value, slope = C * p + dC * s, C * along + dC * across

    # Every weight is a ratio of moderate size, times a power of the exact `unit` ≈ √|c|.
    unit = dyadic(1, int(log2_size(c) / 2))
    rough = [abs(part.real) + abs(part.imag) for part in (C, dC)]
    if c > 0:
        if dz.man and dz.magnitude() * x > 1:
            raise UndecidedError("z is known too roughly for the envelope")
        alpha_weight, beta_weight = _root_bound(unit**2 / (c - max(b, 0))) / unit, mpq(2)
        gain = two_to(_gronwall_bits(equation, x))
        to_value, to_slope = gain * rough[0], gain * rough[1] * 2
    else:
        widest = max(b, 0) - c
        alpha_weight, beta_weight = widest / -c, _root_bound(widest / unit**2) * unit
        least = b - c + a - dz.magnitude().rational() * x + mpq(1 - equation.mu**2, 4)
        to_slope = rough[0] + rough[1] * (_root_bound(unit**2 / (b - c)) / unit)
        to_value = to_slope * (_root_bound(unit**2 / least) / unit)
    defects = {
        source: alpha * alpha_weight + beta * beta_weight
        for source, (alpha, beta) in _defects(equation, dz, x, sums).items()
    }
    total = Ball.of(sum(defects.values()), 32).scaled(-sums.scale)
    sources = {source: log2_size(defect) - sums.scale + to_value.log2() for source, defect in defects.items()}
    sources["rounding"] = max(sources["rounding"], value.log2_radius())
    return Wave(x, value.widened(total * to_value), slope.widened(total * to_slope), sources, sums.K)
