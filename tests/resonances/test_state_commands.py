"""--also, --at and --window, from the command to the verifier and to `check`."""

import json
from fractions import Fraction

import pytest

QUICK = ("--digits", 15, "--jobs", 1)


def records(outcome):
    assert outcome.status == 0, outcome.err
    return [json.loads(line) for line in outcome.out.splitlines()]


def test_each_point_adds_a_record_and_the_verifier_proves_the_table(command, tmp_path):
    call = ("resonance", "-F", "0,1/10", "-m", -1, "--also", "dS_dF,outgoing", "--at", "1,6", "--at=-2,-300")
    free, _, _, pole, near, far = records(command(*call, *QUICK, "--json"))
    assert list(free["values"])[3:] == ["dS_dF_re", "dS_dF_im"]
    assert list(pole["values"])[3:] == ["dS_dF_re", "dS_dF_im", "outgoing_re", "outgoing_im"]
    assert near["inputs"] == pole["inputs"] | {"x": "1", "z": "6"} and list(far["values"]) == [
        "psi_re",
        "psi_im",
    ]
    assert command(*call, *QUICK, "-o", tmp_path / "poles.jsonl").status == 0
    assert command("verify", tmp_path / "poles.jsonl", "--jobs", 1).status == 0


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("F n_v n_u dS_dF_re dS_dF_im", "0.1 0 0 -0.502591713188805 -0.32305590433817{}"),
        ("F n_v n_u initial Z_re Z_im", "0.01 0 1 2s 0.440123166532247 -0.10482317825240{}"),
        ("F n_v n_u outgoing_re outgoing_im", "0.1 0 0 -0.162801360925771 0.19695640835591{}"),
    ],
)
def test_check_judges_the_state_s_values(command, tmp_path, header, row):
    path = tmp_path / "values.txt"
    for text, status in ((row.format(5), 0), (row.replace("{}", "e1"), 1)):
        path.write_text(f"{header}\n{text}\n")
        assert command("check", path, "--rtol", "1e-12", "--jobs", 1).status == status


def test_z_v_as_a_value_has_the_digits_of_each_part(command):
    (record,) = records(command("resonance", "-F", "1/200", "--also", "z_v", *QUICK, "--json"))
    imag = record["values"]["z_v_im"]
    assert Fraction(imag["rad"]) * 10**15 < Fraction(imag["mid"]) < 1e-50


def test_state_at_a_point_and_a_psi_column(command, tmp_path):
    call = ("state", "-F", "1/40", "-W", "-1/2", "-m", 1, "--at", "-3,4", "--digits", 15)
    state, point = records(command(*call, "--json"))
    psi = point["values"]["psi"]["mid"]
    assert point["inputs"] == state["inputs"] | {"x": "-3", "z": "4"} and psi[:12] in command(*call).out
    path = tmp_path / "psi.csv"
    for x, status in ((-3, 0), (3, 1)):
        path.write_text(f"F,W,n,m,x,z,psi\n0.025,-0.5,0,1,{x},4,{psi}\n")
        assert command("check", path, "--rtol", "1e-13", "--jobs", 1).status == status


def test_the_residue_of_any_source(command):
    call = ("overlap", "-F", "1/100", "--pole", "--n-u", 1, "--initial", "2s", "--digits", 12)
    (record,) = records(command(*call, "--json"))
    assert record["inputs"]["initial"] == "2s" and record["values"]["Z_im"]["status"] == "proved"
    assert abs(Fraction(record["values"]["Z_im"]["mid"]) + 0.104823178252401) < 1e-12
    assert "give -m" in command("overlap", "-F", "1/100", "--pole", "--operator", "x").out


def test_a_window_is_listed_in_its_own_unit_with_what_it_rests_on(command):
    out = command("resonance", "-F", "1/200", "--window", "-4:-3eV", *QUICK).out
    assert "S_R [eV]" in out and "it is not proved" in out
    found = records(command("resonance", "-F", "1/200", "-m", "0:1", "--window", "-4:-3eV", *QUICK, "--json"))
    assert [tuple(each["inputs"].values())[1:] for each in found] == [(0, 1, 0), (1, 0, 0), (0, 0, 1)]
    narrow = command(
        "resonance", "-F", "1/200", "--window", "-4:-3eV", "--max-width", "1meV", *QUICK, "--json"
    )
    assert [each["inputs"]["n_v"] for each in records(narrow)] == [1]


def test_an_empty_window_says_so(command):
    outcome = command("resonance", "-F", "1/100", "--window", "-0.4:-0.3")
    assert outcome.status == 0 and "no resonance" in outcome.out


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("resonance -F 1/100 --window -0.4:-0.3 --shell 2", "or with --window"),
        ("resonance -F 1/100 --window -0.4", "interval"),
        ("resonance -F 1/100 --max-width 1", "belong to --window"),
        ("resonance -F 0 --window -1:0", "F > 0"),
        ("resonance -F 1/10 --method peak --at 1,1", "is pole, not"),
        ("resonance -F 1/10 --charge 2 --also Z", "hydrogen"),
        ("state -F 1/10 -W 0 --at 1", "two numbers"),
        ("overlap -F 1/40 --pole --fit --initial 2s", "1s"),
    ],
)
def test_bad_calls_are_refused(command, call, cause):
    outcome = command(*call.split())
    assert outcome.status == 2 and cause in outcome.err and not outcome.out
