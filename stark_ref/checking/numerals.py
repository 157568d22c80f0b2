"""Numbers as programs and spreadsheets print them, respelled for `written` to read."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from stark_ref.arithmetic.exact import MAX_EXPONENT, Rational, exact, fraction, rational_text, written
from stark_ref.errors import InputError

_LONGEST = 20_000

_RESPELLINGS = (
    (re.compile(r"``?[\d.]*|(?<=[\d.])l$"), ""),  # Mathematica's precision, and C's long double
    (re.compile(r"^([+-]?[\d.]+)(?:[qf]|\*\^| ?[*×x] ?10\^)"), r"\1e"),
    (re.compile(r"^([+-]?\d*\.\d*)(?=[+-]\d{3,6}$)"), r"\1e"),  # Fortran drops the letter of a long exponent.
    (re.compile(r"^([+-]?[\d.]+) ?[(\[]([+-]\d+)[)\]]$"), r"\1e\2"),  # Journals print 2.2(-8) for 2.2e-8.
)
_RATIO = re.compile(r"([+-]?\d+) ?//? ?(0*[1-9]\d*)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,.'’ \xa0\u202f])\d{3})(?:\1\d{3})*(?!\1)(?:[.,]\d+)?")
_WRAPPED = re.compile(r"(?:np\.\w+|mpfr?|decimal)\((.*)\)")
_INFINITE = re.compile(r"[+-]?(?:inf(?:inity)?|∞|1[.,]#inf\d*)")
_NO_VALUE = re.compile(
    r"[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|1[.,]#(?:ind|[qs]nan)\d*)|\*+|#{3,}|#?n/?a|<na>|null|none|missing"
    r"|indeterminate|complexinfinity|(?:over|under)flow\[\]|#[a-z/0¡¿]{3,9}[!?]|#n/?[dv]|"
)
_BOUND = re.compile(r"0 ?± ?[\d.]+(?:e[+-]?\d+)?")  # as we write a width that is too small to resolve
_PAIR = re.compile(r"[(\[]([^,;]+)[,;]([^,;]+)[)\]]")
_SUM = re.compile(r"\(?(.*[^edq^+-])([+-].+?)\*?(?:im|i|j)\)?", re.IGNORECASE)


class Numeral(NamedTuple):
    """A printed number, significand × 10^power. The significand is None for nan, inf and the like."""

    text: str
    significand: Fraction | None  # an integer, unless the power is 0
    digits: int = 0
    power: int = 0  # kept apart, since 10^99999 takes 40 kB
    decimal_mark: str = ""  # "?" for the comma of 200,000
    past_limit: str = ""  # what keeps the number from being read

    @property
    def value(self) -> Fraction | None:
        if self.significand is None or not self.power:
            return self.significand
        if -400 < self.power < 0:
            return Fraction(self.significand.numerator, 10**-self.power)
        return fraction(exact(self.significand) * _power_of_ten(self.power))

    @property
    def infinity(self) -> int:
        """1 for inf, -1 for -inf, and otherwise 0."""
        plain = _plain(self.text)
        return 0 if not _INFINITE.fullmatch(plain) else -1 if plain.startswith("-") else 1


def parse_numeral(text: str) -> Numeral:
    """The exact value of a cell.

    >>> parse_numeral("2,5D-2").value, parse_numeral("0x1.8p-1").value, parse_numeral("-nan").value
    (Fraction(1, 40), Fraction(3, 4), None)
    """
    text = text.strip()
    plain = _plain(text)
    if _NO_VALUE.fullmatch(plain) or _INFINITE.fullmatch(plain):
        return Numeral(text, None)
    if _BOUND.fullmatch(plain):
        return Numeral(text, None, past_limit=f"{quoted(text)} is only a bound")
    grouped = _GROUPED.fullmatch(plain)
    if grouped and not re.fullmatch(r"[+-]?\d+[.,]\d+", plain):
        plain = plain.replace(grouped[1], "")
    mark = "," if "," in plain else "." if "." in plain else ""
    mark = "?" if mark == "," and grouped and grouped[1] == "," and "," in plain else mark
    plain = plain.replace(",", ".")
    if len(text) > _LONGEST and re.fullmatch(r"[\d.ed+/-]+", plain):
        return Numeral(text, None, past_limit=f"{len(text)} characters are past the limit of {_LONGEST}")
    if ratio := _RATIO.fullmatch(plain):
        return Numeral(text, fraction(exact(f"{ratio[1]}/{ratio[2]}")), len(plain))
    if (number := written(plain) or written(_respelled(plain))) is None:
        raise InputError(f"{quoted(text)} is not a number")
    if abs(number.exponent) > (limit := MAX_EXPONENT * (1 if number.base == 10 else 3)):
        return Numeral(text, None, past_limit=f"the exponent of {quoted(text)} is past the limit of ±{limit}")
    if number.base == 2:
        return Numeral(text, fraction(number.value()), number.count.bit_length() * 5 // 16 + 1)
    digits = len(rational_text(abs(number.count)))
    return Numeral(text, Fraction(int(number.count)), digits, number.place, mark)


def complex_parts(text: str) -> tuple[str, str] | None:
    """The two parts of a cell that holds a complex number.

    >>> complex_parts("(-0.5, 1e-8)"), complex_parts("-0.5 - 1e-8im"), complex_parts("-0.5")
    (('-0.5', '1e-8'), ('-0.5', '-1e-8'), None)
    """
    if not text.endswith((")", "]", "i", "j", "I", "J", "im")) or len(text) > 2 * _LONGEST:
        return None
    packed = re.sub(r"^np\.\w+|^Complex|\s", "", text).replace("−", "-").replace("+-", "-")
    match = _PAIR.fullmatch(packed) or (len(re.findall("[+-]", packed)) < 5 and _SUM.fullmatch(packed))
    return (match[1], match[2]) if match else None


def real_part(text: str) -> str:
    """The same cell, without an imaginary part of 0: numpy saves every column of a complex array so."""
    parts = complex_parts(text)
    return parts[0] if parts and is_number(parts[1]) and parse_numeral(parts[1]).significand == 0 else text


def is_number(text: str) -> bool:
    """Whether a cell is one that a row may hold: a real or complex number, nan or the like, or nothing."""
    if written(text):
        return True
    try:
        for part in complex_parts(text) or [text]:
            parse_numeral(part)
    except InputError:
        return False
    return True


def whole_number(text: str) -> int | None:
    """The integer in a cell, such as 2 or 2.0, if it holds one."""
    numeral = parse_numeral(text) if is_number(text) and not complex_parts(text) else None
    value = numeral.value if numeral and abs(numeral.power) < 100 else None
    return int(value) if value is not None and value.denominator == 1 else None


def quoted(text: str, limit: int = 50) -> str:
    """Someone's text, made short and safe for a message."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def _plain(text: str) -> str:
    plain = text.lower().replace("−", "-")
    if wrapped := _WRAPPED.fullmatch(plain):
        plain = wrapped[1]
    # Spreadsheets keep long numbers whole as ="1.5" or '1.5.
    return plain.removeprefix("=").strip("\"' ")


def _respelled(plain: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        plain = pattern.sub(replacement, plain)
    return plain


@lru_cache(maxsize=64)
def _power_of_ten(power: int) -> Rational:
    return exact(10) ** power
