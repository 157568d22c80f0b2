"""Balls as decimal text. Every conversion is itself done in balls, so nothing is lost (Lemma 1.3)."""

import math
import re
from decimal import Decimal

from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Integer

_LOG10_2 = math.log10(2)
_SPEC = re.compile(r"(.?[<>^])?([-+ ]?)(0?)(\d*)([,_]?)(?:\.(\d+))?([eEfFgG%]?)", re.DOTALL)
_LONGEST_EXACT = 100_000  # bits; past this an exact ball is printed like any other


def interval_text(ball: Ball) -> tuple[str, str]:
    """Decimal strings (mid, rad) that spell an interval containing the ball, at most 1/4 wider.

    >>> interval_text(Ball.of("1/3", 64, rad="1e-6"))
    ('0.33333333', '1.01e-6')
    """
    if not ball.err and (not ball.man or abs(ball.exp) < _LONGEST_EXACT):
        if ball.exp >= 0 or not ball.man:
            return _decimal(ball.man << max(ball.exp, 0), 0), "0"
        digits, place = ball.man * mpz(5) ** -ball.exp, ball.exp
        zeros = min(ball.man.bit_scan1(), -place)
        return _decimal(digits // mpz(10) ** zeros, place + zeros), "0"
    resolution = ball.log2_radius() if ball.err else ball.log2() - ball.prec
    place = math.floor(resolution * _LOG10_2 - 1.3)
    units = _in_units(ball, place)
    mid = _nearest(units)
    rad = -int(-(abs(units.rational() - mid) + units.radius().rational()) // 1)
    return _decimal(mid, place) if mid else "0", _decimal(rad, place, scientific=True)


def correct_digits(ball: Ball, digits: int) -> str:
    """Leading digits that every number in the ball shares; 'mid ± rad' if there are none.

    About `digits` are shown: where the ball allows, enough more that cutting and rounding agree.

    >>> correct_digits(Ball.of("0.123456789012", 80), 3), correct_digits(Ball.of("0.12715", 80), 2)
    ('0.123', '0.127')
    """
    if not ball.sign() or not ball.err:
        return format(ball).strip("[]")
    place = math.floor(ball.log2_radius() * _LOG10_2) - 2
    units = _in_units(abs(ball), place)
    low, high = (str(mpz(end.rational() // 1)) for end in (units.lower(), units.upper()))
    shared = 0 if len(low) != len(high) else next(i for i in range(len(low)) if low[i] != high[i])
    if not shared:
        return format(ball).strip("[]")
    agreeing = (count for count in range(digits, min(shared, digits + 8)) if low[count] < "5")
    count = next(agreeing, min(shared, digits))
    return _decimal(ball.sign() * mpz(low[:count], 10), place + len(low) - count)


def formatted(ball: Ball, spec: str) -> str:
    """The midpoint under a float's format spec, at any length; '[mid ± rad]' if the spec sets no digits."""
    match = _SPEC.fullmatch(spec)
    if not match:
        raise ValueError(f"invalid format specifier {spec!r} for a ball")
    align, sign, zero, width, grouping, places, kind = match.groups("")
    if places or kind:
        text = _midpoint_text(ball, sign + grouping, int(places or 6), kind or "g")
    else:
        mid, rad = interval_text(ball)
        text = mid if rad == "0" else f"[{mid} ± {rad}]"
    return text.zfill(int(width or 0)) if zero and not align else format(text, (align or ">") + width)


def _midpoint_text(ball: Ball, flags: str, places: int, kind: str) -> str:
    if abs(ball.exp) >= _LONGEST_EXACT:
        ball = Ball(ball.man, 0, ball.exp, ball.prec + 4 * places + 64)
    number = Decimal(interval_text(ball.centre())[0])
    general = kind in "gG"
    if general:
        places = max(places, 1) - 1
        exponent = int(f"{number:.{places}e}".partition("e")[2]) if number else 0
        kind, places = ("f", places - exponent) if -4 <= exponent <= places else ("eE"[kind == "G"], places)
    digits, *rest = re.split("([eE])", f"{number:{flags}.{places}{kind}}")
    if general and "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return f"{digits}{rest[0]}{int(rest[1]) if number else 0:+03d}" if rest else digits


def _in_units(ball: Ball, place: int) -> Ball:
    """ball / 10^place."""
    prec = max(int(ball.man.bit_length()), 0 if ball.err else ball.prec) + abs(place).bit_length() + 64
    if -prec < place <= 0:
        power = mpz(10) ** -place
        return Ball(ball.man * power, ball.err * power, ball.exp, prec)
    return ball * Ball.of(10, prec) ** -place


def _nearest(ball: Ball) -> Integer:
    return mpz((2 * ball.rational() + 1) // 2)


def _decimal(digits: Integer, place: int, scientific: bool = False) -> str:
    """digits × 10^place, as text."""
    sign, text = "-" * int(digits < 0), str(abs(mpz(digits)))
    exponent = place + len(text) - 1
    if scientific or place > 0 or exponent < -3:
        return f"{sign}{text[0]}{'.' * (len(text) > 1)}{text[1:]}e{exponent}"
    text = text.rjust(1 - place, "0")
    return f"{sign}{text[:place]}.{text[place:]}" if place else sign + text
