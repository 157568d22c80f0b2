"""`stark-ref hunt`: what it sends, what it finds, and that it leaves nothing running."""

import json
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import stark_ref
from stark_ref.checking.hunting.aims import first_probes
from stark_ref.checking.hunting.program import MAX_OUTPUT, run_command
from stark_ref.checking.hunting.region import Region
from stark_ref.eigenstates import eigenstate
from stark_ref.resonances.labels import Labels
from tests.checking.rate_program import rate

pytestmark = pytest.mark.skipif(os.name != "posix", reason="hunt needs process groups")

PROGRAM = shlex.join([sys.executable, "-SI", str(Path(__file__).with_name("rough_program.py"))])
RANGES = ["-F", "0.011:0.02", "-W", "-0.49:-0.4", "-n", "0:2", "--rtol", "0.05", "--jobs", "1"]


@pytest.fixture
def hunt(command):
    def call(program, *options):
        outcome = command("hunt", "--run", program, *RANGES, "--budget", 50, "--json", *options)
        assert outcome.out, outcome.err
        return outcome.status, json.loads(outcome.out)

    return call


@pytest.mark.parametrize("habit", ["right", "rounded", "reversed"])
def test_a_right_program_gives_no_finding(hunt, habit):
    status, document = hunt(f"{PROGRAM} {habit}")
    assert (status, document["findings"], document["counts"]["unanswered"]) == (0, [], 0)
    assert 30 <= document["counts"]["passed"] <= 50


@pytest.mark.parametrize(
    "fault",
    [
        "wrong",
        "crash",
        *(pytest.param(x, marks=pytest.mark.ci) for x in ("nan", "hang", "missing", "rubbish")),
    ],
)
def test_a_planted_fault_is_found_at_its_simplest(hunt, fault):
    status, document = hunt(f"{PROGRAM} {fault}", "--timeout", 1 if fault == "hang" else 60, "--budget", 80)
    finding = document["findings"][0]
    assert (status, finding["kind"]) == (1, fault.replace("nan", "wrong"))
    assert finding["inputs"] == {"F": "1/50", "W": "-2/5", "n": 1, "m": 0}
    if fault == "wrong":
        assert finding["errors"]["z_v"]["relative"] == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize(
    "program, status, kind, words, waiver",
    [
        (f"{PROGRAM} status", 1, "crash", "status 1", None),
        (f"{PROGRAM} right; echo Killed", 3, "unjudged", "--ignore-text", ["--ignore-text"]),
        (
            f"{PROGRAM} right | sed '1s/$/,u00/; 1!s/$/,9.9/'",
            3,
            "unjudged",
            "--ignore u00",
            ["--ignore", "u00"],
        ),
    ],
    ids=["status", "text", "column"],
)
def test_right_values_do_not_excuse_a_bad_status_or_what_is_unjudged(
    hunt, program, status, kind, words, waiver
):
    found, document = hunt(program, "--budget", 6)
    (finding,) = document["findings"]
    assert (found, document["passed"], finding["kind"]) == (status, False, kind) and words in finding[
        "message"
    ]
    assert document["counts"]["passed"] == document["counts"]["tried"]
    assert not waiver or hunt(program, "--budget", 6, *waiver)[0] == 0


def test_text_that_only_some_inputs_bring_is_pinned_on_the_simplest():
    result = stark_ref.hunt(
        f"{PROGRAM} warning", F=(0.011, 0.02), W="-0.49:-0.4", n="0:2", rtol=0.05, budget=40, jobs=1
    )
    (finding,) = result.findings
    assert (result.exit_status, finding.probe.line) == (
        3,
        "0.02 -0.4 1",
    ) and "no convergence" in finding.message
    assert str(result).splitlines()[-1].startswith("NOT ALL JUDGED")


def test_a_crash_of_whole_batches_is_not_hidden_by_text_that_single_rows_bring(hunt):
    status, document = hunt(f"{PROGRAM} right | awk '1; END {{print \"done\"; exit NR > 2}}'", "--budget", 6)
    assert (status, {finding["kind"] for finding in document["findings"]}) == (1, {"unjudged", "crash"})


def test_the_nucleus_changes_what_is_right():
    """At this field the level is -M/2 to 1e-9, where M is the reduced mass."""
    program = "echo F,S_R; while read F _; do echo $F,-0.4997278397; done"
    options = {"kind": "resonance", "F": "1e-5", "n_v": 0, "n_u": 0, "m": 0, "rtol": 1e-8, "jobs": 1}
    assert (
        stark_ref.hunt(program, **options, nucleus="proton").passed
        and not stark_ref.hunt(program, **options).passed
    )


@pytest.mark.parametrize("labels, cells", [("z_v", "9"), ("v,V", "0,9")])
def test_a_further_column_that_is_wrong_gives_a_finding(hunt, labels, cells):
    status, document = hunt(f"{PROGRAM} right | sed '1s/$/,{labels}/; 1!s/$/,{cells}/'", "--budget", 3)
    assert (status, document["findings"][0]["kind"]) == (1, "wrong")


def test_a_tolerance_for_a_column_that_is_not_printed(command):
    outcome = command("hunt", "--run", f"{PROGRAM} right", *RANGES, "--rtol", "u0=1e-3")
    assert outcome.status == 2 and "u0" in outcome.err


@pytest.mark.ci
def test_the_seed_fixes_what_is_sent_and_only_short_decimals_in_range_are(hunt, tmp_path):
    logs = [tmp_path / name for name in "abc"]
    for log, seed in zip(logs, (1, 1, 2), strict=True):
        hunt(
            f"tee -a {shlex.quote(str(log))} | {PROGRAM} wrong",
            "--seed",
            seed,
            "-F",
            "1/90:1/60",
            "--budget",
            30,
        )
    first, again, other = (log.read_text().splitlines() for log in logs)
    assert first == again != other and len(set(first)) <= 30
    for line in first:
        assert re.fullmatch(r"0\.0\d{1,17} -0\.\d{1,17} [012]", line)
        F, W, _ = map(Fraction, line.split())
        assert Fraction(1, 90) <= F <= Fraction(1, 60) and Fraction("-0.49") <= W <= Fraction("-0.4")


def test_the_aims_reach_what_is_hard():
    probes = first_probes(Region.parse("state"), Random(0), 80)
    lines = {probe.line for probe in probes}
    # The pole is at -0.50022556045795993948 in PyORBIT's table.
    assert {"0.01 -0.50022556045795994 0", "0.01 0.6 0", "0.05 -0.6 4"} <= lines
    assert any(probe["W"] == 0 for probe in probes) and any(0 < abs(probe["W"]) < 1e-8 for probe in probes)
    F, W, n, _ = next(probe.inputs.values() for probe, aim in probes.items() if "barrier" in aim)
    assert pytest.approx(-2 * math.sqrt(F * float(eigenstate(F, W, n).z_u)), rel=1e-3) == W


def test_the_aims_reach_the_peaks_of_other_m():
    """To second order, (0, 0, 1) lies at -1/8 - 78 F²."""
    probes = first_probes(Region.parse("state", F="1e-4", W="-0.2:-0.1", n=0, m="-1"), Random(0), 20)
    assert any(abs(probe["W"] + 0.125 + 78e-8) < 1e-10 and probe["m"] == -1 for probe in probes)


def test_the_aims_for_resonances():
    probes = first_probes(Region.parse("resonance"), Random(0), 80)
    aimed = {aim: [probe for probe in probes if probes[probe] == aim] for aim in probes.values()}
    ground = {aim: [float(x["F"]) for x in aimed[aim] if x.line.endswith(" 0 0 0")] for aim in aimed}
    widths = [rate(F, 0, 0, 0) for F in ground["a width that underflows"]]
    assert any(0 < x < sys.float_info.min for x in widths) and 0 in widths
    assert any(1e-45 < x < 1e-38 for x in widths)
    # The barrier of the ground state closes near F = 0.2.
    top, *beyond = ground["the top of the barrier and beyond"][:3]
    assert 0.15 < top < 0.25 and min(beyond) > 0.45
    assert {"2 0 0", "0 2 0", "0 0 2"} <= {
        x.line.split(" ", 1)[1] for x in aimed["an extreme state of a shell"]
    }
    assert all(probe["F"] * Labels.of(probe.inputs).N ** 4 < 10.5 for probe in probes)


def test_a_state_program_that_ignores_m_is_caught(hunt):
    assert hunt(f"{PROGRAM} right", "-m", "-1:1", "-F", "0.002", "--budget", 25)[0] == 0
    status, document = hunt(f"{PROGRAM} without-m", "-m", "-1:1")
    assert (status, document["findings"][0]["stdin"]) == (1, "0.02 -0.4 0 1")


def test_a_program_that_does_not_print_m_is_judged_at_the_m_that_was_sent(hunt):
    assert hunt(f"{PROGRAM} rounded", "-m", "0:1", "-F", "0.002", "--budget", 25)[0] == 0


@pytest.fixture
def hunt_rates(command):
    def call(habit, *options):
        program = shlex.join([sys.executable, "-SI", str(Path(__file__).with_name("rate_program.py")), habit])
        usual = ["--kind", "resonance", "--n-v", 0, "--n-u", 0, "--rtol", 0.5, "--budget", 16, "--jobs", 1]
        outcome = command("hunt", "--run", program, *usual, "--json", *options)
        return outcome.status, json.loads(outcome.out)

    return call


def test_a_rate_program_that_ignores_m_is_caught(hunt_rates):
    assert hunt_rates("shuffled", "-F", "0.0025:0.003", "-m", "1", "--rtol", 0.9)[0] == 0
    status, document = hunt_rates("without-m", "-F", "0.0025:0.003", "-m", "1", "--rtol", 0.9)
    assert (status, document["findings"][0]["kind"], document["findings"][0]["inputs"]["m"]) == (
        1,
        "wrong",
        1,
    )


def test_a_width_that_underflows_is_found(hunt_rates):
    status, document = hunt_rates("float", "-F", "0.004:0.02", "-m", "0")
    assert status == 1 and all(Fraction(x["inputs"]["F"]) < 0.0062 for x in document["findings"])


def test_a_ground_state_rate_in_laboratory_units(hunt_rates):
    status, document = hunt_rates("ground", "-F", "80MV/cm:10GV/m", "-m", "0")
    assert status == 0 and "1/s" in " ".join(document["notes"])
    status, document = hunt_rates("ground", "-F", "80MV/cm:10GV/m", "-m", "0:1")
    assert (status, [finding["kind"] for finding in document["findings"][:1]]) == (1, ["wrong"])


def test_a_rate_program_is_pointed_to_its_kind(hunt):
    document = hunt("echo F,Gamma; echo 0.01,4e-27")[1]
    assert "--kind resonance" in document["findings"][0]["message"]


@pytest.mark.parametrize(
    ("program", "kind"),
    [
        ("exit 3", "crash"),
        ("true", "missing"),
        ("echo hello", "rubbish"),
        ("yes", "rubbish"),
        ("sleep 60", "hang"),
    ],
)
def test_a_program_that_never_answers(hunt, program, kind):
    status, document = hunt(program, "--timeout", 0.3 if kind == "hang" else 60)
    assert (status, [finding["kind"] for finding in document["findings"]]) == (1, [kind])
    assert document["counts"]["runs"] <= 3


@pytest.mark.parametrize(
    "options",
    [
        "-F 0:1",
        "-n 0.5",
        "-n -1:1",
        "-m 0:1.5",
        "--n-v 1",
        "--kind perturbation",
        "--kind resonance",
        "-F 1eV",
        "-W 1e999",
        "--timeout nan",
        "--nucleus proton",
        "--budget 0",
        "--run ./no-such-program",
    ],
)
def test_bad_input(command, options):
    outcome = command("hunt", "--run", "true", *RANGES, *options.split())
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)


def test_output_is_capped():
    assert MAX_OUTPUT < len(run_command("yes", "", 600).stdout) < 100 * MAX_OUTPUT
    assert run_command("yes | head -c 9000000 >&2; echo 1; echo 2 > /dev/stdout", "", 60)[::2] == (
        b"1\n2\n",
        0,
    )


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid):
    psutil = pytest.importorskip("psutil")
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("ending", ["wait", "exit"])
def test_no_child_outlives_a_run(ending):
    run = run_command(f"sleep 100 & echo $!; {ending}", "", 1 if ending == "wait" else 60)
    assert (run.status is None) == (ending == "wait")
    assert eventually(lambda: has_ended(int(run.stdout)))


@pytest.mark.skipif(not (shutil.which("pkill") and shutil.which("timeout")), reason="needs pkill and timeout")
def test_a_command_that_starts_a_group_of_its_own_is_stopped_too():
    run = run_command("timeout 100 sh -c 'echo $$; exec sleep 100'; true", "", 1)
    assert run.status is None and eventually(lambda: has_ended(int(run.stdout)))


@pytest.mark.ci
@pytest.mark.parametrize("stop, status", [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM)])
def test_an_interrupt_ends_the_whole_program(tmp_path, stop, status):
    pid = tmp_path / "pid"
    program = f"sleep 100 & echo $! > {shlex.quote(str(pid))}; wait"
    with subprocess.Popen(
        [sys.executable, "-m", "stark_ref", "hunt", "--run", program, *RANGES, "--timeout", "100"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert eventually(lambda: pid.exists() and pid.read_text())
        process.send_signal(stop)
        assert process.wait(30) == status and "Traceback" not in process.stderr.read()
    assert eventually(lambda: has_ended(int(pid.read_text())))
