"""Numbers as programs and spreadsheets print them, read exactly."""

import re
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpz

from stark_ref.errors import InputError

MAX_CHARACTERS = 20_000
MAX_EXPONENT = 100_000

_DECIMAL = re.compile(
    r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?"
    r"(?:(?:[edqf]|\*\^)([+-]?\d+)|([+-]\d{3,4}))?l?",  # Fortran drops the letter of a long exponent.
    re.ASCII,
)
_HEX = re.compile(r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?l?", re.ASCII)
_RATIO = re.compile(r"([+-]?)(\d+) ?//? ?(\d+)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,.'’ \xa0\u202f])\d{3})(?:\1\d{3})*(?!\1)(?:[.,]\d+)?")
_NO_VALUE = re.compile(
    r"[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|inf(?:inity)?|∞|1[.,]#(?:inf|ind|[qs]nan)\d*)"
    r"|\*+|#?n/?a|null|none|#(?:num|value|div/0)!|"
)


@dataclass(frozen=True)
class Numeral:
    """A printed number. `value` is None for nan, inf, an empty cell and Fortran's asterisks."""

    text: str
    value: Fraction | None
    digits: int = 0
    decimal_mark: str = ""


def parse_numeral(text: str) -> Numeral:
    """The exact value of a cell.

    >>> parse_numeral("2,5D-2").value, parse_numeral("0x1.8p-1").value, parse_numeral("-nan").value
    (Fraction(1, 40), Fraction(3, 4), None)
    """
    text = text.strip()
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a number of {len(text)} characters is past the limit of {MAX_CHARACTERS}")
    # Spreadsheets keep long numbers whole as ="1.5" or '1.5.
    plain = text.lower().replace("−", "-").removeprefix("=").strip("\"' ")
    if _NO_VALUE.fullmatch(plain):
        return Numeral(text, None)
    grouped = _GROUPED.fullmatch(plain)
    if grouped and not re.fullmatch(r"[+-]?\d+[.,]\d+", plain):
        plain = plain.replace(grouped[1], "")
    mark = "," if "," in plain else "." if "." in plain else ""
    plain = plain.replace(",", ".")
    if (match := _DECIMAL.fullmatch(plain)) and (mark or not match[5]):
        sign, whole, places, exponent, bare_exponent = match.groups("")
        power = _exponent(exponent or bare_exponent, text, MAX_EXPONENT) - len(places)
        value = int(mpz(whole + places)) * Fraction(10) ** power
        digits = len((whole + places).lstrip("0"))
    elif match := _HEX.fullmatch(plain):
        sign, whole, places, exponent = match.groups("")
        power = _exponent(exponent, text, MAX_EXPONENT * 10 // 3) - 4 * len(places)
        value = int(whole + places, 16) * Fraction(2) ** power
        digits, mark = len(whole + places) * 5 // 4, ""
    elif (match := _RATIO.fullmatch(plain)) and mpz(match[3]):
        sign, value, digits = match[1], Fraction(int(mpz(match[2])), int(mpz(match[3]))), len(plain)
    else:
        raise InputError(f"{quoted(text)} is not a number")
    return Numeral(text, -value if sign == "-" else value, digits, mark)


def _exponent(digits: str, text: str, limit: int) -> int:
    exponent = mpz(digits.removeprefix("+") or "0")
    if abs(exponent) > limit:
        raise InputError(f"the exponent of {quoted(text)} is past the limit of ±{limit}")
    return int(exponent)


def quoted(text: str, limit: int = 50) -> str:
    """Someone's text, made short and safe for a message."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")
