"""Balls as decimal text. Every conversion is enclosed in integers, so nothing is lost (Lemma 1.3)."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from gmpy2 import bit_scan1, mpq, mpz, remove

from stark_ref.arithmetic.exact import Integer, Rational, dyadic, log2_dyadic

if TYPE_CHECKING:
    from stark_ref.arithmetic.ball import Ball

Printable: TypeAlias = "Ball | _Midpoint"  # the interval (man ± err) × 2^exp, of `prec` bits

_LOG10_2 = math.log10(2)
_RADIUS_DIGITS = 1.3  # the last place shown is at most 1/20 of the radius
_LONGEST_EXACT = 100_000  # bits; past this an exact ball is printed like any other
_LONGEST_INPUT = 40  # digits; the decimal of a double is mostly longer, and nobody typed it
_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>^=]))?(?P<sign>[-+ ]?)(?P<z>z?)(?P<alternate>#?)(?P<zero>0?)(?P<width>\d*)"
    r"(?P<grouping>[,_]?)(?:\.(?P<places>\d+))?(?P<kind>[eEfFgGn%]?)",
    re.DOTALL,
)


class _Midpoint(NamedTuple):
    man: Integer
    exp: int
    prec: int
    err: Integer = 0


def interval_text(ball: Printable) -> tuple[str, str]:
    """Decimal strings (mid, rad) that spell an interval containing the ball, at most 1/4 wider.

    >>> from stark_ref import Ball
    >>> interval_text(Ball.of("1/3", 64, rad="1e-6"))
    ('0.33333333', '1.01e-6')
    """
    if not ball.err and (not ball.man or abs(ball.exp) < _LONGEST_EXACT):
        if ball.exp >= 0 or not ball.man:
            return _decimal(ball.man << max(ball.exp, 0), 0), "0"
        digits, place = ball.man * mpz(5) ** -ball.exp, ball.exp
        zeros = min(bit_scan1(ball.man), -place)
        return _decimal(digits // mpz(10) ** zeros, place + zeros), "0"
    resolution = log2_dyadic(ball.err or abs(ball.man), ball.exp) - (0 if ball.err else ball.prec)
    place = math.floor(resolution * _LOG10_2 - _RADIUS_DIGITS)
    low, high = _ends_in_units(ball, place)
    mid = (low + high + 1) // 2
    rad = math.ceil(max(mid - low, high - mid))
    return _decimal(mid, place) if mid else "0", _decimal(rad, place, scientific=True)


def correct_digits(ball: Printable, digits: int) -> str:
    """Leading digits that every number in the ball shares; 'mid ± rad' if there are none.

    About `digits` are shown: where the ball allows, enough more that cutting and rounding agree.

    >>> from stark_ref import Ball
    >>> correct_digits(Ball.of("0.123456789012", 80), 3), correct_digits(Ball.of("0.12715", 80), 2)
    ('0.123', '0.127')
    """
    if abs(ball.man) <= ball.err or not ball.err:
        return formatted(ball, "").strip("[]")
    place = math.floor(log2_dyadic(ball.err, ball.exp) * _LOG10_2) - 2
    near, far = (str(abs(end) // 1) for end in sorted(_ends_in_units(ball, place), key=abs))
    shared = 0 if len(near) != len(far) else next(i for i in range(len(near)) if near[i] != far[i])
    if not shared:
        return formatted(ball, "").strip("[]")
    agreeing = (count for count in range(digits, min(shared, digits + 8)) if near[count] < "5")
    count = next(agreeing, min(shared, digits))
    leading = mpz(near[:count], 10)
    return _decimal(-leading if ball.man < 0 else leading, place + len(near) - count)


def rounded_text(ball: Printable, digits: int) -> str:
    """The value rounded to `digits` digits, or to as many as are known; 'mid±rad' if none is.

    The text is within one unit in its last place of every number in the ball. This serves estimates too.

    >>> from stark_ref import Ball
    >>> [rounded_text(Ball.of(x, 64, rad=2e-6), 12) for x in (0.123456789, 1e-7)]
    ['0.12346', '1e-7±2.1e-6']
    """
    if ball.err and ball.man:
        leading = math.floor(log2_dyadic(abs(ball.man), ball.exp) * _LOG10_2 - 1e-9)
        last = math.ceil(log2_dyadic(2 * ball.err, ball.exp) * _LOG10_2 + 1e-9)
        digits = min(digits, leading - last + 1)
    if ball.err and (digits < 1 or abs(ball.man) <= ball.err):
        return "±".join(interval_text(ball))
    return formatted(ball, f".{digits}g")


def upper_bound_text(ball: Printable) -> str:
    """Two digits of an upper bound on the absolute value."""
    return formatted(_Midpoint((abs(ball.man) + ball.err) * 18, ball.exp - 4, 64), ".2g")


def decimal_text(number: Rational | Fraction, digits: int = 17) -> str:
    """An exact number: in full if it is a decimal such as people type, and else rounded to `digits` digits.

    >>> [decimal_text(Fraction(x), 5) for x in ("0.1234567", "1/3", "5714", "1e13")]
    ['0.1234567', '0.33333', '5714', '1e+13']
    """
    x = mpq(number.numerator, number.denominator)
    odd, twos = remove(x.denominator, 2)
    rest, fives = remove(odd, 5)
    length = len(str(abs(x) * mpz(10) ** max(twos, fives)).rstrip("0")) if rest == 1 else math.inf
    shown = max(int(length), 6) if length <= max(digits, _LONGEST_INPUT) else digits
    exp = x.numerator.bit_length() - x.denominator.bit_length() - 4 * shown - 64
    return formatted(_Midpoint(x // dyadic(1, exp), exp, 4 * shown + 64), f".{shown}g")


def formatted(ball: Printable, spec: str) -> str:
    """The midpoint under a float's format spec, at any length; '[mid ± rad]' if the spec sets no digits."""
    if not (match := _SPEC.fullmatch(spec)):
        raise ValueError(f"invalid format specifier {spec!r} for a ball")
    flags = match.groupdict("")
    fill, width = flags["fill"] or flags["zero"] or " ", int(flags["width"] or 0)
    align = flags["align"] or ("=" if flags["zero"] else ">")
    if not (flags["places"] or flags["kind"]):
        mid, rad = interval_text(ball)
        sign = "-" if ball.man < 0 and rad == "0" else ""
        whole, rest = "", mid.lstrip("-") if rad == "0" else f"[{mid} ± {rad}]"
    else:
        places, kind = int(flags["places"] or 6), flags["kind"] or "g"
        whole, rest = _unsigned(ball, places, kind, bool(flags["alternate"]))
        shows_zero = not re.split("[eE]", whole + rest)[0].strip("0.%")
        sign = "-" if ball.man < 0 and not (flags["z"] and shows_zero) else flags["sign"].strip("-")
        # Leading zeros are grouped like any other digits.
        room = width - len(sign + rest) if fill + align == "0=" else 0
        while len(grouped := _in_threes(whole, flags["grouping"])) < room:
            whole = "0" + whole
        whole = grouped
    if align == "=":
        return sign + (whole + rest).rjust(width - len(sign), fill)
    return format(sign + whole + rest, f"{fill}{align}{width or ''}")


def _unsigned(ball: Printable, places: int, kind: str, keeps_point: bool) -> tuple[str, str]:
    """The modulus of the midpoint as a float would show it: the digits before the point, and the rest."""
    number = Decimal(interval_text(_Midpoint(abs(ball.man), ball.exp, ball.prec + 4 * places + 64))[0])
    is_general = kind in "gGn"
    if is_general:
        places = max(places, 1) - 1
        exponent = int(f"{number:.{places}e}".partition("e")[2]) if number else 0
        kind, places = ("f", places - exponent) if -4 <= exponent <= places else ("eE"[kind == "G"], places)
    digits, _, power = f"{number:.{places}{kind}}".lower().removesuffix("%").partition("e")
    whole, _, tail = digits.partition(".")
    if is_general and not keeps_point:
        tail = tail.rstrip("0")
    suffix = f"{kind}{int(power) if number else 0:+03d}" if power else "%" if kind == "%" else ""
    return whole, f".{tail}{suffix}" if tail or keeps_point else suffix


def _in_threes(digits: str, separator: str) -> str:
    return separator.join(digits[max(end - 3, 0) : end] for end in reversed(range(len(digits), 0, -3)))


def _ends_in_units(ball: Printable, place: int) -> tuple[Rational, Rational]:
    """A lower and an upper bound on ball / 10^place."""
    prec = max(ball.man.bit_length(), 0 if ball.err else ball.prec) + abs(place).bit_length() + 64
    least, most, exp = _power_of_five(abs(place), 3 * prec)
    if place > 0:
        factors = [dyadic(1, ball.exp - place - exp) / power for power in (least, most)]
    else:
        factors = [dyadic(power, ball.exp - place + exp) for power in (least, most)]
    low, high = ball.man - ball.err, ball.man + ball.err
    return min(low * factor for factor in factors), max(high * factor for factor in factors)


def _power_of_five(power: int, prec: int) -> tuple[Integer, Integer, int]:
    """(least, most, exp), of about `prec` bits, with least × 2^exp ≤ 5^power ≤ most × 2^exp."""
    if 3 * power <= prec:
        return (exactly := mpz(5) ** power), exactly, 0
    least, most, exp = _power_of_five(power // 2, prec)
    least, most = least**2 * 5 ** (power % 2), most**2 * 5 ** (power % 2)
    shift = max(most.bit_length() - prec, 0)
    return least >> shift, (most >> shift) + 1, 2 * exp + shift


def _decimal(digits: Integer, place: int, scientific: bool = False) -> str:
    """digits × 10^place, as text."""
    sign, text = "-" if digits < 0 else "", str(abs(mpz(digits)))
    exponent = place + len(text) - 1
    if scientific or place > 0 or exponent < -3:
        return f"{sign}{text[0]}{'.' if text[1:] else ''}{text[1:]}e{exponent}"
    text = text.rjust(1 - place, "0")
    return f"{sign}{text[:place]}.{text[place:]}" if place else sign + text
