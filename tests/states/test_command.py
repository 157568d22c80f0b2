import json
from decimal import Decimal
from fractions import Fraction

import pytest

from stark_ref import eigenstate
from tests.states.known import GROUND, known

STATE = ["state", "-F", "1/100", "-W", "-1/2"]


@pytest.mark.parametrize(
    "options", [["--digits", 1], [], ["--digits", 6, "--method", "paper", "--envelope-terms", 9]]
)
def test_every_digit_printed_is_right(command, options):
    status, out, _ = command(*STATE, *options)
    printed = dict(line.split() for line in out.splitlines()[1:])
    assert status == 0 and len(printed) == 6
    for name, true in known(GROUND).items():
        shown = Decimal(printed[name])
        assert 0 <= abs(true) - abs(Fraction(shown)) < Fraction(10) ** shown.as_tuple().exponent
        assert options or len(shown.as_tuple().digits) >= 30


def test_json(command):
    status, out, err = command("state", "-F", "1D-2", "-W", "-0.5", "--json")
    record = json.loads(out)
    assert (status, err, record["inputs"]) == (0, "", {"F": "1/100", "W": "-1/2", "n": 0, "m": 0})
    for name, true in known(GROUND).items():
        mid, rad = (Fraction(record["values"][name][key]) for key in ("mid", "rad"))
        assert abs(true - mid).lower() <= rad <= abs(mid) / 10**30


@pytest.mark.parametrize(
    "options, status, words",
    [
        (["-F", "0"], 2, "positive"),
        (["-F", "-1/40"], 2, "pass |F|"),
        (["-n", "-1"], 2, "at least 0"),
        (["-n", "1.5"], 2, "whole number"),
        (["-W", "nan"], 2, "finite number"),
        (["-W", "half"], 2, "'half'"),
        (["--digits", "0"], 2, "at least 1"),
        (["--o-v", "100"], 2, "--method paper"),
        (["-W", "1e999999999"], 2, "limit"),
        (["-F", "1e99999", "-W", "0"], 3, "--max-seconds"),
        (["-F", "1e-30"], 3, "--max-seconds"),
        (["-n", "1000000000"], 3, "--max-seconds"),
        (["-m", "1000000000"], 3, "--max-seconds"),
        (["--digits", "1000000"], 3, "--max-seconds"),
        (["--digits", "5000", "--method", "paper"], 3, "--max-seconds"),
        (["--method", "paper", "--p-u", "1e-9"], 3, "--max-seconds"),
        (["--method", "paper", "--u1", "1e999"], 3, "--max-seconds"),
        (["--method", "paper", "--precision", "1000000000"], 3, "--max-seconds"),
        (["--method", "paper", "--envelope-terms", "1000000"], 3, "--max-seconds"),
        (["--max-memory", "1"], 3, "--max-memory"),
    ],
    ids=str,
)
def test_a_refusal_is_one_line_that_names_the_cause(command, options, status, words):
    outcome = command(*STATE, *options)
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize("arguments", [(0, 0), ("1/40", None), ("1e-30", 1), ("1/40", 0, 0, 0, 30, "slow")])
def test_in_python_each_is_a_value_error(arguments):
    with pytest.raises(ValueError, match=r"must be|budget"):
        eigenstate(*arguments)
