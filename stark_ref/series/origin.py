"""The series at the origin, summed in fixed point on its terms t_k = c_k x^k (Lemmas 2.1 to 2.3)."""

import math
from collections.abc import Generator
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import bit_scan1, mpz, xmpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import times_above
from stark_ref.arithmetic.exact import ComplexRational, Exact, Integer, log2_dyadic
from stark_ref.series.cost import expected_terms
from stark_ref.series.equation import Equation, Sample, Scalar, Sizes
from stark_ref.series.fixed_point import ball, integer_factors
from stark_ref.series.tails import geometric_tail, origin_ratio

# Sent a number of terms K, a kernel sums that far and yields: a bound on the last three terms,
# the sum, and the sum of the partial sums, which is Σ (K - k) t_k.
_Kernel = Generator[tuple[Integer, Any, Any], int, None]
_LONG_BITS = 64
_LONGEST_FIRST_STRETCH = 500  # the guess of a long series is too rough to trust


def sum_series(equation: Equation, x: Exact, bits: int, sizes: Sizes, guard: int | None = None) -> Sample:
    """M and x M′ to about 2^-bits. Any `guard` (working bits beyond `bits`) gives a valid enclosure."""
    mu, total = equation.mu, sizes.total
    amplification = math.ceil(sizes.majorant_bits)  # of a rounding error
    expected = expected_terms(sizes, bits)
    count_bits = expected.bit_length()
    scale = max(bits + (amplification + 2 * count_bits + 4 if guard is None else guard), 0)
    kernel = _kernel(equation, x, scale)

    # Sum in stretches, each aimed a little short of the term that has only `small` bits.
    small = max(scale - bits - count_bits - 3, 4)
    count = int(math.sqrt(2 * total)) + 3  # from here on ρ < 1/2
    if bits > 0:
        count = max(count, min(expected * 4 // 5, _LONGEST_FIRST_STRETCH))
    last, value, partial_sums = kernel.send(count)
    while (excess := last.bit_length() - small) > 0:
        count += min(int(excess / (_fall_bits(sizes, count * (count + mu)) + 0.5)), count) + 2
        last, value, partial_sums = kernel.send(count)

    tail, slope_tail = geometric_tail(origin_ratio(total, mu, count), 3, count)
    truncation = times_above(last, tail)
    rounding = mpz(3 * count) << amplification
    slope_error = times_above(last, slope_tail) + 2 * count * rounding
    whole_bits = max(value.real.bit_length() - scale, value.imag.bit_length() - scale, 0)
    prec = max(bits, 0) + whole_bits + 32
    return Sample(
        ball(value, truncation + rounding, -scale, prec),
        ball(value * count - partial_sums, slope_error, -scale, prec),
        {"truncation": log2_dyadic(truncation, -scale), "rounding": log2_dyadic(rounding, -scale)},
        count,
        scale,
    )


class Polynomial(NamedTuple):
    """P(t) = 2^exp Σ (real[k] + i imag[k]) t^k, with t^(μ/2) |P(t) - M(t X)| ≤ error for 0 ≤ t ≤ 1."""

    real: list[Integer]
    imag: list[Integer]
    exp: int
    error: Ball


def series_polynomial(equation: Equation, X: Exact, bits: int) -> Polynomial:
    """The series, cut where it gives about 2^-bits. Lemma 9.1 bounds its error."""
    sizes = equation.sizes(X)
    amplification = math.ceil(sizes.majorant_bits)
    kept = max(bits, 0) + expected_terms(sizes, bits).bit_length() + 6
    kernel, least = _kernel(equation, X, kept + amplification), int(math.sqrt(2 * sizes.total)) + 3
    real, imag, K, last = [mpz(0)], [mpz(0)], 0, mpz(0)  # the partial sums, in kept units
    while least > K or last >> amplification > 15:
        last, total, _ = kernel.send(K := K + 1)
        real.append(total.real >> amplification)
        imag.append(total.imag >> amplification)
    real, imag = ([after - before for before, after in pairwise(sums)] for sums in (real, imag))
    return Polynomial(real, imag, -kept, Ball(mpz(5 * K + 48), 0, -kept, 32))


def _kernel(equation: Equation, x: Exact, scale: int) -> _Kernel:
    a, b, c = equation.monomials(x)
    is_complex = ComplexRational in (type(a), type(b), type(c))
    kernel = (_complex_kernel if is_complex else _real_kernel)(a, b, c, equation.mu, scale)
    next(kernel)
    return kernel


def _fall_bits(sizes: Sizes, divisor: int) -> float:
    """About the bits by which each term falls, where the recurrence divides by `divisor`."""
    a, b, c = sizes
    return min(math.log2(divisor / a), math.log2(divisor / b) / 2, math.log2(divisor / c) / 3)


def _real_kernel(a: Scalar, b: Scalar, c: Scalar, mu: int, scale: int) -> _Kernel:
    """`coefficients.origin_coefficients` on integers, where it is several times as fast as on balls."""
    # A long binary fraction is divided by a shift. W is one where it was moved for a difference quotient.
    is_W_long = bit_scan1(b.denominator) > _LONG_BITS
    shift, d, (a, b, c) = integer_factors([a, b], [c]) if is_W_long else integer_factors([a], [b, c])
    if shift < 32:  # a short z needs no shift, which saves a tenth of the time
        b, c, d, shift = b << shift, c << shift, d << shift, 0
    t3 = t2 = mpz(0)
    t1 = mpz(1) << scale
    total, partial_sums, d, done = xmpz(t1), xmpz(t1), int(d), 1  # an xmpz adds in place
    while True:
        count = yield max(abs(t1), abs(t2), abs(t3)), mpz(total), mpz(partial_sums)
        for k in range(done, count):
            if is_W_long:
                pull = c * t3 - (b * t2 + a * t1 >> shift)
            elif shift:
                pull = c * t3 - b * t2 - (a * t1 >> shift)
            else:
                pull = c * t3 - b * t2 - a * t1
            t3, t2, t1 = t2, t1, pull // (k * (k + mu) * d)
            total += t1
            partial_sums += total
        done = count


def _complex_kernel(a: Scalar, b: Scalar, c: Scalar, mu: int, scale: int) -> _Kernel:
    """The same on pairs of integers: objects for the complex numbers would take most of the time."""
    shift, d, (a, b, c) = integer_factors([a, b], [c])
    ar, ai, br, bi, cr, ci = a.real, a.imag, b.real, b.imag, c.real, c.imag
    r3 = i3 = r2 = i2 = i1 = imag = imag_sums = mpz(0)
    r1 = real = real_sums = mpz(1) << scale
    # Three long products per complex product, not four.
    a_sum, a_difference, b_sum, b_difference = ar + ai, ai - ar, br + bi, bi - br
    d, done = int(d), 1
    while True:
        last = max(abs(r1) + abs(i1), abs(r2) + abs(i2), abs(r3) + abs(i3))
        count = yield last, ComplexRational(real, imag), ComplexRational(real_sums, imag_sums)
        for k in range(done, count):
            common = ar * (r1 + i1) + br * (r2 + i2)
            r0 = cr * r3 - (common - a_sum * i1 - b_sum * i2 >> shift)
            i0 = cr * i3 - (common + a_difference * r1 + b_difference * r2 >> shift)
            if ci:
                r0, i0 = r0 - ci * i3, i0 + ci * r3
            divisor = k * (k + mu) * d
            r3, r2, r1 = r2, r1, r0 // divisor
            i3, i2, i1 = i2, i1, i0 // divisor
            real += r1
            imag += i1
            real_sums += real
            imag_sums += imag
        done = count
