"""What the coefficients c_k and m_k must satisfy. The checks run in exact arithmetic on your numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Exact, Number, Rational, dyadic, exact, exact_complex, integer
from stark_ref.errors import InputError
from stark_ref.units import ENERGY, FIELD

__tracebackhide__ = True  # pytest then shows a failure at the line of the test
_RTOL = "1e-13"
_UNDERFLOW = dyadic(1, -1074)

_Term = tuple[Exact | int, Exact]  # a factor that we know, and what it multiplies


def assert_c_k(
    c: Sequence[Number], W: Number, z: Number, F: Number, m: Number = 0, *, rtol: Number = _RTOL
) -> None:
    """Assert that c_0 = 1 and that each c_k follows from the three before it. Pass -F for U.

    Each relation must hold to `rtol` of the sum of its terms' sizes, so cancellation is no failure.

    >>> assert_c_k([1, -0.5, 0.125], W=-0.5, z=0.5, F=0.025)
    >>> assert_c_k([1, -0.5, 0.25], W=-0.5, z=0.5, F=0.025)
    Traceback (most recent call last):
    AssertionError: c_2 breaks the recurrence: it is 0.25, and those before it give 0.125 (off by 3.3e-01 ...
    """
    c, (W, z, F), mu = _coefficients(c, "c", 1), _parameters(W, z, F), abs(integer(m, "m"))
    _assert_zero([(1, c[0]), (-1, exact(1))], rtol, "c_0 is not 1")
    for k in range(1, len(c)):
        factors = enumerate((k * (k + mu), z, W / 2, -F / 4))
        terms = [(factor, c[k - j]) for j, factor in factors if j <= k]
        _assert_zero(terms, rtol, f"c_{k} breaks the recurrence", is_recurrence=True)


def assert_m_k(
    coefficients: Sequence[Number],
    a: Number,
    W: Number,
    z: Number,
    F: Number,
    m: Number = 0,
    *,
    rtol: Number = _RTOL,
) -> None:
    """Assert that each m_k at the centre `a`, from m_2 on, follows from the four before it. Pass -F for U.

    >>> assert_m_k([1, 0, 1 / 160], a=2, W=-0.5, z=0.5, F=0.025)
    """
    series, (W, z, F), mu = _coefficients(coefficients, "m", 3), _parameters(W, z, F), abs(integer(m, "m"))
    a = _centre(a)
    constant = [(2, z), (2, W * a / 2), (2, -F * a * a / 4), (3, W / 2), (3, -F * a / 2), (4, -F / 4)]
    for k in range(2, len(series)):
        factors = [(0, a * k * (k - 1)), (1, (k - 1) * (k - 1 + mu)), *constant]
        terms = [(factor, series[k - j]) for j, factor in factors if j <= k]
        _assert_zero(terms, rtol, f"m_{k} breaks the recurrence", is_recurrence=True)


def assert_reexpansion(
    first: Sequence[Number], second: Sequence[Number], h: Number, *, rtol: Number = _RTOL
) -> None:
    """Assert that the series `second` starts with the value and slope of `first`, a step `h` past its centre.

    >>> assert_reexpansion([1, -0.5, 0.125], [0.625, -0.25], h=1)
    """
    before, after, h = _coefficients(first, "first", 2), _coefficients(second, "second", 2), exact(h, "h")
    values = [(h**k, each) for k, each in enumerate(before)]
    slopes = [(k * h ** (k - 1), each) for k, each in enumerate(before) if k]
    _assert_zero([*values, (-1, after[0])], rtol, "m_0 is not the value of the series before it")
    _assert_zero([*slopes, (-1, after[1])], rtol, "m_1 is not the slope of the series before it")


def assert_wronskian(
    first: Sequence[Number], second: Sequence[Number], a: Number, m: Number = 0, *, rtol: Number = _RTOL
) -> None:
    """Assert, order by order, that the Wronskian of two solutions about `a` falls as x^-(|m| + 1).

    >>> assert_wronskian([1, 0, 0, 0], [0, 1, -1 / 2, 1 / 3], a=1)  # 1 and log x
    """
    f, g, a = _coefficients(first, "first", 3), _coefficients(second, "second", 3), _centre(a)
    mu = abs(integer(m, "m"))

    def order(k: int, factor: Exact | int) -> list[_Term]:
        """The terms of factor × the coefficient of (x - a)^k in f g′ - f′ g."""
        return [(factor * (k + 1 - 2 * j), f[j] * g[k + 1 - j]) for j in range(k + 2)]

    for k in range(1, min(len(f), len(g)) - 1):
        # x w′ + (μ + 1) w = 0
        _assert_zero(order(k, a * k) + order(k - 1, k + mu), rtol, f"the Wronskian is wrong at order {k}")


def _coefficients(numbers: Iterable[Any], name: str, least: int) -> list[Exact]:
    converted = []
    for k, number in enumerate(numbers):
        if isinstance(number, Ball | ComplexBall):
            number = number.mid
        if not isinstance(number, str) and (number != number or abs(number) == math.inf):
            raise AssertionError(f"{name}[{k}] is {number}")
        converted.append(exact_complex(number, f"{name}[{k}]"))
    if len(converted) < least:
        raise InputError(f"{name} needs at least {least} coefficient(s), or nothing is checked")
    return converted


def _parameters(W: Number, z: Number, F: Number) -> tuple[Exact, Exact, Exact]:
    return (
        exact_complex(ENERGY.converted(W, "W"), "W"),
        exact_complex(z.mid if isinstance(z, Ball) else z, "z"),
        exact_complex(FIELD.converted(F, "F"), "F"),
    )


def _centre(a: Number) -> Exact:
    if not (centre := exact_complex(a, "a")):
        raise InputError("the centre a must not be 0; the series at the origin is c_k")
    return centre


def _size(number: Exact | int) -> Rational:
    return exact(abs(number.real) + abs(number.imag))


def _text(number: Exact) -> str:
    return str(complex(number)) if number.imag else f"{Ball.of(number.real, 80):.17g}"


def _assert_zero(terms: list[_Term], rtol: Number, message: str, is_recurrence: bool = False) -> None:
    """That the sum of the terms is small beside the sum of their sizes. A recurrence gives the first one."""
    products = [factor * value for factor, value in terms]
    residual, scale = _size(sum(products)), sum(map(_size, products))
    tolerance = exact(rtol, "rtol")
    # High orders underflow in doubles, which is no fault of the recurrence.
    underflow = _UNDERFLOW * sum(1 + _size(factor) for factor, _ in terms) if tolerance else 0
    if residual > tolerance * scale + underflow:
        if is_recurrence:
            own, given = terms[0]
            due = -sum(products[1:], exact(0)) / own
            message += f": it is {_text(given)}, and those before it give {_text(due)}"
        miss = Ball.of(residual / scale, 64)
        raise AssertionError(f"{message} (off by {miss:.1e} of the terms; rtol is {rtol})")
