import json
import re
import shlex

import pytest

from stark_ref import build_table
from stark_ref.arithmetic.exact import exact
from stark_ref.tables.loading import load_table


def records(outcome):
    return [json.loads(line) for line in outcome.out.splitlines()]


def row(outcome, name):
    return next(line for line in outcome.out.splitlines() if line.strip().startswith(name))


def test_the_text_names_each_value_and_its_unit(command):
    """Against PyORBIT's tables."""
    outcome = command("resonance", "-F", "1/100")
    assert (outcome.status, outcome.err) == (0, "")
    assert re.search(r" -0\.50022556045795993947\d{10,} ± \S+ hartree$", row(outcome, "S_R"))
    assert re.search(r" -2\.03538704409566676\d{12,}e-27 ± \S+ hartree$", row(outcome, "S_I = -Γ/2"))
    assert " 4.07077408819133353" in row(outcome, "Gamma")
    assert re.search(r" 1\.68291\d+e-10 1/s$", row(outcome, "static rate"))
    assert re.search(r" 59420745\d\d\.\d+ s$", row(outcome, "lifetime"))
    assert all(phrase in outcome.out for phrase in ("- F z", "CODATA 2022", "that is not proved"))


def test_laboratory_units(command):
    """Deng et al. (2016), Table I: -162.791 cm⁻¹."""
    outcome = command("resonance", "-F", "808V/cm", "--n-v", 23, "--unit", "1/cm", "--digits", 5)
    assert "S_R -162.79 cm-1" in outcome.out and "in eV" not in outcome.out
    assert len(row(outcome, "S_R")) < 60


def test_a_bounded_width_is_called_a_bound(command):
    outcome = command("resonance", "-F", "1e-9")
    assert outcome.status == 0 and re.search(r"< \S+ hartree: a bound", row(outcome, "Gamma"))
    values = records(command("resonance", "-F", "1e-9", "--json"))[0]["values"]
    assert [value.get("absolute", False) for value in values.values()] == [False, True, True]


def test_zero_field_prints_the_fraction(command):
    outcome = command("resonance", "-F", 0, "--n-u", 2)
    assert "-1/18 hartree, exactly" in outcome.out and "infinite" in row(outcome, "lifetime")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-F 0,1/10 --n-u 0:1", [("0", 0, 0, 0), ("0", 0, 1, 0), ("1/10", 0, 0, 0), ("1/10", 0, 1, 0)]),
        ("-F 0 --shell 2", [("0", 0, 1, 0), ("0", 1, 0, 0), ("0", 0, 0, 1)]),
        ("-F 0 --shell 1:3 -m -2", [("0", 0, 0, -2)]),
        ("-F 0,51422067511.2V/m", [("0", 0, 0, 0), ("1/10", 0, 0, 0)]),
    ],
)
def test_lists_ranges_and_shells(command, options, expected):
    outcome = command("resonance", *options.split(), "--digits", 3, "--json", "--jobs", 1)
    assert [tuple(record["inputs"].values()) for record in records(outcome)] == expected


def test_a_table_holds_the_same_rows_and_its_header_rebuilds_it(command, tmp_path):
    options = ["-F", "20:30:2 GV/m", "--shell", 2, "--digits", 4, "--nucleus", "Alpha", "--charge", 2]
    first, second = tmp_path / "first.jsonl", tmp_path / "second.jsonl"
    assert command("resonance", *options, "--jobs", 1, "-o", first).status == 0
    printed = records(command("resonance", *options, "--jobs", 1, "--json"))
    assert [each.record["values"] for each in load_table(first)] == [each["values"] for each in printed]
    header = json.loads(first.read_text().splitlines()[0])
    assert command(*shlex.split(header["command"])[1:], "--jobs", 2, "-o", second).status == 0
    assert first.read_bytes() == second.read_bytes()


def test_the_verifier_confirms_the_records(command, tmp_path):
    pytest.importorskip("flint")
    path = tmp_path / "poles.jsonl"
    assert command("resonance", "-F", "0,1e-9,1/5", "--charge", 2, "--jobs", 1, "-o", path).status == 0
    assert command("verify", path, "--jobs", 1).status == 0


def test_a_state_without_a_value_does_not_hide_the_others(command):
    outcome = command("resonance", "-F", "1,0.06", "--method", "peak", "--digits", 5, "--json", "--jobs", 1)
    broad, narrow = records(outcome)
    assert outcome.status == 3 and "1 of 2" in outcome.err
    assert "too broad" in broad["error"] and narrow["values"]["S_I"]["status"] == "estimated"


def test_the_peak_reports_the_papers_stages(command):
    out = command("resonance", "-F", "0.06", "--method", "peak", "--digits", 8).out
    assert all(
        name in out for name in ("half height", "Lorentzian fit", "step in δ", "Estimated, not proved")
    )
    assert "Proved" not in out


def test_the_papers_twelfth_digit_is_wrong(command):
    outcome = command("resonance", "-F", "1/100", "--claim", "-0.500225560455")
    assert outcome.status == 1
    assert "11 of its 12" in outcome.out and "digit 12: it is 5, and should be 7" in outcome.out


def test_every_claim_must_hold(command):
    right = ["-F", "1/100", "--claim", "-0.500225560458", "--claim", "Gamma=4.07e-27"]
    assert command("resonance", *right).status == 0
    outcome = command("resonance", *right, "--claim", "S_I=-2.036e-27", "--json")
    assert outcome.status == 1
    assert [claim["first_wrong_digit"] for claim in records(outcome)[0]["claims"]] == [None, None, 4]


def test_the_comparison_gives_each_error(command):
    """At F = 1/100 the next terms of the series are -3555/64 F⁴ and -2512779/512 F⁶ (Jentschura 2001)."""
    comparison = records(command("resonance", "-F", "1/100", "--compare", "--json"))[0]["compare"]
    orders = comparison["perturbation"]
    assert exact(orders[2]["S_R"]) == exact("-0.500225")
    assert float(orders[2]["error"]) == pytest.approx(3555 / 64e8, rel=0.02)
    assert float(orders[4]["error"]) == pytest.approx(2512779 / 512e12, rel=0.02)
    width = comparison["damburg_kolosov"]
    assert float(width["Gamma"]) / 4.0707740881913e-27 - 1 == pytest.approx(
        float(width["relative_error"]), rel=0.01
    )


@pytest.mark.parametrize("F", ["0", "1e-200", "1e-9", "10"])
def test_the_comparison_is_printed_at_any_field(command, F):
    outcome = command("resonance", "-F", F, "--compare", "--digits", 3)
    assert outcome.status == 0 and "Damburg-Kolosov" in outcome.out


def test_a_finite_nucleus_scales_the_mass_and_the_field(command):
    options = ["resonance", "-F", "1/2", "--charge", 2, "--nucleus", 3, "--digits", 3]
    inputs = records(command(*options, "--json"))[0]["inputs"]
    assert (inputs["F"], inputs["Z"], inputs["mass"]) == ("5/8", "2", "3/4")
    assert "the applied one times 5/4" in command(*options).out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "-F"), ("-F -1/100", "negative"), ("-F nan", "finite"), ("-F 1/0", "zero"),
        ("-F 3V/inch", "unit"),
        ("-F 1,000V/cm", "comma"), ("-F 1V/m,2", "unit"), ("-F 1 --n-v -1", "n_v"), ("-F 1 --n-u 1.5", "n_u"),
        ("-F 1 --digits 0", "digits"), ("-F 1 --shell 0", "shell"), ("-F 1 --shell 2 --n-v 1", "--shell"),
        ("-F 1 --shell 2 -m 2", "|m| < N"), ("-F 1 --n-u 5000", "limit"), ("-F 1e10", "limit"),
        ("-F 1 --charge 0", "charge"), ("-F 1 --nucleus gold", "nucleus"), ("-F 1 --unit erg", "unit"),
        ("-F 1 --nucleus proton --mass 1", "--mass"), ("-F 1 --states paper", "--method peak"),
        ("-F 1,2 --claim 0.5", "one state"), ("-F 1 --claim x", "claim"), ("-F 0 --method peak", "F > 0"),
    ],
)  # fmt: skip
def test_bad_input_gets_one_line(command, options, cause):
    outcome = command("resonance", *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    "options", ["--digits 10000000", "--digits 5000 --max-seconds 1", "--shell 3 --max-rows 5"]
)
def test_work_past_the_budget_names_the_option_that_lifts_it(command, options):
    outcome = command("resonance", "-F", "1/100", *options.split())
    assert (outcome.status, outcome.out) == (3, "") and "raise it with --max-" in outcome.err


@pytest.mark.parametrize(
    "choice", [{"shell": 2, "m": 0}, {"window": "-0.2:-0.1", "min_width": "1e-30", "max_width": "1eV"}]
)
def test_one_builder_serves_both_commands_and_python(command, tmp_path, choice):
    options = {"digits": 4, "nucleus": "proton", "jobs": 1, **choice}
    words = [
        x
        for name, value in options.items()
        for x in ("-" * min(len(name), 2) + name.replace("_", "-"), value)
    ]
    for name in ("resonance", "table"):
        assert command(name, "-F", "1/200", *words, "-o", tmp_path / name).status == 0
    build_table(tmp_path / "python", F="1/200", **options)
    assert (tmp_path / "python").read_bytes() == (tmp_path / "table").read_bytes()
    rows = [[each.record for each in load_table(tmp_path / name)] for name in ("resonance", "table")]
    assert rows[0] == rows[1] and [each["inputs"]["n_u"] for each in rows[0]] == [1, 0]
    rebuild = shlex.split(load_table(tmp_path / "table").header["command"])[1:]
    assert command(*rebuild, "--jobs", 1, "-o", tmp_path / "again").status == 0
    assert (tmp_path / "again").read_bytes() == (tmp_path / "table").read_bytes()


def test_an_intensity_is_shown_as_given_and_with_its_cycle_average(command, tmp_path):
    """At 1e14 W/cm² the static rate is 4.4 times the mean."""
    one = command("resonance", "-F", "1e14W/cm2", "--digits", 3)
    static, mean = (float(row(one, name)[19:].split()[0]) for name in ("static rate", "cycle_rate"))
    assert static / mean == pytest.approx(4.4, abs=0.05) and "= 1e+14 W/cm2" in one.out
    command("resonance", "-F", "1e14W/cm2", "--digits", 3, "-o", tmp_path / "a.csv")
    heading, cells = (line.split(",") for line in (tmp_path / "a.csv").read_text().splitlines())
    assert (cells[0], heading[-1], float(cells[-1])) == ("1e+14", "cycle_rate [1/s]", mean)
    assert "cycle_rate" not in command("resonance", "-F", "1e14W/cm2", "--digits", 3, "--json").out


def test_the_amplitude_of_a_weak_field_is_the_free_atoms_dipole(tmp_path):
    """⟨2p+1| x |1s⟩ has the size 128/243."""
    inputs = {"F": "1/2000", "n_v": 0, "m": 1, "operator": "x"}
    build_table(tmp_path / "a", **inputs, also="amplitude", digits=5)
    (found,) = load_table(tmp_path / "a")
    assert abs(float(found["amplitude_re"])) == pytest.approx(128 / 243, rel=1e-3)
    assert (found["amplitude_re"].ball() ** 2).overlaps(found["Z_re"].ball())


def test_a_spectrum_rounds_a_value_one_way_and_keeps_the_typed_wavelength(command):
    """df/dW is 1.93 at W = 1/50."""
    out = command("spectrum", "-F", "1/100", "--photon-energy", "87.62183nm", "--digits", 1).out
    assert "df_dW = 2 " in out and re.search(r" 87\.62183 +\S+ +2 +8\n", out)
