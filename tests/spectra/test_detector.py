"""The detector's image against the proved spectrum, an experiment, and a wave built from U and U′."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import simpson

from stark_ref import InputError, detector_image, eigenstate, overlap, resonance, spectrum


@pytest.mark.parametrize(
    "options",
    [
        {"F": "1/100", "W": "1/50"},
        {"F": "1/50", "W": "-1/5", "initial": "2s + 2j*2p+1", "polarisation": "x", "nucleus": "alpha"},
    ],
)
@pytest.mark.ci
def test_the_image_integrates_to_the_proved_cross_section(options):
    image, sigma = detector_image(**options), float(spectrum(digits=10, **options).sigma)
    rho = np.linspace(0, 1.6 * image.rho[-1], 1501)
    assert simpson(image.profile(rho).value, x=rho) == pytest.approx(sigma, rel=1e-7)
    density = image.density(rho[:, None], np.arange(12) * math.tau / 12).value
    assert simpson(density.mean(axis=1) * math.tau * rho, x=rho) == pytest.approx(sigma, rel=1e-7)
    assert density.min() > -1e-12 * density.max()


def test_the_rings_are_those_of_the_outgoing_part_of_U():
    """U = a cos θ gives a e^(iθ) = U - i (U′ + 3U/4u)/θ′, to about 1e-7 so far out."""
    F, W, L, initial = Fraction(1, 100), Fraction(-1, 20), 10**6, "2s + 2j*2p+1"
    u, v, phi = 2 * L, np.array([0.3, 4, 11, 25]), np.array([0.4, 1, 2.5, -2])
    wave = np.zeros(4, complex)
    for m in 0, 1:
        for n in range(12):
            state = eigenstate(F, W, n, m, digits=14)
            U, slope = float(state.U(u)), float(state.dU(u))
            outgoing = U - 1j * (slope + 0.75 * U / u) / math.sqrt(F * u / 4 + W / 2 + float(state.z_u) / u)
            A = complex(overlap(F, W, n, 10, m=m, initial=initial, operator="z"))
            wave += A * outgoing / abs(outgoing) * state.V(v).value * np.exp(1j * m * phi)
    true = np.abs(wave) ** 2 * 2 * float(W + Fraction(1, 8)) / 5 * math.pi * 7.2973525643e-3 / L
    found = detector_image(F, W, initial, distance=L).density(np.sqrt(u * v), phi)
    assert found.value == pytest.approx(true, rel=1e-5)
    assert (found.radius < 1e-4 * true.max()).all()


@pytest.mark.ci
def test_the_radius_holds_the_channels_left_out(monkeypatch):
    fine = detector_image("1/2", "1/4")
    monkeypatch.setattr("stark_ref.spectra.detector._DIGITS", 2)
    rough = detector_image("1/2", "1/4").profile(fine.rho)
    ratios = np.abs(rough.value - fine.profile().value)[1:] / rough.radius[1:]
    assert 1e-4 < ratios.max() < 1


def test_light_across_the_field_leaves_a_dark_line():
    density = detector_image("1/100", "1/50", polarisation="x").density(3e5, [0, math.pi / 3, math.pi / 2])
    assert density.value / density.value[0] == pytest.approx([1, 1 / 4, 0], abs=1e-12)


@pytest.mark.ci
def test_an_ion_s_image_is_hydrogen_s_scaled():
    atom, ion = (detector_image(Z**3 / Fraction(50), 0, distance=10**5 // Z, charge=Z) for Z in (1, 2))
    assert ion.rho == pytest.approx(atom.rho / 2)
    assert ion.profile().value == pytest.approx(atom.profile().value / 2)


@pytest.mark.parametrize("n_v", range(4))
@pytest.mark.ci
def test_a_resonance_shows_its_zeros_as_dark_rings(n_v):
    """Stodolna et al., Phys. Rev. Lett. 110, 213001 (2013)."""
    pole = resonance("808V/cm", n_v, 29 - n_v, digits=14, nucleus="proton")
    image = detector_image("808V/cm", f"{pole.S_R:.14g}", "2s", nucleus="proton")
    current = image.density(image.rho).value
    dips = np.flatnonzero((current[1:-1] < current[:-2]) & (current[1:-1] < current[2:])) + 1
    beyond = np.array([current[dip:].max() for dip in dips])
    assert np.count_nonzero((beyond > current.max() / 100) & (current[dips] < beyond / 3)) == n_v


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"W": 0, "distance": 50}, "well past the barrier"),
        ({"W": 0, "distance": "-1m"}, "well past the barrier"),
        ({"W": "0,1"}, "one energy"),
        ({"W": -1}, "above that of the initial state"),
        ({"F": "1/2000", "W": "-0.4"}, "too small"),
        ({}, "either"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        detector_image(**{"F": "1/100"} | options)
