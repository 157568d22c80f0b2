"""Upper bounds in doubles, for inner loops. Only +, -, ×, / and √ are trusted (Lemma 1.6)."""

import math
from typing import Any

from gmpy2 import mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import ComplexRational, Exact, Integer, Rational, dyadic

# Covers the rounding of any short formula in non-negative doubles.
UP = 1 + 2.0**-40
BITS_PER_NAT = 1.4426950409  # just above 1 / ln 2
LEAST_BITS_PER_NAT = 1.4426950408  # just below it
NATS_PER_BIT = math.log(2)  # for heuristics only
_UNDERFLOW = 1e-150  # more than underflow can lose, even from a product of two sizes


def size(number: Any) -> float:
    """An upper bound on the modulus of an exact number or a ball; inf if no double holds it."""
    is_rational = type(number) is mpq
    if not is_rational and hasattr(number, "magnitude"):
        return float(number.magnitude()) * UP + _UNDERFLOW
    try:
        real, imag = (float(number), 0.0) if is_rational else (float(number.real), float(number.imag))
    except OverflowError:
        return math.inf
    return math.hypot(real, imag) * UP + _UNDERFLOW


def root_above(number: Rational) -> Rational:
    """An upper bound on the square root of a positive number of any size."""
    unit = dyadic(1, int(log2_size(number) / 2))
    return mpq(math.sqrt(size(number / unit**2)) * UP) * unit


def two_to(power: float) -> Ball:
    """An exact ball no less than 2^power, and at most 7% more."""
    whole = math.floor(power)
    return Ball(mpz((1 + (power - whole)) * 2**24) + 2, 0, whole - 24, 32)


def times_above(amount: Integer, factor: float) -> Integer:
    """An integer no less than amount × factor, for amount ≥ 0."""
    numerator, denominator = factor.as_integer_ratio()
    return amount * numerator // denominator + 1


def log2_size(number: Exact | Integer) -> float:
    """Roughly log2 of the modulus, at any size, for heuristics."""
    if isinstance(number, ComplexRational):
        return max(log2_size(number.real), log2_size(number.imag))
    return math.log2(abs(int(number.numerator))) - math.log2(int(number.denominator)) if number else -math.inf
