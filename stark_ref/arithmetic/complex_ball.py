"""Complex balls: a box of two real balls, which lies in the disc of radius `rad` around `mid`."""

from __future__ import annotations

import numbers
import operator
from typing import Any, Protocol

import mpmath

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, exact_complex
from stark_ref.arithmetic.functions import hypot
from stark_ref.arithmetic.interplay import as_array


class Operand(Protocol):
    """Any number, real or complex, exact or a ball."""

    @property
    def real(self) -> Number: ...
    @property
    def imag(self) -> Number: ...


class ComplexBall:
    """The complex numbers with real part in `real` and imaginary part in `imag`.

    >>> i = ComplexBall.of(1j, 64)
    >>> -1 in i * i
    True
    """

    __slots__ = ("imag", "real")

    def __init__(self, real: Ball, imag: Ball) -> None:
        self.real = real
        self.imag = imag

    @staticmethod
    def of(value: Number, prec: int) -> ComplexBall:
        number = value if isinstance(value, Ball | ComplexBall) else exact_complex(value)
        return ComplexBall(Ball.of(number.real, prec), Ball.of(number.imag, prec))

    @property
    def prec(self) -> int:
        return max(self.real.prec, self.imag.prec)

    @property
    def is_estimate(self) -> bool:
        return self.real.is_estimate or self.imag.is_estimate

    @property
    def mid(self) -> Any:
        return mpmath.mp.make_mpc((self.real.mid._mpf_, self.imag.mid._mpf_))

    @property
    def rad(self) -> Any:
        return self.radius().mid

    def centre(self) -> ComplexBall:
        return ComplexBall(self.real.centre(), self.imag.centre())

    def radius(self) -> Ball:
        return _modulus_bound(self.real.radius(), self.imag.radius())

    def magnitude(self) -> Ball:
        """An upper bound on the modulus."""
        return _modulus_bound(self.real.magnitude(), self.imag.magnitude())

    def conjugate(self) -> ComplexBall:
        return ComplexBall(self.real, -self.imag)

    def widened(self, error: Ball) -> ComplexBall:
        return ComplexBall(self.real.widened(error), self.imag.widened(error))

    def scaled(self, power: int) -> ComplexBall:
        return ComplexBall(self.real.scaled(power), self.imag.scaled(power))

    def log2(self) -> float:
        return max(self.real.log2(), self.imag.log2())

    def log2_radius(self) -> float:
        return max(self.real.log2_radius(), self.imag.log2_radius())

    def has_digits(self, digits: int) -> bool:
        """Whether rad ≤ 10^-digits |mid|, with a factor 2 to spare for printing."""
        return abs(self.centre()).widened(self.radius()).has_digits(digits)

    def overlaps(self, other: Number) -> bool:
        number = _number(other)
        return self.real.overlaps(number.real) and self.imag.overlaps(number.imag)

    def __contains__(self, other: Number) -> bool:
        number = _number(other)
        return number.real in self.real and number.imag in self.imag

    def __add__(self, other: Operand) -> ComplexBall:
        return ComplexBall(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Operand) -> ComplexBall:
        return ComplexBall(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: Operand) -> ComplexBall:
        return ComplexBall(other.real - self.real, other.imag - self.imag)

    def __neg__(self) -> ComplexBall:
        return ComplexBall(-self.real, -self.imag)

    def __pos__(self) -> ComplexBall:
        return self

    def __abs__(self) -> Ball:
        return hypot(self.real, self.imag)

    def __mul__(self, other: Operand) -> ComplexBall:
        if isinstance(other, Ball | int):
            return ComplexBall(self.real * other, self.imag * other)
        real, imag = other.real, other.imag
        return ComplexBall(self.real * real - self.imag * imag, self.real * imag + self.imag * real)

    def __truediv__(self, other: Number) -> ComplexBall:
        if isinstance(other, Ball | int):
            return ComplexBall(self.real / other, self.imag / other)
        divisor = other if isinstance(other, ComplexBall) else ComplexBall.of(other, self.prec)
        return self * divisor.conjugate() / (divisor.real * divisor.real + divisor.imag * divisor.imag)

    def __rtruediv__(self, other: Number) -> ComplexBall:
        return ComplexBall.of(other, self.prec) / self

    def __pow__(self, power: int) -> ComplexBall:
        if not isinstance(power, numbers.Integral):  # not NotImplemented: mpmath would answer, with no radius
            raise TypeError("a complex ball can be raised to an integer only")
        result = ComplexBall.of(1, self.prec)
        for bit in f"{abs(operator.index(power)):b}":
            result = result * result * self if bit == "1" else result * result
        return result if power >= 0 else 1 / result

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: Any) -> bool:
        if not hasattr(other, "imag"):
            return NotImplemented
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        return hash(self.mid)

    def __bool__(self) -> bool:
        return bool(self.imag.sign() or self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    @property
    def _mpc_(self) -> Any:
        return self.mid._mpc_

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.mid

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return as_array(self, complex, dtype)

    def __format__(self, spec: str) -> str:
        return f"({self.real:{spec}} + {self.imag:{spec}}j)".replace("+ -", "- ").replace("+ +", "+ ")

    def __repr__(self) -> str:
        return format(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return ComplexBall, (self.real, self.imag)


numbers.Complex.register(ComplexBall)


def _number(value: Number) -> Any:
    return exact_complex(value) if isinstance(value, str) else value


def _modulus_bound(real: Ball, imag: Ball) -> Ball:
    bound = hypot(Ball.of(real, 32), Ball.of(imag, 32)).upper()
    return bound.spread_to(Ball(bound.man, 0, bound.exp, real.prec))
