from fractions import Fraction

import pytest

import stark_ref
from stark_ref import InputError, units

# Exact in the SI since 2019.
PLANCK, CHARGE, LIGHT = 6.62607015e-34, 1.602176634e-19, 299792458
# CODATA 2022.
HARTREE_IN_JOULES, BOHR_IN_METRES = 4.3597447222060e-18, 5.29177210544e-11


@pytest.mark.parametrize(
    ("unit", "joules"),
    [
        ("eV", CHARGE), ("meV", CHARGE / 1e3), ("cm-1", 100 * PLANCK * LIGHT), ("Ry", HARTREE_IN_JOULES / 2),
        ("Hz", PLANCK), ("kHz", PLANCK * 1e3), ("MHz", PLANCK * 1e6), ("GHz", PLANCK * 1e9),
        ("THz", PLANCK * 1e12), ("ueV", CHARGE / 1e6),
    ],
)  # fmt: skip
def test_energies_agree_with_the_definitions_of_the_SI(unit, joules):
    assert float(units.ENERGY_UNITS[unit]) * joules / HARTREE_IN_JOULES == pytest.approx(1, rel=1e-13)


def test_time_and_field_agree_with_the_definitions_of_the_SI():
    assert float(units.SECONDS) * HARTREE_IN_JOULES / PLANCK * 6.283185307179586 == pytest.approx(
        1, rel=1e-13
    )
    volts_per_metre = HARTREE_IN_JOULES / CHARGE / BOHR_IN_METRES
    assert float(units.field("1 V/m")) * volts_per_metre == pytest.approx(1, rel=5e-12)


@pytest.mark.parametrize(
    "text",
    [
        "1e5V/m",
        "1000 V/cm",
        "1kV/cm",
        "1 KV / cm",
        "100V/mm",
        "0.1MV/m",
        "1e-4 GV/m",
        "1e-4V/nm",
        "1e-5 V/Å",
        "2/2kV/cm",
    ],
)
def test_spellings_of_one_field(text):
    assert units.field(text) == 100_000 * units.field("1V/m")


@pytest.mark.parametrize("value", ["1/4", "0.25au", "1/4 a.u.", 0.25, Fraction(1, 4)])
def test_a_field_without_a_unit_is_atomic(value):
    assert units.field(value) == Fraction(1, 4)


def test_milli_is_not_mega():
    assert units.field("1 MV/m") == 10**9 * units.field("1 mV/m")
    with pytest.raises(InputError):
        units.ENERGY.unit("MeV")


@pytest.mark.parametrize("text", ["", "V/cm", "1 V", "1 V/inch", "1 xV/m", "1 T"])
def test_bad_fields(text):
    with pytest.raises(InputError):
        units.field(text)


@pytest.mark.parametrize(
    ("text", "numbers", "unit"),
    [("-172.81/cm", "-172.81", "cm-1"), ("2 1/cm", "2", "cm-1"), ("3meV", "3", "meV"), ("1e3", "1e3", None)],
)
def test_an_energy_is_split_from_its_unit(text, numbers, unit):
    assert units.ENERGY.split(text) == (numbers, unit and units.ENERGY.unit(unit))


def test_hydrogen_has_its_measured_rydberg_constant():
    mass, factor = units.finite_nucleus("proton")
    assert float(mass * units.ENERGY_UNITS["cm-1"] / 2) == pytest.approx(109677.583, abs=1e-3) and factor == 1


@pytest.mark.parametrize("nucleus", ["gold", 0, "-3"])
def test_bad_nuclei(nucleus):
    with pytest.raises(InputError):
        units.finite_nucleus(nucleus)


def test_an_intensity_gives_its_peak_field():
    """I = ε0 c E²/2, with ε0 = e²/(2 α h c)."""
    peak = (2 * 1e18 / (CHARGE**2 / (2 * 7.2973525643e-3 * PLANCK))) ** 0.5
    assert float(units.field("1e14 W/cm^2") / units.field("1V/m")) == pytest.approx(peak, rel=1e-10)
    assert units.field("100TW/cm²") == units.field("1e18W/m2")


def test_a_wavelength_gives_its_photon():
    joules = float(units.PHOTON_ENERGY.number("243nm", "x")) * HARTREE_IN_JOULES
    assert joules / (PLANCK * LIGHT / 243e-9) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kilovolts_per_centimetre"),
    [
        ("1:3:3kV/cm", [1, 2, 3]), ("1kV/cm:3kV/cm:3", [1, 2, 3]), ("500V/cm:1.5 kV/cm:3", [0.5, 1, 1.5]),
        ("1:100:3:log kV/cm", [1, 10, 100]), ("1kV/cm:1MV/cm:4:log", [1, 10, 100, 1000]),
        ("1,2kV/cm", [1, 2]), ("1kV/cm,1e5V/m", [1, 1]), ("0:2kV/cm", [0, 1, 2]),
    ],
)  # fmt: skip
def test_the_points_are_the_ones_asked_for(text, kilovolts_per_centimetre):
    points = units.FIELD.points(text, "F")
    assert list(points) == [Fraction(x) * units.field("1kV/cm") for x in kilovolts_per_centimetre]
    assert list(units.FIELD.points(str(points), "F")) == list(points)


@pytest.mark.parametrize(
    "text",
    ["0:1:3:log", "-1:1:3:log", "1:2:3:lin", "1V/cm:1e14W/cm2:3", "-1W/cm2", "1eV", "1V/m,2", "1:2:3:log:4"],
)
def test_bad_lists_of_fields(text):
    with pytest.raises(InputError):
        list(units.FIELD.points(text, "F"))


@pytest.mark.parametrize(
    "solve",
    [
        lambda F, W: stark_ref.eigenstate(F, W, digits=5).u0,
        lambda F, W: stark_ref.master(W, "1/2", F, 3, digits=5)[0],
        lambda F, W: stark_ref.c_k(W, "1/2", F, 5, digits=5)[4],
        lambda F, W: stark_ref.m_k(2, 1, 0, W, "1/2", F, 5, digits=5)[4],
        lambda F, W: stark_ref.overlap(F, W, digits=5),
    ],
)
def test_functions_take_units(solve):
    assert solve("51422067511.2 V/m", "-1Ry").record() == solve("1/10", "-1/2").record()
