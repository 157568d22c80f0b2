import json
from fractions import Fraction

import pytest

from stark_ref.spectra.lorentzian import lorentzian_fit
from stark_ref.spectra.residue import residue


# From a direct solution in spherical coordinates, good to 2.1e-13.
@pytest.mark.parametrize(
    ("F", "Z"), [("1/100", 0.9994578184492394), ("1/40", 0.9964406489747357 - 1.1104434934157084e-08j)]
)
def test_the_ground_state_s_residue(F, Z):
    found = residue(F, digits=15)
    assert abs(complex(found.Z) - Z) < 2.1e-13
    assert found.Z.status == "estimated" and found.Z.has_digits(15)
    assert found.staying_probability.mid == found.Z.real.mid


def test_more_digits_lie_within_the_radius():
    assert residue("1/20", 0, 1, digits=40).Z.centre() in residue("1/20", 0, 1, digits=8).Z


def test_the_second_shell_carries_what_perturbation_theory_says():
    # |⟨2p|z|1s⟩|² = 2^15 / 3^10, over the squared gap of 3/8.
    F = 1e-4
    pair = sum(float(residue("1e-4", *labels, digits=6).staying_probability) for labels in ((1, 0), (0, 1)))
    assert pair / F**2 == pytest.approx(2**15 / 3**10 * 64 / 9, rel=1e-3)


@pytest.mark.parametrize(("F", "agreement"), [("1/100", 1e-13), ("1/40", 1e-13), ("1/20", 1e-5)])
def test_the_lorentzian_agrees_with_the_pole(F, agreement):
    fit, pole = lorentzian_fit(F), residue(F, digits=16)
    assert fit.area == pytest.approx(float(pole.staying_probability), abs=agreement)
    assert fit.half_width == pytest.approx(-float(pole.S.imag), rel=agreement, abs=0)
    # The peak is skewed in first order of its width, which its area is not.
    curve = [fit.curve(detuning) for detuning in fit.detunings]
    assert curve == pytest.approx(fit.squares, rel=100 * fit.half_width + 1e-14)


def test_the_command_gives_the_residue_and_the_fit(command):
    status, out, _ = command("overlap", "-F", "1/40", "--pole", "--fit", "--digits", "12", "--json")
    record = json.loads(out)
    assert status == 0 and abs(Fraction(record["values"]["Z_re"]["mid"]) - 0.9964406489747) < 1e-12
    assert record["fit"]["area"] == pytest.approx(0.9964406489747, abs=1e-12)
    assert "Re Z = 0.99644064" in command("overlap", "-F", "1/40", "--pole", "--fit", "--digits", "12").out
