"""What check, hunt and trace tell of a real program: the paper's algorithm in long double."""

import json
import shlex
import subprocess

import pytest

from tests.checking.known import ON_RESONANCE, STATES

MENDED = ["--p-v", "2.5", "--o-u", "50", "--envelope-terms", "40"]
GRID = [f"{F} {W} {n}" for F in (0.01, 0.025, 0.05) for W in (-0.6, -0.3, 0, 0.3, 0.6) for n in (0, 2, 4)]


def output(client, lines, *settings):
    return subprocess.run(
        [client, *settings], input="\n".join(lines), text=True, capture_output=True, check=True
    ).stdout


@pytest.fixture
def check(client, command, tmp_path):
    def call(lines, settings=(), options=""):
        (tmp_path / "results.csv").write_text(output(client, lines, *settings))
        outcome = command("check", tmp_path / "results.csv", "--json", "--jobs", 1, *options.split())
        return outcome.status, json.loads(outcome.out)

    return call


def test_the_mended_client_agrees_with_another_route(client):
    lines = output(client, [" ".join(list(row.values())[:3]) for row in STATES], *MENDED).splitlines()
    for line, row in zip(lines[1:], STATES, strict=True):
        expected = [float(cell) for cell in row.values()]
        assert list(map(float, line.split(","))) == pytest.approx(expected, rel=1e-13, abs=0)


def test_at_the_papers_settings_check_tells_how_good_each_value_is(check):
    status, document = check(GRID)
    digits = {name: totals["digits"] for name, totals in document["quantities"].items()}
    assert status == 1 and digits["z_v"] > 10 and 0.5 < digits["v0"] < 4 and digits["u0"] == 0
    worst = document["rows"][document["quantities"]["u0"]["worst_lines"][0] - 2]
    assert worst["inputs"] == {"F": "1/100", "W": "3/5", "n": 0, "m": 0}
    assert document["slips"] == []


def test_the_mended_client_passes(check):
    assert check(GRID, MENDED, "--rtol 1e-13")[0] == 0


@pytest.mark.parametrize("reading", ["decimal", "binary80"])
def test_long_double_cannot_resolve_the_narrow_resonance(check, reading):
    peak = ["{F} {W} {n}".format(**ON_RESONANCE[0])]
    status, document = check(peak, MENDED, f"--inputs {reading}")
    errors = document["rows"][0]["errors"]
    assert status == 1 and errors["z_v"]["relative"] < 1e-18 and errors["u0"]["relative"] > 0.1


@pytest.mark.ci
def test_trace_foretells_the_clients_errors(check, command):
    errors = check(["0.025 -0.6 4"])[1]["rows"][0]["errors"]
    options = "-F 0.025 -W -0.6 -n 4 --paper-settings --precision 64 --json"
    record = json.loads(command("trace", *options.split()).out)
    for name, foretold in record["budget"]["all together"]["errors"].items():
        assert errors[name]["relative"] / 100 < foretold < errors[name]["relative"] * 100
    assert record["errors"]["u0"] == pytest.approx(errors["u0"]["relative"], rel=0.9)
    assert {line.partition("try ")[2] for line in record["advice"]} == {
        "--p-v 2.5",
        "--o-u 50",
        "--envelope-terms 40",
    }


@pytest.mark.ci
def test_hunt_finds_the_resonance_in_the_papers_range(client, command):
    program = shlex.join([str(client), *MENDED])
    outcome = command(
        "hunt",
        "--run",
        program,
        "--rtol",
        "1e-6",
        "--atol",
        "delta=1e-6",
        "--budget",
        80,
        "--json",
        "--jobs",
        1,
    )
    findings = json.loads(outcome.out)["findings"]
    assert outcome.status == 1 and {finding["aim"] for finding in findings} == {"a resonance"}
    assert any(finding["stdin"].startswith("0.01 -0.50022556045") for finding in findings)


@pytest.mark.parametrize(("line", "flags"), [("0 1 0", []), ("1 x 0", []), ("1 1", []), ("", ["--o-v"])])
def test_the_client_refuses_bad_input(client, line, flags):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        output(client, [line], *flags)
    assert (failure.value.returncode, failure.value.stderr.count("\n")) == (2, 1)
