"""The paper's two recurrences, for any kind of number, and their coefficients c_k and m_k as results."""

from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import enclose, proved, status_of
from stark_ref.arithmetic.exact import ComplexRational, Number, bit_length, exact_complex, fraction, integer
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.units import ENERGY, FIELD


def c_k(
    W: Number,
    z: Number,
    F: Number,
    count: Number,
    m: Number = 0,
    *,
    digits: Number = 30,
    exact: bool = False,
    budget: Budget = DEFAULT_BUDGET,
) -> list[Any]:
    """The first `count` coefficients of M(W, z, F | x) = Σ c_k x^k: balls, or Fractions if `exact`.

    >>> [str(c) for c in c_k(W="-1/2", z="1/2", F="1/40", count=4, exact=True)]
    ['1', '-1/2', '1/8', '-29/1440']
    """
    return _coefficients(origin_coefficients, {"W": W, "z": z, "F": F}, count, m, digits, exact, budget)


def m_k(
    a: Number,
    f: Number,
    p: Number,
    W: Number,
    z: Number,
    F: Number,
    count: Number,
    m: Number = 0,
    *,
    digits: Number = 30,
    exact: bool = False,
    budget: Budget = DEFAULT_BUDGET,
) -> list[Any]:
    """The first `count` coefficients of Σ m_k (x - a)^k, the solution with value f and derivative p at a.

    >>> [str(m) for m in m_k(a=2, f=1, p=0, W="-1/2", z="1/2", F="1/40", count=3, exact=True)]
    ['1', '0', '1/160']
    """
    if a.overlaps(0) if isinstance(a, Ball | ComplexBall) else not exact_complex(a, "a"):
        raise InputError("the centre a must not be 0; the series at the origin is c_k")
    arguments = {"a": a, "f": f, "p": p, "W": W, "z": z, "F": F}
    return _coefficients(patch_coefficients, arguments, count, m, digits, exact, budget)


def _coefficients(
    recurrence: Callable[..., Iterator[Any]],
    arguments: dict[str, Number],
    count: Number,
    m: Number,
    digits: Number,
    exact: bool,
    budget: Budget,
) -> list[Any]:
    count, mu, bits = integer(count, "count", 0), abs(integer(m, "m")), bits_for(parse_digits(digits)) + 8
    arguments |= {"W": ENERGY.converted(arguments["W"], "W"), "F": FIELD.converted(arguments["F"], "F")}
    balls = [number for number in arguments.values() if isinstance(number, Ball | ComplexBall)]
    numbers: list[Any] = [
        number if isinstance(number, Ball | ComplexBall) else exact_complex(number, name)
        for name, number in arguments.items()
    ]
    is_complex = any(isinstance(number, ComplexBall | ComplexRational) for number in numbers)
    if exact and (balls or is_complex):
        raise InputError("exact fractions need real, exact arguments; leave `exact` out to get balls")
    kind = ComplexBall if is_complex else Ball
    words = (bits + (0 if balls else count * (30 + sum(map(bit_length, numbers)) // 2))) // 64 + 1
    amount, words = min(count, 10**100), min(words, 10**100)
    budget.allow(
        "so many coefficients", amount * (2e-5 + 2e-7 * words**1.3), amount * (4 * words + 300) / 1e6
    )
    if balls:
        prec = max(bits, *(ball.prec for ball in balls)) + 32
        numbers = [kind.of(number, prec) for number in numbers]
        return [enclose(c, {"input": 0}, status_of(*balls)) for c in islice(recurrence(*numbers, mu), count)]
    fractions = islice(recurrence(*numbers, mu), count)
    return [fraction(c) if exact else proved(kind.of(c, bits)) for c in fractions]


def origin_coefficients(W: Any, z: Any, F: Any, mu: int) -> Iterator[Any]:
    """c_0, c_1, ...: M(x) = Σ c_k x^k."""
    half_W, quarter_F = W / 2, F / 4
    c3 = c2 = z * 0
    c1 = c2 + 1
    for k in count(1):
        yield c1
        c3, c2, c1 = c2, c1, (quarter_F * c3 - half_W * c2 - z * c1) / (k * (k + mu))


def patch_coefficients(a: Any, f: Any, p: Any, W: Any, z: Any, F: Any, mu: int) -> Iterator[Any]:
    """m_0, m_1, ...: Σ m_k (x - a)^k is the solution with value f and derivative p at a."""
    g0, g1, g2 = z + W * a / 2 - F * a * a / 4, W / 2 - F * a / 2, -F / 4
    m4 = m3 = f * 0
    m2, m1 = f, p
    yield f
    for k in count(2):
        yield m1
        pull = m1 * ((k - 1) * (k - 1 + mu)) + g0 * m2 + g1 * m3 + g2 * m4
        m4, m3, m2, m1 = m3, m2, m1, pull / (a * (k * (1 - k)))
