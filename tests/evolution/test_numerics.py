"""The parts that run in doubles, against closed forms and the slow series."""

from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.integrate import quad

from stark_ref import orbital
from stark_ref.evolution.filon import Cells, pole_integral
from stark_ref.evolution.start import Start
from stark_ref.series import doubles
from tests.spectra import oracle


def test_the_quadrature_is_as_good_at_any_time():
    cells, times = Cells.between(np.array([-0.5, 0.25, 1.0]), 0.3), np.array([0, 1e-3, 7, 900, 2.0**34])
    rate = 3 - 1j * times
    exact = (np.exp(rate) - np.exp(-rate / 2)) / rate
    np.testing.assert_allclose(np.exp(3 * cells.energies) @ cells.weights(times), exact, rtol=1e-5, atol=0)
    np.testing.assert_allclose(np.exp(3 * cells.energies) @ cells.weights(times), exact, rtol=0, atol=1e-12)


@pytest.mark.parametrize("rate", [14, 18, 22])
def test_an_unresolved_integrand_shows_its_error(rate):
    cells, times = Cells.between(np.array([-1.0, 1.0]), 2), np.linspace(0.05, 60, 200)
    samples = np.cos(rate * cells.energies)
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
    ("names", "share"), [(["1s"], 0.4350), (["2s"], 0.3511), (["2p0", "2p+1", "2p-1"], 0.1905)]
)
def test_the_tail_has_the_continuum_oscillator_strength(names, share):
    """The share of the Thomas-Reiche-Kuhn sum that lies in the continuum."""
    F = Fraction(1, 100)

    def strength(k, start):
        W = np.array([k * k / 2])
        return 2 * (W[0] - float(start.orbital.energy)) ** 3 * start.density(W)[0] / float(F) ** 2 * k

    shares = [quad(strength, 0, np.inf, args=(Start(F, orbital(name)),))[0] for name in names]
    assert np.mean(shares) == pytest.approx(share, abs=1e-3)
