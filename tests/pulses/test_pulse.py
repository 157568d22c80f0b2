"""`pulse` against other routes, and as a user meets it."""

import csv
import json
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import quad
from threadpoolctl import threadpool_info

import stark_ref
from stark_ref import Budget, BudgetError, InputError, NotProvedError, build_table, load_table, pulse
from stark_ref.arithmetic.exact import exact
from stark_ref.pulses import runs, shapes, steps
from stark_ref.pulses.api import PulseSolver
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.planning import first_steps
from stark_ref.pulses.proof.amplitudes import Leg
from stark_ref.pulses.proof.potential import step_of
from stark_ref.pulses.proof.residual import over_r
from tests.pulses import direct

SHORT = {"F": "0.1", "omega": "0.8", "cycles": 1}
WORDS = ["pulse", "-F", "0.1", "--photon-energy", "0.8", "--cycles", "1"]


def is_near(value, expected, error):
    return abs(complex(value) - expected) <= float(value.rad) + error


def derivative(A, T):
    return lambda t: A(t - T / 2 + 1e-20j).imag / 1e-20


@pytest.mark.parametrize(
    ("options", "field", "T", "initial"),
    [
        (
            {"F": 0.08, "omega": 0.5, "cycles": 1, "phase": 0.7},
            derivative(lambda s: 0.16 * np.cos(s / 4) ** 2 * np.sin(s / 2 + 0.7), 4 * math.pi),
            4 * math.pi,
            (1, 0, 0),
        ),
        (
            {"F": 0.05, "omega": 0.25, "fwhm": 2, "phase": 1, "initial": "2p-1"},
            derivative(lambda s: 0.2 * 4 ** (-s * s / 4) * np.sin(s / 4 + 1), 14),
            14,
            (2, 1, -1),
        ),
        (
            {"F": -0.03, "rise": 4, "hold": 2, "fall": 2, "initial": "2s"},
            lambda t: -0.03 * math.sin(math.pi / 2 * min(t / 4, 1, (8 - t) / 2)) ** 2,
            8,
            (2, 0, 0),
        ),
    ],
    ids=["sin2", "gaussian", "ramp"],
)
def test_against_a_plain_solver_in_the_length_gauge(options, field, T, initial):
    expected = direct.amplitudes(field, T, initial, 200)
    names = {(N, ell): f"{N}{'spd'[ell]}{initial[2]}" for N, ell in expected}
    found = pulse(**options, final=[names[3, 2], names[2, 1]], shells=3)
    for value, labels in zip(found.amplitudes.values(), [(3, 2), (2, 1)], strict=True):
        assert is_near(value, expected[labels], 1e-7) and abs(expected[labels]) > 1e-3
    assert is_near(found.ionised, 1 - sum(abs(a) ** 2 for a in expected.values()), 1e-7)
    for record in found.records():
        assert all(x["status"] == "proved" and float(x["rad"]) <= 1e-8 for x in record["values"].values())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"F": "0.1", "omega": "0.375", "cycles": 4, "final": "2p0"}, -0.79955984709 - 0.23268011464j),
        ({"F": "1/40", "hold": 20}, -0.82081923646 - 0.56530092259j),
        ({"F": "0.06", "rise": 15, "hold": 10, "fall": 15}, 0.21119849938 + 0.96086179999j),
        ({"F": "0.0534", "omega": "0.057", "cycles": 2}, -0.82905047458 - 0.55328314168j),
    ],
)
@pytest.mark.parametrize("estimate", [False, pytest.param(True, marks=pytest.mark.ci)])
def test_against_separate_programs(options, expected, estimate):
    """The sudden case is from a direct solution in spherical coordinates. The others are from a separate
    program with complex scaling, which split steps in the length gauge confirm to 6e-10."""
    found = pulse(**options, estimate=estimate)
    assert is_near(found.amplitude, expected, 3e-11) and is_near(found.population, abs(expected) ** 2, 6e-11)
    assert found.population.status == found.amplitude.status == ("estimated" if estimate else "proved")


@pytest.mark.slow
def test_a_long_gaussian_against_trecx():
    """tRecX's value, from the optmat data of LupoLab, whose authors give it 0.058%."""
    found = pulse(
        shape="gaussian", F="5e13W/cm2", photon_energy="800nm", fwhm="15fs", shells=10, estimate=True
    )
    assert float(found.ionised) == pytest.approx(9.798467966e-4, rel=5.8e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("initial", "phase"), [("1s", 0), ("4s", "0.7")])
def test_the_corner_of_the_range_is_proved(initial, phase):
    options = {
        "F": "0.05",
        "omega": "0.05",
        "cycles": "3.58",
        "phase": phase,
        "initial": initial,
        "shells": 10,
    }
    found, estimate = pulse(**options).ionised, pulse(**options, estimate=True, tolerance=1e-6).ionised
    assert found.status == "proved" and found.rad < 1e-8 and found.overlaps(estimate)


def test_a_step_whose_sweeps_do_not_converge_is_halved_and_the_basis_left_alone(monkeypatch):
    attempts = []

    def advance(basis, state, length, *more):
        arc = steps.advance(basis, state, length, *more)
        attempts.append((basis, length, arc.is_settled))
        return arc

    monkeypatch.setattr(runs, "advance", advance)
    shape, basis = shapes.ramp(*map(exact, ("0.4", 0, 12, 0))), Basis(0, 1.0, 0.06, 10, 40)
    leg = Leg(step_of(shape, exact(0), exact("1/4"), 1e-16), 1, np.zeros(1))
    next(runs.Course(shape, Budget()).run(basis, np.ones((1, 1), complex), [leg], 1))
    assert attempts[0] == (basis, 3, False) and attempts[1][:2] == (basis, 1.5)
    assert max(float(step.square) for step in first_steps(shape)) < 2.5


def test_a_scan_may_begin_with_a_ramp_that_lasts_no_time():
    none, brief = pulse(F="0.05", hold=[0, "1e-6"], initial="2s", final="parabolic:0,1,0", shells=2, jobs=1)
    assert (
        none.population.overlaps(Fraction(1, 2)) and none.ionised.overlaps(0) and none.quasi_static_yield == 0
    )
    assert is_near(brief.amplitude, complex(none.amplitude), 1e-6)
    assert pulse(shape="ramp", F=1, initial="2s", shells=1).ionised.overlaps(1)


@pytest.mark.ci
def test_against_the_sum_over_stark_states():
    estimate = stark_ref.Evolution(F="1/20", tolerance=1e-4).survival(7)
    assert is_near(pulse(F="1/20", hold=7).amplitude, complex(estimate), float(estimate.radius))


def test_a_weak_pulse_follows_first_order_perturbation_theory():
    T, dipole = 2 * math.pi / 0.375, 128 * math.sqrt(2) / 243
    field = derivative(lambda s: 1e-4 / 0.375 * np.cos(np.pi * s / T) ** 2 * np.sin(0.375 * s), T)
    transform = quad(lambda t: field(t) * np.exp(0.375j * t), 0, T, complex_func=True)[0]
    found = pulse(F="1e-4", omega="0.375", cycles=1, final="2p0", tolerance=1e-10)
    assert is_near(found.amplitude, 1j * dipole * transform * np.exp(1j * T / 8), 1e-9)


def test_parabolic_orbitals_and_sums_are_linear_in_the_hydrogenic_ones():
    finals = ["2s", "2p0", "parabolic:0,1,0", "0.6*2s + 0.8j*2p0", "2p+1"]
    s, p, parabolic, mixed, forbidden = map(complex, pulse(**SHORT, final=finals).amplitudes.values())
    assert parabolic == pytest.approx((s - p) / math.sqrt(2), abs=1e-8)
    assert (mixed, forbidden) == (pytest.approx(0.6 * s - 0.8j * p, abs=1e-8), 0)


def test_another_atom_is_scaled_hydrogen():
    ion = pulse(F="0.2", omega="1.6", cycles=1, charge=2, mass="1/2")
    assert ion.amplitude.overlaps(pulse(**SHORT).amplitude) and ion.keldysh == pytest.approx(8)
    record = pulse(F="0.8", hold=1, nucleus="alpha").records()[0]
    assert record["F_applied"] == "4/5" and Fraction(record["inputs"]["F"]) > Fraction(4, 5)


def test_the_quasi_static_yield_follows_the_static_widths():
    widths = [float(stark_ref.resonance("0.01", *labels, digits=8).Gamma) for labels in ((0, 1), (1, 0))]
    yields = [-math.expm1(-3 * Gamma) for Gamma in widths]
    for F, initial, expected in [
        (0.01, "parabolic:0,1,0", yields[0]),
        (-0.01, "parabolic:0,1,0", yields[1]),
        (0.01, "2s", sum(yields) / 2),
    ]:
        assert pulse(F=F, hold=3, initial=initial).quasi_static_yield == pytest.approx(expected, rel=1e-3)


CLEAN = "t,F\n0,0\n1.5,0.05\n4,-0.025\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "0 0\n1.5 0.05\n4 -0.025",
        "A kick, as measured\r\n\r\nTIME;Field;\r\n0;0;\r\n;;\r\n1,5;0,05;\r\n4;-2,5E-2;\r\n",
        '"","F","t"\n"1",0,2\n"2",0.05,3.5\n"3",-0.025,6\n',
        "# t  F(t)\n# a.u. a.u.\n0\t0\n# the peak\n1.5\t5D-2\n4\t-0.025\n",
        "T [AS]  F (V/M)\n0 0\n36.283264898796 25711033755.6\n96.755373063456 -12855516877.8\n",
        "t,F\nas,GV/m\n0,0\n36.283264898796,25.7110337556\n96.755373063456,-12.8555168778\n",
        "t F\n0 0\n1,5 0,05\n4 -0,025\n",
    ],
)
def test_a_file_is_read_as_people_save_it(tmp_path, text):
    (path := tmp_path / "field.csv").write_text(text, "utf-16" if ";" in text else "utf-8", newline="")
    expected = direct.amplitudes(
        lambda t: np.interp(t, [0, 1.5, 4], [0, 0.05, -0.025]), 4, (1, 0, 0), 80, 40, 60, 8
    )
    assert is_near(pulse(field_file=path, final="2p0").amplitude, expected[2, 1], 1e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN + "ERROR\n", "line 5"),
        (CLEAN + "5,nan\n", "line 5"),
        (CLEAN.replace("1.5", "#REF!"), "line 3"),
        (CLEAN + "#N/A,#N/A\n", "line 5"),
        (CLEAN.replace("0,0\n", "nan,0\n"), "no row of numbers"),
        ("0,\n1,0\n2,0\n", "damaged row"),
        (CLEAN + "4,1\n", "must rise"),
        (CLEAN + "5,1,2\n", "must have 2 cells"),
        (CLEAN.replace("t,F", "t,A"), "may name columns"),
        ("# the times are all in fs here\n" + CLEAN, "may name columns or units"),
        ("0,abc\n1,0\n2,0\n", "may name columns"),
        (CLEAN.replace("F", "F [W/cm2]"), "intensity"),
        (CLEAN.replace("t,", "t [days],"), "unknown unit"),
        ("t;F\n0;0.5\n1,000;0\n", "thousands"),
        ("0 0 0\n1 1 1\n", "3 columns"),
        ("t,F\n0,0\n", "from 2 to"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, cause):
    (path := tmp_path / "field.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        pulse(field_file=path)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"F": 1, "omega": 1}, InputError, "--cycles is missing"),
        (SHORT | {"rise": 1}, InputError, "not --rise"),
        (SHORT | {"omega": 0}, InputError, "positive"),
        (SHORT | {"F": "1e400"}, InputError, "limit"),
        (SHORT | {"tolerance": 1e-12}, InputError, "at least"),
        (SHORT | {"initial": "slater:1,0,0,2"}, InputError, "hydrogenic and parabolic"),
        (SHORT | {"final": "1s + 2s"}, InputError, "norm 1"),
        (SHORT | {"cycles": 30, "tolerance": 1e-10}, NotProvedError, "rounding limits"),
        (SHORT | {"shells": 21}, InputError, "limit"),
        (SHORT | {"cycles": [1, 10**7]}, NotProvedError, "too long"),
        ({"F": "5e13W/cm2", "omega": "800nm", "fwhm": "5fs", "shells": 4}, NotProvedError, "--estimate"),
        (SHORT | {"budget": Budget(seconds=1e-3)}, BudgetError, "--max-seconds"),
    ],
)
def test_refusals(options, error, cause):
    with pytest.raises(error, match=cause):
        pulse(**options)


def test_a_proof_that_outgrows_the_largest_basis_names_the_estimate(monkeypatch):
    monkeypatch.setattr("stark_ref.pulses.proof.residual._MOST_FUNCTIONS", 5)
    with pytest.raises(NotProvedError, match=r"more than \d+ radial .* --estimate"):
        pulse(**SHORT | {"F": "0.11"})


def test_a_basis_is_refused_where_underflow_would_count():
    def weighed(L):
        return over_r(Basis(0, 1.0, 0.1, L, 1000), np.ones((L + 1, 1000, 1), complex))[0]

    assert np.isfinite(weighed(150)).all()
    with pytest.raises(NotProvedError, match="1000 radial by 165 angular"):
        weighed(165)  # Then 1/q = √C(1330, 999) > 1e160.


def test_a_pulse_keeps_to_one_thread_so_that_a_scan_can_have_the_cores():
    threads = set()
    solver = PulseSolver(on_progress=lambda _: threads.update(x["num_threads"] for x in threadpool_info()))
    solver.values({"F": "0.01", "hold": 1})
    assert threads == {1}


def test_the_command_prints_what_the_function_gives(command):
    status, out, _ = command(*WORDS, "--final", "2P0", "--shells", 2, "--json")
    assert (status, list(map(json.loads, out.splitlines()))) == (
        0,
        pulse(**SHORT, final="2p0", shells=2).records(),
    )
    text = command("pulse", "-F", "1e14W/cm2", "--photon-energy", "30nm", "--cycles", 1).out
    assert all(x in text for x in ("F = 1e+14 W/cm2", "(proved)", "an approximation", "γ = 28.5"))


def test_a_list_of_pulses_is_the_same_from_several_processes():
    singly = [pulse(**SHORT, phase=phase).records() for phase in (0, 1)]
    assert [each.records() for each in pulse(**SHORT, phase=[0, 1], jobs=2)] == singly


def test_a_scan_is_a_table_that_check_takes_and_verify_does_not_pass(command, tmp_path):
    table, plain = tmp_path / "scan.jsonl", tmp_path / "scan.csv"
    assert build_table(table, **SHORT, phase=[0, 1], shells=1, jobs=1).rows == 4
    assert command(*WORDS, "--phase", "0,1", "--shells", 1, "-o", plain, "--jobs", 1).status == 0
    rows, pulses = list(load_table(table)), pulse(**SHORT, phase="0:1:2")
    assert rows[2]["population"].ball().overlaps(pulses[1].population)
    assert (1 - rows[3]["ionised"].ball()).overlaps(pulses[1].population)
    lines = list(csv.DictReader(plain.read_text().splitlines()))
    assert float(lines[2]["population"]) == pytest.approx(float(pulses[1].population), abs=1e-7)
    assert command("verify", table).status == 3


@pytest.mark.ci
@pytest.mark.parametrize("tolerance", [1e-4, 1e-7])
def test_the_estimate_of_a_long_pulse_holds_the_proved_value(tolerance):
    options = {"F": "0.05", "omega": "0.15", "fwhm": 60, "final": "2s", "shells": 2}
    proved, estimated = pulse(**options), pulse(**options, estimate=True, tolerance=tolerance)
    assert complex(proved.amplitude) in estimated.amplitude and float(proved.ionised) in estimated.ionised


@pytest.mark.ci
def test_the_least_tolerance_is_reached_in_few_steps():
    found = pulse(F="0.0534", omega="0.057", cycles=2, tolerance="6.7e-10", budget=Budget(seconds=10))
    assert is_near(found.amplitude, -0.82905047458 - 0.55328314168j, 2e-11)
