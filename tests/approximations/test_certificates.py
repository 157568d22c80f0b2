"""`verify` on a routine's certificate, whole or altered; and the routine that is shipped."""

import json
import math
import runpy
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from stark_ref import load_table, resonance
from tests.approximations.programs import LANGUAGES, compiled, results, suffix_of
from tests.approximations.test_routines import fraction, routine_of, trial_inputs

pytest.importorskip("flint")
np = pytest.importorskip("numpy")

SHIPPED = Path(__file__).parents[2] / "certificates" / "ground_rate"


@pytest.fixture
def verify(command, tmp_path, monkeypatch):
    """Runs `verify` on a bare record. Alterations that leave the true function alone share its models."""
    from stark_ref.verifier.kinds import approximation

    def models(inputs, routine, made=approximation._models):
        key = frozenset((name, value) for name, value in inputs.items() if name != "routine")
        key |= {routine.quantity, routine.input_unit, ("output", routine.output_unit)}
        if key not in _MODELS:
            _MODELS[key] = list(made(inputs, routine))
        return _MODELS[key]

    def call(record):
        (tmp_path / "record").write_text(json.dumps(record))
        return command("verify", tmp_path / "record", "--jobs", 1)

    monkeypatch.setattr(approximation, "_models", models)
    return call


_MODELS = {}


@pytest.mark.parametrize(
    "case",
    ["rate", *(pytest.param(case, marks=pytest.mark.ci) for case in ("helium in floats", "energy", "z_v"))],
)
def test_a_certificate_is_proved_again(case, verify):
    outcome = verify(routine_of(case).record())
    assert outcome.status == 0 and "1 proved" in outcome.out


def test_a_saved_certificate_is_a_table_that_notices_any_edit(command, tmp_path, verify):
    from tests.tables.test_format import validate

    routine, path = routine_of("rate"), tmp_path / "rate.jsonl"
    routine.save(path)
    validate(path)
    (row,) = load_table(path)
    assert (row.inputs["F_low"], float(row["relative_error"].rad)) == (0.055, routine.bound)
    path.write_text(path.read_text().replace('"rad":"', '"rad":"1'))
    assert command("verify", path, "--jobs", 1).status == 2


def scaled(*keys, by):
    def alter(record):
        for key in keys[:-1]:
            record = record[key]
        record[keys[-1]] = repr(float(Fraction(record[keys[-1]])) * by)

    return alter


def stating(**facts):
    return lambda record: record["routine"].update(facts)


def longer(record):
    record["routine"]["ends"][-1], record["inputs"]["F_high"] = "0.078125", "5/64"


def overflowing(record):
    """The routine's exp overflows, so no bound is true of it, however loose."""
    record["routine"]["pieces"][0][2], record["values"]["relative_error"]["rad"] = "2800", "1e1300"


@pytest.mark.parametrize(
    ("alter", "status"),
    [
        (scaled("routine", "pieces", 1, 3, by=1 + 1e-11), 1),
        (scaled("routine", "pieces", 0, -1, by=1 + 2e-12), 1),
        (scaled("routine", "pieces", 0, 0, by=1 + 1e-12), 1),
        (scaled("routine", "pieces", 0, 1, by=1.001), 1),
        (scaled("routine", "ends", 1, by=1.02), 1),
        (scaled("routine", "pieces", 1, 5, by=1e300), 1),
        (scaled("values", "relative_error", "rad", by=0.5), 1),
        (lambda record: record["values"]["relative_error"].update(exact="0"), 1),
        (overflowing, 3),
        (scaled("inputs", "F_high", by=1.1), 2),
        (scaled("routine", "ends", 0, by=0.9), 2),
        (scaled("routine", "ends", 1, by=2), 2),
        (scaled("routine", "pieces", 0, 4, by=math.nan), 2),
        (lambda record: record["routine"]["pieces"].pop(), 2),
        (lambda record: record["routine"]["pieces"][0].pop(), 2),
        (lambda record: record["routine"].update(quantity="z_v"), 2),
        (lambda record: record["routine"].update(input_unit=0), 2),
        (lambda record: record.update(routine=[]), 2),
        (lambda record: record.pop("routine"), 2),
        (stating(takes="V/m"), 2),
        (stating(gives="1/s"), 2),
        (stating(gives="furlongs"), 2),
        (stating(name="stark_ref_S_R"), 2),
        (stating(field_factor="2"), 2),
        (stating(averaged=True), 3),
        (stating(cutoff={"rate": "2.5e-4", "takes_modulus": True}), 0),  # Γ(0.055) = 2.2e-4
        (stating(cutoff={"rate": "2e-4", "takes_modulus": True}), 1),
        (stating(cutoff=True), 2),
        pytest.param(longer, 1, marks=pytest.mark.ci),
        pytest.param(lambda record: record["inputs"].update(Z="1.000001"), 1, marks=pytest.mark.ci),
    ],
)
def test_an_altered_certificate_is_rejected(alter, status, verify):
    record = routine_of("rate").record()
    assert verify(record).status == 0
    alter(record)
    assert verify(record).status == status


def test_a_false_claim_is_told_how_large_the_error_is(verify):
    record = routine_of("rate").record()
    record["routine"]["pieces"][0][2] = "70"  # so Γ comes out e^70 = 2.5e30 times too large
    assert "the routine's largest error is about 2.52e+30 or more" in verify(record).out


@pytest.mark.ci
def test_a_bound_that_only_lucky_rounding_keeps_is_undecided(verify):
    record = routine_of("helium in floats").record()
    scaled("values", "relative_error", "rad", by=0.8)(record)
    outcome = verify(record)
    assert outcome.status == 3 and "which lies across an end" in outcome.out


@cache
def shipped():
    (row,) = load_table(SHIPPED.with_suffix(".jsonl"))
    return row.record["routine"], float(row["relative_error"].rad)


@cache
def shipped_truth():
    inputs = trial_inputs([float(end) for end in shipped()[0]["ends"]], np.float64, 20)
    return {F: fraction(resonance(F, digits=24).Gamma) for F in inputs}


@pytest.mark.parametrize("suffix", [".h", ".f90", ".py"])
def test_the_shipped_routines_hold_the_certificate(suffix):
    routine, bound = shipped()
    text = "".join(SHIPPED.with_suffix(suffix).read_text().replace("_wp", "").split())
    numbers = ",".join(number for row in routine["pieces"] for number in row)
    assert (routine["ends"][0], routine["ends"][-1]) == ("0.01", "10.0") and f"{bound:.1e}" in text
    assert numbers in text.translate(dict.fromkeys(map(ord, "{}[]&")))


def test_the_shipped_routine_agrees_with_the_shipped_poles():
    rows = [
        row for row in load_table(SHIPPED.with_name("resonance-ground.jsonl")) if row.inputs["F"] * 100 >= 1
    ]
    rate = runpy.run_path(str(SHIPPED.with_suffix(".py")))["stark_ref_Gamma"]
    # Rounding F to a double moves Γ by up to 1e-14.
    expected = pytest.approx([float(row["Gamma"]) for row in rows], rel=shipped()[1] + 1e-14, abs=0)
    assert list(rate([float(row.inputs["F"]) for row in rows])) == expected
    assert list(rate([-0.05, -0.005, 0, 0.005])) == [rate(0.05), 0, 0, 0]


@pytest.mark.ci
@pytest.mark.parametrize("language", LANGUAGES)
def test_the_shipped_routine_is_right_at_and_beside_every_joint(language, tmp_path):
    found = results(language, SHIPPED.with_suffix(suffix_of(language)), list(shipped_truth()), tmp_path)
    errors = [abs(Fraction(y) / true - 1) for y, true in zip(found, shipped_truth().values(), strict=True)]
    assert shipped()[1] / 2 < max(errors) <= shipped()[1]


@pytest.mark.ci
@pytest.mark.parametrize("language", ["C, fused", "Fortran"])
def test_hunt_finds_nothing_in_the_shipped_routine(language, command, tmp_path):
    program = compiled(language, SHIPPED.with_suffix(suffix_of(language)), tmp_path)
    hunt = ["hunt", "--kind", "resonance", "--run", program, "-F", "0.01:10", "--n-v", 0, "--n-u", 0, "-m", 0]
    hunt += ["--inputs", "binary64", "--budget", 40, "--jobs", 1]
    assert command(*hunt, "--rtol", shipped()[1]).status == 0
    assert command(*hunt, "--rtol", shipped()[1] / 100).status == 1
