"""The binary floating-point formats that other programs compute in."""

from dataclasses import dataclass
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.checking.rows import Inputs


@dataclass(frozen=True)
class Format:
    bits: int
    least_exponent: int  # of the smallest subnormal number
    round_trip_digits: int

    def ulp(self, ball: Ball) -> Ball:
        """The spacing of the format's numbers at the ball's midpoint."""
        exponent = abs(ball.man).bit_length() + ball.exp - self.bits if ball.man else self.least_exponent
        return Ball.of(1, ball.prec).scaled(max(exponent, self.least_exponent))

    def nearest(self, number: Fraction) -> Fraction:
        """The nearest number of the format, ties to even.

        >>> FORMATS["binary64"].nearest(Fraction(1, 10)) == Fraction(0.1)
        True
        """
        exponent = abs(number.numerator).bit_length() - number.denominator.bit_length()
        exponent += abs(number) >= Fraction(2) ** exponent
        spacing = Fraction(2) ** max(exponent - self.bits, self.least_exponent)
        return round(number / spacing) * spacing


FORMATS = {
    "binary32": Format(24, -149, 9),
    "binary64": Format(53, -1074, 17),
    "binary80": Format(64, -16445, 21),
    "binary128": Format(113, -16494, 36),
}
READINGS = {"decimal": "the decimals printed", "binary64": "doubles", "binary80": "long doubles"}


def read_as(inputs: Inputs, reading: str) -> Inputs:
    """The numbers that printed inputs stand for under one of READINGS."""
    if reading == "decimal":
        return inputs
    return {name: x if isinstance(x, int) else FORMATS[reading].nearest(x) for name, x in inputs.items()}
