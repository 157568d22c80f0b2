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
EQUATIONS = [
    Equation(mpq(-1, 10), mpq(2, 3), mpq(-1, 40), 0),
    Equation(mpq(-3, 2), mpq(-2), mpq(1, 20), 0),
    Equation(mpq(2), mpq(7, 3), mpq(-1), 0),
]


def holds(ball, true):
    return abs(true - oracle.number(ball.rational())) <= oracle.number(ball.radius().rational())


def head_holds(head, equation, X):
    truth = [*oracle.integrals(*equation[:3], X), *oracle.end_values(*equation[:3], X)]
    return all(map(holds, (*head.integrals, head.value, head.slope), truth))


def largest(sources):
    return max(sources, key=sources.get)


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize(("guard", "source"), [(0, "rounding"), (400, "truncation")])
def test_the_series_is_enclosed(equation, guard, source):
    head = damped.head(equation, mpq(12), 60, guard)
    assert largest(head.sources) == source
    assert head_holds(head, equation, mpq(12))


@given(
    W=st.fractions(-3, 3, max_denominator=9),
    z=st.fractions(-9, 9, max_denominator=9),
    F=st.fractions(-1, 1, max_denominator=40),
    X=st.fractions("1/8", 20, max_denominator=8),
    side=st.sampled_from([-1, 1]),
)
def test_an_error_in_z_is_enclosed(W, z, F, X, side):
    equation, X, dz = Equation(mpq(W), mpq(z), mpq(F), 0), mpq(X), mpq(1, 2**20)
    head = damped.head(equation, X, 100)
    assert head.integrals[1].rad < 2.0**-100
    head = damped.widened(head, X, damped.sensitivity(equation, X), Ball.of(dz, 32))
    assert largest(head.sources) == "bracket"
    assert head_holds(head, equation._replace(z=equation.z + side * dz), X)


@pytest.mark.parametrize(("X", "by_decay"), [(1, False), (8, True), (20, True)])
def test_the_far_part_of_V_is_enclosed(X, by_decay):
    W, F = mpq(-1, 2), mpq(1, 40)
    z = oracle.eigenvalue(W, 0.5118711793357, F, 100)
    equation = Equation(W, mpq(int(z * 2**250), 2**250), F, 0)
    dz, v0 = Ball.of(2.0**-150, 32), Ball.of("1.0174016736838", 64, rad="1e-12")
    assert far_part.past_turning_point(equation, mpq(X), dz) == by_decay
    found = moments.moments_of_V(equation, dz, v0, moments.Plan.at(equation, mpq(X), 100))
    truth = oracle.integrals(W, z, F, 100)
    assert largest(found.sources) == "far part"
    assert holds(found.first, truth[0]) and holds(found.second, truth[1])
    assert found.second.rad < 10 * abs(truth[1] - oracle.number(found.second.rational()))


@pytest.mark.parametrize(
    ("W", "z", "F", "X", "uses_series"),
    [
        ("1/2", "1/3", "1/40", 20, False),
        ("1/2", "5", "1/40", 24, False),
        ("-1/5", "-1/2", "1/400", 30, False),
        ("-1/10", "2/3", "1/40", 40, True),
        ("-3/2", "-2", "1/8", 48, True),
        ("1/5", "1/2", "1/2", 10, True),
    ],
)
def test_the_far_part_of_U_is_enclosed(W, z, F, X, uses_series):
    equation, X = Equation(mpq(W), mpq(z), -mpq(F), 0), mpq(X)
    assert bool(far_part.adjoint(equation, X, 1, 100).size.man) == uses_series
    found = moments.moments_of_U(equation, EXACT, moments.Plan.at(equation, X, 100))
    truth = oracle.integrals(*equation[:3], 100 if mpq(F) > 0.2 else 160)
    assert largest(found.sources) == "far part"
    assert holds(found.first, truth[0]) and holds(found.second, truth[1])
    assert found.second.rad < 1e5 * abs(truth[1] - oracle.number(found.second.rational()))


@pytest.mark.parametrize(
    ("W", "z", "F"), [("-1/4", "-1", "1/100"), ("1/10", "6", "1/100"), ("1", "1/2", "1")]
)
def test_U_grows_no_faster_than_its_bound(W, z, F):
    equation, X = Equation(mpq(W), mpq(z), -mpq(F), 0), mpq(24)
    growth = far_part.escape(equation, X, EXACT)
    value, slope = oracle.end_values(*equation[:3], X)
    start = abs(value) + abs(slope / 24 + value / 2) / float(growth.wavenumber)
    for step in range(1, 30, 4):
        bound = start * oracle.mp.exp(-float(growth.margin) * step)
        assert abs(oracle.end_values(*equation[:3], X + step)[0]) <= bound


def test_no_bound_is_given_while_the_integrand_grows():
    assert far_part.escape(Equation(mpq(-2), mpq(0), mpq(-1, 100), 0), mpq(50), EXACT) is None


@pytest.mark.parametrize(
    ("W", "z", "F", "X"),
    [
        ("0", "0", "1/1000", "1/8"),
        ("0", "-1", "1/1000", "1"),
        ("-2", "-1", "1/40", "30"),
        ("1", "2", "-1", "9"),
    ],
)
def test_M_stays_within_its_bound_on_the_disc_of_z(W, z, F, X):
    W, z, F, X = map(mpq, (W, z, F, X))
    bounds = damped.sensitivity(Equation(W, z, F, 0), X)

    def size(x):
        ends = [oracle.end_values(W, z + side / X, F, x) for side in (-1, 1)]
        return max(max(abs(value), abs(slope + value * oracle.number(x) / 2)) for value, slope in ends)

    assert size(X) <= 2**bounds.at_end
    assert max(size(X * k / 8) for k in range(9)) <= 2**bounds.anywhere
