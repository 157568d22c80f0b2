"""`check` reads back what our own commands write, and what other programs call the same things."""

from fractions import Fraction

import pytest

from stark_ref import plot, residue
from stark_ref.checking.reading.results import read_results
from stark_ref.errors import InputError
from stark_ref.figures.catalogue import FIGURES
from stark_ref.testing import assert_c_k, assert_matches
from tests.checking.known import GROUND, STATES
from tests.figures.test_command import CHEAP

HARTREE = Fraction("27.211386245981")  # eV, from CODATA 2022 like the next two
FIELD = Fraction("5.14220675112e11")  # V/m
SECOND = Fraction("2.4188843265864e-17")


def row_of(text):
    (row,) = read_results(text.encode()).rows
    return row


@pytest.mark.parametrize(
    ("written", "status"),
    [
        ("resonance -F 2e14W/cm2 --unit eV,MHz,ns", 0),
        ("resonance -F 2000MV/cm --nucleus helion", 0),
        ("resonance -F 1kV/cm", 3),  # The width is only bounded.
        ("spectrum -F 0.1 --photon-energy 95nm --polarisation x --digits 5", 0),
        ("spectrum -F 0.4 -W -0.2 --nucleus alpha --initial parabolic:0,1,0 --digits 5", 0),
    ],
)
def test_a_plain_table_is_read_back(command, tmp_path, written, status):
    path = tmp_path / "table.csv"
    assert command(*written.split(), "-o", path, "--jobs", 1).status == 0
    assert command("check", path, *["--rtol", "1e-4"] * ("--digits" in written)).status == status


@pytest.mark.parametrize(
    "printed",
    [
        "resonance -F 0.3,0.4",
        "resonance -F 2e15,3e15W/cm2 --digits 8",
        "resonance -F 1,2 --nucleus alpha",
        "resonance -F 0.05 --window -0.6:-0.4",
        "spectrum -F 0.1 -W -0.2,-0.1 --digits 5",
    ],
)
def test_a_printed_table_needs_no_waiver(command, printed):
    results = read_results(command(*printed.split(), "--jobs", 1).out.encode())
    assert results.rows and results.unjudged == []


def test_an_exported_rate_in_atomic_units_says_so(command, tmp_path):
    table, path = tmp_path / "table.jsonl", tmp_path / "rates.csv"
    command("resonance", "-F", "0.1", "-o", table, "--jobs", 1)
    command("export", table, "--columns", "F,rate,lifetime", "-o", path, "--jobs", 1)
    assert path.read_text().splitlines()[0] == "F,rate [au],lifetime [au]"
    assert command("check", path).status == 0


@pytest.mark.parametrize(
    "label",
    ["E (V/m)", "F (V m^-1)", "F [V·m⁻¹]", "F..V.m.", "Electric field (V/m)", "F (x10^-10 V/Angstrom)"],
)
def test_spellings_of_a_field(label):
    assert row_of(f"{label},Gamma\n1,1").inputs["F"] == 1 / FIELD


@pytest.mark.parametrize("label", ["rate (1/sec)", "rate [s**-1]", "ionization rate", "Gamma (rad/s)"])
def test_spellings_of_a_rate(label):
    assert [unit.size for unit in row_of(f"F,{label}\n1,1").units.values()] == [SECOND]


def test_a_word_names_the_field_only_by_its_unit_and_yields_to_our_name():
    assert row_of("I (W/cm2),F (V/m),Gamma\n5,1,1").inputs["F"] == 1 / FIELD
    with pytest.raises(InputError):
        row_of("E (a.u.),Gamma\n1,1")


def test_numbers_from_journals_mathematica_and_numpy():
    assert row_of("F Gamma\n1 2.5(-8)").values["Gamma"].value == Fraction("2.5e-8")
    assert row_of("F\tS\n1\tComplex[-0.5, -2.*^-3]").values["S_I"].value == Fraction("-0.002")
    assert row_of("F S\n(2.0+0.0j) (1-1j)").inputs["F"] == 2
    with pytest.raises(InputError, match="not a number"):
        row_of("F S\n(2.0+1.0j) (1-1j)")


def test_a_spectrum_may_be_given_by_the_photon_energy():
    assert row_of("F,omega (eV),sigma\n1,14,1").inputs["W"] == 14 / HARTREE - Fraction(1, 2)
    row = row_of("F,omega,initial,Z,sigma\n1,0.6,2s,2,1")
    assert (row.inputs["W"], list(row.values)) == (Fraction(1, 10), ["sigma"])
    assert row.inputs_as("binary64")["W"] == Fraction(0.6) - Fraction(1, 2)
    assert "W" not in row_of("F,omega,rate\n1,0.057,1").inputs


def test_k_is_a_label_that_must_agree_or_else_the_order_of_a_term():
    assert row_of("N,n1,k,E_k\n2,1,3,1").inputs == {"n_v": 1, "n_u": 0, "m": 0, "k": 3}
    with pytest.raises(InputError, match="no state has N = 2, k = -1, n_v = 1"):
        row_of("F,N,k,n_v,Gamma\n1,2,-1,1,1")


def test_assert_matches_does_not_ignore_the_charge():
    at = {name: STATES[0][name] for name in ("F", "W", "n")}
    assert_matches({"z_v": STATES[0]["z_v"]}, at | {"Z": 1})
    with pytest.raises(InputError, match="Z = 1 only"):
        assert_matches({"z_v": STATES[0]["z_v"]}, at | {"Z": 2})


def test_a_list_of_floats_is_judged_as_floats():
    numpy = pytest.importorskip("numpy")
    at = {"F": GROUND[2]["F"], "n_v": 0, "n_u": 0}
    assert_matches({"Gamma": [numpy.float32(GROUND[2]["Gamma"])]}, at)


def test_a_pole_evolves_for_a_time_with_a_unit():
    pole = residue("1/10", digits=8)
    assert complex(pole.evolved("1fs")) == complex(pole.evolved(Fraction("1e-15") / SECOND))


def test_a_recurrence_takes_units():
    assert_c_k([1, -0.5, 0.125, -29 / 1440], W="-1Ry", z=0.5, F=f"{FIELD / 40} V/m")


@pytest.mark.parametrize(
    ("claim", "status"),
    [("lifetime=1.664fs", 0), ("lifetime=1.664ps", 1), ("rate=0.601/fs", 0), ("rate=601 1/fs", 1)],
)
def test_a_claim_takes_any_unit_of_time(command, claim, status):
    assert round(SECOND / Fraction(GROUND[2]["Gamma"]) * 10**18) == 1664
    assert command("resonance", "-F", "0.1", "--claim", claim).status == status


@pytest.mark.parametrize(
    "made",
    [
        "table -F 1/40 -W -1/2 -m 1 -v 0,1 -k 0:1",
        "table -F 1/40 -W -1/2 -x 1 -z 1 --also A --initial 2s --operator z",
        "resonance -F 0.3 --nucleus alpha --also rate",
    ],
)
def test_every_export_passes_with_no_waiver(command, tmp_path, made):
    assert command(*made.split(), "-o", table := tmp_path / "table.jsonl", "--jobs", 1).status == 0
    for path in (tmp_path / f"export.{form}" for form in ("csv", "json", "npz")):
        assert command("export", table, "-o", path, "--jobs", 1).status == 0
        assert command("check", path, "--jobs", 1).status == 0, path.name


@pytest.mark.parametrize(("form", "told"), [("json", []), ("csv", ["--nucleus", "alpha"])])
def test_chosen_columns_of_an_ion_pass_with_no_waiver(command, tmp_path, form, told):
    table, path = tmp_path / "table.jsonl", tmp_path / f"export.{form}"
    command("resonance", "-F", "2e11V/m", "--nucleus", "alpha", "--digits", 20, "-o", table, "--jobs", 1)
    assert command("export", table, "--columns", "F[V/m],rate[1/s]", "-o", path, "--jobs", 1).status == 0
    assert command("check", path, *told, "--jobs", 1).status == 0


def test_the_plot_of_an_ion_passes_with_no_waiver(command, tmp_path):
    plot("widths", F="0.3:0.4:2", shell=1, nucleus="alpha", jobs=1).save(path := tmp_path / "plot.csv")
    assert command("check", path, "--rtol", 1e-9, "--jobs", 1).status == 0


@pytest.mark.ci
@pytest.mark.parametrize("name", sorted({entry.name for entry in FIGURES} - {"momentum", "detector"}))
def test_the_numbers_of_a_plot_need_no_waiver(tmp_path, name):
    plot(name, points=3, jobs=1, **CHEAP.get(name, {})).save(path := tmp_path / "plot.csv")
    assert read_results(path.read_bytes()).unjudged == []
