"""Values that are estimated, or come to an absolute tolerance: time evolution, pulses, cycle averages."""

import math
from fractions import Fraction

import pytest

from stark_ref import pulse, resonance
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.checking.reading.results import read_results
from stark_ref.testing import assert_matches
from tests.checking.test_check import verdict


@pytest.mark.parametrize(
    ("cell", "atol", "passed"),
    [
        ("1", "5e-6", True),
        ("1.1", "5e-6", False),
        ("1", "2e-6", None),
        ("1.1", "2e-6", None),
        ("nan", 0, False),
    ],
)
def test_an_estimate_serves_only_if_its_radius_is_well_below_the_tolerance(cell, atol, passed):
    assert verdict("re", cell, Enclosure(Ball.of(1, 64, "1e-6"), status="estimated"), atol=atol) is passed


def test_the_cycle_average_is_named_as_a_slip_and_judged_as_an_estimate(check):
    # The midpoint rule in the phase, over the part of a quarter cycle in which the rate counts.
    fields = [0.1 * math.cos((k + 0.5) * math.pi / 24) for k in range(10)]
    mean = sum(float(resonance(Fraction(F), digits=8).Gamma) for F in fields) / 12
    status, document = check([{"F": "0.1", "Gamma": mean}], "--rtol", "1e-4")
    assert (status, document["rests_on_estimate"]) == (1, False)
    assert "--map Gamma=cycle_rate" in document["slips"][0]["message"]
    status, document = check([{"F": "0.1", "cycle_rate (au)": mean}], "--rtol", "1e-4")
    assert (status, document["rests_on_estimate"]) == (0, True)
    assert document["rows"][0]["errors"]["cycle_rate"]["reference"]["status"] == "estimated"


# From solvers that share no code with ours, good to 1e-6.
SURVIVAL = [
    {"F": 0.05, "t": 5, "re": -0.7960553, "im": 0.5740173},
    {"F": 0.05, "t": 10, "re": 0.3324433, "im": -0.9188406},
]
PULSE = {"F": 0.1, "omega": 0.375, "cycles": 4}
AMPLITUDES = {"1s": -0.3331013 + 0.2114981j, "2p0": -0.7995598 - 0.2326801j}


def test_the_survival_amplitude_is_judged_against_an_estimate_and_the_report_says_so(command, results):
    outcome = command("check", results(SURVIVAL), "--atol", "1e-3", "--jobs", 1)
    assert (
        outcome.status == 0 and "re, im rests on an estimate" in outcome.out and "proved" not in outcome.out
    )


@pytest.mark.ci
def test_a_row_out_of_reach_hides_no_wrong_one(check):
    rows = [{"F": 0.05, "t": 5, "probability": 0.97}, {"F": 5, "t": 1, "probability": 0}]
    assert check(rows, "--atol", "1e-3")[1]["counts"] == {"passed": 0, "failed": 1, "not_judged": 1}


@pytest.mark.ci
def test_psi_beside_a_time_is_the_wave_packet_and_not_the_resonance(check):
    row = {"F": 0.05, "t": 20, "x": 0, "z": 1, "psi_re": -0.17026, "psi_im": -0.14095}
    assert check([row], "--atol", "psi=1e-3")[0] == 0
    assert check([row], "--atol", "psi=1e-3", "--ignore", "t")[0] == 1


@pytest.mark.ci
def test_the_yield_beyond_a_plane(check):
    rows = [{"F": 0.05, "t": 40, "plane": 15, "yield": x} for x in (0.019284, 0.025)]
    assert [row["passed"] for row in check(rows, "--atol", "3e-3")[1]["rows"]] == [True, False]


def test_a_pulse_is_judged_against_a_proof(check):
    rows = [PULSE | {"final": x, "amplitude": a, "population": abs(a) ** 2} for x, a in AMPLITUDES.items()]
    rows.append(rows[1] | {"population": rows[1]["population"] + 2e-5})
    status, document = check(rows, "--atol", "1e-5")
    assert (status, document["rests_on_estimate"]) == (1, False)
    assert [row["passed"] for row in document["rows"]] == [True, True, False]


def test_a_ramp_may_leave_out_the_times_that_are_0():
    at = SURVIVAL[0]
    amplitude = complex(at["re"], at["im"])
    [row] = read_results(b"F,hold,population\n0.05,5,1").rows
    assert_matches({"amplitude": amplitude}, row.inputs, atol=1e-5)


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_the_files_of_pulse_need_no_waiver(command, tmp_path, form):
    options = "-F 0.03 --photon-energy 0.4 --cycles 1 --final 2p0 --shells 2 --tolerance 1e-5 --jobs 1"
    assert command("pulse", *options.split(), "-o", path := tmp_path / f"pulse.{form}").status == 0
    assert command("check", path, "--atol", "1e-4", "--jobs", 1).status == 0


def test_a_table_of_pulses_serves_a_file_that_leaves_out_the_defaults(command, check, tmp_path):
    assert (
        command("pulse", "-F", "0.05", "--hold", 2, "--jobs", 1, "-o", table := tmp_path / "t.jsonl").status
        == 0
    )
    row = {"F": 0.05, "hold": 2, "population": float(pulse(F="0.05", hold=2).population)}
    rows = [row, row | {"population": 0.5}, row | {"hold": 3}]
    assert [check([x], "--atol", "1e-6", "--against", table)[0] for x in rows] == [0, 1, 3]
    assert [check([row | x], "--against", table)[0] for x in ({"rise": 1}, {"final": "2s"})] == [3, 3]


def test_the_reduced_mass_is_named_as_the_slip_of_a_pulse(command, results):
    inputs = {"F": 0.2, "omega": 0.5, "cycles": 1}
    rows = [inputs | {"population": float(pulse(**inputs, nucleus="proton").population)}]
    assert "--nucleus proton" in command("check", results(rows), "--rtol", "1e-6", "--jobs", 1).out


@pytest.mark.ci
def test_the_flux_through_a_plane(check):
    from tests.evolution.direct import Direct

    _, flux = Direct(1 / 20).across(4.125, 7)
    rows = [{"F": 0.05, "t": 7, "plane": 4.125, "flux": x} for x in (float(flux), -float(flux))]
    status, document = check(rows, "--atol", abs(flux))
    assert [row["passed"] for row in document["rows"]] == [True, False]
    assert (status, document["rests_on_estimate"]) == (1, True)
