"""M continued along a chain of Taylor patches, in fixed point (Lemmas 2.4 and 2.7)."""

import math
from typing import Any

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, UP, log2_size, times_above
from stark_ref.arithmetic.exact import ComplexRational, Exact, Integer, Rational, dyadic, shortened
from stark_ref.series.cost import step_phase
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.fixed_point import ball, integer_factors, modulus_bound
from stark_ref.series.growth import Cubic, Drift
from stark_ref.series.origin import sum_series
from stark_ref.series.tails import forces, geometric_tail, patch_ratio, patch_sizes


class Chain:
    """Walks from the origin towards `unit` > 0, keeping `bits` bits of the solution's present size.

    It steps from exact midpoints and carries the error apart, as balls would blow up.
    """

    def __init__(self, equation: Equation, unit: Rational, bits: int, first_stop: Rational) -> None:
        self._equation, self._unit, self._bits = equation, unit, bits
        self._cubic = Cubic(equation, unit)
        self._phase = step_phase(bits)
        # The series at the origin takes the first stretch, of about four patches' phase.
        self._x = first_stop
        while equation.sizes(self._x).total > (4 * self._phase + equation.mu) ** 2:
            self._x = shortened(self._x * 3 / 4)
        sizes = equation.sizes(self._x)
        start = sum_series(equation, self._x, bits + sizes.smallness_bits(equation.mu), sizes)
        self._terms, self._precision = start.terms, start.precision
        # M and x M′ are held as integers, or pairs of them, times 2^exp.
        self._exp = min(part.exp for part in (start.value.real, start.slope.real))
        self._value, self._slope = (self._integer(part) for part in (start.value, start.slope))
        self._drift = Drift(equation, self._x, unit)
        self._drift.add("rounding", start.value.radius(), start.slope.radius())

    def sample(self, x: Rational) -> Sample:
        """M and x M′ at a point no nearer than the last one, and no farther than `unit`."""
        while self._x < x:
            reach = min(0.25, self._phase / math.sqrt(self._cubic.size(float(self._x / self._unit))))
            step = shortened(self._x * mpq(reach))
            # Ending on a multiple of the step's last bit keeps the centres short numbers.
            grain = dyadic(1, math.floor(log2_size(step)) - 3)
            self._step(min(x, (self._x + step) // grain * grain) - self._x)
        value_error, slope_error, sources = self._drift.bounds()
        value, slope = (ball(part, mpz(0), self._exp, self._bits + 32) for part in (self._value, self._slope))
        return Sample(
            value.widened(value_error), slope.widened(slope_error), sources, self._terms, self._precision
        )

    def _integer(self, part: Any) -> Any:
        if isinstance(part, Ball):
            return part.man << (part.exp - self._exp)
        return ComplexRational(self._integer(part.real), self._integer(part.imag))

    def _step(self, step: Rational) -> None:
        """Sum one patch, and hand its truncation and rounding to the drift (Lemma 2.4)."""
        mu, eta = self._equation.mu, step / self._x
        pulls = forces(self._equation, self._x, step)
        eta_bound, gamma = patch_sizes(eta, pulls)
        nats = ((max(mu, 1) + 1) * eta_bound / (1 - eta_bound) + math.sqrt(gamma / (1 - eta_bound))) * UP
        amplification = math.ceil(nats * BITS_PER_NAT)  # log2 of the lemma's A, or more
        guard = _guard_bits(self._bits, amplification, eta)

        # Rescale exactly, and drop the surplus bits afterwards, so that every rounding is in one place.
        value, slope = self._value * (1 << guard), self._slope * (1 << guard)
        present = max(modulus_bound(value), modulus_bound(slope) // int(1 + math.sqrt(gamma) / eta_bound))
        small = max(present.bit_length() - self._bits - guard + amplification + 8, 6)
        count, last, total, weighted = _sum_patch(value, slope, eta, pulls, mu, (eta_bound, gamma), small)
        tail, weighted_tail = geometric_tail(patch_ratio(eta_bound, gamma, mu, count), 4, count)

        # Σ k t_k is step × M′, and the next centre is `stretch` steps from the origin.
        stretch = 1 + 1 / eta
        slope = weighted * stretch.numerator // stretch.denominator
        exp = self._exp - guard
        surplus = max(modulus_bound(total).bit_length(), modulus_bound(slope).bit_length()) - self._bits - 16
        surplus = max(surplus, 0)
        self._value, self._slope, self._exp = total >> surplus, slope >> surplus, exp + surplus
        self._x += step
        self._terms += count

        self._drift.advance(self._x)
        rounding, dropped, factor = mpz(3 * count) << amplification, mpz(4) << surplus, int(stretch) + 1
        for source, value_error, slope_error in (
            ("truncation", times_above(last, tail), times_above(last, weighted_tail) * factor),
            ("rounding", rounding + dropped, rounding * count * factor + dropped),
        ):
            self._drift.add(source, Ball(value_error, 0, exp, 32), Ball(slope_error, 0, exp, 32))


def _guard_bits(bits: int, amplification: int, eta: Rational) -> int:
    # x M′ comes from a sum divided by η, so a short step needs more bits.
    return amplification + 2 * (bits + amplification).bit_length() + int(1 / eta).bit_length() + 6


def _sum_patch(
    value: Any,
    slope: Any,
    eta: Rational,
    pulls: tuple[Exact, ...],
    mu: int,
    sizes: tuple[float, float],
    small: int,
) -> tuple[int, Integer, Any, Any]:
    """Sum until the terms have `small` bits: their count K, a bound on the last four, Σ t_k and Σ k t_k."""
    shift, d, (g0, g1, g2, e) = integer_factors(pulls[:1], (*pulls[1:], eta))
    d, e = int(d), int(e)
    t4 = t3 = value * 0
    t2, t1 = value, slope * e // d
    total = t2 + t1
    partial_sums = t2 + total
    done, count = 2, max(int(2 * math.sqrt(sizes[1])), mu) + 6  # from here on ρ < 3/4
    while True:
        for k in range(done, count):
            pull = t1 * (e * (k - 1) * (k - 1 + mu)) + (g0 * t2 >> shift) + g1 * t3 + g2 * t4
            t4, t3, t2, t1 = t3, t2, t1, pull // (d * k * (1 - k))
            total += t1
            partial_sums += total
        last = max(modulus_bound(term) for term in (t1, t2, t3, t4))
        if last.bit_length() <= small:
            return count, last, total, total * count - partial_sums
        done, count = count, count + min((last.bit_length() - small) // 4, count) + 2
