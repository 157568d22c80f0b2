"""What sums in fixed point share: exact integer factors, balls from integer sums, and exact products."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import bit_scan1, lcm, mpz, pack, unpack

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, Exact, Integer


def integer_factors(long: Sequence[Exact], short: Sequence[Exact]) -> tuple[int, Integer, list[Any]]:
    """(shift, d, numerators), with `long` over d × 2^shift and `short` over d, all exactly.

    A z of many bits thus costs one long product and a shift, while W, F and the division stay short.
    """
    wide, denominator = _denominator(long), _denominator(short)
    shift = bit_scan1(wide)
    denominator = lcm(denominator, wide >> shift)
    numerators = [_as_integer(number * (denominator << shift)) for number in long]
    return shift, denominator, numerators + [_as_integer(number * denominator) for number in short]


def modulus_bound(number: Integer | ComplexRational) -> Integer:
    return abs(number.real) + abs(number.imag)


def ball(total: Any, error: Integer, exp: int, prec: int) -> Any:
    """(total ± error) × 2^exp, for a real or a Gaussian integer."""
    if isinstance(total, ComplexRational):
        return ComplexBall(ball(total.real, error, exp, prec), ball(total.imag, error, exp, prec))
    shift = max(error.bit_length() - 30, 0)
    return Ball(mpz(total) >> shift, (error >> shift) + 2, exp + shift, prec)


def polynomial_product(first: list[Integer], second: list[Integer]) -> list[Integer]:
    """The exact coefficients, from one long product in which each has a field of bits to itself."""
    count = len(first) + len(second) - 1
    width = sum(max(map(abs, terms)).bit_length() for terms in (first, second)) + count.bit_length() + 1
    half = mpz(1) << width - 1  # added to each field, since a field cannot hold a sign

    def packed(terms: list[Integer]) -> Integer:
        return mpz(pack([term + half for term in terms], width) - pack([half] * len(terms), width))

    left = packed(first)
    product = left * (left if second is first else packed(second))
    return [field - half for field in unpack(product + pack([half] * count, width), width)]


def _denominator(numbers: Sequence[Exact]) -> Integer:
    common = mpz(1)
    for number in numbers:
        if isinstance(number, ComplexRational):
            common = lcm(common, number.real.denominator, number.imag.denominator)
        else:
            common = lcm(common, number.denominator)
    return common


def _as_integer(number: Exact) -> Any:
    if isinstance(number, ComplexRational):
        return ComplexRational(mpz(number.real), mpz(number.imag))
    return number.numerator
