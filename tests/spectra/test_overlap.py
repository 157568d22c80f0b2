import json
import subprocess
import sys
from fractions import Fraction

import pytest
from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import fraction
from stark_ref.errors import BudgetError, InputError
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import orbital
from stark_ref.spectra.overlap import overlap, state_and_overlap
from tests.spectra import oracle
from tests.spectra.test_bounds import holds, integrand

# Computed in a Laguerre basis, by a program that shares nothing with this one; rounded to the digits shown.
KNOWN = [
    ("-1/2", 0, "5.324926584517346802247720e-3"),
    ("-1/10", 0, "7.496959341738399432001412e-2"),
    ("0", 1, "-4.552782353688139248124521e-2"),
    ("3/10", 4, "-6.918025372368229883314706e-3"),
]


@pytest.mark.parametrize(("W", "n", "known"), KNOWN)
def test_known_amplitudes(W, n, known):
    A = overlap("1/40", W, n, digits=30)
    assert A.status == "proved" and A.has_digits(30)
    assert A.overlaps(Ball.of(known, 128, rad=f"5e{int(known[-2:]) - 25}"))


# Integrated term by term, by another program that shares nothing with this one.
OF_ORBITALS = [
    ("1/100", "-1/20", 1, None, "2p+1", None, "0.5099686174000919319899"),
    ("1/200", "1/50", 3, None, "2p0", None, "-0.03242084506764089733644"),
    ("1/100", "-1/30", 1, None, "parabolic:1,0,0", None, "0.6855919985287908695904"),
    ("1/40", "1/5", 2, None, "slater:2,1,-1,3/2", None, "0.5481391418741074864626"),
    ("1/100", "1/50", 2, 0, "1s", "z", "1.085576281897722718028"),
    ("1/100", "-1/20", 0, 1, "1s", "x", "0.9691960504389299036484"),
]


@pytest.mark.parametrize(("F", "W", "n", "m", "initial", "operator", "known"), OF_ORBITALS)
def test_known_overlaps_of_orbitals(F, W, n, m, initial, operator, known):
    A = overlap(F, W, n, 24, m=m, initial=initial, operator=operator)
    assert A.status == "proved" and A.has_digits(24)
    assert A.overlaps(Ball.of(known, 128, rad=Fraction(5, 10 ** len(known.partition(".")[2])) / 10))


def test_a_dipole_of_pyorbit():
    # d = √2 |⟨Ψ|x|1s⟩| on the peak of (0, 0, 1), from PyORBIT's table TDMcontinuum/001; good to 19 digits.
    A = overlap("0.005", "-0.12714659256856545336610979214", 0, 22, m=1, operator="x")
    assert abs(2 * fraction(A.rational()) ** 2 / Fraction("111.8446258950199486093") ** 2 - 1) < 2e-18


@pytest.mark.parametrize(("F", "W", "n"), [("1/20", "2", 1), ("1/8", "-1", 2), ("1/100", "-1/5", 3)])
def test_against_the_slow_series(F, W, n):
    state, A = state_and_overlap(F, W, n, 12)
    F, W = mpq(F), mpq(W)
    z = oracle.eigenvalue(W, float(state.z_v), F, 190)  # the solver gives only the first guess
    V = oracle.integrals(integrand(W, oracle.fraction(z), F), 170)
    U = oracle.integrals(integrand(W, oracle.fraction(1 - z), -F), 240)
    norm = oracle.v0(W, z, F, 0, 170 if F < 0.1 else 80) * oracle.u0(W, 1 - z, F, 0, mpq(200))
    assert holds(A, oracle.mp.sqrt(oracle.mp.pi) / 2 * norm * (U[1] * V[0] + U[0] * V[1]))


@pytest.mark.parametrize(
    ("F", "W", "n", "initial"),
    [
        ("1e-8", "1/100000", 30, "2s"),
        ("1/900000", "-1/1000", 7, "4f-3"),
        ("1/300", "-1/9", 2, "parabolic:2,1,-2"),
        ("100", "7", 5, "6d+1"),
        ("1/20", "1/3", 0, "3*3s - 1/7*3d0 + parabolic:0,2,0"),
    ],
)
def test_the_z_dipole_follows_from_the_overlap(F, W, n, initial):
    plain, dipole = (overlap(F, W, n, 25, initial=initial, operator=operator) for operator in (None, "z"))
    assert dipole.has_digits(25)
    assert dipole.overlaps(plain * ((orbital(initial).energy - Fraction(W)) / Fraction(F)))


@pytest.mark.parametrize(
    "options",
    [
        {"m": 1},
        {"m": 30, "initial": "6h+5", "operator": "x"},
        {"m": -1, "initial": "2p+1", "operator": "z"},
        {"operator": "x"},
        {"initial": "2s - 2s"},
        {"m": 0, "initial": "2p+1 + 2p-1", "operator": "x"},
        {"initial": "2s", "operator": "z"},  # at its own energy
    ],
)
def test_a_forbidden_overlap_is_exactly_zero(options):
    A = overlap("1/40", "-1/8", 1, **options)
    assert A.record() == {"mid": "0", "rad": "0", "status": "proved", "absolute": True}


def test_the_overlap_is_linear_in_the_orbital():
    first, second = orbital("2p0"), orbital("slater:3,2,0,2/3")
    A, B, mixed = (
        overlap("1/40", "1/10", 2, 20, initial=state)
        for state in (first, second, first / 3 + (2 - 1j) * second)
    )
    assert mixed.has_digits(20) and mixed.real.overlaps(A / 3 + 2 * B) and mixed.imag.overlaps(-B)


def test_a_sum_of_several_m_needs_the_m_of_the_state():
    with pytest.raises(InputError, match="no single m"):
        overlap("1/40", 0, initial="2s + 2p+1")
    assert overlap("1/40", 0, m=1, initial="2s + 2p+1").overlaps(overlap("1/40", 0, initial="2p+1"))


CORNERS = [
    ("100", "1500", 0),
    ("100", "-4000", 100),
    ("100", "0", 0),
    ("1e-5", "-1/10", 100),
    ("1e-5", "0", 50),
    ("1/1000", "-2", 0),
    ("1e-8", "-1/1000", 100),
    ("1e-8", "1/1000", 0),
]


@pytest.mark.parametrize(
    ("F", "W", "n", "digits"),
    [
        ("1/100", "-0.500225560457959939475837810276", 0, 30),
        ("1/40", "-1/10", 0, 300),
        ("1/1000", "-1/2", 1, 1),
        ("3", "7", 2, 60),
        *(pytest.param(*corner, 20, marks=pytest.mark.ci) for corner in CORNERS),
        pytest.param("100", "1", 3, 980, marks=pytest.mark.slow),
        pytest.param("100", "4000", 0, 20, marks=pytest.mark.slow),
        pytest.param("1e-5", "1/10", 0, 20, marks=pytest.mark.slow),
        pytest.param("1/1000", "2", 100, 20, marks=pytest.mark.slow),
    ],
)
def test_the_digits_are_met_and_agree(F, W, n, digits):
    rough, fine = overlap(F, W, n, digits), overlap(F, W, n, digits + 20)
    assert rough.has_digits(digits) and fine.has_digits(digits + 20)
    assert fine.overlaps(rough)  # far above threshold, the rough one can come out the narrower
    assert sum(rough.shares.values()) == pytest.approx(1)


@pytest.mark.ci
@pytest.mark.parametrize("initial", ["6s", "6h+5", "slater:6,2,1,1/100", "slater:3,0,0,50"])
@pytest.mark.parametrize("corner", [("100", "300", 0), ("1", "0", 100), ("1e-8", "0", 0)])
def test_the_largest_and_smallest_orbitals(corner, initial):
    rough, fine = (overlap(*corner, digits, initial=initial) for digits in (3, 25))
    assert rough.has_digits(3) and fine.has_digits(25) and fine.overlaps(rough)


def test_an_amplitude_next_to_its_zero_keeps_its_digits():
    old, new = Fraction(-1, 20), Fraction(0)
    at_old = fraction(overlap("1/40", old, 1, 30).rational())
    for _ in range(12):
        A = overlap("1/40", new, 1, 30)
        at_new = fraction(A.rational())
        if abs(at_new) < 1e-25:
            break
        old, new, at_old = new, round(new - at_new * (new - old) / (at_new - at_old), 45), at_new
    assert abs(at_new) < 1e-25 and A.has_digits(30)


def test_work_past_the_budget_is_refused():
    with pytest.raises(BudgetError):
        overlap("1/40", "-1/10", 0, 1000, Budget(seconds=0.01))


def test_the_command_prints_a_record(command):
    status, out, _ = command("overlap", "-F", "0.025", "-W", "-1/10", "--json")
    record = json.loads(out)
    assert status == 0 and record["inputs"] == {"F": "1/40", "W": "-1/10", "n": 0, "m": 0}
    assert abs(Fraction(record["values"]["A"]["mid"]) - Fraction(KNOWN[1][2])) < 1e-26
    assert "A = 0.0749695934" in command("overlap", "-F", "1/40", "-W", "-1/10").out


def test_the_command_takes_an_orbital_and_its_m(command):
    record = json.loads(
        command("overlap", *["-F", "1/100", "-W", "-1/20", "-n", "1", "--initial", "2P1", "--json"]).out
    )
    assert record["inputs"] == {"F": "1/100", "W": "-1/20", "n": 1, "m": 1, "initial": "2p+1"}
    assert abs(Fraction(record["values"]["A"]["mid"]) - Fraction(OF_ORBITALS[0][-1])) < 1e-22
    assert "so give -m" in command("overlap", "-F", "1/100", "-W", 0, "--operator", "x").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-F 1/40", "give an energy"),
        ("-F 1e400 -W 0", "limit of 1e300"),
        ("-F 1/40 -W 0 --initial 3d", "3d-2, 3d-1, 3d0, 3d+1, 3d+2"),
        ("-F 1/40 -W 0 --initial 1j*1s", "A is real"),
        ("-F 0 -W 1", "F must be positive"),
        ("-F 1/40 -W x", "W must be a finite number"),
        ("-F 1/40 -W 1 -n -1", "n must be at least 0"),
        ("-F 1/40 -W 1 --digits 0", "digits must be at least 1"),
        ("-F 1/40 -W 1 --pole", "not -W or -n"),
        ("-F 1/40 -W 1 --fit", "go with --pole"),
        ("-F 0 --pole", "F must be positive"),
    ],
)
def test_bad_input_is_one_line(command, arguments, cause):
    status, out, err = command("overlap", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_overlap_needs_no_numpy_and_evolve_says_that_it_does():
    script = (
        "import sys; sys.modules['numpy'] = None; from stark_ref.cli import run; sys.exit(run(sys.argv[1:]))"
    )

    def run(line):
        return subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True, text=True)

    assert run("overlap -F 1/40 -W 0").returncode == 0
    refused = run("evolve -F 1/40 -t 1")
    assert refused.returncode == 2 and "[dynamics]" in refused.stderr
