"""Real balls, held in integers, and their operators (Lemmas 1.1, 1.2)."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, ClassVar

import gmpy2
import mpmath
from gmpy2 import bit_scan1, mpq, mpz
from mpmath.libmp import from_man_exp

from stark_ref.arithmetic.exact import Integer, Number, Rational, dyadic, exact, fraction, log2_dyadic
from stark_ref.arithmetic.interplay import as_array, unrounded_base
from stark_ref.arithmetic.printing import formatted
from stark_ref.errors import UndecidedError

RADIUS_BITS = 32
_ZERO = mpz(0)
_INFINITIES = (-math.inf, math.inf)
_RATIONALS = (int, mpq, mpz)
# MPFR's exponents stop near 2^30, so its operands and results are kept far inside that.
_SAFE_EXPONENT = 1 << 20
_LARGE_ARGUMENT_BITS = 18  # past this, exp(x) would leave that range


class Ball:
    """The real numbers within `rad` of `mid`. Arithmetic on balls encloses every possible result.

    The interval is (man ± err) × 2^exp. A result is rounded to the larger `prec` of its operands.
    An order that the balls do not decide raises UndecidedError; == asks whether they are the same set.

    >>> third = Ball.of("1/3", 64)
    >>> 1 in 3 * third, third < 0.5, f"{third:.5f}"
    (True, True, '0.33333')
    """

    __slots__ = ("err", "exp", "man", "prec")
    is_estimate: ClassVar[bool] = False
    as_complex: ClassVar[Callable[[Any, int], Any]]

    def __init__(self, man: Integer, err: Integer, exp: int, prec: int) -> None:
        self.man = man
        self.err = err
        self.exp = exp
        self.prec = prec

    @staticmethod
    def of(value: Number, prec: int, rad: Number = 0) -> Ball:
        """A ball of `prec` bits around an exact number. An integer or a binary fraction stays exact."""
        if type(value) is mpq or type(value) is mpz or type(value) is int:
            # Not as_integer_ratio(): gmpy2 2.3 leaks its results.
            ball = ratio(value.numerator, value.denominator, prec)
        elif isinstance(value, Ball):
            ball = value.spread_to(rounded(value.man, value.err, value.exp, prec))
        elif isinstance(value, mpmath.mpf) and value._mpf_[1]:
            sign, man, exp, _ = value._mpf_  # an mpf may have an exponent that no fraction could hold
            ball = Ball(mpz(-man if sign else man), 0, exp, prec)
        else:
            number = exact(value)
            ball = ratio(number.numerator, number.denominator, prec)
        return ball.widened(Ball.of(rad, prec)) if rad else ball

    @property
    def mid(self) -> Any:
        """The midpoint, as an mpmath number."""
        return _mpf(self.man, self.exp)

    @property
    def rad(self) -> Any:
        """The radius, as an mpmath number."""
        return _mpf(self.err, self.exp)

    @property
    def real(self) -> Ball:
        """The ball itself, as for any real number."""
        return self

    @property
    def imag(self) -> Ball:
        """An exact 0, as for any real number."""
        return Ball(mpz(0), 0, 0, self.prec)

    def conjugate(self) -> Ball:
        """The ball itself, as for any real number."""
        return self

    def centre(self) -> Ball:
        """The midpoint, as an exact ball."""
        return Ball(self.man, 0, self.exp, self.prec)

    def radius(self) -> Ball:
        """The radius, as an exact ball."""
        return Ball(mpz(self.err), 0, self.exp, self.prec)

    def lower(self) -> Ball:
        """The lower end, as an exact ball."""
        return Ball(self.man - self.err, 0, self.exp, self.prec)

    def upper(self) -> Ball:
        """The upper end, as an exact ball."""
        return Ball(self.man + self.err, 0, self.exp, self.prec)

    def magnitude(self) -> Ball:
        """The largest absolute value in the ball."""
        return Ball(abs(self.man) + self.err, 0, self.exp, self.prec)

    def rational(self) -> Rational:
        """The midpoint, as a fraction."""
        return dyadic(self.man, self.exp)

    def widened(self, error: Ball) -> Ball:
        """This ball, wider by the largest absolute value in `error`."""
        return error.spread_to(self + Ball(_ZERO, abs(error.man) + error.err, error.exp, self.prec))

    def spread_to(self, result: Ball) -> Ball:
        """`result`, which was computed from this ball: it is an estimate if this ball is one."""
        return result

    def scaled(self, power: int) -> Ball:
        """This ball times 2^power, exactly."""
        return Ball(self.man, self.err, self.exp + power, self.prec)

    def sign(self) -> int:
        """1 or -1 if every number in the ball has that sign, else 0."""
        return 1 if self.man > self.err else -1 if -self.man > self.err else 0

    def log2(self) -> float:
        """Roughly log2 of the magnitude, for heuristics."""
        return log2_dyadic(abs(self.man) + self.err, self.exp)

    def log2_radius(self) -> float:
        """Roughly log2 of the radius, for heuristics."""
        return log2_dyadic(self.err, self.exp)

    def has_digits(self, digits: int) -> bool:
        """Whether rad ≤ 10^-digits |mid|, with a factor 2 to spare for printing."""
        return bool(2 * self.err * mpz(10) ** digits <= abs(self.man))

    def overlaps(self, other: Number) -> bool:
        """Whether some number lies both in this ball and in `other`, a ball or a number."""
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
        real = self._operand(unrounded_base(base))
        return real if real is NotImplemented else real**self

    def __pow__(self, power: Number) -> Ball:
        if type(power) is not int:
            if (real := self._operand(power)) is NotImplemented:
                return NotImplemented
            if isinstance(power, Ball) or real.err or real.exp < 0:
                return exp(log(self) * real)
            power = int(real)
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

    def __eq__(self, other: Any) -> bool:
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
        return math.trunc(self._midpoint())

    __trunc__ = __int__

    def __floor__(self) -> int:
        return math.floor(self._midpoint())

    def __ceil__(self) -> int:
        return math.ceil(self._midpoint())

    def __round__(self, places: int | None = None) -> int | float | Fraction:
        """The midpoint, rounded exactly. With `places` it is a float, or a Fraction if no float shows it."""
        if places is None:
            return round(self._midpoint())
        number = round(self._midpoint(places), places)
        double = float(Ball.of(number, 128))
        return double if math.isfinite(double) and Fraction(repr(double)) == number else number

    def _midpoint(self, places: int = 0) -> Fraction:
        """The midpoint; but one far below 10^-places, which may not fit in memory, is brought nearer."""
        return fraction(dyadic(self.man, max(self.exp, -self.man.bit_length() - 4 * abs(places) - 2)))

    def __complex__(self) -> complex:
        return complex(float(self))

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.mid

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return as_array(self, float, dtype)

    def __format__(self, spec: str) -> str:
        return formatted(self, spec)

    def __repr__(self) -> str:
        return format(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ball, (self.man, self.err, self.exp, self.prec)

    def _mixed(self, operation: Callable[[Any, Any], Any], other: Any) -> Ball:
        """The operation with a number that is no ball. With a complex number it gives a complex ball."""
        result: Ball = NotImplemented
        if (real := self._operand(other)) is not NotImplemented:
            result = operation(self, real)
        elif isinstance(other, numbers.Complex) and not (
            isinstance(other, numbers.Real) or hasattr(other, "rad")
        ):
            result = operation(Ball.as_complex(self, self.prec), Ball.as_complex(other, self.prec))
        return result

    def _operand(self, other: Any) -> Ball:
        """A finite real number as a ball; NotImplemented for anything else."""
        if type(other) in _RATIONALS:
            return ratio(other.numerator, other.denominator, self.prec)
        if type(other) is float and math.isfinite(other):
            return ratio(*other.as_integer_ratio(), self.prec)
        if isinstance(other, Ball):
            return other
        is_real = (
            isinstance(other, numbers.Real)
            or hasattr(other, "as_integer_ratio")
            or hasattr(other, "denominator")
        )
        if is_real and other == other and other not in _INFINITIES:
            return Ball.of(int(other) if isinstance(other, bool) else other, self.prec)
        return NotImplemented  # type: ignore[no-any-return]

    def _ends_less(self, other: Number) -> tuple[int, int]:
        """The exact signs of the least and the greatest value of self - other."""
        if not isinstance(other, (Ball, *_RATIONALS)) and other in _INFINITIES:
            return (-1, -1) if other == math.inf else (1, 1)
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


numbers.Complex.register(Ball)  # which is what pytest.approx asks of a number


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
        return Ball(man >> shift, int(bit_scan1(man) < shift), exp + shift, prec)
    return Ball(man, err, exp, prec)


def ratio(numerator: Integer, denominator: Integer, prec: int) -> Ball:
    """numerator / denominator, for a positive denominator; exact if that is a power of two."""
    if not denominator & (denominator - 1):
        return Ball(mpz(numerator), 0, 1 - denominator.bit_length(), prec)
    shift = max(prec - 1 + denominator.bit_length() - numerator.bit_length(), 0)
    return rounded((mpz(numerator) << shift) // denominator, 1, -shift, prec)


def exp(x: Ball) -> Ball:
    if x.err.bit_length() + x.exp > 0 and x.err:  # a radius past 1: all of (0, e^upper]
        half = exp(x.upper()).scaled(-1)
        return half.widened(half)
    size = x.man.bit_length() + x.exp
    if size > _LARGE_ARGUMENT_BITS and x.man:
        log_two = log(Ball.of(2, x.prec + size + 8))
        power = int((x.centre() / log_two).rational())
        return Ball.of(exp(x - log_two * power), x.prec).scaled(power)
    x = in_mpfr_range(x)
    value = from_mpfr(gmpy2.exp, x.prec, x)
    radius = x.radius()
    return value.widened(value * radius * (1 + radius)) if x.err else value


def log(x: Ball) -> Ball:
    if x.sign() <= 0:
        raise UndecidedError("logarithm of a ball that is not positive")
    size = x.man.bit_length() + x.exp
    if abs(size) > _SAFE_EXPONENT:
        return log(x.scaled(-size)) + log(Ball.of(2, x.prec)) * int(size)
    return from_mpfr(gmpy2.log, x.prec, x).widened(x.radius() / x.lower())


def from_mpfr(function: Callable[..., Any], prec: int, *operands: Ball) -> Ball:
    """A correctly rounded MPFR function at the midpoints of `operands`, with its rounding error."""
    with gmpy2.context(precision=max([2] + [ball.man.bit_length() for ball in operands])) as context:
        arguments = [
            gmpy2.mul_2exp(ball.man, ball.exp) if ball.exp >= 0 else gmpy2.div_2exp(ball.man, -ball.exp)
            for ball in operands
        ]
        context.precision = prec
        result = function(*arguments)
        if context.underflow or context.overflow or context.invalid:
            raise UndecidedError("a number left the range of MPFR")
        man, scale = result.as_mantissa_exp()
        value = Ball(man, int(context.inexact), int(scale), prec)
    for ball in operands:
        value = ball.spread_to(value)
    return value


def in_mpfr_range(x: Ball) -> Ball:
    """A ball around x whose midpoint is not too small for MPFR."""
    return x if x.man.bit_length() + x.exp > -_SAFE_EXPONENT else Ball.of(0, x.prec).widened(x)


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


def _mpf(man: Integer, exp: int) -> Any:
    return mpmath.mp.make_mpf(from_man_exp(int(man), exp))
