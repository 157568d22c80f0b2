"""Real balls: an mpmath midpoint and a radius, held as mpmath holds numbers, in integers (Lemma 1.1)."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, cast

import mpmath
from gmpy2 import mpq, mpz
from mpmath.libmp import from_man_exp

from stark_ref.arithmetic.exact import Integer, Number, Rational, dyadic, exact
from stark_ref.errors import UndecidedError

RADIUS_BITS = 32
_RATIONALS = (int, mpq, mpz)


class Ball:
    """The real numbers within `rad` of `mid`. Arithmetic on balls encloses every possible result.

    The interval is (man ± err) × 2^exp. A result is rounded to the larger `prec` of its operands.
    An order that the balls do not decide raises UndecidedError; == asks whether they are the same set.

    >>> third = Ball.of("1/3", 64)
    >>> 1 in 3 * third, third < 0.5, f"{third:.5f}"
    (True, True, '0.33333')
    """

    __slots__ = ("err", "exp", "man", "prec")

    def __init__(self, man: Integer, err: Integer, exp: int, prec: int) -> None:
        self.man = man
        self.err = err
        self.exp = exp
        self.prec = prec

    @staticmethod
    def of(value: Number, prec: int, rad: Number = 0) -> Ball:
        """A ball of `prec` bits around an exact number. An integer or a binary fraction stays exact."""
        if type(value) in _RATIONALS:
            # Not as_integer_ratio(): gmpy2 2.3 leaks its results.
            ball = ratio(value.numerator, value.denominator, prec)
        elif isinstance(value, Ball):
            ball = rounded(value.man, value.err, value.exp, prec)
        elif isinstance(value, mpmath.mpf) and value._mpf_[1]:
            sign, man, exp, _ = value._mpf_  # an mpf may have an exponent that no fraction could hold
            ball = Ball(mpz(-man if sign else man), 0, exp, prec)
        else:
            number = exact(value)
            ball = ratio(number.numerator, number.denominator, prec)
        return ball.widened(Ball.of(rad, prec)) if rad else ball

    @property
    def mid(self) -> Any:
        return _mpf(self.man, self.exp)

    @property
    def rad(self) -> Any:
        return _mpf(self.err, self.exp)

    @property
    def real(self) -> Ball:
        return self

    @property
    def imag(self) -> Ball:
        return Ball(mpz(0), 0, 0, self.prec)

    def centre(self) -> Ball:
        """The midpoint, as an exact ball."""
        return Ball(self.man, 0, self.exp, self.prec)

    def radius(self) -> Ball:
        return Ball(mpz(self.err), 0, self.exp, self.prec)

    def lower(self) -> Ball:
        return Ball(self.man - self.err, 0, self.exp, self.prec)

    def upper(self) -> Ball:
        return Ball(self.man + self.err, 0, self.exp, self.prec)

    def magnitude(self) -> Ball:
        """The largest absolute value in the ball."""
        return Ball(abs(self.man) + self.err, 0, self.exp, self.prec)

    def rational(self) -> Rational:
        """The midpoint, as a fraction."""
        return dyadic(self.man, self.exp)

    def widened(self, error: Ball) -> Ball:
        """This ball, wider by the largest absolute value in `error`."""
        return self + Ball(mpz(0), abs(error.man) + error.err, error.exp, self.prec)

    def scaled(self, power: int) -> Ball:
        """This ball times 2^power, exactly."""
        return Ball(self.man, self.err, self.exp + power, self.prec)

    def sign(self) -> int:
        """1 or -1 if every number in the ball has that sign, else 0."""
        return 1 if self.man > self.err else -1 if -self.man > self.err else 0

    def log2(self) -> float:
        """Roughly log2 of the magnitude, for heuristics."""
        return _log2(abs(self.man) + self.err, self.exp)

    def log2_radius(self) -> float:
        """Roughly log2 of the radius, for heuristics."""
        return _log2(self.err, self.exp)

    def has_digits(self, digits: int) -> bool:
        """Whether rad ≤ 10^-digits |mid|, with a factor 2 to spare for printing."""
        return bool(2 * self.err * mpz(10) ** digits <= abs(self.man))

    def overlaps(self, other: Number) -> bool:
        low, high = self._ends_less(other)
        return low <= 0 <= high

    def __contains__(self, other: Number) -> bool:
        if isinstance(other, Ball):
            return other.lower().overlaps(self) and other.upper().overlaps(self)
        return self.overlaps(other)

    def __add__(self, other: Number) -> Ball:
        if not isinstance(other, Ball):
            return self._mixed(operator.add, other)
        prec = self.prec if self.prec > other.prec else other.prec
        gap = self.exp - other.exp
        if 0 <= gap <= 4 * prec:
            return rounded((self.man << gap) + other.man, (self.err << gap) + other.err, other.exp, prec)
        if 0 < -gap <= 4 * prec:
            return rounded(self.man + (other.man << -gap), self.err + (other.err << -gap), self.exp, prec)
        return _add_far_apart(self, other, prec)

    __radd__ = __add__

    def __sub__(self, other: Number) -> Ball:
        if not isinstance(other, Ball):
            return self._mixed(operator.sub, other)
        prec = self.prec if self.prec > other.prec else other.prec
        gap = self.exp - other.exp
        if 0 <= gap <= 4 * prec:
            return rounded((self.man << gap) - other.man, (self.err << gap) + other.err, other.exp, prec)
        if 0 < -gap <= 4 * prec:
            return rounded(self.man - (other.man << -gap), self.err + (other.err << -gap), self.exp, prec)
        return _add_far_apart(self, -other, prec)

    def __rsub__(self, other: Number) -> Ball:
        return (-self).__add__(other)

    def __neg__(self) -> Ball:
        return Ball(-self.man, self.err, self.exp, self.prec)

    def __pos__(self) -> Ball:
        return self

    def __abs__(self) -> Ball:
        return Ball(abs(self.man), self.err, self.exp, self.prec)

    def __mul__(self, other: Number) -> Ball:
        if type(other) is int:
            return rounded(self.man * other, self.err * abs(other), self.exp, self.prec)
        if not isinstance(other, Ball):
            return self._mixed(operator.mul, other)
        err = abs(self.man) * other.err + (abs(other.man) + other.err) * self.err
        prec = self.prec if self.prec > other.prec else other.prec
        return rounded(self.man * other.man, err, self.exp + other.exp, prec)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Ball:
        if type(other) is int and other > 0 and self.err:
            shift = other.bit_length()
            man, err = (self.man << shift) // other, (self.err << shift) // other + 2
            return rounded(man, err, self.exp - shift, self.prec)
        if not isinstance(other, Ball):
            return self._mixed(operator.truediv, other)
        least = abs(other.man) - other.err
        if least <= 0:
            if not other.err:
                raise ZeroDivisionError("division of a ball by zero")
            raise UndecidedError("division by a ball that contains zero")
        prec = self.prec if self.prec > other.prec else other.prec
        shift = max(prec + 2 + other.man.bit_length() - self.man.bit_length(), 0)
        man, rest = divmod(self.man << shift, other.man)
        spread = (self.err << shift) + (abs(man) + 1) * other.err
        return rounded(man, -(-spread // least) + (rest != 0), self.exp - other.exp - shift, prec)

    def __rtruediv__(self, other: Number) -> Ball:
        return self._mixed(lambda divisor, dividend: dividend / divisor, other)

    def __rpow__(self, base: Number) -> Ball:
        real = self._operand(base)
        return real if real is NotImplemented else real**self

    def __pow__(self, power: Number) -> Ball:
        if isinstance(power, complex | mpmath.mpc):
            return NotImplemented
        if not isinstance(power, int | mpz):
            from stark_ref.arithmetic.functions import exp, log

            return exp(log(self) * power)
        result = Ball(mpz(1), 0, 0, self.prec)
        for bit in f"{abs(power):b}":
            result = result * result * self if bit == "1" else result * result
        return result if power >= 0 else 1 / result

    def __lt__(self, other: Number) -> bool:
        low, high = self._ends_less(other)
        return _decided(high < 0, low >= 0)

    def __le__(self, other: Number) -> bool:
        low, high = self._ends_less(other)
        return _decided(high <= 0, low > 0)

    def __gt__(self, other: Number) -> bool:
        return not self <= other

    def __ge__(self, other: Number) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Ball):
            return bool(self.mid == other.mid and self.rad == other.rad)
        if self._operand(other) is NotImplemented:
            return NotImplemented
        return not self.err and self.overlaps(other)

    def __hash__(self) -> int:
        return hash(self.mid)

    def __bool__(self) -> bool:
        return _decided(self.sign() != 0, not (self.man or self.err))

    def __float__(self) -> float:
        size = self.man.bit_length() + self.exp
        if not self.man or size < -1080:
            return 0.0
        try:
            man, exp = int(self.man), min(self.exp, 1025)
            return float(man << exp) if exp >= 0 else man / (1 << -exp)
        except OverflowError:
            return math.inf if self.man > 0 else -math.inf

    def __int__(self) -> int:
        return int(self.mid)

    def __round__(self, places: int | None = None) -> float:
        return round(float(self), places)

    def __complex__(self) -> complex:
        return complex(float(self))

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.mid

    def __format__(self, spec: str) -> str:
        from stark_ref.arithmetic.printing import formatted

        return formatted(self, spec)

    def __repr__(self) -> str:
        return format(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ball, (self.man, self.err, self.exp, self.prec)

    def _mixed(self, operation: Callable[[Any, Any], Any], other: Any) -> Ball:
        """The operation with a number that is no ball. With a complex number it gives a complex ball."""
        operands = self, self._operand(other)
        if operands[1] is NotImplemented and isinstance(other, complex | mpmath.mpc):
            from stark_ref.arithmetic.complex_ball import ComplexBall

            return cast(Ball, operation(ComplexBall(self, self.imag), ComplexBall.of(other, self.prec)))
        result: Ball = NotImplemented if operands[1] is NotImplemented else operation(*operands)
        return result

    def _operand(self, other: Any) -> Any:
        if type(other) in _RATIONALS:
            return ratio(other.numerator, other.denominator, self.prec)
        if type(other) is float and math.isfinite(other):
            numerator, denominator = other.as_integer_ratio()
            return ratio(numerator, denominator, self.prec)
        if isinstance(other, float | mpmath.mpf) and not mpmath.isfinite(other):
            return NotImplemented
        if isinstance(other, mpmath.mpf) or hasattr(other, "as_integer_ratio"):
            return Ball.of(int(other) if isinstance(other, bool) else other, self.prec)
        return Ball.of(other, self.prec) if hasattr(other, "denominator") else NotImplemented

    def _ends_less(self, other: Number) -> tuple[int, int]:
        """The exact signs of the least and the greatest value of self - other."""
        if isinstance(other, float | mpmath.mpf) and mpmath.isinf(other):
            return (-1, -1) if other > 0 else (1, 1)
        scale = 1
        if isinstance(other, mpmath.mpf):
            other = Ball.of(other, self.prec)
        elif not isinstance(other, Ball):
            number = exact(other)
            other, scale = Ball(number.numerator, 0, 0, self.prec), number.denominator
        return (
            _order((self.man - self.err) * scale, self.exp, other.man + other.err, other.exp),
            _order((self.man + self.err) * scale, self.exp, other.man - other.err, other.exp),
        )


def rounded(man: Integer, err: Integer, exp: int, prec: int) -> Ball:
    """A ball of at most `prec` bits that contains (man ± err) × 2^exp."""
    shift = man.bit_length() - prec
    if err:
        noise = err.bit_length() - RADIUS_BITS
        if noise > shift:
            shift = noise
        if shift > 0:
            return Ball(man >> shift, (err >> shift) + 2, exp + shift, prec)
    elif shift > 0:
        return Ball(man >> shift, int(man.bit_scan1() < shift), exp + shift, prec)
    return Ball(man, err, exp, prec)


def ratio(numerator: Integer, denominator: Integer, prec: int) -> Ball:
    """numerator / denominator, for a positive denominator; exact if that is a power of two."""
    if not denominator & (denominator - 1):
        return Ball(mpz(numerator), 0, 1 - denominator.bit_length(), prec)
    shift = max(prec - 1 + denominator.bit_length() - numerator.bit_length(), 0)
    return rounded((mpz(numerator) << shift) // denominator, 1, -shift, prec)


def _add_far_apart(first: Ball, second: Ball, prec: int) -> Ball:
    present = [ball for ball in (first, second) if ball.man or ball.err]
    exp = max(((abs(ball.man) + ball.err).bit_length() + ball.exp for ball in present), default=0) - 2 * prec
    man = err = mpz(0)
    for ball in present:
        shift = exp - ball.exp
        man += ball.man >> shift if shift > 0 else ball.man << -shift
        err += (ball.err >> shift) + 2 if shift > 0 else ball.err << -shift
    return rounded(man, err, exp, prec)


def _order(first: Integer, first_exp: int, second: Integer, second_exp: int) -> int:
    # Past this gap a longer shift cannot change the order, and might not fit in memory.
    reach = max(first.bit_length(), second.bit_length()) + 1
    gap = max(-reach, min(first_exp - second_exp, reach))
    difference = (first << gap) - second if gap >= 0 else first - (second << -gap)
    return int(difference > 0) - int(difference < 0)


def _decided(holds: bool, fails: bool) -> bool:
    if holds == fails:
        raise UndecidedError("the balls overlap, so the comparison is undecided; compare their .mid")
    return holds


def _log2(man: Integer, exp: int) -> float:
    if not man:
        return -math.inf
    shift = max(int(man.bit_length()) - 60, 0)
    return math.log2(int(man >> shift)) + shift + exp


def _mpf(man: Integer, exp: int) -> Any:
    return mpmath.mp.make_mpf(from_man_exp(int(man), exp))
