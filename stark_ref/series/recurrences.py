"""The paper's two recurrences, for any kind of number: fractions or balls, real or complex."""

from collections.abc import Iterator
from itertools import count
from typing import Any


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
