"""The program under test: probes in, rows out, and what went wrong if they do not come."""

import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from stark_ref.checking.hunting.region import Probe
from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.grid import NoRowsError
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.results import read_results
from stark_ref.checking.rows import PrintedRow
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.running.text import decoded

MAX_OUTPUT = 4 * 2**20
_MAX_MESSAGES = 16 * MAX_OUTPUT
_POLL_SECONDS = 0.05
_CANNOT_RUN = (126, 127)  # the shell's statuses
_ECHO_TOLERANCE = Fraction(1, 1000)
_SHELL_SIGNAL_BASE = 128
# Its stdin ends with the run, or with this process. pkill reaches the group that `timeout` starts.
_REAPER = "exec 2>/dev/null; read -r line; kill -s KILL -- -{0}; pkill -KILL -s {0}"


class Trouble(NamedTuple):
    kind: str  # crash, hang, rubbish, missing or unjudged
    message: str


_NO_ROW = Trouble("missing", "it printed no row")


class Ending(NamedTuple):
    """`status` is None if the command had to be stopped: for too much output, or else for its time."""

    stdout: bytes
    stderr: bytes
    status: int | None


def run_command(command: str, lines: str, timeout: float) -> Ending:
    """Run a shell command in a session of its own, of which nothing is left afterwards."""
    deadline, pipe = time.monotonic() + timeout, subprocess.PIPE
    with tempfile.TemporaryFile() as stdin:
        stdin.write(lines.encode())
        stdin.seek(0)
        with subprocess.Popen(
            command, shell=True, stdin=stdin, stdout=pipe, stderr=pipe, start_new_session=True
        ) as run:
            with subprocess.Popen(_REAPER.format(run.pid), shell=True, stdin=pipe, start_new_session=True):
                while time.monotonic() < deadline:
                    # A child in the background may hold the pipes open after the command itself has ended.
                    has_ended = run.poll() is not None
                    if _is_flood(*_output(run, _POLL_SECONDS)) or has_ended:
                        break
                status = run.poll()
            return Ending(*_output(run, 1), status)


def _output(run: "subprocess.Popen[bytes]", seconds: float) -> tuple[bytes, bytes]:
    """All that it has printed so far."""
    try:
        return run.communicate(timeout=seconds)
    except subprocess.TimeoutExpired as unfinished:
        return unfinished.stdout or b"", unfinished.stderr or b""


def _is_flood(stdout: bytes, stderr: bytes) -> bool:
    return len(stdout) > MAX_OUTPUT or len(stderr) > _MAX_MESSAGES


@dataclass
class Program:
    command: str
    hints: Hints
    timeout: float
    runs: int = 0
    slowest: float = 0  # of the runs that answered every probe
    notes: dict[str, None] = field(default_factory=dict)  # what the reader took its columns to mean

    def ask(self, probes: Sequence[Probe], timeout: float) -> tuple[dict[Probe, PrintedRow], Trouble | None]:
        """The rows that came, with the inputs as they were sent, and the gravest trouble."""
        began = time.monotonic()
        ending = run_command(self.command, "".join(probe.line + "\n" for probe in probes), timeout)
        seconds = time.monotonic() - began
        self.runs += 1
        if self.runs == 1 and ending.status in _CANNOT_RUN and not ending.stdout:
            raise InputError(f"the command could not be started{_last_words(ending)}")
        if _is_flood(ending.stdout, ending.stderr):
            limits = f"{MAX_OUTPUT >> 20} MB, or {_MAX_MESSAGES >> 20} MB on stderr"
            return {}, Trouble("rubbish", f"it printed more than {limits}")
        if ending.status is None:
            return {}, Trouble("hang", f"it had not ended after {timeout:g} s")
        answers, trouble = self._read(probes, ending.stdout)
        if is_whole := len(answers) == len(probes):
            self.slowest = max(self.slowest, seconds)
        if ending.status:
            further = f" and {trouble.message}" if trouble and not is_whole else ""
            trouble = Trouble("crash", f"{_death(ending.status)}{further}{_last_words(ending)}")
            # Its last row may be cut short, and look like a wrong value.
            answers = answers if is_whole else {}
        return answers, trouble

    def _read(self, probes: Sequence[Probe], output: bytes) -> tuple[dict[Probe, PrintedRow], Trouble | None]:
        try:
            results = read_results(output, self.hints)
            answers = _matched(probes, results.rows)
        except NoRowsError:
            return {}, _NO_ROW
        except InputError as error:
            return {}, Trouble("rubbish", f"its output cannot be read: {error}")
        self.notes |= dict.fromkeys(results.notes)
        if len(answers) < len(probes):
            return answers, _NO_ROW
        return answers, Trouble("unjudged", ". ".join(results.unjudged[:3])) if results.unjudged else None


def _matched(probes: Sequence[Probe], rows: Sequence[PrintedRow]) -> dict[Probe, PrintedRow]:
    """Pair rows with probes. A program may echo its inputs with fewer digits, or in another order."""
    names, sent = list(probes[0].inputs), {frozenset(probe.inputs.items()): probe for probe in probes}
    for row in rows:
        others = {name for name, x in row.inputs.items() if x != INPUTS[name].default} - set(names)
        if others or not row.inputs.keys() >= set(names):
            message = f"line {row.line} has other inputs than the {', '.join(names)} that were sent"
            if "n_u" in row.inputs and "n_u" not in names:
                message += "; for rates and widths, use --kind resonance"
            raise InputError(message)
    exact = [sent.get(frozenset(row.inputs.items())) for row in rows]
    owners = [probe for probe in exact if probe]
    if not len(set(owners)) == len(rows) == len(probes):
        owners = _nearest_owners(probes, rows)
    answers = {}
    for probe, row in zip(owners, rows, strict=True):
        units = {name: unit for name, unit in row.units.items() if name in row.values}
        answers[probe] = replace(row, inputs=row.inputs | probe.inputs, units=units)
    return answers


def _nearest_owners(probes: Sequence[Probe], rows: Sequence[PrintedRow]) -> list[Probe]:
    """The order in which the probes were sent goes first, as close ones may be echoed alike."""
    # Weak fields differ only in their leading digits, which a program that prints few decimals does not give.
    for floor in (0, 1):
        distance = partial(_distance, floor=floor)
        if len(rows) == len(probes) and max(map(distance, rows, probes)) < _ECHO_TOLERANCE:
            return list(probes)
        owners, waiting = [], list(probes)
        for row in rows:
            nearest = min(waiting, key=partial(distance, row), default=None)
            if nearest is None or distance(row, nearest) >= _ECHO_TOLERANCE:
                break
            waiting.remove(nearest)
            owners.append(nearest)
        else:
            return owners
    raise InputError(f"line {rows[len(owners)].line} repeats a row, or answers inputs that were not sent")


def _distance(row: PrintedRow, probe: Probe, floor: int) -> Fraction:
    """How far the row's inputs are from the probe's. An error in F counts relative to F + `floor`."""
    distance = Fraction(0)
    for name, number in probe.inputs.items():
        echo = row.inputs[name]
        if INPUTS[name].is_real:
            distance = max(distance, abs(echo - number) / (abs(number) + (floor if name == "F" else 1)))
        elif echo != number:
            # The reader gives 0 for a label that is not printed. Ignoring one shows as a wrong value.
            distance += _ECHO_TOLERANCE / 10 if name != "n" and echo in (0, abs(number)) else 1
    return distance


def _death(status: int) -> str:
    number = -status if status < 0 else status - _SHELL_SIGNAL_BASE
    if number in set(signal.Signals):
        return f"it was ended by {signal.Signals(number).name}"
    return f"it ended with status {status}"


def _last_words(ending: Ending) -> str:
    lines = decoded(ending.stderr).strip().splitlines()
    return f"; its last message was {quoted(lines[-1], 200)}" if lines else ""
