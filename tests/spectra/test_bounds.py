"""Each bound of Lemmas 6.1 to 6.5 against the true error, where it is the largest part of the radius."""

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from stark_ref.arithmetic.ball import Ball
from stark_ref.series.equation import Equation
from stark_ref.series.integrals import damped, far_part, moments
from tests.spectra import oracle

EXACT = Ball.of(0, 32)


def integrand(W, z, F, mu=0, beta="1/2", count=2):
    return damped.Integrand(Equation(mpq(W), mpq(z), mpq(F), mu), mpq(beta), count)


def moved(start, dz):
    return start._replace(equation=start.equation._replace(z=start.equation.z + dz))


INTEGRANDS = [
    integrand("-1/10", "2/3", "-1/40"),
    integrand("-3/2", -2, "1/20", 3, "1/6", 4),
    integrand(2, "7/3", -1, 1, "5/4", 3),
]


def holds(ball, true):
    return abs(true - oracle.number(ball.rational())) <= oracle.number(ball.radius().rational())


def head_holds(head, of, X):
    means = [J / oracle.number(X) ** (p + 1) for p, J in zip(of.powers, oracle.integrals(of, X), strict=True)]
    return all(map(holds, (*head.means, head.value, head.slope), (*means, *oracle.end_values(of, X))))


def largest(sources):
    return max(sources, key=sources.get)


@pytest.mark.parametrize("of", INTEGRANDS)
@pytest.mark.parametrize(("guard", "source"), [(0, "rounding"), (400, "truncation")])
def test_the_series_is_enclosed(of, guard, source):
    head = damped.head(of, mpq(12), 60, guard)
    assert largest(head.sources) == source
    assert head_holds(head, of, mpq(12))


@given(
    W=st.fractions(-3, 3, max_denominator=9),
    z=st.fractions(-9, 9, max_denominator=9),
    F=st.fractions(-1, 1, max_denominator=40),
    mu=st.integers(0, 6),
    beta=st.fractions("1/12", 2, max_denominator=12),
    X=st.fractions("1/8", 20, max_denominator=8),
    side=st.sampled_from([-1, 1]),
)
def test_an_error_in_z_is_enclosed(W, z, F, mu, beta, X, side):
    of, X, dz = integrand(W, z, F, mu, beta, 3), mpq(X), mpq(1, 2**20)
    head = damped.head(of, X, 140)
    assert head.means[2].rad < 2.0**-140
    head = damped.widened(head, of, X, damped.disc_bounds(of, X), Ball.of(dz, 32))
    assert largest(head.sources) == "bracket"
    assert head_holds(head, moved(of, side * dz), X)


@pytest.fixture(scope="module", params=[(0, 0.5118711793357, "1/2"), (2, 1.57, "1/4")], ids=["m=0", "m=2"])
def decaying(request):
    """An integrand of V, its v0, and its true moments."""
    (mu, guess, beta), W, F = request.param, mpq(-1, 2), mpq(1, 40)
    z = oracle.eigenvalue(W, guess, F, 100, mu)
    of = integrand(W, oracle.fraction(z), F, mu, beta, 3)
    return (
        of,
        Ball.of(oracle.fraction(oracle.v0(W, z, F, mu, 60)), 64, rad="1e-12"),
        oracle.integrals(of, 100),
    )


@pytest.mark.parametrize(("X", "by_decay"), [(1, False), (8, True), (20, True)])
def test_the_far_part_of_V_is_enclosed(decaying, X, by_decay):
    (of, v0, truth), dz = decaying, Ball.of(2.0**-150, 32)
    assert far_part.is_past_turning_point(of.equation, mpq(X), dz) == by_decay
    found = moments.moments_of_V(of, dz, v0, moments.Split.at(of, mpq(X), 100))
    assert largest(found.sources) == "far part"
    assert all(map(holds, found.values, truth))
    assert found.values[2].rad < 30 * abs(truth[2] - oracle.number(found.values[2].rational()))


@pytest.mark.parametrize(
    ("of", "X", "uses_series"),
    [
        (integrand("1/2", "1/3", "-1/40"), 20, False),
        (integrand("1/2", 5, "-1/40", 1, "3/4", 3), 24, False),
        (integrand("-1/5", "-1/2", "-1/400"), 30, False),
        (integrand("-1/10", "2/3", "-1/40"), 40, True),
        (integrand("-3/2", -2, "-1/8", 2, "1/2", 4), 48, True),
        (integrand("1/5", "1/2", "-1/2", 3, "3/4", 5), 16, True),
    ],
)
def test_the_far_part_of_U_is_enclosed(of, X, uses_series):
    X = mpq(X)
    assert bool(far_part.adjoint(of, X, of.moments - 1, 100).size.man) == uses_series
    found = moments.moments_of_U(of, EXACT, moments.Split.at(of, X, 100))
    truth = oracle.integrals(of, 100 if of.equation.F < -0.2 else 160)
    assert largest(found.sources) == "far part"
    assert all(map(holds, found.values, truth))
    assert found.values[-1].rad < 1e5 * abs(truth[-1] - oracle.number(found.values[-1].rational()))


@pytest.mark.parametrize(
    "of",
    [integrand("-1/4", -1, "-1/100"), integrand("1/10", 6, "-1/100", 2), integrand(1, "1/2", -1, 1, "1/9")],
)
def test_U_grows_no_faster_than_its_bound(of):
    X = mpq(24)
    growth = far_part.escape(of, X, EXACT)
    value, slope = oracle.end_values(of, X)
    start = abs(value) + abs(slope / 24 + value * oracle.number(of.beta)) / float(growth.wavenumber)
    for step in range(1, 30, 4):
        assert abs(oracle.end_values(of, X + step)[0]) <= start * oracle.mp.exp(-float(growth.margin) * step)


def test_no_bound_is_given_while_the_integrand_grows():
    assert far_part.escape(integrand(-2, 0, "-1/100"), mpq(50), EXACT) is None


@pytest.mark.parametrize(
    ("of", "X"),
    [
        (integrand(0, 0, "1/1000"), "1/8"),
        (integrand(0, -1, "1/1000", 6, "1/12"), 1),
        (integrand(-2, -1, "1/40"), 30),
        (integrand(1, 2, -1, 3, 2), 9),
    ],
)
def test_M_stays_within_its_bound_on_the_disc_of_z(of, X):
    X, mu = mpq(X), of.equation.mu
    bounds, ends = damped.disc_bounds(of, X), [moved(of, side / X) for side in (-1, 1)]
    for value, slope in (oracle.end_values(end, X) for end in ends):
        assert max(abs(value), abs(slope + value * oracle.number(of.beta * X)) / (1 + mu)) <= 2**bounds.at_end
    sizes = ((k / 8) ** mu * abs(oracle.end_values(end, X * k / 8)[0]) for k in range(9) for end in ends)
    assert max(sizes) <= 2**bounds.anywhere
