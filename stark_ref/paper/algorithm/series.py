"""The master function M(W, z, F | x), as a series at the origin that is continued patch by patch.

M solves x M″ + (μ + 1) M′ + (z + W x/2 - F x²/4) M = 0 with M(0) = 1. Only +, -, × and / are used, so these
functions also run in exact fractions. Their order of operations is that of tests/client/stark_client.cpp.
"""

from typing import Any, NamedTuple, TypeAlias

Real: TypeAlias = Any  # mpmath's mpf, which has no type hints


class Parameters(NamedTuple):
    """The arguments of M. V has (W, z_v, F), and U has (W, z_u, -F)."""

    W: Real
    z: Real
    F: Real
    mu: int


class Patch(NamedTuple):
    """Equations 20 and 25: the series Σ m_k (x - a)^k about the centre a. At a = 0 the m_k are the c_k."""

    a: Real
    m: list[Real]

    def value(self, x: Real) -> Real:
        return horner(self.m, x - self.a)

    def value_and_slope(self, x: Real) -> tuple[Real, Real]:
        h, f, p = x - self.a, 0, 0
        for coefficient in reversed(self.m):
            f, p = f * h + coefficient, p * h + f
        return f, p


def horner(coefficients: list[Real], x: Real) -> Real:
    """Σ coefficients[k] x^k."""
    total = 0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def c_k(parameters: Parameters, order: int) -> list[Real]:
    """Equation 21: the coefficients c_0 to c_order of the series at the origin."""
    W, z, F, mu = parameters
    half_W, quarter_F, zero = W / 2, F / 4, 0 * F
    c = [zero, zero, zero + 1]  # c_(-2), c_(-1) and c_0
    for k in range(1, order + 1):
        c.append((quarter_F * c[-3] - half_W * c[-2] - z * c[-1]) / (k * (k + mu)))
    return c[2:]


def m_k(a: Real, f: Real, p: Real, parameters: Parameters, order: int) -> list[Real]:
    """Equation 26: the coefficients m_0 to m_order of the solution with value f and slope p at a > 0."""
    W, z, F, mu = parameters
    # z + W x/2 - F x²/4 = g0 + g1 (x - a) + g2 (x - a)²
    g0, g1, g2 = z + W * a / 2 - F * a * a / 4, W / 2 - F * a / 2, -F / 4
    m = [0, 0, f, p]  # m_(-2) to m_1
    for k in range(2, order + 1):
        scale = -1 / (a * (k * (k - 1)))
        m.append((g2 * m[-4] + g1 * m[-3] + g0 * m[-2] + (k - 1) * (k - 1 + mu) * m[-1]) * scale)
    return m[2:]


def continuation(parameters: Parameters, order: int, size: Real, end: Real) -> list[Patch]:
    """Equation 27: patches at 0, size, 2 size, ... that reach to `end`. Each starts from the one before."""
    patches = [Patch(0 * size, c_k(parameters, order))]
    while len(patches) * size < end:
        b = patches[-1].a + size
        f, p = patches[-1].value_and_slope(b)
        patches.append(Patch(b, m_k(b, f, p, parameters, order)))
    return patches


def M(patches: list[Patch], x: Real) -> Real:
    """M(x), from the last patch whose centre lies before x."""
    return patch_before(patches, x).value(x)


def patch_before(patches: list[Patch], x: Real) -> Patch:
    return next((patch for patch in reversed(patches) if patch.a < x), patches[0])
