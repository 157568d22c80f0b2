"""Inputs as exact rationals: 1/40, 0.025 and 2.5D-2 are one number, and a float is its binary value."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsComplex, SupportsFloat, TypeAlias

from gmpy2 import mpq, mpz

from stark_ref.errors import InputError

Integer: TypeAlias = int  # or a gmpy2.mpz, which works as one
Rational: TypeAlias = mpq
# What a user may give: text, int, float, Fraction, Decimal, mpf, a ball, or a complex kind of these.
Number: TypeAlias = str | SupportsFloat | SupportsComplex | complex
Numbers: TypeAlias = Number | Iterable["Numbers"]  # one number, or a list or an array of them

MAX_EXPONENT = 100_000
MAX_LENGTH = 200_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?", re.ASCII)
_HEX = re.compile(r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?", re.ASCII)
_LAST_SIGN = re.compile(r"(.*[^edp])([+-].*)")


@dataclass(frozen=True, slots=True)
class ComplexRational:
    """An exact complex number. Like a Rational, it has `real`, `imag`, +, -, * and /."""

    real: Any  # a Rational; in the fixed-point kernels, an Integer
    imag: Any

    def __add__(self, other: "Exact | Integer") -> "ComplexRational":
        return ComplexRational(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Exact | Integer") -> "ComplexRational":
        return ComplexRational(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: "Exact | Integer") -> "ComplexRational":
        return ComplexRational(other.real - self.real, other.imag - self.imag)

    def __neg__(self) -> "ComplexRational":
        return ComplexRational(-self.real, -self.imag)

    def __mul__(self, other: "Exact | Integer") -> "ComplexRational":
        return ComplexRational(
            self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def __truediv__(self, other: "Exact | Integer") -> "ComplexRational":
        norm = mpq(other.real**2 + other.imag**2)
        return self * ComplexRational(other.real / norm, -other.imag / norm)

    def __rtruediv__(self, other: "Exact | Integer") -> "ComplexRational":
        return ComplexRational(other.real, other.imag) / self

    def __floordiv__(self, divisor: Integer) -> "ComplexRational":
        return ComplexRational(self.real // divisor, self.imag // divisor)

    def __rshift__(self, shift: int) -> "ComplexRational":
        return ComplexRational(self.real >> shift, self.imag >> shift)

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))


Exact: TypeAlias = Rational | ComplexRational


@dataclass(frozen=True, slots=True)
class Written:
    """A decimal or hexadecimal number as it is written, which tells its length as well as its value."""

    count: Integer  # its digits, with its sign, as one integer
    base: int  # 10, or 2 for a hexadecimal number
    exponent: int  # as written
    place: int  # the number is count × base^place

    def value(self, name: str = "the number", limit: int = MAX_EXPONENT) -> Rational:
        """The exact value, if the exponent is within `limit` powers of ten."""
        _check_exponent(self.exponent, limit if self.base == 10 else 4 * limit, name)
        return self.count * mpq(self.base) ** self.place


def written(text: str) -> Written | None:
    """Read '-2.50e-2', '2.5D-2' or '0x1.8p-1', or give None. This is quick whatever the exponent.

    >>> number = written("-2.50e-2")
    >>> int(number.count), number.place, str(number.value())
    (-250, -4, '-1/40')
    """
    text = text.strip().lower().replace("−", "-")
    if not (match := _DECIMAL.fullmatch(text) or _HEX.fullmatch(text)):
        return None
    sign, whole, tail, power = match.groups("")
    exponent = int(mpz(power.removeprefix("+") or 0))
    if match.re is _DECIMAL:
        count, base, place = mpz(whole + tail, 10), 10, exponent - len(tail)
    else:
        count, base, place = mpz("0x" + whole + tail, 0), 2, exponent - 4 * len(tail)
    return Written(-count if sign == "-" else count, base, exponent, place)


def is_array(value: object) -> bool:
    """Whether this is a list, a tuple, a range or an array, where a number could also stand."""
    return hasattr(value, "__len__") and not (
        isinstance(value, str | bytes | dict) or hasattr(value, "denominator")
    )


def unboxed(value: Any) -> Any:
    """The one item of a numpy array of no dimensions. Anything else is returned as it is."""
    return value[()] if is_array(value) and getattr(value, "ndim", None) == 0 else value


def exact(value: Number, name: str = "the number") -> Rational:
    """The real number that `value` spells or holds, exactly.

    >>> exact("2.5D-2") == exact("1/40")
    True
    """
    if isinstance(value, mpq):
        return value
    if isinstance(value, str | Decimal):
        return _parse(str(value), name)
    return _held_by(value, name)


def _held_by(value: Any, name: str) -> Rational:
    """The value of another library's number, known by its attributes."""
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    if hasattr(value, "denominator"):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "rad"):
        if value.rad:
            raise InputError(f"{name} must be exact, not a ball; pass its .mid")
        return exact(value.mid, name)
    if hasattr(value, "_mpf_"):
        sign, man, exp, _ = value._mpf_
        if value and not man:
            raise InputError(f"{name} must be finite, not {value}")
        _check_exponent(exp, 4 * MAX_EXPONENT, name)
        return dyadic(-man if sign else man, exp)
    if hasattr(value, "as_integer_ratio"):
        try:
            return mpq(*value.as_integer_ratio())
        except (ValueError, OverflowError):
            raise InputError(f"{name} must be finite, not {value}") from None
    if (item := unboxed(value)) is not value:
        return exact(item, name)
    if is_array(value):
        raise InputError(
            f"{name} must be one number, not an array: call once for each, or use build_table for a grid. "
            "For arrays of points, use a state's V, U, dV, dU or psi"
        )
    raise InputError(f"{name} must be a real number, not {_shown(value)}")


def exact_complex(value: Number, name: str = "the number") -> Exact:
    """Like `exact`, but also for complex numbers and text such as '1/2-0.1j'. A real one stays Rational."""
    parts: tuple[Any, Any] = value, 0
    if isinstance(value, str) and value.strip().lower().endswith(("i", "j")):
        text = "".join(value.lower().replace("−", "-").split())[:-1]
        halves = _LAST_SIGN.fullmatch(text) if len(text) <= MAX_LENGTH else None
        first, second = halves.groups() if halves else ("0", text)
        parts = first, second + "1" if second in ("", "+", "-") else second
    elif hasattr(value, "real") and hasattr(value, "imag"):
        parts = value.real, value.imag
    real, imag = (exact(part, name) for part in parts)
    return ComplexRational(real, imag) if imag else real


def integer(value: Number, name: str, minimum: int | None = None) -> int:
    """`value` as an int, if it is a whole number no less than `minimum`."""
    number = exact(value, name)
    if number.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {_shown(value)}")
    if minimum is not None and number < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {_shown(value)}")
    return int(number)


def dyadic(man: Integer, exp: int) -> Rational:
    """man × 2^exp."""
    return mpq(mpz(man) << exp) if exp >= 0 else mpq(man, mpz(1) << -exp)


def log2_dyadic(man: Integer, exp: int) -> float:
    """Roughly log2 of man × 2^exp, for man ≥ 0 of any length."""
    if not man:
        return -math.inf
    shift = max(man.bit_length() - 60, 0)
    return math.log2(int(man >> shift)) + shift + exp


def shortened(value: Rational, bits: int = 5) -> Rational:
    """A binary fraction of about `bits` bits, at most 2^(2 - bits) below a positive value, relatively."""
    grain = dyadic(1, int(value.numerator.bit_length() - value.denominator.bit_length()) - bits + 1)
    return value // grain * grain


def bit_length(value: Exact | Integer) -> int:
    """The bits in the longest numerator or denominator of a number."""
    parts = (value.real, value.imag)
    return int(max(max(part.numerator.bit_length(), part.denominator.bit_length()) for part in parts))


def fraction(value: Rational | Fraction | Integer) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def rational_text(value: Rational | Fraction | Integer) -> str:
    """'1/40' or '3', at any length: str() of a Fraction stops at 4300 digits."""
    return str(mpq(value.numerator, value.denominator))


def _parse(text: str, name: str) -> Rational:
    if len(text) > MAX_LENGTH:
        raise InputError(f"{name} is longer than the limit of {MAX_LENGTH} characters")
    top, slash, bottom = text.partition("/")
    numerator, denominator = written(top), written(bottom if slash else "1")
    if numerator is None or denominator is None:
        raise InputError(f"{name} must be a finite number such as 1/40, 0.025 or 2.5e-2, not {_shown(text)}")
    if not denominator.count:
        raise InputError(f"{name} divides by zero: {_shown(text)}")
    return numerator.value(name) / denominator.value(name)


def _check_exponent(exponent: Integer, limit: int, name: str) -> None:
    if abs(exponent) > limit:
        raise InputError(
            f"the exponent of {name} is past the limit of ±{limit}, "
            "which no budget (--max-seconds, --max-memory) lifts"
        )


def _shown(value: Any) -> str:
    text = rational_text(value) if hasattr(value, "denominator") else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
