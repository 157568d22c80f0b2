"""Labels, units, and the forms in which rate codes and published tables give resonances."""

import json
import math
from fractions import Fraction

import pytest

from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.results import read_results
from stark_ref.errors import InputError
from tests.checking.known import GROUND, RESONANCES, STATES, WITH_M, changed, series, shifted

# CODATA 2022
VOLTS_PER_METRE, ELECTRONVOLTS, SECONDS = map(
    Fraction, ("5.14220675112e11", "27.211386245981", "2.4188843265864e-17")
)


def relabelled(rows, old, new, change=lambda x: x):
    return [
        {(new if name == old else name): x for name, x in row.items()}
        for row in changed(rows, **{old: change})
    ]


def read(text, maps=(), given=(), units=()):
    return read_results(text.encode(), Hints.parse(maps, given, units))


@pytest.mark.parametrize(
    ("rows", "name", "label", "factor"),
    [
        (STATES[:1], "W", "-W", -1),
        (STATES[:1], "W", "2W", 2),
        (STATES[:1], "W", "W [Ry]", 2),
        (STATES[:1], "W", "W_eV", ELECTRONVOLTS),
        (STATES[:1], "F", "F/(V/cm)", VOLTS_PER_METRE / 100),
        (STATES[:1], "F", "F (10^8 V/m)", VOLTS_PER_METRE / 10**8),
        (STATES[:1], "F", "field in kV/cm", VOLTS_PER_METRE / 10**5),
        (STATES[:1], "delta", "δ/π", 1 / math.pi),
        (STATES[:1], "delta", "delta (deg)", 180 / math.pi),
        (STATES[:1], "z_v", "$z_v$", 1),
        (STATES[:1], "z_v", "z_v(W)", 1),
        (GROUND[2:], "Gamma", "Γ/2", Fraction(1, 2)),
        (GROUND[2:], "Gamma", "Im(E)", Fraction(-1, 2)),
        (GROUND[2:], "Gamma", "-2*S_I (meV)", 1000 * ELECTRONVOLTS),
        (GROUND[2:], "Gamma", "Γ (µeV)", 10**6 * ELECTRONVOLTS),
        (GROUND[2:], "Gamma", "Gamma (×10^-3)", 1000),
        (GROUND[2:], "Gamma", "Gamma (s^-1)", 1 / SECONDS),
        (GROUND[2:], "Gamma", "rate", 1 / SECONDS),
        (GROUND[2:], "Gamma", "rate_per_fs", 1 / SECONDS / 10**15),
        (GROUND[2:], "Gamma", "rate [a.u.]", 1),
        (GROUND[2:], "S_R", "S_R (EV)", ELECTRONVOLTS),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_a_label_says_what_its_column_holds(check, rows, name, label, factor):
    assert check(relabelled(rows, name, label, lambda x: x * factor))[0] == 0
    assert check(relabelled(rows, name, label, lambda x: x * factor * Fraction("1.001")))[0] == 1


@pytest.mark.parametrize(
    ("label", "name"),
    [("V'", "dV"), ("V′", "dV"), ("dV/dv", "dV"), ("V'(v)", "dV"), ("V(v)", "V"), ("M'", "dM"), ("'V'", "V")],
)
def test_a_prime_is_a_derivative(label, name):
    assert list(read(f"F,W,n,v,{label}\n1,1,1,1,0.5").rows[0].values) == [name]


@pytest.mark.parametrize("label", ["|m|", "abs(m)", "m_l"])
@pytest.mark.parametrize("separator", [",", " ", " | "])
def test_the_size_of_m(label, separator):
    assert read(f"F,W,n,{label},z_v\n1,1,1,2,0.5".replace(",", separator)).rows[0].inputs["m"] == 2


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("F,Gamma\nkV/cm,a.u.\n1,1", {}),
        ("# F Gamma\n# (kV/cm) (a.u.)\n1 1", {}),
        ("E0 [kV/cm],Gamma\n1,1", {"maps": ["E0=F"]}),
        ("E0 [kV/cm],Gamma\n1,1", {"maps": ["1=F"]}),
        ("E0,Gamma\n1,1", {"maps": ["E0=F (kV/cm)"]}),
        ("F,Gamma\n1,1", {"units": ["F=kV/cm"]}),
        ("F,Gamma\n1,1", {"units": ["kV/cm"]}),
        ("Gamma\n1", {"given": ["F=1kV/cm"]}),
        ('{"F (kV/cm)": 1, "Gamma": 1}', {}),
    ],
)
def test_every_way_to_give_a_unit(text, options):
    assert read(text, **options).rows[0].inputs["F"] == 10**5 / VOLTS_PER_METRE


def test_a_unit_is_not_taken_for_an_argument():
    [row] = read("F,W,n,x(m),z,psi(x,z)\n1,1,1,5.29177210544e-11,1,(2,0)").rows
    assert (row.inputs["x"], row.values["psi"].value) == (1, 2)


def test_an_intensity_gives_its_peak_field():
    assert float(read("F (W/cm2),Gamma\n3.50944552e16,1").rows[0].inputs["F"]) == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize(
    "cell",
    [
        "(-0.5,-1e-8)",
        "( -0.5, -1.0D-8)",
        "-0.5-1e-08j",
        "(-0.5-1e-08j)",
        "-0.5 - 1.0e-8im",
        "-0.5 - 1.*^-8*I",
    ],
)
@pytest.mark.parametrize("separator", ",; \t")
def test_a_complex_cell_is_two_values(cell, separator):
    [row] = read(f"F{separator}S{separator}m\n1{separator}{cell}{separator}2").rows
    assert {name: x.value for name, x in row.values.items()} == {"S_R": -0.5, "S_I": Fraction("-1e-8")}


@pytest.mark.parametrize("cell", [[-0.5, 2], {"re": -0.5, "im": 2}, "(-0.5+2j)"])
def test_a_complex_number_in_json(cell):
    [row] = read(json.dumps({"F": 1, "S": cell})).rows
    assert {name: x.value for name, x in row.values.items()} == {"S_R": -0.5, "S_I": 2}


@pytest.mark.parametrize(
    ("header", "cells", "given", "labels"),
    [
        ("N,k,m", "5,-1,1", [], (1, 2, 1)),
        ("n,k", "2,1", [], (1, 0, 0)),
        ("n,n1,|m|", "4,2,1", [], (2, 0, 1)),
        ("N,n2", "4,2", [], (1, 2, 0)),
        ("k", "-2", ["N=4", "m=1"], (0, 2, 1)),
        ("m", "1", ["n1=2", "n_u=3"], (2, 3, 1)),
        ("N", "1", [], (0, 0, 0)),
    ],
)
def test_the_labels_of_a_resonance(header, cells, given, labels):
    [row] = read(f"F,Gamma,{header}\n1,1,{cells}", given=given).rows
    assert row.inputs == {"F": 1, **dict(zip(("n_v", "n_u", "m"), labels, strict=True))}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("F,N,k,Gamma\n1,2,0,1", "no state has N = 2"),
        ("F,N,Gamma\n1,2,1", "names no one state"),
        ("F,n1,Gamma\n1,2,1", "both n_v and n_u"),
        ("F,k,Gamma\n1,2,1", "beside N"),
        ("F,n,z_v\n1,2,1", "z_v needs the input W"),
        ("F,W,n,x,z,psi\n1,1,1,1,1,1+1j", "not a number"),
        ("F,N,n_v,n_u,Gamma\n1,3,0,0,1", "N = 3, n_v = 0, n_u = 0, m = 0; these labels contradict"),
        ("F,k,n_v,n_u,Gamma\n1,1,0,1,1", "contradict"),
        ("F,Gamma x 10^3\n1,1", "not understood"),
        ("F,Gamma × 10^3\n1,1", "not understood"),
        ("F,log10(Gamma)\n1,1", "logarithm"),
        ("F S_R Gamma\n0.1 -0.5\n0.0145", "line 2.*each row on one line"),
    ],
)
def test_what_cannot_be_known_is_not_guessed(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_report_says_that_the_ground_state_was_assumed(check):
    status, document = check(GROUND)
    assert status == 0 and any("ground state was assumed" in note for note in document["notes"])


def test_rate_lifetime_and_shift(check):
    [row] = WITH_M
    width, energy = -2 * Fraction(row["S_I"]), Fraction(row["S_R"])
    values = {"rate": width / SECONDS, "lifetime": SECONDS / width, "shift": energy + Fraction(1, 8)}
    status, document = check([row | values])
    assert status == 0 and values.keys() < document["quantities"].keys()
    assert check([row | {"lifetime": 1 / width}], "--unit", "lifetime=au")[0] == 0


def test_a_pole_with_a_wrong_z_v_fails_only_in_that(check):
    # To second order in F, z_v = 1/2 + F/2 - 9F²/8 at the level, and 9F²/8 more at the shifted energy.
    pole = {"F": "0.01", "n1": 0, "n2": 0, "S_R": GROUND[0]["S_R"]}
    assert check([pole | {"z_v": "0.505"}], "--rtol", "1e-12,z_v=1e-4")[0] == 0
    errors = check([pole | {"z_v": "0.5"}], "--rtol", "1e-12,z_v=1e-4")[1]["rows"][0]["errors"]
    assert {name: error["passed"] for name, error in errors.items()} == {"S_R": True, "z_v_re": False}


def test_a_newly_declared_complex_value_is_judged(check):
    # Without the pole's partners, 1s keeps 1 - (43/8) F² of its norm.
    row = {"F": "0.01", "Z": "0.99946+0j"}
    assert check([row], "--atol", "1e-5")[0] == 0
    assert check([row | {"Z": "0.9999+0j"}], "--atol", "1e-5")[0] == 1


def test_a_correctly_rounded_float32_rate_code_passes(check):
    numpy = pytest.importorskip("numpy")
    from stark_ref import resonance

    rows = []
    for F in numpy.float32([2.5e9, 1.3e10, 5.1e10]):
        rate = Fraction(f"{resonance(Fraction(float(F)) / VOLTS_PER_METRE).Gamma:.25e}") / SECONDS
        with numpy.errstate(over="ignore"):
            rows.append(
                {"F (V/m)": F, "rate": numpy.float32(float(rate)), "lifetime": numpy.float32(float(1 / rate))}
            )
    assert math.isinf(rows[0]["lifetime"])
    assert (
        check(rows, "--inputs", "binary32")[0] == check(rows, "--inputs", "binary32", "--ulps", "0.5")[0] == 0
    )
    rows[1]["rate"] *= numpy.float32(1.000001)
    assert check(rows, "--inputs", "binary32")[0] == 1


def test_a_wave_function_against_its_largest_value(check):
    F, W, z_v, v0 = (Fraction(STATES[0][name]) for name in ("F", "W", "z_v", "v0"))
    c = series(W, z_v, F, 80)
    rows = [{"F": F, "W": W, "n": 0, "v": v, "V": float(v0 * shifted(c, v, 0)) + 1e-13} for v in (0, 6, 12)]
    status, document = check(rows)
    assert status == 1 and any("--of-largest" in note for note in document["notes"])
    assert check(rows, "--of-largest", "1.1e-13")[0] == 0
    assert check(rows, "--of-largest", "0.9e-13")[0] == 1
    other_state = {"F": "0.025", "W": 0, "n": 0, "v": 0, "V": STATES[1]["v0"]}
    assert check([*rows[1:], other_state], "--of-largest", "1.1e-13")[0] == 1


@pytest.mark.parametrize(
    ("rows", "labels"),
    [
        (relabelled(GROUND, "F", "F (V/m)", lambda F: F * VOLTS_PER_METRE), ["F (V/m)", "relative error"]),
        (RESONANCES, ["F (a.u.)", "n_v, n_u"]),
        (STATES[:2], ["W (a.u.)", "relative error"]),
    ],
)
def test_the_plot_takes_the_axes_that_vary(check, tmp_path, rows, labels):
    assert check(rows, "--plot", tmp_path / "map.svg")[0] == 0
    assert all(label in (tmp_path / "map.svg").read_text("utf-8") for label in labels)
