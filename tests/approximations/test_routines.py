"""The routines, compiled and run, against values that are proved one at a time."""

import ctypes
import math
import pickle
import random
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

import pytest

from stark_ref import Budget, BudgetError, InputError, approximate, eigenstate, resonance
from tests.approximations.programs import LANGUAGES, results, suffix_of

np = pytest.importorskip("numpy")

# CODATA 2022.
VOLTS_PER_METRE, SECONDS = Fraction("5.14220675112e11"), Fraction("2.4188843265864e-17")
ELECTRONVOLTS, ALPHA_PARTICLE = Fraction("27.211386245981"), Fraction("7294.29954171")


def fraction(ball):
    return Fraction(f"{ball:.22e}")


def helium_rate(F):
    felt = F / VOLTS_PER_METRE * (1 + 1 / (ALPHA_PARTICLE + 1))
    mass = ALPHA_PARTICLE / (ALPHA_PARTICLE + 1)
    return fraction(resonance(felt, charge=2, mass=mass, digits=24).Gamma) / SECONDS


# For each case: the quantity, the arguments, and the true value.
CASES = {
    "rate": ("Gamma", {"F": "0.055:0.07"}, lambda F: fraction(resonance(F, digits=24).Gamma)),
    "helium in floats": (
        "Gamma",
        {"F": "1.2e11:1.6e11 V/m", "nucleus": "alpha", "format": "float", "cutoff": True, "name": "he"},
        helium_rate,
    ),
    "energy": (
        "S_R",
        {"F": ("1/1000", 0.0011), "n_u": 1, "m": -1, "unit": "eV", "rtol": "1e-15"},
        lambda F: fraction(resonance(F, 0, 1, 1, digits=24).S_R) * ELECTRONVOLTS,
    ),
    "z_v": (
        "z_v",
        {"F": "1/40", "W": "-0.03:0.12", "n": 1, "atol": 1e-14},
        lambda W: fraction(eigenstate("1/40", W, 1, digits=24).z_v),
    ),
}


@cache
def routine_of(case):
    quantity, arguments, _ = CASES[case]
    return approximate(quantity, **arguments, jobs=1)


def beside(x, real):
    return [float(np.nextafter(real(x), real(way))) for way in (-math.inf, math.inf)]


def trial_inputs(ends, real, count):
    """The ends of the pieces, the numbers beside them, and some drawn at random."""
    dice = random.Random(0)
    drawn = [float(real(dice.uniform(*dice.choice(list(pairwise(ends)))))) for _ in range(count)]
    near = [x for end in ends for x in (end, *beside(end, real))]
    return [x for x in near + drawn if ends[0] <= x <= ends[-1]]


def real_of(case):
    return np.float32 if "floats" in case else np.float64


@cache
def truth(case):
    low, high = routine_of(case).interval
    inputs = trial_inputs([low, *routine_of(case).joints, high], real_of(case), 6)
    return {x: CASES[case][2](Fraction(x)) for x in inputs}


def assert_right(case, evaluate):
    routine, real = routine_of(case), real_of(case)
    low, high = routine.interval
    below, above = beside(low, real)[0], beside(high, real)[1]
    outside = [below, 0.0 if low > 0 else -1.0, -9.0, above, -9 * above, math.inf, -math.inf, math.nan]
    signs = [(-1) ** j if "helium" in case else 1 for j in range(len(truth(case)))]  # It takes |F|.
    found = evaluate([*outside, *(sign * x for sign, x in zip(signs, truth(case), strict=True))])
    expected = [0 if "helium" in case else math.nan] * 3 + [math.nan] * 5
    np.testing.assert_array_equal(found[:8], expected)
    for y, true in zip(found[8:], truth(case).values(), strict=True):
        assert abs(Fraction(float(y)) - true) <= routine.bound * (abs(true) if routine.is_relative else 1)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("case", CASES)
def test_each_language_is_within_the_bound(case, language, tmp_path):
    routine, source = routine_of(case), tmp_path / f"routine{suffix_of(language)}"
    routine.save(source)
    name = f"{CASES[case][1].get('name', 'stark_ref')}_{CASES[case][0]}"
    assert_right(case, lambda x: results(language, source, x, tmp_path, name, "floats" not in case))


@pytest.mark.parametrize("case", CASES)
def test_the_object_takes_numbers_and_arrays(case):
    routine = pickle.loads(pickle.dumps(routine_of(case)))
    assert_right(case, lambda inputs: [routine(x) for x in inputs])
    assert_right(case, routine)
    assert routine(np.full((2, 3), routine.interval[0])).shape == (2, 3)


def run_compiler(*words):
    if not shutil.which(words[0]):
        pytest.skip(f"needs {words[0]}")
    subprocess.run(words, check=True)


@pytest.mark.parametrize("compiler", ["gcc", "g++"])
@pytest.mark.parametrize(("case", "real"), [("rate", ctypes.c_double), ("helium in floats", ctypes.c_float)])
def test_a_c_file_can_be_linked_from_python(compiler, case, real, tmp_path):
    routine_of(case).save(tmp_path / "rate.c")
    strict = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Wmissing-declarations"]
    run_compiler(
        compiler, *strict, "-O2", "-shared", "-fPIC", tmp_path / "rate.c", "-o", tmp_path / "rate.so", "-lm"
    )
    rate = ctypes.CDLL(tmp_path / "rate.so")[routine_of(case).request.function]
    rate.argtypes, rate.restype = [real], real
    assert_right(case, lambda inputs: [rate(x) for x in inputs])


@pytest.mark.ci
def test_a_kernel_can_call_the_routines(tmp_path):
    for name, case in ("he", "helium in floats"), ("z_v", "z_v"):
        routine_of(case).save(tmp_path / f"{name}.cuh")
    (tmp_path / "k.cu").write_text(
        '#include "he.cuh"\n#include "z_v.cuh"\n'
        "__global__ void k(double *y) { y[0] = he_Gamma(y[0]) + stark_ref_z_v(y[1]); }\n"
    )
    run_compiler("nvcc", "-Werror", "all-warnings", "-c", tmp_path / "k.cu", "-o", tmp_path / "k.o")


def test_the_rate_that_is_cut_off_is_stated_to_two_digits():
    routine = routine_of("helium in floats")
    assert 1 <= Fraction(routine.cut_off_rate) / helium_rate(Fraction(routine.interval[0])) < 1.1


def test_a_state_that_is_not_even_in_the_field_takes_no_modulus():
    routine = approximate("Gamma", "0.01:0.0101", n_u=1, rtol=1e-3, cutoff=True, jobs=1)
    assert math.isnan(routine(-0.01)) and routine(0.001) == 0
    assert (
        "n_v and n_u exchanged" in str(routine) and not routine.record()["routine"]["cutoff"]["takes_modulus"]
    )


def test_no_literal_is_misrounded_by_way_of_a_long_double():
    """The shortest decimal of this double lies within 2^-12 of a last place from a tie."""
    from stark_ref.arithmetic.binary import BINARY64, BINARY80

    request, dice = routine_of("rate").request, random.Random(1)
    x = next(x for x in iter(dice.random, None) if BINARY64.nearest(BINARY80.nearest(repr(x))) != x)
    text = request.text(BINARY64.nearest(x))
    assert float(text) == x == BINARY64.nearest(BINARY80.nearest(text))


def test_the_bounds_are_those_asked_for_and_both_lookups_are_tried():
    assert [
        routine_of(case).bound <= most for case, most in zip(CASES, (1e-12, 1e-5, 1e-15, 1e-14), strict=True)
    ] == [True] * 4
    assert [routine_of(case).is_relative for case in CASES] == [True, True, True, False]
    assert routine_of("rate").stride and routine_of("rate").joints
    assert not routine_of("z_v").stride and routine_of("z_v").joints


@pytest.mark.parametrize("suffix", [".h", ".f90", ".py"])
def test_a_file_says_what_it_is(suffix, tmp_path):
    routine = routine_of("helium in floats")
    routine.save(tmp_path / f"he{suffix}")
    text = " ".join(
        word for word in (tmp_path / f"he{suffix}").read_text("ascii").split() if word not in "*!"
    )
    for fact in (
        "n_v = 0, n_u = 0, m = 0",
        "--nucleus alpha",
        "F is in V/m",
        "the result is in 1/s",
        "The rate is static",
        "120000000000.0 <= |F| <= 160000000000.0",
        "is a cut-off",
        f"is below {routine.cut_off_rate:.1e} (1/s)",
        "-fp-model=precise",
        f"at most {routine.bound:.1e}",
        "exp is within 4",
        routine.command,
    ):
        assert fact in text


@pytest.mark.parametrize(
    "case",
    [
        "helium in floats",
        pytest.param("energy", marks=pytest.mark.ci),
        pytest.param("z_v", marks=pytest.mark.ci),
    ],
)
def test_the_stated_command_makes_the_same_files(case, command, tmp_path):
    routine = routine_of(case)
    outcome = command(
        *routine.command.split()[1:], "-o", tmp_path / "a.h", "-o", tmp_path / "a.jsonl", "--jobs", 1
    )
    assert outcome.status == 0 and f"{routine.bound:.1e}" in outcome.out
    for suffix in ".h", ".jsonl":
        routine.save(tmp_path / f"b{suffix}")
        assert (tmp_path / f"a{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("Gamma -F 0.01:1 --rtol 1e-16", "the best is --rtol 1.8e-15"),
        ("Gamma -F 0.01:1 --rtol 1e-7 --format float", "the best is --rtol 9.6e-7"),
        ("z_v -F 1/40 -W -0.6:0.6 --rtol 1e-9", "passes through 0"),
        ("Gamma -F 0.01:1 --rtol 0", "must be positive"),
        ("Gamma -F 0:1", "--cutoff"),
        ("Gamma -F 1e-5:1", "too small for binary64"),
        ("Gamma -F 0.006:1 --format float", "too small for binary32"),
        ("Gamma -F 0.1", "an interval a:b"),
        ("Gamma -F 0.1:0.100000001 --format float", "one number in binary32"),
        ("Gamma -F 1:1e50 --format float", "outside the range"),
        ("Gamma -F 1:1e12", "past the limit"),
        ("Gamma -F 1e13:1e14W/cm2", "not an intensity"),
        ("Gamma -F 0.1:1 -n 1", "and not n"),
        ("Gamma -F 0.1:1 -W 0:1", "an interval of F alone"),
        ("Gamma -F 0.1:1 --name a;b", "the name must be"),
        ("S_R -F 0.1:1 --unit 1/s", "unknown unit of S_R"),
        ("S_R -F 0.1:1 --cutoff", "only Gamma"),
        ("z_v -F 0.1", "an interval of W"),
        ("z_v -F 0 -W 0:1", "F must be positive"),
        ("Gamma -F 0.1:1 -o rate.jl", "cannot tell the language"),
        ("Gamma -F 0.1:1 -o missing/rate.h", "folder is missing"),
        ("Gamma -F 0.1:1 -o new.h -o kept.h", "exists"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(arguments, cause, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.h").write_text("mine")
    outcome = command("approximate", *arguments.split())
    assert outcome.status == 2 and cause in outcome.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.h", "mine")]


@pytest.mark.parametrize(
    ("quantity", "arguments"),
    [
        ("Gamma", {"F": "0.03:0.032", "format": "float"}),
        ("z_v", {"F": 1, "W": "-0.6:-0.1"}),
        pytest.param("Gamma", {"F": "0.009:0.01"}, marks=pytest.mark.ci),
    ],
)
def test_the_best_tolerance_that_a_refusal_names_is_reached(quantity, arguments):
    with pytest.raises(InputError, match="the best is") as refusal:
        approximate(quantity, **arguments, rtol=1e-20)
    option, best = str(refusal.value).split("the best is --")[1].split()[:2]
    assert approximate(quantity, **arguments, **{option: best}, jobs=1).bound <= float(best)


def test_a_value_that_passes_through_zero_gets_an_absolute_bound():
    routine = approximate("z_v", "1/10", "0.2:0.4", format="float", jobs=1)
    assert routine(0.2) > 0 > routine(0.4) and not routine.is_relative


def test_fortran_takes_more_pieces_than_one_statement_can_hold(tmp_path):
    routine = routine_of("rate")
    replace(routine, pieces=routine.pieces * 100).save(tmp_path / "long.f90")
    assert_right("rate", lambda inputs: results("Fortran", tmp_path / "long.f90", inputs, tmp_path))


@pytest.mark.ci
@pytest.mark.parametrize("F", [1e-3, 1e-5])
def test_the_energy_needs_no_width(F):
    routine = approximate("S_R", (F, 1.1 * F), rtol=1e-4, jobs=1)
    assert routine(F) == pytest.approx(-1 / 2 - 9 / 4 * F**2, abs=routine.bound + 60 * F**4, rel=0)


@pytest.mark.parametrize("arguments", [("z_v", "1e-6", "0.5:0.6"), ("S_R", "1e-30:1e-3")])
def test_work_past_the_budget_is_refused(arguments):
    with pytest.raises(BudgetError):
        approximate(*arguments, budget=Budget(10))
