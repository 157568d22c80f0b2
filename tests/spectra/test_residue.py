import json
from fractions import Fraction

import pytest

from stark_ref.arithmetic.exact import exact
from stark_ref.spectra.lorentzian import lorentzian_fit
from stark_ref.spectra.residue import residue


# From a direct solution in spherical coordinates, good to 2.1e-13.
@pytest.mark.parametrize(
    ("F", "Z"), [("1/100", 0.9994578184492394), ("1/40", 0.9964406489747357 - 1.1104434934157084e-08j)]
)
def test_the_ground_state_s_residue(F, Z):
    found = residue(F, digits=15)
    assert abs(complex(found.Z) - Z) < 2.1e-13
    assert found.Z.status == "proved" and found.Z.real.has_digits(15) and found.Z.imag.has_digits(15)
    assert found.staying_probability.mid == found.Z.real.mid


# From a complex-scaled basis of Laguerre functions, good to 24 digits of each part.
@pytest.mark.parametrize(
    ("F", "n_u", "initial", "real", "imag"),
    [
        ("1/40", 0, "1s", "9.96440648974735813096263e-1", "-1.11044340759874763722398e-8"),
        ("1/100", 1, "2s", "4.40123166532246629307927e-1", "-1.04823178252401191606245e-1"),
    ],
)
def test_each_part_agrees_with_a_basis_calculation(F, n_u, initial, real, imag):
    Z = residue(F, 0, n_u, 25, initial=initial).Z
    assert abs(Z.real / exact(real) - 1) < 1e-23 and abs(Z.imag / exact(imag) - 1) < 1e-23


@pytest.mark.parametrize(("initial", "N"), [("1s", 1), ("3d-2", 3), ("4f+1", 4)])
def test_the_operator_z_follows_from_the_energies(initial, N):
    # For a hydrogenic state of energy E, ⟨ψ|z|initial⟩ = (E - S) ⟨ψ|initial⟩ / F.
    plain, with_z = (residue("1/200", 1, 0, 15, initial=initial, operator=each) for each in (None, "z"))
    assert with_z.amplitude.overlaps((Fraction(-1, 2 * N * N) - plain.S) * plain.amplitude * 200)
    assert with_z.Z.overlaps(with_z.amplitude**2) and with_z.Z.has_digits(15)


def test_in_a_weak_field_the_residues_are_those_of_the_free_atom():
    def weak(**source):
        return complex(residue("1e-12", digits=10, **source).Z)

    assert weak(operator="x", m=-1) == pytest.approx((128 / 243) ** 2, rel=1e-9)
    for zeta in (Fraction(1, 1000), Fraction(3, 2), 1000):
        assert weak(initial=f"slater:1,0,0,{zeta}") == pytest.approx(64 * zeta**3 / (1 + zeta) ** 6, rel=1e-9)
    assert weak(initial="1/2*1s + slater:1,0,0,4") == pytest.approx((0.5 + 64 / 125) ** 2, rel=1e-9)


def test_a_residue_that_symmetry_forbids_is_exactly_zero():
    assert residue("1/40", m=1, digits=5).Z == 0 and residue("1/40", operator="x", digits=5).Z == 0


def test_without_each_part_the_digits_are_those_of_the_modulus():
    Z = residue("1/1000", digits=10, each_part=False).Z
    assert Z.has_digits(10) and Z.imag.absolute


def test_more_digits_lie_within_the_radius():
    assert residue("1/20", 0, 1, digits=40).Z.centre() in residue("1/20", 0, 1, digits=8).Z


def test_the_second_shell_carries_what_perturbation_theory_says():
    # |⟨2p|z|1s⟩|² = 2^15 / 3^10, over the squared gap of 3/8.
    F = 1e-4
    pair = sum(
        float(residue("1e-4", *labels, digits=6, each_part=False).staying_probability)
        for labels in ((1, 0), (0, 1))
    )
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
