"""One printed value against its enclosure. Verdicts are decided in ball arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.functions import pi
from stark_ref.checking.formats import Format
from stark_ref.checking.numerals import Numeral
from stark_ref.checking.tolerances import Tolerance

LOG10_2 = math.log10(2)
_RESOLUTION_BITS = 12  # an error counts as measured once the enclosure is this much narrower


@dataclass(frozen=True)
class Comparison:
    """`passed` is None where the enclosure is too wide to tell. Errors are None where they do not exist."""

    value: Numeral
    reference: Ball
    passed: bool | None
    absolute: Ball | None = None
    relative: Ball | None = None
    ulps: Ball | None = None
    margin: Ball | None = None  # how far the true value could move before the verdict changes
    condition: Ball | None = None

    @property
    def is_measured(self) -> bool:
        """Whether a narrower enclosure would leave the error as it is."""
        if self.absolute is None or not self.reference.err:
            return True
        return self.absolute.log2() > self.reference.log2_radius() + _RESOLUTION_BITS

    @property
    def digits(self) -> float:
        """The digits known to be correct: -log10 of the relative error; inf for an exact value."""
        if self.absolute is None or (self.relative is None and self.absolute.man):
            return 0.0
        if not self.reference.sign():
            return math.inf
        error = self.absolute + self.reference.radius()
        return max(0.0, (self.reference.log2() - error.log2()) * LOG10_2)

    @property
    def badness(self) -> tuple[bool, float]:
        """A key that sorts failures after passes, and larger errors after smaller."""
        return self.passed is False, math.inf if self.relative is None else self.relative.log2()


def difference(quantity: str, value: Fraction | Ball, reference: Ball) -> Ball:
    """value - reference; for the phase, the one of least size modulo 2π."""
    prec = reference.prec + 64
    result = Ball.of(value, prec) - reference
    if quantity == "delta" and 1 < result.log2() < prec:
        turn = 2 * pi(2 * prec)
        result -= round((result / turn).rational()) * turn
    return result


def compare(
    quantity: str,
    value: Numeral,
    reference: Ball,
    tolerance: Tolerance,
    number_format: Format,
    condition: Ball | None = None,
) -> Comparison:
    if value.value is None:
        return Comparison(value, reference, False, condition=condition)
    prec = reference.prec + 64
    error = abs(difference(quantity, value.value, reference))
    # A number printed to round-trip stands for the format's nearest number, and that is what ULPs count.
    stored = number_format.nearest(value.value) if value.digits <= number_format.round_trip_digits else None
    stored_error = error if stored is None else abs(difference(quantity, stored, reference))
    ulp = number_format.ulp(reference)
    factor = condition if condition is not None and condition.log2() > 0 else Ball.of(1, prec)
    atol = Ball.of(tolerance.atol, prec)
    margins = [atol + Ball.of(tolerance.rtol, prec) * factor * abs(reference) - error]
    if tolerance.ulps is not None:
        margins.append(atol + Ball.of(tolerance.ulps, prec) * factor * ulp - stored_error)

    both_zero = not value.value and not reference.sign()
    if both_zero or any(margin.man >= margin.err for margin in margins):
        passed: bool | None = True
    else:
        passed = False if all(margin.sign() < 0 for margin in margins) else None
    absolute = _short(Ball.of(0, prec) if both_zero else error)
    relative = absolute if both_zero else _short(absolute / reference.centre()) if reference.sign() else None
    ulps = absolute if both_zero else _short(stored_error / ulp) if reference.sign() else None
    margin = min(map(_short, margins), key=Ball.log2)
    return Comparison(value, reference, passed, absolute, relative, ulps, margin, condition)


def _short(ball: Ball) -> Ball:
    """The size of the midpoint, to a float's precision but with any exponent."""
    return Ball.of(abs(ball.centre()), 64).centre()
