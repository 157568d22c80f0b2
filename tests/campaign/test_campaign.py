import json
import time
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

from stark_ref import quantities
from stark_ref.errors import NotProvedError
from tests.campaign import trial
from tests.campaign.__main__ import main
from tests.campaign.drawing import KINDS, draw
from tests.campaign.running import results
from tests.verifier.known import GROUND, POLES, STATES

HARD = [json.loads(line) for line in Path(__file__).with_name("hard_inputs.jsonl").read_text().splitlines()]
CASE = {"inputs": {"F": "1/40", "W": "-1/2", "n": 0, "m": 0}, "digits": 5}
Z_V = STATES[GROUND]["z_v"]


def campaign(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments), "--jobs", "1"], catch_exceptions=False)


def faults(case, hang_seconds=120):
    (entry,) = results([{"case": case, "kind": case.get("kind")}], 1, hang_seconds)
    return entry["faults"]


def answer_with(monkeypatch, **values):
    monkeypatch.setattr(
        trial, "compute_record", lambda inputs, *_, **__: {"inputs": inputs, "values": values}
    )


@pytest.mark.parametrize(
    "case",
    [pytest.param(case, id=case["why"], marks=getattr(pytest.mark, case.get("mark", "ci"))) for case in HARD],
)
def test_hard_inputs(case):
    assert faults(case, 600) == []


@pytest.mark.ci
def test_a_sample(tmp_path):
    outcome = campaign(tmp_path / "log", "--cases", 60)
    assert outcome.exit_code == 0, outcome.output
    assert "48 state" in outcome.output


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"mid": Z_V, "rad": "5e-6"}, []),
        ({"mid": Z_V, "rad": "6e-6"}, ["wide"]),
        ({"mid": Z_V, "rad": "1e-9", "status": "estimated"}, ["wide"]),
        ({"mid": "0", "rad": "1", "absolute": True}, ["wide"]),
        ({"mid": "0.511873", "rad": "1e-6"}, ["miss"]),
    ],
)
def test_a_bad_answer_is_a_fault(monkeypatch, value, expected):
    answer_with(monkeypatch, z_v=value)
    assert [fault for fault, _ in faults(CASE)] == expected


@pytest.mark.parametrize(("F", "expected"), [("1/1000", ["wide"]), ("1/1001", [])])
def test_a_width_may_be_a_mere_bound_only_below_the_range(monkeypatch, F, expected):
    answer_with(
        monkeypatch, S_R={"mid": "-0.5", "rad": "1e-3"}, S_I={"mid": "0", "rad": "1e-40", "absolute": True}
    )
    case = {"inputs": {"F": F, "n_v": 0, "n_u": 0, "m": 0}, "digits": 2}
    assert [fault for fault, _ in faults(case)] == expected


def test_a_pole_without_its_width_is_not_passed(monkeypatch):
    answer_with(monkeypatch, S_R={"mid": POLES["1", 0, 0, 0]["S_R"], "rad": "1e-9"})
    case = {"inputs": {"F": "1", "n_v": 0, "n_u": 0, "m": 0}, "digits": 2}
    assert [fault for fault, _ in faults(case)] == ["wide"]


def refuse(*_, **__):
    raise NotProvedError("no")


def spin(*_, **__):
    while True:
        time.process_time()


@pytest.mark.parametrize(("solver", "fault"), [(refuse, "refusal"), (spin, "hang"), (None, "crash")])
def test_no_answer_is_a_fault(monkeypatch, solver, fault):
    monkeypatch.setattr(trial, "compute_record", solver)
    ((found, explanation),) = faults(CASE, 0.2)
    assert (found, explanation[:5]) == (fault, "fast:")


def test_the_command_carries_on_and_retries(monkeypatch, tmp_path):
    log = tmp_path / "log"
    with monkeypatch.context() as patch:
        patch.setattr(trial, "compute_record", refuse)
        assert campaign(log, "--cases", 1, "--seed", 3).exit_code == 1
    with log.open("a") as file:
        file.write('{"seed": 3, "ind')
    outcome = campaign(log, "--cases", 2, "--seed", 3)
    assert outcome.exit_code == 1
    assert "2 state" in outcome.output
    assert "1 refusal" in outcome.output
    assert campaign(log, "--minutes", 0, "--seed", 3).output == outcome.output
    assert campaign(log, "--cases", 2, "--seed", 3, "--retry").exit_code == 0
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    assert [entry["index"] for entry in entries] == [0, 1, 0]
    assert entries[0]["case"] == entries[2]["case"] == draw("state", 3, 0) != draw("state", 4, 0)


def test_another_file_is_not_taken_for_a_log(tmp_path):
    notes = tmp_path / "notes"
    for text in ("notes\n", "notes"):
        notes.write_text(text)
        assert campaign(notes, "--cases", 0).exit_code == 2
        assert notes.read_text() == text


def test_resonances_are_drawn_from_the_stated_range():
    shells = set()
    for index in range(500):
        case = draw("resonance", 0, index)
        inputs = case["inputs"]
        N = inputs["n_v"] + inputs["n_u"] + abs(inputs["m"]) + 1
        F = Fraction(inputs["F"]) / Fraction(inputs.get("mass", 1)) ** 2 / int(inputs.get("Z", 1)) ** 3
        assert 0 < F * N**4 <= (10 if N <= 5 else Fraction(3, 10))
        assert 1 <= case["digits"] <= 1000
        shells.add(N)
    assert shells == set(range(1, 31))


@pytest.mark.ci
def test_every_declared_value_that_can_be_proved_is_drawn():
    drawn = set()
    for case in (draw(name, 0, index) for name in KINDS for index in range(250)):
        for point in [{}, *case.get("points", [])] if "inputs" in case else []:
            inputs = quantities.exact_inputs(case["inputs"] | point)
            kind = quantities.kind_of(inputs)
            drawn |= {(kind.parent or kind, name) for name in (*kind.usual(inputs), *case.get("also", []))}
    declared = {
        (kind.parent or kind, each.name) for kind in quantities.KINDS for each in kind.values if each.compute
    }
    assert [(kind.name, name) for kind, name in declared - drawn] == []
