"""What both methods know of V from its equation: its zeros, decay and tail (Lemmas 3.1 to 3.3)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import isqrt, mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import UP
from stark_ref.arithmetic.enclosure import Enclosure, Sources, amplified, combined, proved
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Cubic

_BELOW_PI_SQUARED = 9.86


def decay_rate(equation: Equation, X: Rational) -> int:
    """An integer κ ≥ 2 with r ≥ κ² on all of [X, ∞), for this z and every smaller one (Lemma 3.1)."""
    if not (rate := least_decay_rate(equation, X)):
        raise UndecidedError("the end point of V is not past its turning point")
    return rate


def least_decay_rate(equation: Equation, X: Rational) -> int:
    """Like `decay_rate`, but 0 where there is no such κ."""
    a, b, c = equation.monomials(X)
    r = mpq(equation.mu**2, 4) - a - b + c
    return int(isqrt(mpz(r // 1))) if r >= 4 and 3 * c >= b and 3 * c >= a + 2 * b else 0


def escape_sign(value: Ball, slope: Ball, mu: int) -> int:
    """The sign with which M leaves for infinity, from M and x M′ where `decay_rate` holds; 0 if undecided."""
    sign = value.sign()
    return sign if (2 * slope + mu * value).sign() == sign else 0


def counting_grid(cubic: Cubic, mu: int, boldness: float) -> Iterator[float]:
    """Points t < 1 that cut (0, 1] into cells with at most one zero each. `boldness` ≤ 1 shifts them."""
    t = 1.0
    while cubic.force(t) * UP > (mu + 1) / 3:
        t *= 0.75 if cubic.force(t) < mu + 1 else 0.5
    # M > 0 up to here, so the first cell may start at 0.
    while not _holds_one_zero(cubic, t, 1):
        end = _end_of_barrier(cubic, t)
        if end == 1:
            return
        t = end if end >= 2 * t else _end_of_half_wave(cubic, t, boldness)
        yield t


def _end_of_barrier(cubic: Cubic, t: float) -> float:
    """A point up to which r ≥ 0 from t on, so that M has at most one zero between them."""
    while t < 1 and cubic.least(t, farther := min(1, _short(1.5 * t))) >= 0:
        t = farther
    return t


def _end_of_half_wave(cubic: Cubic, t: float, boldness: float) -> float:
    """The end of a cell from t that Lemma 3.2 allows: a long cell is tried first, and shortened."""
    wave_number = math.sqrt(max(-cubic.least(t, t), 0.1))
    stride = min(5, 5 / wave_number) * boldness
    while (end := _short(t * (1 + stride), stride)) >= 1 or not _holds_one_zero(cubic, t, end):
        stride *= 0.85
    return end


def _holds_one_zero(cubic: Cubic, start: float, end: float) -> bool:
    return (end - start) ** 2 / (start * end) * -cubic.least(start, end) < _BELOW_PI_SQUARED


def _short(t: float, stride: float = 1) -> float:
    """A number of few bits, below t by a small part of the stride. Series at such points are quick."""
    grain = math.ldexp(1, math.frexp(t)[1] - 7 - max(int(-math.log2(stride)), 0))
    return t // grain * grain


class Integrals(NamedTuple):
    """∫ x^μ M² and ∫ x^(μ+1) M² over (0, X) at the true z_v, with the sources of the first radius."""

    norm: Ball
    moment: Ball
    sources: Sources


def normalise(integrals: Integrals, X: Rational, kappa: int, end_square: Ball) -> tuple[Enclosure, Enclosure]:
    """v0 and ∂z_v/∂W. `end_square` bounds X^μ M(X)², and V decays at least as x^-κ beyond X."""
    tail = end_square * X / (2 * kappa - 1)
    norm = integrals.norm.widened(tail)
    moment = integrals.moment.widened(end_square * X * X / (2 * kappa - 2))
    if norm.sign() <= 0:
        raise UndecidedError("the norm of V is not told from zero")
    sources = amplified(combined(integrals.sources, {"tail of V": tail.log2()}), -norm.log2())
    return proved(1 / sqrt(norm), sources), proved(-(moment / norm).scaled(-1), sources)
