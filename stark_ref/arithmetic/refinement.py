"""The working precision rises until every result has the digits asked for."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from stark_ref.arithmetic.exact import Number, integer
from stark_ref.errors import BudgetError, NotProvedError, UndecidedError

Result = TypeVar("Result")

_PATIENCE = 2000  # bits spent on a value that looks like zero, beyond what the problem can cancel


def parse_digits(digits: Number) -> int:
    return integer(digits, "digits", 1)


def bits_for(digits: int) -> int:
    """Enough bits for rad ≤ 10^-digits |mid|, with a few to spare."""
    return digits * 3322 // 1000 + 6


def refine(
    attempt: Callable[[int], Result],
    balls: Callable[[Result], Iterable[Any]],
    digits: int,
    cancellation: float,
) -> Result:
    """Call attempt(bits) with ever more bits, until all its balls are narrow.

    `cancellation` is the most bits that the problem can plausibly lose. Well past that, or at the end of
    the budget, a result whose only wide balls contain zero is returned as it is.
    """
    bits = wanted = bits_for(digits)
    limit = 2 * wanted + _PATIENCE + cancellation
    fallback: list[Result] = []
    while True:
        try:
            result = attempt(bits)
        except BudgetError:
            if fallback:
                return fallback[0]
            raise
        except UndecidedError as error:
            if bits > limit:
                raise NotProvedError(f"no proof at {bits} bits: {error}") from None
            bits += bits // 2 + 32
            continue
        wide = [ball for ball in balls(result) if not ball.has_digits(digits)]
        zeros = [ball for ball in wide if ball.overlaps(0)]
        fallback = [result] if len(zeros) == len(wide) else []
        if not wide or (fallback and bits > limit):
            return result
        if bits > 2 * limit:
            raise NotProvedError(f"{digits} digits could not be proved at {bits} bits")
        missing = max(ball.log2_radius() - ball.log2() for ball in wide) + wanted
        bits += max(math.ceil(missing) + 8, bits // 2 + 32 if zeros else bits // 16)
