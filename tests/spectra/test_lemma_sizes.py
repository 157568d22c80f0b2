"""Each error term is as large as its lemma says.

Some bounds exceed the true error by more than a factor 2, so test_bounds.py would not see them halved.
"""

import math
from types import SimpleNamespace

import pytest
from gmpy2 import mpq

from stark_ref import eigenstate
from stark_ref.arithmetic.ball import Ball
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Cubic, Norm
from stark_ref.series.integrals import damped, far_part, moments
from stark_ref.spectra.overlap import Plans, amplitude
from tests.spectra import oracle
from tests.spectra.test_bounds import EQUATIONS, EXACT
from tests.spectra.test_overlap import KNOWN

ONE = Ball.of(1, 64)


def near(ball, number):
    return float(ball) == pytest.approx(float(number), rel=1e-6, abs=0)


@pytest.mark.parametrize("equation", EQUATIONS)
def test_the_amplification(equation):
    (W, z, F, _), X = equation, 12
    a, b, c = abs(z + 0.5) * X, abs(W / 2 + 0.25) * X**2, abs(F) * X**3 / 4
    bits = (X + 2 * math.sqrt(a + X) + math.sqrt(b) + 2 / 3 * math.sqrt(c)) / math.log(2)
    assert damped.amplification_bits(equation, mpq(X)) == math.ceil(bits)


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("guard", [0, 400])
def test_the_radii_of_the_series(equation, guard):
    X = mpq(12)
    head = damped.head(equation, X, 60, guard)
    K, terms = head.terms, oracle.damped_terms(*equation[:3], X, head.terms)
    rounding = 3 * K * 2.0 ** (damped.amplification_bits(equation, X) - 60 - guard)
    error = rounding + 3 * max(map(abs, terms[-3:]))
    assert near(head.value.rad, error) and near(head.slope.rad, 4 * (K + 5) * error)
    assert near(head.integrals[0].rad, 12 * error) and near(head.integrals[1].rad, 144 * error)


@pytest.mark.parametrize(("W", "z", "F"), [(0, 0, "1/1000"), (0, "-1/2", "1/1000"), ("9/4", 3, "-1/1000")])
def test_the_series_runs_until_its_terms_halve(W, z, F):
    equation, X = Equation(mpq(W), mpq(z), mpq(F), 0), 40
    K = damped.head(equation, mpq(X), -300, 400).terms
    pulls = abs(equation.z + 0.5) * X + abs(equation.W / 2 + 0.25) * X**2 + abs(equation.F) * X**3 / 4
    assert X / K + pulls / K**2 <= 0.5


def test_the_radii_from_an_uncertain_z():
    head, X = damped.Head((ONE, ONE), ONE, ONE, {}, 1), 6
    head = damped.widened(head, mpq(X), damped.Sensitivity(anywhere=5, at_end=3), Ball.of(2.0**-20, 32))
    twice_d = 2 * X * 2.0**-20
    assert near(head.integrals[0].rad, twice_d * 32 * X) and near(head.integrals[1].rad, twice_d * 32 * X**2)
    assert near(head.value.rad, twice_d * 8) and near(head.slope.rad, twice_d * 8 * (1 + X / 2))


def test_the_far_part_of_V():
    equation, v0 = Equation(mpq(-1, 2), mpq(1, 2), mpq(1, 40), 0), Ball.of("1/4", 64)
    small = Ball.of(0, 64, rad=2.0**-20)
    assert near(far_part.bound_for_V(equation, mpq(1), EXACT, small, v0), 4 * math.sqrt(5 / math.e))
    assert near(far_part.bound_for_V(equation, mpq(8), EXACT, small, v0), 20 * 2.0**-20)


def test_V_may_still_oscillate():
    # q(8) = -1.9, and the second q is negative at 1 but positive at 20.
    assert not far_part.past_turning_point(Equation(mpq(-1, 2), mpq(1, 2), mpq(1, 40), 0), mpq(8), 2 * ONE)
    assert not far_part.past_turning_point(Equation(mpq(1), mpq(-2), mpq(1, 40), 0), mpq(1), EXACT)


@pytest.mark.parametrize(("W", "z", "L", "D"), [(1, 1, 0, 0), (1, 6, 0, 1 / 4), ("-1/4", -1, 0.32 / 1.5, 0)])
def test_the_growth_of_U(W, z, L, D):
    equation, X = Equation(mpq(W), mpq(z), mpq(-1, 100), 0), mpq(24)
    growth = far_part.escape(equation, X, EXACT)
    wavenumber = math.sqrt(equation.z / X + equation.W / 2 + X / 400 + L)
    assert near(growth.wavenumber, wavenumber) and near(growth.margin, 0.5 - (L + D) / (2 * wavenumber))
    assert (
        far_part.escape(equation, X, Ball.of(2.0**-10, 32)).wavenumber.rad > 0.9 * 2.0**-10 / 48 / wavenumber
    )


@pytest.mark.parametrize("power", [0, 1])
@pytest.mark.parametrize(("X", "bits"), [(40, 100), (400, 20)], ids=["truncation", "rounding"])
def test_the_residual_of_the_asymptotic_series(power, X, bits):
    W, z, F = mpq(-1, 10), mpq(2, 3), mpq(1, 40)
    p = far_part.adjoint(Equation(W, z, -F, 0), mpq(X), power, bits)
    linear, quadratic, J = (W / 2 + mpq(1, 4)) * X, F * X * X / 4, p.terms
    s = dict.fromkeys((-2, -1, 0), 0)
    for j in range(-1, J - 1):
        pull = (j - 1) ** 2 * s[j - 1] / mpq(X) + (j + z - mpq(1, 2)) * s[j] + linear * s[j + 1]
        s[j + 2] = ((j == -power) * X**power - pull) / quadratic
    last = max(abs(s[j]) for j in (J - 2, J - 1, J))
    reach = J * J / X + J + z + 1 + linear
    bound = J * (quadratic + 2) * 2.0**p.value.exp + 3 * last * reach
    assert float(p.residual) == pytest.approx(float(bound), rel=0.05, abs=0)
    assert near(p.size, sum(map(abs, s.values())))


def test_what_the_boundary_term_leaves_out():
    X, dz = mpq(4), Ball.of("1/8", 32)
    end = damped.Head((ONE, ONE), 2 * ONE, 12 * ONE, {}, 1)
    growth = far_part.Escape(wavenumber=2 * ONE, margin=ONE / 4)
    _, rest = far_part.integral_for_U(X, dz, end, growth, far_part.Adjoint(ONE, ONE, 16 * ONE, 3 * ONE, 1))
    assert near(rest, (2 + (3 + 1) / 2) * (4 + 16 / 4) * (3 + 16 / 8))


def test_the_far_parts_widen_both_moments():
    equation, X, v0 = Equation(mpq(-1, 2), mpq(1, 2), mpq(1, 40), 0), mpq(1), Ball.of("1/4", 64)
    V = moments.moments_of_V(equation, EXACT, v0, moments.Plan.at(equation, X, 100))
    assert near(V.first.rad, 4 * math.sqrt(5 / math.e)) and near(V.second.rad, 4 * math.sqrt(5 / math.e))

    equation, X = Equation(mpq(1, 2), mpq(1, 3), mpq(-1, 40), 0), mpq(20)
    U = moments.moments_of_U(equation, EXACT, moments.Plan.at(equation, X, 100))
    value, slope = oracle.end_values(*equation[:3], X)
    start = abs(value) + abs(slope / 20 + value / 2) / math.sqrt(1 / 60 + 1 / 4 + 1 / 8)
    assert near(U.first.rad, start * 2.2) and near(U.second.rad, 20 * start * 2.2)


@pytest.mark.parametrize(("F", "X"), [("1/40", 40), ("-1/40", 60)], ids=["V", "U"])
def test_the_moments_take_on_the_error_of_z(F, X):
    equation, dz = Equation(mpq(-1, 2), mpq(1, 2), mpq(F), 0), Ball.of(2.0**-12, 32)
    plan = moments.Plan(equation, mpq(X), 100, damped.Sensitivity(anywhere=0, at_end=-100), 0)
    found = (
        moments.moments_of_V(equation, dz, ONE, plan)
        if equation.F > 0
        else moments.moments_of_U(equation, dz, plan)
    )
    assert found.first.rad >= 2 * X * X * 2.0**-12


def test_a_plan_made_for_another_z_is_not_trusted():
    equation, dz = Equation(mpq(-1, 2), mpq(1, 2), mpq(1, 40), 0), Ball.of(2.0**-12, 32)
    stale = moments.Plan(equation._replace(z=mpq(1)), mpq(40), 100, damped.Sensitivity(-100, -100), 0)
    assert stale.head(equation, dz).integrals[0].rad > 2.0**-12


def amplitude_with(name, error):
    """A_0(-1/10) from a state whose value `name` is off by `error`, and says so."""
    true = eigenstate("1/40", "-1/10", digits=50)
    values = {key: getattr(true, key) for key in ("F", "W", "z_v", "v0", "u0")}
    values[name] = (values[name] + error).widened(Ball.of(error, 64))
    state = SimpleNamespace(**values)
    return amplitude(state, Plans.of(state, 100))


@pytest.mark.parametrize("name", ["v0", "u0"])
def test_the_amplitude_takes_on_the_error_of_a_norm(name):
    A = amplitude_with(name, 2.0**-40)
    assert A.overlaps(Ball.of(KNOWN[1][2], 128, rad="5e-27"))
    assert A.shares["normalisation"] > 0.99


def test_the_amplitude_takes_on_the_error_of_z(monkeypatch):
    passed = []
    for name in ("moments_of_V", "moments_of_U"):
        function = getattr(moments, name)
        monkeypatch.setattr(moments, name, lambda *given, f=function: passed.append(given[1]) or f(*given))
    A = amplitude_with("z_v", 2.0**-70)
    assert A.overlaps(Ball.of(KNOWN[1][2], 128, rad="5e-27")) and A.shares["bracket"] > 0.9
    assert len(passed) == 2 and all(dz >= 2.0**-70 for dz in passed)


@pytest.mark.parametrize(("W", "z", "F"), [("-2", "-1", "1/40"), ("-1/10", "2/3", "-1/40")])
def test_the_bound_on_the_disc_of_z(W, z, F):
    equation, X = Equation(mpq(W), mpq(z), mpq(F), 0), mpq(6)
    a, b, c = (float(abs(size)) for size in equation.monomials(X))
    t = min(1 / (a + 1), b**-0.5, c ** (-1 / 3))
    a, b, c = (a + 1) * t, b * t * t, c * t**3
    norm = Norm(Cubic(equation, X), t, radius=1)
    start = math.exp(2 * math.sqrt(a) + math.sqrt(b) + 2 / 3 * math.sqrt(c))
    start *= 2 ** math.ceil(math.log2(norm.kappa + math.sqrt(a + b + c)))
    norm.advance(1)
    bounds = damped.sensitivity(equation, X)
    assert near(2**bounds.at_end, 2 * start * 2**norm.bits * math.exp(-3))
    assert near(2**bounds.anywhere, 2 * start * 2**norm.bits * math.exp(-3 * t))
