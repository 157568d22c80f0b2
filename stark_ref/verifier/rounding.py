"""What the rounded numbers of an export say of a true value."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Context
from fractions import Fraction
from typing import Any, NamedTuple

from stark_ref.verifier.balls import RecordError

Number = Callable[[Any], Fraction]
_LARGEST_EXPONENT = 4 * 10**7  # that of a record, in binary


class MisroundedError(ArithmeticError):
    """A rounded number contradicts what stands beside it."""


class Format(NamedTuple):
    """Numbers of `bits` bits, which are multiples of 2^least and lie below 2^top."""

    bits: int
    least: int
    top: int

    def spacing(self, x: Fraction) -> Fraction:
        exponent = x.numerator.bit_length() - x.denominator.bit_length()
        exponent += abs(x) >= Fraction(2) ** exponent
        return Fraction(2) ** (max(exponent - self.bits, self.least) if x else self.least)

    def nearest(self, x: Fraction) -> Fraction:
        """Ties go to even, and what overflows becomes ±2^top."""
        limit = Fraction(2**self.top)
        return max(min(round(x / self.spacing(x)) * self.spacing(x), limit), -limit)

    def cell(self, x: Fraction) -> tuple[Fraction, Fraction]:
        """The ends of what rounds to x. They go to the neighbours of an odd x, so it gets a little less."""
        outward = self.spacing(x)
        inward = self.spacing(abs(x) - outward / 2)
        share = Fraction(1, 2) - Fraction(int(x / outward) % 2, 2**300)
        below, above = (inward, outward) if x >= 0 else (outward, inward)
        return x - share * below, x + share * above

    def range(self, x: Fraction) -> str:
        if not x or abs(x) == 2**self.top:
            return "overflow" if x else "underflow"
        return "subnormal" if abs(x) < Fraction(2) ** (self.least + self.bits - 1) else "normal"


FORMATS = {
    "single": Format(24, -149, 128),
    "double": Format(53, -1074, 1024),
    "quad": Format(113, -16494, 16384),
}
_DOUBLE = FORMATS["double"]
_BESIDE = {"hex", "range", "residual", "residual_error", "mantissa", "mantissa_residual", "exponent"}
KEYS = {*FORMATS, *_BESIDE, "rounding"}


def shown(x: Fraction | int) -> str:
    return str(Context(prec=17).divide(x.numerator, x.denominator))


def _rounded(fields: Mapping[str, Any], number: Number) -> tuple[str, Fraction] | None:
    """The name of the format and the rounded number, if there is one. JSON has an infinity only as `hex`."""
    names = [name for name in FORMATS if name in fields]
    if all(fields.get(key) is None for key in (*names, *_BESIDE)):
        return None
    if len(names) != 1:
        raise RecordError(f"its rounded number needs exactly one of the keys {', '.join(FORMATS)}")
    format, decimal, bits = FORMATS[names[0]], fields[names[0]], fields.get("hex")
    if decimal is None and bits in ("inf", "-inf"):
        return names[0], Fraction(2**format.top) * (1 if bits == "inf" else -1)
    x = format.nearest(number(decimal))
    if bits is not None and number(bits) != x:
        raise MisroundedError(f"its {names[0]} and its hex differ")
    return names[0], x


def check_input(fields: Mapping[str, Any], exact: Fraction, number: Number) -> None:
    if (found := _rounded(fields, number)) and found[1] != (nearest := FORMATS[found[0]].nearest(exact)):
        raise MisroundedError(f"the nearest {found[0]} is {shown(nearest)}")


def implied_intervals(
    fields: Mapping[str, Any], mid: Fraction, rad: Fraction, number: Number
) -> Iterator[tuple[str, Fraction, Fraction]]:
    """Each key that claims an interval for the true value, with its ends. Some only round `mid`."""
    for key, low, high in _intervals(fields, mid, rad, number):
        if not _rounds_midpoint(fields) or (key == "residual" and fields.get("residual_error") is not None):
            yield key, low, high
        elif not low <= mid <= high:
            raise MisroundedError(f"its {key} is not that of its midpoint")


def _rounds_midpoint(fields: Mapping[str, Any]) -> bool:
    return fields.get("rounding") in ("estimated", "midpoint")


def _intervals(
    fields: Mapping[str, Any], mid: Fraction, rad: Fraction, number: Number
) -> Iterator[tuple[str, Fraction, Fraction]]:
    if (found := _rounded(fields, number)) is None:
        return
    name, x = found
    size, (low, high) = FORMATS[name].range(x), FORMATS[name].cell(x)
    if size == "overflow":  # The value's own interval is judged too, so it may stand in for infinity.
        far = 2 * (abs(x) + abs(mid) + rad)
        low, high = (low, far) if x > 0 else (-far, high)
    if fields.get("range") == "zero" and not x:
        low = high = x
    elif fields.get("range") not in (None, size):
        raise MisroundedError(f"the range of its {name} is {size}")
    yield name, low, high

    def double(key: str) -> Fraction:
        return _DOUBLE.nearest(number(fields.get(key) or 0))

    known = max(rad, abs(mid) / 10**28)  # A value that is computed again has 30 digits or more.
    if fields.get("residual") is not None:
        centre, error = x + double("residual"), double("residual_error")
        if error < 0:
            raise RecordError("its residual_error is negative")
        if fields.get("residual_error") is not None:
            known = min(known, error)
        elif _rounds_midpoint(fields):
            error = known + _DOUBLE.spacing(centre - x)
        yield "residual", centre - error, centre + error
    if any(fields.get(key) is not None for key in ("mantissa", "mantissa_residual", "exponent")):
        exponent, mantissa = number(fields.get("exponent")), double("mantissa")
        if exponent.denominator != 1 or abs(exponent) > _LARGEST_EXPONENT:
            raise RecordError("its exponent must be an integer, within a record's range")
        if mantissa and not 1 <= 2 * abs(mantissa) < 2:
            raise RecordError("the size of its mantissa must be at least 1/2, and below 1")
        scale = Fraction(2) ** int(exponent)
        low, high = _DOUBLE.cell(mantissa) if mantissa else (mantissa, mantissa)
        yield "mantissa", low * scale, high * scale
        if fields.get("mantissa_residual") is not None:
            centre, error = (mantissa + double("mantissa_residual")) * scale, known + scale / 2**106
            yield "mantissa_residual", centre - error, centre + error
