"""V, U, Ψ and the coefficients of a state."""

from fractions import Fraction
from math import comb

import mpmath
import numpy
import pytest
from gmpy2 import mpq

from stark_ref import Ball, BudgetError, InputError, eigenstate
from stark_ref.arithmetic.exact import exact
from tests.campaign.trial import faults_of
from tests.oracle import true_master, true_terms
from tests.states.known import KNOWN_INPUTS, SPINNING, known


@pytest.mark.parametrize("inputs", KNOWN_INPUTS)
@pytest.mark.parametrize("x", [mpq(1, 10**30), mpq(4), mpq(25)])
def test_near_the_nucleus_they_are_the_plain_series(inputs, x):
    F, W, _, mu = inputs
    state, true = eigenstate(*inputs, 10), {name: ball.rational() for name, ball in known(inputs).items()}
    power = x ** (mu // 2)
    for wave, slope, z, field, scale in (
        (state.V, state.dV, true["z_v"], exact(F), true["v0"]),
        (state.U, state.dU, 1 - true["z_v"], -exact(F), true["u0"]),
    ):
        M, x_dM = true_master(W, z, field, mu, x)
        assert scale * power * M in wave(x) and wave(x).has_digits(10)
        assert scale * power * (x_dM + mu * M / 2) / x in slope(x) and slope(x).has_digits(10)


@pytest.mark.parametrize("F, W, n, m", [*KNOWN_INPUTS[1:], ("1", "2", 7, 1)])
@pytest.mark.parametrize("digits", [2, 25])
def test_the_verifier_proves_far_points(F, W, n, m, digits):
    points = [{"v": 90}, {"v": 2000}, {"u": 170}, {"u": 10**6}, {"k": 40, "v": 20}, {"k": 25, "u": 2900}]
    assert not list(
        faults_of({"inputs": {"F": F, "W": W, "n": n, "m": m}, "digits": digits, "points": points})
    )


@pytest.mark.parametrize("F, W, m", [("1/40", "-1/2", 0), ("1/20", "3/10", 2)])
def test_V_is_orthonormal_and_its_mean_gives_the_slope(F, W, m):
    nodes, weights = numpy.polynomial.legendre.leggauss(90)
    v, weights = 50 * (nodes + 1), 50 * weights
    states = [eigenstate(F, W, n, m, 14) for n in range(3)]
    V = numpy.array([[float(state.V(point)) for point in v] for state in states])
    assert V * weights @ V.T == pytest.approx(numpy.eye(3), abs=1e-11)
    assert V**2 @ (v * weights) == pytest.approx([-2 * float(state.dz_v_dW) for state in states], rel=1e-11)
    assert [int(sum(row[1:] * row[:-1] < 0)) for row in V] == [0, 1, 2]


@pytest.mark.parametrize("inputs", KNOWN_INPUTS)
def test_far_out_U_has_its_phase_and_carries_the_flux_of_one_state(inputs):
    state, u = eigenstate(*inputs), 10**40
    with mpmath.workdps(100):
        F, W = (mpmath.mpf(number.numerator) / number.denominator for number in (state.F, state.W))
        momentum = mpmath.sqrt(F * u) / 2
        outgoing = (state.U(u).mid - 1j * state.dU(u).mid / momentum) / 2
        flux = 2 * mpmath.pi * u * momentum * abs(outgoing) ** 2
        phase = mpmath.sqrt(F * u) * u / 3 + W * mpmath.sqrt(u / F) + mpmath.pi / 4 + state.delta.mid
        assert abs(2 * mpmath.pi * flux - 1) < 1e-25
        assert abs(mpmath.arg(outgoing * mpmath.expj(-phase))) < 1e-17


@pytest.mark.parametrize("m", [0, 2, -1])
@pytest.mark.parametrize("point", [(1, 0, 250), (3, 4, 0), (-1, 2, -40), ("1e-20", 0, 5), (1, 1, 400000)])
def test_psi_is_the_product(m, point):
    rough, fine = (eigenstate("1/40", "-1/10", 1, m, digits) for digits in (20, 60))
    with mpmath.workdps(150):
        x, y, z = map(mpmath.mpf, point)
        r = mpmath.sqrt(x * x + y * y + z * z)
        true = fine.V(r - z).mid * fine.U(r + z).mid * mpmath.expj(m * mpmath.atan2(y, x))
        value = rough.psi(*point)
        assert abs(value.mid - true) <= value.rad and value.has_digits(20)


def test_psi_near_the_nucleus_is_the_product_of_the_plain_series():
    """At (3, 4, 12), u = 25 and v = 1, and (x + iy)² = -7 + 24i."""
    F, W, _, m = SPINNING
    true = {name: ball.rational() for name, ball in known(SPINNING).items()}
    along_v, along_u = (
        true_master(W, true["z_v"], F, m, 1)[0],
        true_master(W, 1 - true["z_v"], -exact(F), m, 25)[0],
    )
    radial, psi = true["v0"] * true["u0"] * along_v * along_u, eigenstate(*SPINNING, 20).psi(3, 4, 12)
    assert -7 * radial in psi.real and 24 * radial in psi.imag and psi.has_digits(20)


def test_psi_covers_the_ball_of_an_irrational_point():
    F, W, _, m = SPINNING
    z_u = 1 - known(SPINNING)["z_v"].rational()
    wide = eigenstate(*SPINNING)._u.master_over(Ball.of(7, 100, rad="1e-6"), 100)[0]
    assert all(true_master(W, z_u, -exact(F), m, u)[0] in wide for u in ("6.9999990001", "7.0000009999"))


@pytest.mark.ci
def test_V_far_out_takes_one_working_precision_however_large_z_v_is():
    state, v = eigenstate("1e-8", 0, 100, 0, 15), mpq(10**5)
    assert state._v.value(v, 55).has_digits(15)
    inputs = {"F": "1e-8", "W": "0", "n": 100, "m": 0}
    assert not list(faults_of({"inputs": inputs, "digits": 15, "points": [{"v": 10**5}]}))


@pytest.mark.ci
def test_V_in_the_tail_of_a_state_of_many_digits():
    """Here z_v needs over 10,000 bits. With few digits, the same point is in reach of the envelope."""
    fine, rough = (eigenstate("1/40", "-1/2", digits=digits).V(1500) for digits in (1000, 30))
    assert fine.has_digits(1000) and fine in rough


def test_at_the_origin():
    plain, spinning = eigenstate("1/40", 0), eigenstate(*SPINNING)
    assert plain.V(0).overlaps(plain.v0) and plain.dU(0).overlaps(-plain.u0 * plain.z_u)
    assert spinning.V(0) == spinning.psi(0, 0, 3) == 0 and spinning.dV(0).overlaps(spinning.v0)
    with pytest.raises(InputError, match="infinite"):
        eigenstate("1/40", 0, m=1).dV(0)


def test_coefficients():
    F, W, _, m = SPINNING
    ours = eigenstate(*SPINNING, 15).coefficients_v(40)
    true = true_terms(W, known(SPINNING)["z_v"].rational(), F, m, mpq(1))[:40]
    assert all(t in c and c.has_digits(15) for c, t in zip(ours, true, strict=True))


@pytest.mark.parametrize("centre", [mpq(1, 10**30), mpq(1, 10**4), mpq(1, 50)])
def test_coefficients_at_a_centre_near_the_origin(centre):
    F, W, _, m = SPINNING
    c = true_terms(W, known(SPINNING)["z_v"].rational(), F, m, mpq(1), bits=900)
    for k, ours in enumerate(eigenstate(*SPINNING, 12).coefficients_v(40, centre)):
        true = sum(comb(j, k) * c[j] * centre ** (j - k) for j in range(k, k + 30))
        assert ours.overlaps(Ball.of(true, 200, abs(true) / 10**25)) and ours.has_digits(12)


def test_bad_points():
    state = eigenstate("1/40", 0)
    for call, words in (
        (lambda: state.V(-1), "negative"),
        (lambda: state.V(10**12), "limit"),
        (lambda: state.U("1e200"), "limit"),
        (lambda: state.psi(1, "nan", 0), "y must be"),
        (lambda: state.psi(1, 1, "1e9999"), "limit"),
        (lambda: state.coefficients_v(Fraction(1, 2)), "whole"),
    ):
        with pytest.raises(InputError, match=words):
            call()
    for count, centre in (10**9, 0), (10**7, "1e-30"):
        with pytest.raises(BudgetError):
            state.coefficients_u(count, centre)
