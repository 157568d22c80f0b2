"""Each row of the benchmark gives two clocks, ours and its peer's. A clock returns seconds of CPU time."""

import random
import shutil
import statistics
import subprocess
import sys
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from tests.benchmark import peers
from tests.benchmark.clocks import cpu_time, process_usage

ROOT = Path(__file__).parents[2]
_CALL = """
import time, stark_ref
from stark_ref import eigenstate, find_resonances, resonance
resonance("0.07", digits=5), eigenstate(1, 1), {warm_up}
start = time.process_time()
{code}
print(time.process_time() - start)
"""


class Package:
    """A compiled copy of a checkout's package, in the current folder."""

    def __init__(self, checkout, name):
        self._python = ["env", f"PYTHONPATH={name}", sys.executable]
        shutil.copytree(checkout / "stark_ref", Path(name, "stark_ref"))
        subprocess.run([sys.executable, "-m", "compileall", "-q", name], check=True)

    def command(self, line):
        return process_usage([*self._python, "-m", "stark_ref", *line.split()]).cpu

    def call(self, code, warm_up=""):
        """In a new process, so that nothing is cached, and without the imports."""
        return float(process_usage([*self._python, "-c", _CALL.format(code=code, warm_up=warm_up)]).output)


class Row(NamedTuple):
    work: str
    peer: str
    clocks: object  # (our package, the release's) -> our clock and the peer's
    aim: str = ""


RELEASE, CLIENT = "release 1.1", "a state of the C++ client"
_draw = random.Random(0)
PAPERS_RANGE = [
    (f"{_draw.uniform(0.01, 0.05):.4f}", f"{_draw.uniform(-0.6, 0.6):.4f}", _draw.randint(0, 4))
    for _ in range(200)
]


def command(line, aim, work=None, table=None):
    """`table` is the release's command for the file that `line` reads."""

    def clocks(ours, release):
        if table:
            release.command(f"{table} --force -o table.jsonl")
        return partial(ours.command, f"{line} --jobs 1"), partial(release.command, f"{line} --jobs 1")

    return Row(work or f"`{line}`", RELEASE, clocks, aim)


def verifying(work, table, aim):
    return command("verify table.jsonl", aim, f"`verify` of {work}", table)


def call(work, code, aim):
    return Row(work, RELEASE, lambda *both: [partial(each.call, code) for each in both], aim)


@cache
def _compiled(compiler, source, *flags):
    subprocess.run([compiler, "-O2", "-o", Path(source).stem, ROOT / "tests" / source, *flags], check=True)
    return Path(Path(source).stem).resolve()


def _client_state():
    lines = "".join("{} {} {}\n".format(*case) for case in PAPERS_RANGE)
    return process_usage([_compiled("g++", "client/stark_client.cpp")], lines).cpu / len(PAPERS_RANGE)


def in_states(work, code, aim="", count=1, warm_up=""):
    return Row(work, CLIENT, lambda ours, _: (lambda: ours.call(code, warm_up) / count, _client_state), aim)


def _median_state(*_):
    from stark_ref import eigenstate

    def theirs(case):
        lines = "{} {} {}\n".format(*case) * 10
        return (process_usage([client], lines).cpu - start_up) / 10

    client = _compiled("g++", "client/stark_client.cpp")
    start_up = min(process_usage([client]).cpu for _ in range(10))
    # State by state in turns, so that a change in the machine's speed meets both.
    times = [(cpu_time(partial(eigenstate, *case), 3), theirs(case)) for case in PAPERS_RANGE]
    return [partial(statistics.median, each) for each in zip(*times, strict=True)]


def _master(*_):
    from stark_ref import master

    calls = partial(master, **peers.MASTER), partial(peers.arb_series, *peers.tuned_arb_series(30))
    return [partial(cpu_time, each, 10) for each in calls]


def _routine(*_):
    program = _compiled("gcc", "benchmark/rate.c", f"-I{ROOT / 'certificates'}", "-lm")
    return [partial(float, f"{nanoseconds}e-9") for nanoseconds in process_usage([program]).output.split()]


def _check(ours, _):
    table = f"{_STATES} --force -o table.jsonl --jobs 1"
    ours.command(table)
    ours.command("export table.jsonl --no-conditions --force -o table.csv")
    return partial(ours.command, "check table.csv --jobs 1"), partial(ours.command, table)


def _start(ours, _):
    imports = [sys.executable, "-c", "import mpmath, gmpy2"]
    return partial(ours.command, "state -F 1/40 -W -1/2"), lambda: process_usage(imports).cpu


_STATES = "table -F 1/100,1/40,1/20 -W -0.6:0.6:21 -n 0,2,4"
_POLES = [
    ("1/400", 0, 2, 0),
    ("1/4000", 3, 1, 0),
    ("1/10000", 2, 2, 2),
    ("1/80000", 9, 0, 0),
    ("1/80000", 3, 5, 1),
]
ROWS = {
    "state": Row("a 30-digit state, median of 200", CLIENT, _median_state, "at most 1.3"),
    "paper-state": in_states(
        "the same by the paper method, mean of 8",
        f"[eigenstate(*case, method='paper') for case in {PAPERS_RANGE[:8]}]",
        count=8,
    ),
    "master": Row("`master` at x = 1000, 30 digits", "a tuned plain series on Arb", _master),
    "ground-pole": in_states("the ground-state pole at F = 1/100, 30 digits", "resonance('1/100')"),
    "paper-pole": in_states(
        "the same by the paper method, 14 digits", "resonance('1/100', digits=14, method='paper')"
    ),
    "pole": call("5 poles with N from 3 to 10", f"[resonance(*pole) for pole in {_POLES}]", "2.5"),
    "window": call(
        "the window from -640 to -560 cm⁻¹ at 16.8 kV/cm, 6 digits",
        "find_resonances('16.8kV/cm', '-640:-560cm-1', max_width='1cm-1', digits=6)",
        "3",
    ),
    "spectrum": command("spectrum -F 5714V/cm -W -200:100:24cm-1 --initial 2s --digits 10", "1.5"),
    "plot": command(
        "plot spectrum -F 5714V/cm -W -300:-240cm-1 --initial 2s --linewidth 1cm-1 -o s.png", "1.5"
    ),
    "evolve": command("evolve -F 1/20 -t 0:4:5 --at 0.5,0.5", "1.5"),
    "pulse": in_states(
        "a pulse of two cycles, F = 0.0534 and ω = 0.057, to 1e-8",
        'stark_ref.pulse(F="0.0534", omega="0.057", cycles=2, tolerance=1e-8)',
        "at most 3000",
        warm_up="stark_ref.pulse(F=0.01, hold=1)",
    ),
    "verify-poles": verifying("a pole at 40 fields", "table -F 0.0005:0.003:40 --n-v 1 --n-u 2", "3"),
    "verify-states": verifying("189 states", _STATES, "1.7"),
    "verify-overlaps": verifying("84 overlaps", "table -F 1/100,1/20 -W -0.6:0.6:21 -n 0,3 --overlap", "1.7"),
    "verify-spectra": verifying(
        "8 points of a spectrum", "spectrum -F 1/100 -W -0.1:0.1:8 --digits 10", "1.7"
    ),
    "check": Row("`check` of 189 states", "`table` of them", _check),
    "start": Row("`state`, the whole process", "`import mpmath, gmpy2`", _start),
    "routine": Row("a call of `ground_rate.h`", "Landau's formula", _routine),
}
