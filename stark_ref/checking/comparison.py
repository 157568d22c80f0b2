"""One printed value against its enclosure. Verdicts are decided in ball arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import FORMATS, Format
from stark_ref.arithmetic.functions import pi
from stark_ref.checking.criteria import Criteria
from stark_ref.checking.numerals import Numeral
from stark_ref.checking.rows import PrintedRow, quantity_of
from stark_ref.quantities import COLUMNS

LOG10_2 = math.log10(2)
_ESTIMATE_BITS = 2  # an estimate serves if its radius is this much below the tolerance
_RESOLUTION_BITS = 12  # an error counts as measured once the enclosure is this much narrower


@dataclass(frozen=True)
class Comparison:
    """`passed` is None where there is no verdict. Errors are None where they do not exist.

    All but `atomic`, which is the `reference` as it was computed, is in the unit of the printed value.
    """

    value: Numeral
    atomic: Ball
    reference: Ball
    passed: bool | None
    absolute: Ball | None = None
    relative: Ball | None = None
    ulps: Ball | None = None
    condition: Ball | None = None
    is_vacuous: bool = False  # It passes only because the condition number allows an error above the value.

    @property
    def status(self) -> str:
        """Whether the reference is "proved" or "estimated"."""
        return getattr(self.atomic, "status", "proved")

    @property
    def doubt(self) -> str:
        """Why there is no verdict."""
        if self.is_vacuous:
            return "with its condition number, the error allowed exceeds the value; only more bits can help"
        if self.status == "estimated":
            return f"the estimate's radius, {self.reference.radius():.0e}, is too large here; see --atol"
        return "its enclosure is too wide to decide at this tolerance"

    @property
    def is_measured(self) -> bool:
        """Whether a narrower enclosure would leave the error as it is."""
        if self.absolute is None or not self.reference.err or self.status == "estimated":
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
        if self.relative is None:
            return self.passed is False, -math.inf if self.passed else math.inf
        return self.passed is False, self.relative.log2()


def difference(quantity: str, value: Fraction | Ball, reference: Ball, radian: Ball | None = None) -> Ball:
    """value - reference; for an angle, the one of least size modulo 2π. `radian` is 1 rad in their unit."""
    prec = reference.prec + 64
    result = Ball.of(value, prec) - reference
    is_angle = (name := quantity_of(quantity)) in COLUMNS and COLUMNS[name].is_angle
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
    row: PrintedRow,
    key: str,
    atomic: Ball,
    criteria: Criteria,
    condition: Ball | None = None,
    largest: Ball | None = None,
) -> Comparison:
    """`largest` is the size that the tolerance `of_largest` is a share of; by default the value's own."""
    value, reference = row.values[key], row.in_own_unit(key, atomic)
    tolerance, number_format = criteria.tolerance(key), FORMATS[criteria.number_format]
    if (number := value.value) is None:
        is_rounded = tolerance.ulps is not None and _overflows(reference, number_format, value.infinity)
        return Comparison(value, atomic, reference, is_rounded, condition=condition)
    prec = reference.prec + 64
    radian = row.in_own_unit(key, Ball.of(1, prec)) if key in row.units else None
    error = abs(difference(key, number, reference, radian))
    # A number printed to round-trip stands for the format's nearest number, and that is what ULPs count.
    stored_error = error
    if value.digits <= number_format.round_trip_digits:
        stored_error = abs(difference(key, Ball.of(number_format.nearest(number), prec), reference, radian))
    spacing, added = ulp(reference, number_format), Ball.of(tolerance.atol, prec)
    if tolerance.of_largest:
        added += Ball.of(tolerance.of_largest, prec) * (abs(reference) if largest is None else largest)
    bounds = [(Ball.of(tolerance.rtol, prec) * abs(reference), error)]
    if tolerance.ulps is not None:
        bounds.append((Ball.of(tolerance.ulps, prec) * spacing, stored_error))

    passed, is_vacuous = _verdict([added + allowed - own for allowed, own in bounds]), False
    if not passed and condition is not None and condition.log2() > 0:
        passed = _verdict([added + condition * allowed - own for allowed, own in bounds])
        is_vacuous = bool(passed) and any((condition * x).log2() >= reference.log2() for x, _ in bounds)
    absolute = _short(error)
    relative = ulps = None if number or reference.err else absolute
    if reference.sign():
        relative, ulps = _short(absolute / reference.centre()), _short(stored_error / spacing.upper())
    is_rough = all((added + x).log2() < reference.log2_radius() + _ESTIMATE_BITS for x, _ in bounds)
    if is_vacuous or (is_rough and getattr(atomic, "status", "") == "estimated"):
        passed = None
    return Comparison(value, atomic, reference, passed, absolute, relative, ulps, condition, is_vacuous)


def _verdict(margins: list[Ball]) -> bool | None:
    """A value passes if the whole of one margin is at least 0, and fails if all of each is below 0."""
    if any(margin.man >= margin.err for margin in margins):
        return True
    return False if all(margin.sign() < 0 for margin in margins) else None


def _overflows(reference: Ball, number_format: Format, sign: int) -> bool:
    """Whether every number in the ball rounds to the infinity of this sign."""
    least = abs(reference).lower()
    return reference.sign() == sign != 0 and least.man.bit_length() + least.exp > number_format.top_exponent


def _short(ball: Ball) -> Ball:
    """The size of the midpoint, to a float's precision but with any exponent."""
    return Ball.of(abs(ball.centre()), 64).centre()
