"""The program under test: points in, rows out, and what went wrong if they do not come."""

import signal
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from stark_ref.checking.hunting.process import MAX_OUTPUT, Ending, run_command
from stark_ref.checking.hunting.region import Point
from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.columns import Renames
from stark_ref.checking.reading.results import read_results
from stark_ref.checking.rows import PrintedRow
from stark_ref.errors import InputError

_CANNOT_RUN = (126, 127)  # the shell's statuses
_ECHO_TOLERANCE = Fraction(1, 1000)
_SHELL_SIGNAL_BASE = 128


class Trouble(NamedTuple):
    kind: str  # crash, hang, rubbish or missing
    message: str


@dataclass
class Program:
    command: str
    renames: Renames
    timeout: float
    runs: int = 0
    slowest: float = 0  # of the runs that went well

    def ask(self, points: Sequence[Point], timeout: float) -> tuple[dict[Point, PrintedRow], Trouble | None]:
        """The rows that came, with the inputs as they were sent, whatever the exit status."""
        ending = run_command(self.command, "".join(point.line + "\n" for point in points).encode(), timeout)
        self.runs += 1
        if self.runs == 1 and ending.status in _CANNOT_RUN and not ending.stdout:
            raise InputError(f"the command could not be started{_last_words(ending)}")
        if ending.is_flood:
            return {}, Trouble("rubbish", f"it printed more than {MAX_OUTPUT >> 20} MB")
        if ending.status is None:
            return {}, Trouble("hang", f"it had not ended after {timeout:g} s")
        try:
            rows = read_results(ending.stdout, self.renames).rows if ending.stdout.strip() else []
            answers = _matched(points, rows)
            trouble = Trouble("missing", "it printed no row") if len(answers) < len(points) else None
        except InputError as error:
            answers, trouble = {}, Trouble("rubbish", f"its output cannot be read: {error}")
        if trouble is None:
            self.slowest = max(self.slowest, ending.seconds)
        elif ending.status:
            # Its last row may have been cut short, and would pass for a wrong value.
            return {}, Trouble("crash", f"{_death(ending.status)} and {trouble.message}{_last_words(ending)}")
        return answers, trouble


def _matched(points: Sequence[Point], rows: Sequence[PrintedRow]) -> dict[Point, PrintedRow]:
    """Pair rows with points. A program may echo its inputs with fewer digits, or in another order."""
    for row in rows:
        if row.inputs.keys() != {"F", "W", "n", "m"} or row.inputs["m"]:
            raise InputError(f"line {row.line} has other inputs than the F, W and n that were sent")
    echoes = [
        Point(Fraction(row.inputs["F"]), Fraction(row.inputs["W"]), int(row.inputs["n"])) for row in rows
    ]
    if len(echoes) == len(points) and set(echoes) == set(points):
        owners = echoes
    elif len(echoes) == len(points) and max(map(_distance, echoes, points)) < _ECHO_TOLERANCE:
        owners = list(points)
    else:
        owners, waiting = [], list(points)
        for row, echo in zip(rows, echoes, strict=True):
            nearest = min(waiting, key=lambda point: _distance(echo, point), default=None)
            if nearest is None or _distance(echo, nearest) >= _ECHO_TOLERANCE:
                raise InputError(f"line {row.line} repeats a row, or answers inputs that were not sent")
            waiting.remove(nearest)
            owners.append(nearest)
    return {point: replace(row, inputs=point.inputs) for point, row in zip(owners, rows, strict=True)}


def _distance(echo: Point, point: Point) -> Fraction:
    in_F, in_W = abs(echo.F - point.F) / (1 + point.F), abs(echo.W - point.W) / (1 + abs(point.W))
    return max(in_F, in_W) + abs(echo.n - point.n)


def _death(status: int) -> str:
    number = -status if status < 0 else status - _SHELL_SIGNAL_BASE
    if number in set(signal.Signals):
        return f"it was ended by {signal.Signals(number).name}"
    return f"it ended with status {status}"


def _last_words(ending: Ending) -> str:
    lines = ending.stderr.decode(errors="replace").strip().splitlines()
    return f"; its last message was {quoted(lines[-1], 200)}" if lines else ""
