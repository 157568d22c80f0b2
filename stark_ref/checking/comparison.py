"""One printed value against its enclosure. Verdicts are decided in ball arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import Format
from stark_ref.arithmetic.functions import pi
from stark_ref.checking.numerals import Numeral
from stark_ref.checking.tolerances import Tolerance
from stark_ref.quantities import COLUMNS

LOG10_2 = math.log10(2)
_RESOLUTION_BITS = 12  # an error counts as measured once the enclosure is this much narrower


@dataclass(frozen=True)
class Comparison:
    """`passed` is None where the enclosure is too wide to tell. Errors are None where they do not exist.

    All is in the unit of the printed value.
    """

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
            return 0.0 if self.reference.err else math.inf
        error = self.absolute + self.reference.radius()
        return max(0.0, (self.reference.log2() - error.log2()) * LOG10_2)

    @property
    def badness(self) -> tuple[bool, float]:
        """A key that sorts failures after passes, and larger errors after smaller."""
        return self.passed is False, math.inf if self.relative is None else self.relative.log2()


def difference(quantity: str, value: Fraction | Ball, reference: Ball, radian: Ball | None = None) -> Ball:
    """value - reference; for an angle, the one of least size modulo 2π. `radian` is 1 rad in their unit."""
    prec = reference.prec + 64
    result = Ball.of(value, prec) - reference
    is_angle = quantity in COLUMNS and COLUMNS[quantity].is_angle
    if is_angle and (radian is not None or result.log2() > 1) and result.log2() < prec:
        turn = 2 * pi(2 * prec) if radian is None else 2 * pi(2 * prec) * abs(radian)
        if turns := round((result / turn).rational()):
            result -= turns * turn
    return result


def ulp(ball: Ball, number_format: Format) -> Ball:
    """A ball that holds the spacing of the format's numbers at every point of `ball`."""

    def spacing(size: Ball) -> Ball:
        place = size.man.bit_length() + size.exp - number_format.bits if size.man > 0 else -math.inf
        return Ball.of(1, ball.prec).scaled(int(max(place, number_format.least_place)))

    return hull(spacing(abs(ball).lower()), spacing(ball.magnitude()))


def hull(low: Ball, high: Ball) -> Ball:
    """A ball that holds all from `low` to `high`."""
    return (low + high).scaled(-1).widened((high - low).scaled(-1))


def compare(
    quantity: str,
    value: Numeral,
    reference: Ball,
    tolerance: Tolerance,
    number_format: Format,
    condition: Ball | None = None,
    largest: Ball | None = None,
    radian: Ball | None = None,
) -> Comparison:
    """`largest` is the size that `tolerance.of_largest` is a share of; by default the value's own."""
    if (number := value.value) is None:
        is_rounded = tolerance.ulps is not None and _overflows(reference, number_format, value.infinity)
        return Comparison(value, reference, is_rounded, condition=condition)
    prec = reference.prec + 64
    error = abs(difference(quantity, number, reference, radian))
    # A number printed to round-trip stands for the format's nearest number, and that is what ULPs count.
    stored_error = error
    if value.digits <= number_format.round_trip_digits:
        stored = Ball.of(number_format.nearest(number), prec)
        stored_error = abs(difference(quantity, stored, reference, radian))
    spacing = ulp(reference, number_format)
    factor = condition if condition is not None and condition.log2() > 0 else Ball.of(1, prec)
    added = Ball.of(tolerance.atol, prec)
    if tolerance.of_largest:
        added += Ball.of(tolerance.of_largest, prec) * (abs(reference) if largest is None else largest)
    margins = [added + Ball.of(tolerance.rtol, prec) * factor * abs(reference) - error]
    if tolerance.ulps is not None:
        margins.append(added + Ball.of(tolerance.ulps, prec) * factor * spacing - stored_error)

    if any(margin.man >= margin.err for margin in margins):
        passed: bool | None = True
    else:
        passed = False if all(margin.sign() < 0 for margin in margins) else None
    absolute = _short(error)
    relative = ulps = None if number or reference.err else absolute
    if reference.sign():
        relative, ulps = _short(absolute / reference.centre()), _short(stored_error / spacing.upper())
    margin = min(map(_short, margins), key=Ball.log2)
    return Comparison(value, reference, passed, absolute, relative, ulps, margin, condition)


def _overflows(reference: Ball, number_format: Format, sign: int) -> bool:
    """Whether every number in the ball rounds to the infinity of this sign."""
    least = abs(reference).lower()
    return reference.sign() == sign != 0 and least.man.bit_length() + least.exp > number_format.top_exponent


def _short(ball: Ball) -> Ball:
    """The size of the midpoint, to a float's precision but with any exponent."""
    return Ball.of(abs(ball.centre()), 64).centre()
