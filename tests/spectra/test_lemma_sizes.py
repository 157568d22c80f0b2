"""Each error term of section 6 is as large as its lemma says.

Some bounds exceed the true error by more than a factor 2, so test_bounds.py would not see them halved.
"""

import math
from types import SimpleNamespace

import mpmath
import pytest
from gmpy2 import mpq

from stark_ref import eigenstate
from stark_ref.arithmetic.ball import Ball
from stark_ref.series.growth import Cubic, Norm
from stark_ref.series.integrals import damped, far_part, moments, planning
from stark_ref.spectra.orbitals import orbital
from stark_ref.spectra.overlap import Projector, factors
from tests.spectra import oracle
from tests.spectra.test_bounds import EXACT, INTEGRANDS, integrand, moved
from tests.spectra.test_overlap import KNOWN

ONE = Ball.of(1, 64)


def near(ball, number):
    return float(ball) == pytest.approx(float(number), rel=1e-6, abs=0)


def length(power, rate, X):
    return mpmath.quad(
        lambda x: (x / X) ** power * mpmath.exp(-float(rate) * (x - X)), [X, X + 20, mpmath.inf]
    )


def sizes(of, X):
    """|a|, |b|, |c| and h of Lemma 6.1."""
    (W, z, F, mu), beta = of.equation, of.beta
    return abs(z + beta * (mu + 1)) * X, abs(W / 2 + beta**2) * X**2, abs(F) * X**3 / 4, 2 * beta * X


@pytest.mark.parametrize("of", INTEGRANDS)
def test_the_amplification(of):
    a, b, c, h = sizes(of, 12)
    bits = (h + 2 * math.sqrt(a + h) + math.sqrt(b) + 2 / 3 * math.sqrt(c)) / math.log(2)
    assert damped.amplification_bits(of, mpq(12)) == math.ceil(bits)


@pytest.mark.parametrize("of", INTEGRANDS)
@pytest.mark.parametrize("guard", [0, 400])
def test_the_radii_of_the_series(of, guard):
    X = mpq(12)
    head = damped.head(of, X, 60, guard)
    K, terms = head.terms, oracle.damped_terms(of, X, head.terms)
    error = 3 * K * 2.0 ** (damped.amplification_bits(of, X) - 60 - guard) + 3 * max(map(abs, terms[-3:]))
    assert near(head.value.rad, error) and near(head.slope.rad, 4 * (K + 5) * error)
    assert all(near(mean.rad, error) for mean in head.means)


@pytest.mark.parametrize(("W", "z", "F"), [(0, 0, "1/1000"), (0, "-1/2", "1/1000"), ("9/4", 3, "-1/1000")])
def test_the_series_runs_until_its_terms_halve(W, z, F):
    of = integrand(W, z, F)
    K, (a, b, c, h) = damped.head(of, mpq(40), -300, 400).terms, sizes(of, 40)
    assert h / K + (a + b + c) / K**2 <= 0.5


def test_the_radii_from_an_uncertain_z():
    head, of, X = damped.Head([ONE], ONE, ONE, {}, 1), integrand(0, 0, 1, 2, "1/3", 1), 6
    head = damped.widened(head, of, mpq(X), damped.DiscBounds(anywhere=5, at_end=3), Ball.of(2.0**-20, 32))
    twice_d = 2 * X * 2.0**-20
    assert near(head.means[0].rad, twice_d * 32)
    assert near(head.value.rad, twice_d * 8) and near(head.slope.rad, twice_d * 8 * (1 + 2 + X / 3))


def test_the_far_part_of_V():
    of, v0 = integrand("-1/2", "3/4", "1/40", 1, "1/3"), Ball.of("1/4", 64)
    small = Ball.of(0, 64, rad=2.0**-20)
    by_norm = 4 * math.sqrt(length(3, 2 / 3, 2) / 2) * math.exp(-2 / 3)
    assert near(far_part.bound_for_V(of, mpq(2), 1, EXACT, small, v0), by_norm)
    assert near(far_part.bound_for_V(of, mpq(8), 1, EXACT, small, v0), length(2, 1 / 3, 8) * 2.0**-20)


def test_V_may_still_oscillate():
    # q(8) = -1.9, and the second q is negative at 1 but positive at 20.
    assert not far_part.is_past_turning_point(integrand("-1/2", "1/2", "1/40").equation, mpq(8), 2 * ONE)
    assert not far_part.is_past_turning_point(integrand(1, -2, "1/40").equation, mpq(1), EXACT)


@pytest.mark.parametrize(("W", "z", "L", "D"), [(1, 1, 0, 0), (1, 6, 0, 1 / 4), ("-1/4", -1, 0.32 / 1.5, 0)])
def test_the_growth_of_U(W, z, L, D):
    of, X = integrand(W, z, "-1/100", 1, "3/4"), mpq(24)
    growth = far_part.escape(of, X, EXACT)
    wavenumber = math.sqrt(z / X + of.equation.W / 2 + X / 400 + L)
    assert near(growth.wavenumber, wavenumber) and near(growth.margin, 0.75 - (L + D) / (2 * wavenumber))
    assert far_part.escape(of, X, Ball.of(2.0**-10, 32)).wavenumber.rad > 0.9 * 2.0**-10 / 48 / wavenumber


@pytest.mark.parametrize(("mu", "k"), [(0, 0), (2, 4)])
@pytest.mark.parametrize(("X", "bits"), [(40, 100), (400, 20)], ids=["truncation", "rounding"])
def test_the_residual_of_the_asymptotic_series(mu, k, X, bits):
    W, z, F, beta = mpq(-1, 10), mpq(2, 3), mpq(1, 40), mpq(1, 3)
    p = far_part.adjoint(integrand(W, z, -F, mu, beta), mpq(X), k, bits)
    linear, quadratic, J = (W / 2 + beta**2) * X, F * X * X / 4, p.terms + 1 - k
    s = dict.fromkeys((-k - 1, -k, 1 - k), 0)

    def rho(j):
        near_terms = mpq((j - 1) * (j - 1 - mu), X) * s[j - 1] + (z + beta * (2 * j - mu - 1)) * s.get(j, 0)
        return near_terms + linear * s.get(j + 1, 0) + quadratic * s.get(j + 2, 0) - (j == -k)

    for j in range(-k, J - 1):
        s[j + 2] = -rho(j) / quadratic
    last, index = max(abs(s[j]) for j in (J - 2, J - 1, J)), abs(J) + 2 + mu
    reach = index**2 / X + 2 * beta * index + z + linear
    bound = p.terms * (quadratic + 1) * 2.0**p.value.exp + 3 * last * reach
    assert float(p.residual) == pytest.approx(float(bound), rel=0.2, abs=0)
    assert p.residual > sum(abs(rho(j)) for j in (J - 1, J, J + 1))
    assert near(p.size, sum(map(abs, s.values())))


def test_what_the_boundary_term_leaves_out():
    of, X, dz = integrand(0, 0, -1, 1), mpq(4), Ball.of("1/8", 32)
    end, growth = damped.Head([], 2 * ONE, 12 * ONE, {}, 1), far_part.Escape(2 * ONE, mpq(1, 4))
    p = far_part.Adjoint(ONE, ONE, 16 * ONE, 3 * ONE, 1)
    _, rest = far_part.integral_for_U(of, X, 2, dz, end, growth, p)
    assert near(rest, (2 + (3 + 1) / 2) * length(3, 1 / 4, 4) * (3 + 16 / 8))


def test_the_far_parts_widen_the_moments():
    of, X, v0 = integrand("-1/2", "1/2", "1/40"), mpq(1), Ball.of("1/4", 64)
    V = moments.moments_of_V(of, EXACT, v0, moments.Split.at(of, X, 100)).values
    assert near(V[0].rad, 4 * math.sqrt(1 / math.e)) and near(V[1].rad, 4 * math.sqrt(5 / math.e))

    of, X = integrand("1/2", "1/3", "-1/40"), mpq(20)
    U = moments.moments_of_U(of, EXACT, moments.Split.at(of, X, 100)).values
    value, slope = oracle.end_values(of, X)
    start = abs(value) + abs(slope / 20 + value / 2) / math.sqrt(1 / 60 + 1 / 4 + 1 / 8)
    assert near(U[0].rad, start * 2) and near(U[1].rad, 20 * start * 2.2)


@pytest.mark.parametrize(("F", "X"), [("1/40", 40), ("-1/40", 60)], ids=["V", "U"])
def test_the_moments_take_on_the_error_of_z(F, X):
    of, dz = integrand("-1/2", "1/2", F), Ball.of(2.0**-12, 32)
    split = moments.Split(of, mpq(X), 100, damped.DiscBounds(anywhere=0, at_end=-100))
    found = (
        moments.moments_of_V(of, dz, ONE, split) if of.equation.F > 0 else moments.moments_of_U(of, dz, split)
    )
    assert found.values[0].rad >= 2 * X * X * 2.0**-12


def test_a_split_made_for_another_z_is_not_trusted():
    of = integrand("-1/2", "1/2", "1/40")
    stale = moments.Split(moved(of, 1), mpq(40), 100, damped.DiscBounds(-100, -100))
    assert stale.head(of, Ball.of(2.0**-12, 32)).means[0].rad > 2.0**-12


def amplitude_with(name, error):
    """A_0(-1/10) from a state whose value `name` is off by `error`, and says so."""
    true = eigenstate("1/40", "-1/10", digits=50)
    values = {key: getattr(true, key) for key in ("F", "W", "n", "m", "z_v", "v0", "u0")}
    values[name] = (values[name] + error).widened(Ball.of(error, 64))
    state, z = SimpleNamespace(**values), true.z_v.rational()
    split_V = planning.split_for_V(integrand("-1/10", z, "1/40"), state.v0, 100)
    split_U = planning.split_for_U(integrand("-1/10", 1 - z, "-1/40"), 100)
    return Projector(state, {mpq(1, 2): factors(state, split_V, split_U)}).amplitude(orbital("1s").source(0))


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


@pytest.mark.parametrize("of", [integrand(-2, -1, "1/40"), integrand("-1/10", "2/3", "-1/40", 6)])
def test_the_bound_on_the_disc_of_z(of):
    X, equation = mpq(6), of.equation
    a, b, c = (float(abs(size)) for size in equation.monomials(X))
    t = min(1 / (a + 1), b**-0.5, c ** (-1 / 3))
    a, b, c = (a + 1) * t, b * t * t, c * t**3
    norm = Norm(Cubic(equation, X), t, radius=1)
    start = math.exp(2 * math.sqrt(a) + math.sqrt(b) + 2 / 3 * math.sqrt(c))
    start *= 2 ** math.ceil(math.log2(norm.kappa + equation.mu / 2 + math.sqrt(a + b + c)))
    norm.advance(1)
    bounds = damped.disc_bounds(of, X)
    assert near(2**bounds.at_end, 2 * start * 2**norm.bits * math.exp(-3))
    assert near(2**bounds.anywhere, 2 * start * max(2**norm.bits * math.exp(-3 * t), 1))
