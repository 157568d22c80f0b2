"""Invariants of c_k and m_k, and of the master function that they sum to."""

from fractions import Fraction
from math import comb, factorial

from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from stark_ref import c_k, m_k, master
from tests.oracle import by_arb

numbers = st.fractions(-2, 2, max_denominator=50)
positives = st.fractions("1/2", 6, max_denominator=20)
ms = st.integers(-4, 4)


def residual(series, a, W, z, F, m):
    """The Taylor coefficients at a of x M″ + (μ + 1) M′ + (z + W x/2 - F x²/4) M that `series` settles."""

    def derivative(p):
        return [k * p[k] for k in range(1, len(p))]

    def times_x(p):
        return [a * here + before for here, before in zip(p, [0, *p], strict=False)]

    parts = (
        times_x(derivative(derivative(series))),
        derivative(series),
        series,
        times_x(series),
        times_x(times_x(series)),
    )
    weights = 1, abs(m) + 1, z, W / 2, -F / 4
    return [sum(w * p for w, p in zip(weights, column, strict=True)) for column in zip(*parts, strict=False)]


def summed(series, h):
    return sum(t * h**k for k, t in enumerate(series)), sum(
        k * t * h ** (k - 1) for k, t in enumerate(series) if k
    )


@given(numbers, numbers, numbers, ms)
def test_c_k_satisfy_the_equation_term_by_term(W, z, F, m):
    assert residual(c_k(W, z, F, 20, m, exact=True), 0, W, z, F, m) == [0] * 18


@given(positives, numbers, numbers, numbers, numbers, numbers, ms)
def test_m_k_satisfy_the_equation_term_by_term(a, f, p, W, z, F, m):
    assert residual(m_k(a, f, p, W, z, F, 20, m, exact=True), a, W, z, F, m) == [0] * 18


@given(positives, numbers, numbers, numbers, numbers, numbers)
def test_the_closed_forms_that_the_paper_prints(a, f, p, W, z, F):
    assert c_k(W, z, F, 3, exact=True) == [1, -z, (2 * z * z - W) / 8]
    m_2 = (F * a * a * f / 4 - a * W * f / 2 - z * f - p) / (2 * a)
    m_3 = (F * a * f / 2 - W * f / 2 + F * a * a * p / 4 - a * W * p / 2 - z * p - 4 * m_2) / (6 * a)
    assert m_k(a, f, p, W, z, F, 4, exact=True) == [f, p, m_2, m_3]


@given(positives, numbers, numbers, numbers, ms)
def test_balls_hold_the_fractions(a, W, z, F, m):
    for coefficients, start in (c_k, ()), (m_k, (a, 1, W)):
        fractions, balls = (coefficients(*start, W, z, F, 12, m, exact=exact) for exact in (True, False))
        assert all(c in ball and ball.has_digits(30) for c, ball in zip(fractions, balls, strict=True))


@given(
    positives,
    st.lists(st.fractions("-1/4", "1/4", max_denominator=9), min_size=1, max_size=3),
    numbers,
    numbers,
    ms,
)
def test_re_expansion_by_any_route_agrees_with_the_origin(a, route, W, z, m):
    F = Fraction(1, 20)
    f, p = master(W, z, F, a, m, digits=60)
    for ratio in route:
        f, p = summed(m_k(a, f, p, W, z, F, 90, m), a * ratio)
        a += a * ratio
    for ours, direct in zip((f, p), master(W, z, F, a, m), strict=True):
        assert (ours - direct).magnitude() < 1e-27 * (1 + direct.magnitude())


@given(positives, st.fractions("-1/4", "1/4", max_denominator=9), numbers, numbers, numbers, ms)
def test_the_wronskian_falls_as_a_power(a, ratio, W, z, F, m):
    (f, p), (g, q) = (
        summed(m_k(a, *start, W, z, F, 70, m, exact=True), a * ratio) for start in ((1, 0), (0, 1))
    )
    assert abs(f * q - p * g - (1 + ratio) ** -(abs(m) + 1)) < 1e-25


@given(numbers, numbers, numbers, positives, positives, ms)
def test_scaling(W, z, F, x, lam, m):
    value, slope = master(W, z, F, x, m)
    scaled_value, scaled_slope = master(lam**2 * W, lam * z, lam**3 * F, x / lam, m)
    assert value.overlaps(scaled_value) and scaled_slope.overlaps(slope * lam)
    assert value.has_digits(30) or value.absolute


@given(st.integers(0, 8), ms, positives, positives)
def test_the_laguerre_limit(n, m, kappa, x):
    """At F = 0 and W = -κ²/2, M is e^(-κx/2) times a Laguerre polynomial in κx."""
    mu = abs(m)
    laguerre = sum((-kappa * x) ** j * comb(n + mu, n - j) / factorial(j) for j in range(n + 1)) / comb(
        n + mu, n
    )
    value, _ = master(-(kappa**2) / 2, kappa * (n + Fraction(mu + 1, 2)), 0, x, m)
    assert by_arb(lambda t: arb.exp(-t / 2), kappa * x, bits=4000) * laguerre in value
    assert value.has_digits(30) if laguerre else value.absolute
