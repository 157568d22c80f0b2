"""From attempts at a complex value to the digits that were asked for."""

import math
from collections.abc import Callable

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, proved
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.errors import BudgetError

_GUARD_BITS = 20


def refined(
    attempt: Callable[[int], ComplexBall], digits: int, cancellation: float, narrowness: float | None
) -> ComplexEnclosure:
    """`digits` digits of the modulus; and of each part, if the pole's `narrowness`, log2 |S / S_I|, is given.

    A part that is too small for the budget is left as a ball around 0.
    """
    value = refine(lambda bits: attempt(bits + _GUARD_BITS), lambda ball: [ball], digits, cancellation)
    wide = [part for part in (value.real, value.imag) if not part.has_digits(digits)]
    if narrowness is not None and wide:
        # A part that is lost in the modulus is most likely as small as the width.
        lost = max(value.log2() - part.log2() if part.sign() else narrowness for part in wide)
        more = _GUARD_BITS + 16 * math.ceil(max(lost + 8, 0) / 16)  # in steps, so that points share work
        try:
            value = refine(
                lambda bits: attempt(bits + more), lambda ball: [ball.real, ball.imag], digits, cancellation
            )
        except BudgetError:
            if any(part.sign() for part in wide):
                raise
    return proved(ComplexBall(*(Ball.of(part, bits_for(digits) + 4) for part in (value.real, value.imag))))
