"""V or U at a point: by the series near the nucleus, a Wronskian deep in V's tail, or a far solution."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure, amplified, combined, fitted, product, proved
from stark_ref.arithmetic.exact import Number, Rational, exact, shortened
from stark_ref.arithmetic.refinement import refine
from stark_ref.errors import InputError
from stark_ref.series.equation import Sample, value_and_derivative
from stark_ref.series.far_field import half_power
from stark_ref.series.growth import excess_bits
from stark_ref.series.taylor import on_patch
from stark_ref.waves import deep, far
from stark_ref.waves.curve import Curve

Balls = TypeVar("Balls", bound=Iterable[Any])

GUARD_BITS = 12
_SHORT_POINT_BITS = 48  # beyond those of the phase; a patch from so near a point needs few terms


def check_point(F: Rational, name: str, number: Number, is_real: bool = True) -> Rational:
    """The exact value of a parabolic coordinate, if it is within the limits."""
    x = exact(number, name)
    if x < 0:
        raise InputError(f"{name} is a parabolic coordinate, so it must not be negative")
    # Past 1e28, a double no longer holds the exponent of a factor that grows or decays.
    farthest = 300 if name == "u" and is_real else 28
    if F * x**3 > 10**farthest:
        raise InputError(f"F {name}³ is past the limit of 1e{farthest}")
    return x


class FarMultiple(NamedTuple):
    """M over the far solution, and a point from which that solution has the bits asked for."""

    value: Any
    start: Rational


class Factor:
    """scale × x^(μ/2) M, where M is a multiple of its far solution, and `scale(bits)` is v0 or u0.

    The factor named "v" decays, and has ∫ V² dv = 1. Each method is one attempt at `bits` bits, and is proved
    however wide it turns out. A subclass may know better how far M falls, or have another far solution.
    """

    def __init__(self, name: str, curve: Curve, scale: Callable[[int], Any]) -> None:
        self.name, self.curve, self.scale = name, curve, scale
        self._multiples: dict[int, FarMultiple] = {}
        self._last: dict[tuple[Rational, int], Sample] = {}  # a record asks for M, V and V′ at one point

    def point(self, number: Number) -> Rational:
        return check_point(abs(self.curve.rough.F), self.name, number, self.curve.rough.is_real)

    def refined(self, attempt: Callable[[int], Balls], digits: int, lost: float) -> Balls:
        """The attempt's balls, to these digits of their moduli. `lost` is the most bits that may cancel."""
        return refine(attempt, list, digits, lost)

    def value(self, x: Rational, bits: int) -> Any:
        # The scale comes first, here and below: it sharpens a pole the most, and M then finds that done.
        return product(self.scale(bits), self.master(x, bits)[0], *_power(x, self.curve.rough.mu, bits))

    def derivative(self, x: Rational, bits: int) -> Any:
        mu = self.curve.rough.mu
        if mu == 1 and not x:
            raise InputError(f"for |m| = 1 the derivative is infinite at {self.name} = 0")
        scale, (value, slope) = self.scale(bits), self.master(x, bits)
        if not mu:
            return product(scale, slope)
        return product(scale, proved(slope * x + value * mpq(mu, 2), value.sources), *_power(x, mu - 2, bits))

    def master(self, x: Rational, bits: int) -> tuple[Any, Any]:
        """M and M′."""
        if not x:
            _, z, _, mu = balls = self.curve.balls(bits + GUARD_BITS)
            one = (Ball if balls.is_real else ComplexBall).of(1, bits)
            return proved(one), proved(-z / (mu + 1), {"bracket": 0})
        if x.numerator.bit_length() > 3 * _SHORT_POINT_BITS:
            return self.master_over(Ball.of(x, bits + self.phase_bits(x) + 32), bits)
        sample = self._last.get((x, bits)) or self._sample(x, bits)
        self._last = {(x, bits): sample}
        return value_and_derivative(sample, x)

    def master_over(self, x: Ball, bits: int) -> tuple[Any, Any]:
        """M and M′ on a narrow ball, by a patch from a short number, where sums are quick (Lemma 2.10)."""
        centre = self.point(x.rational())
        X = shortened(centre, self.phase_bits(centre) + _SHORT_POINT_BITS)
        f, p = value_and_derivative(self._sample(X, bits), X)
        if not (step := (x - X).magnitude().rational()):
            return f, p
        terms, tail = on_patch(self.curve.balls(bits), X, f, p, step)
        t, value, slope = (x - X) / step, f * 0, f * 0
        for term in reversed(terms):
            value, slope = value * t + term, slope * t + value
        return proved(value.widened(tail[0]), f.sources), proved(slope.widened(tail[1]) / step, p.sources)

    def phase_bits(self, x: Rational) -> int:
        """The bits that M loses of those of x."""
        return int(max(0, *map(log2_size, self.curve.rough.monomials(x))) / 2)

    def far_multiple(self, bits: int) -> FarMultiple:
        if bits not in self._multiples:
            start, solution = self._nearest_far_solution(bits)
            near = self._near(start, bits)
            sources = combined(*(amplified(each.sources, -each.value.log2()) for each in (near, solution)))
            self._multiples[bits] = FarMultiple(proved(near.value / solution.value, sources), start)
        return self._multiples[bits]

    def _sample(self, x: Rational, bits: int) -> Sample:
        if not self._may_be_far(x, bits) or x <= (multiple := self.far_multiple(bits)).start:
            return self._near(x, bits)
        solution = self._far_solution(x, bits)
        value, slope = solution.value * multiple.value, solution.slope * multiple.value
        return solution._replace(value=value, slope=slope, sources=fitted(multiple.value.sources, 0))

    def _near(self, x: Rational, bits: int) -> Sample:
        """An error in z grows as fast as M falls: z is sharpened to match, or M is found another way."""
        fall, overshoot = self._fall_bits(x), excess_bits(self.curve.rough.sizes(x))
        if self.name == "v" and fall > 2 * bits + GUARD_BITS and deep.is_steep(self.curve, x, bits):
            known = bits + 2 * GUARD_BITS + math.ceil(overshoot)
            return deep.deep_sample(self.curve, 1 / self.scale(bits) ** 2, x, bits, known)
        return self._by_series(x, bits + math.ceil(fall), bits + 4 + math.ceil(2 * fall + overshoot))

    def _by_series(self, x: Rational, bits: int, known: int) -> Sample:
        rough = self.curve.rough
        below_one = -math.floor(log2_size(rough.z * x)) if rough.z else 0  # near 0, x M′ is as small as z x
        bits += GUARD_BITS + rough.sizes(x).smallness_bits(rough.mu) + max(below_one, 0)
        return self.curve.at(x, bits, known)

    def _fall_bits(self, x: Rational) -> float:
        """A guess at how far M has decayed: at most as far as another solution has risen."""
        rough = self.curve.rough
        return max(self.curve.bound(x).slope.log2() + rough.sizes(x).smallness_bits(rough.mu), 0)

    def _may_be_far(self, x: Rational, bits: int) -> bool:
        return bool(self.curve.rough.F) and x > far.first_guess(self.curve.rough, bits)

    def _nearest_far_solution(self, bits: int) -> tuple[Rational, Sample]:
        return far.nearest_solution(self.curve, bits)

    def _far_solution(self, x: Rational, bits: int) -> Sample:
        return far.solution_at(self.curve, x, bits)[0]


def _power(x: Rational, power: int, bits: int) -> list[Enclosure]:
    """x^(power/2) as a factor of a product, if it is not 1."""
    return [proved(half_power(x, power, bits + 32))] if power else []
