"""The parts that run in doubles, against closed forms and the slow series."""

from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.integrate import quad

from stark_ref import orbital
from stark_ref.evolution.filon import Cells, pole_integral
from stark_ref.evolution.start import Start
from stark_ref.evolution.store import solve
from stark_ref.evolution.windows import moving_window
from stark_ref.series import doubles
from tests.spectra import oracle


def test_the_quadrature_is_as_good_at_any_time():
    cells, times = Cells.between(np.array([-0.5, 0.25, 1.0]), 0.3), np.array([0, 1e-3, 7, 900, 2.0**34])
    rate = 3 - 1j * times
    exact = (np.exp(rate) - np.exp(-rate / 2)) / rate
    np.testing.assert_allclose(np.exp(3 * cells.nodes) @ cells.weights(times), exact, rtol=1e-5, atol=0)
    np.testing.assert_allclose(np.exp(3 * cells.nodes) @ cells.weights(times), exact, rtol=0, atol=1e-12)


@pytest.mark.parametrize("rate", [14, 18, 22])
def test_an_unresolved_integrand_shows_its_error(rate):
    cells, times = Cells.between(np.array([-1.0, 1.0]), 2), np.linspace(0.05, 60, 200)
    samples = np.cos(rate * cells.nodes)
    exact = np.sin(rate - times) / (rate - times) + np.sin(rate + times) / (rate + times)
    error = np.abs(samples @ cells.weights(times) - exact).max()
    assert error <= 2 * cells.unresolved(samples).sum() <= 3000 * error


@pytest.mark.parametrize("pole", [0.1 - 0.02j, 0.1 + 0.02j])
@pytest.mark.parametrize("t", [0, 1e-9, 3, 50, 300])
def test_the_integral_over_a_pole(pole, t):
    times = np.array([float(t)])
    true = quad(
        lambda W: np.exp(-1j * W * t) / (W - pole), -0.5, 1, complex_func=True, limit=500, epsabs=1e-12
    )[0]
    assert abs(pole_integral(pole, -0.5, 1, times, np.exp(-1j * pole * times))[0] - true) < 1e-10


def test_U_is_stepped_far_out():
    W, z, u = np.array([-0.25, 1.5]), np.array([0.75, -2.0]), np.array([150.0, 0, 0.125, 31])
    true = [
        [float(sum(oracle.terms(*map(mpq, (*pair, -1 / 32, x))))) for pair in zip(W, z, strict=True)]
        for x in u
    ]
    np.testing.assert_allclose(doubles.regular(doubles.Family(W, z, -1 / 32), u), true, rtol=1e-10)


def test_V_decays_although_z_is_rounded():
    W, F, v = mpq(-1, 2), mpq(1, 40), np.array([0.5, 3, 20, 45])
    z = oracle.eigenvalue(W, 0.5118711793357, F, 110)
    true = [float(sum(oracle.terms(W, z, F, mpq(x)))) for x in v]
    family = doubles.Family(np.array([-0.5]), np.array([float(z)]), 1 / 40)
    np.testing.assert_allclose(doubles.decaying(family, v)[:, 0], true, rtol=1e-11)
    assert doubles.decaying(family, np.array([5000.0])) == 0


@pytest.mark.parametrize(
    ("initial", "F"), [("1s", "1/20"), ("2p+1", "1/100"), ("3d-2", "1/300"), ("slater:4,3,3,1", "1/20")]
)
def test_the_series_for_fast_electrons_matches_proved_states(initial, F):
    start = Start(Fraction(F), orbital(initial))
    origin, width = moving_window(float(start.F), 30 + start.mu / 2)
    W = origin + width / 8
    true = solve(start, 30, W)
    _, u_weight, reduced = start._fast_states(np.sqrt(np.array(2 * W)), np.array(true.z_v))
    assert u_weight / np.pi == pytest.approx(np.exp(2 * true.log_u0), rel=1e-10, abs=0)
    assert reduced == pytest.approx(true.reduced, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("initial", "F"), [("1s", "1/2"), ("3s", "1/8100"), ("5g+4", "1/63"), ("slater:11,10,10,1", "1/2")]
)
def test_the_series_is_tame_down_to_the_slowest_electron(initial, F):
    start = Start(Fraction(F), orbital(initial))
    W = start.fast_energy * np.geomspace(1, 2, 8)
    *_, A = start.continuum(W)
    assert np.isfinite(A).all()


@pytest.mark.parametrize("W", [2.0, 50.0, 1e4])
def test_the_continuum_of_1s_has_the_known_oscillator_strength(W):
    """In a weak field Σ A² is F² (df/dW) / 2ω³, with the df/dW of the photoelectric effect."""
    F, k, omega = 1 / 200, np.sqrt(2 * W), W + 0.5
    strength = 2**8 / 3 / (2 * omega) ** 4 * np.exp(-4 * np.arctan(k) / k) / (1 - np.exp(-2 * np.pi / k))
    *_, A = Start(Fraction(1, 200), orbital("1s")).continuum(np.array([W]))
    assert (A * A).sum() == pytest.approx(F * F * strength / (2 * omega**3), rel=1e-3, abs=0)
