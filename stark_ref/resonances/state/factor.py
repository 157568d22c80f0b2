"""M on the real axis, for V or for U: by the series near the nucleus, and by the far solution beyond."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.resonances.state.curve import ROUGH_BITS, Coordinate, Curve, fixed
from stark_ref.resonances.state.deep import deep_value, is_deep
from stark_ref.resonances.state.far import far_solution, first_guess
from stark_ref.resonances.state.integrals import Decay


class FarAmplitude(NamedTuple):
    """M over the far solution, and a point from which that solution has `bits` bits."""

    value: ComplexBall
    start: Rational
    bits: int


class PoleFactor:
    """A curve that is known to be a multiple of its far solution."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self._amplitude: FarAmplitude | None = None

    def at(self, x: Coordinate, bits: int) -> tuple[ComplexBall, ComplexBall]:
        """M and x M′ at x > 0, to about `bits` bits."""
        rough_x = x(ROUGH_BITS).rational()
        if self.curve.F and rough_x > first_guess(self.curve, bits):
            amplitude = self.amplitude(bits)
            if rough_x > amplitude.start:
                value, slope, _ = far_solution(self.curve, x, bits)
                return value * amplitude.value, slope * amplitude.value
        return self._short_of_far(x, bits)

    def amplitude(self, bits: int) -> FarAmplitude:
        if self._amplitude is None or self._amplitude.bits < bits:
            x = first_guess(self.curve, bits)
            self.curve.bound(x)  # refuses a point past the budget, before any work is done
            while not (far := far_solution(self.curve, fixed(x), bits))[2]:
                x = shortened(x * 9 / 8, 8)
            self._amplitude = FarAmplitude(self._short_of_far(fixed(x), bits)[0] / far[0], x, bits)
        return self._amplitude

    def _short_of_far(self, x: Coordinate, bits: int) -> tuple[ComplexBall, ComplexBall]:
        # M has fallen at most as far as another solution has risen. Near 0, x M′ is as small as x.
        point, rough = x(ROUGH_BITS).rational(), self.curve.rough
        fall = self.curve.bound(point).slope.log2() + 2 * rough.sizes(point).smallness_bits(rough.mu)
        return self.curve.at(x, bits + math.ceil(max(fall, 0) + max(-log2_size(point), 0)))

    def at_origin(self, bits: int) -> tuple[ComplexBall, ComplexBall]:
        """M and M′ at 0."""
        z = self.curve.parameters(bits).z
        return ComplexBall(Ball.of(1, bits), Ball.of(0, bits)), -z / (self.curve.mu + 1)


class DecayingFactor(PoleFactor):
    """V's, where `square(bits)` is ∫ x^μ M² dx."""

    def __init__(self, curve: Curve, square: Callable[[int], ComplexBall]) -> None:
        super().__init__(curve)
        self._square = square

    @cached_property
    def decay(self) -> Decay:
        return Decay(self.curve)

    def _short_of_far(self, x: Coordinate, bits: int) -> tuple[ComplexBall, ComplexBall]:
        if is_deep(self.decay, x(ROUGH_BITS).rational(), bits):
            return deep_value(self.decay, self._square(bits), x, bits)
        return super()._short_of_far(x, bits)
