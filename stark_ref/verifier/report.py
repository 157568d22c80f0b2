"""From the verdicts on a file's rows to the verdict on the file."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from stark_ref.verifier.claims import Judgement
from stark_ref.verifier.judging import Verdict

# From the gravest outcome down, with the exit status of each.
_STATUS = {"false": 1, "invalid": 2, "undecided": 3, "proved": 0}


class Finding(NamedTuple):
    """A claim that is not proved, with the line and the inputs of its row."""

    line: int
    inputs: str
    verdict: Verdict

    def __str__(self) -> str:
        name, outcome, reason = self.verdict.name or "the row", self.verdict.outcome, self.verdict.reason
        return f"line {self.line} ({self.inputs}): {name:.40} is {outcome}: {reason}"


@dataclass
class Verification:
    """What `verify` found in one file. It is true if it `passed`, and prints as the command does.

    `counts` has the number of rows that are "proved", "undecided", "invalid" and "false". `findings` has the
    `line`, the `inputs` and the `verdict` of each claim that is not proved. `faults` says why the file
    could not be read to its end.
    """

    path: str
    counts: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list, repr=False)
    faults: list[str] = field(default_factory=list)
    _foreign: Counter[str] = field(default_factory=Counter, repr=False)
    _noted: Counter[str] = field(default_factory=Counter, repr=False)

    @property
    def passed(self) -> bool:
        """Whether the file is whole, and every claim in it is proved."""
        return self.exit_status == 0

    @property
    def exit_status(self) -> int:
        """That of the command: 1 if a claim is false, else 2 for damage, else 3 if a claim is undecided."""
        return _STATUS["invalid" if self.faults and not self.counts["false"] else _gravest(+self.counts)]

    @property
    def gravity(self) -> int:
        """Of several files, the gravest gives the exit status."""
        return -list(_STATUS.values()).index(self.exit_status)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join([*(f"{self.path}, {each}" for each in self.findings), *self.summary(), *self.faults])

    def summary(self) -> Iterator[str]:
        """The lines that follow the findings: the counts, and what a proof of them leaves open."""
        for convention, count in self._foreign.items():
            why = f"the file states {convention}, which is not ours"
            yield f"{self.path}: {_rows(count)} not judged, as {why}"
        if not self.counts:
            return
        counts = ", ".join(f"{self.counts[each]} {each}" for each in reversed(_STATUS) if self.counts[each])
        followed, poles, alone, steps = (self._noted[key] for key in ("followed", "poles", "alone", "steps"))
        notes = {
            "resonance labels were followed from zero field, which is unproved": followed,
            f"in {alone} of {poles} the pole is proved to be the only one around the claim": poles,
            f"{steps} numbers on the way, under 'stages' or 'steps', were not judged": steps,
        }
        yield "; ".join([f"{self.path}: {_rows(self.counts.total())}, {counts}", *filter(notes.get, notes)])

    def add_row(self, line: int, inputs: str, judged: Judgement) -> list[Finding]:
        """Count a row, and give its findings."""
        outcome = _gravest(verdict.outcome for verdict in judged.verdicts)
        self.counts[outcome] += 1
        self._noted["steps"] += judged.steps
        if outcome == "proved":
            alone = judged.is_pole and all(verdict.alone for verdict in judged.verdicts)
            self._noted.update(followed=judged.has_labels, poles=judged.is_pole, alone=alone)
        findings = [
            Finding(line, inputs, verdict) for verdict in judged.verdicts if verdict.outcome != "proved"
        ]
        self.findings += findings
        return findings

    def add_foreign_row(self, convention: str) -> None:
        self.counts["undecided"] += 1
        self._foreign[convention] += 1


def _gravest(outcomes: Iterable[str]) -> str:
    """Where there is nothing to judge, nothing is proved."""
    return min(outcomes, key=list(_STATUS).index, default="invalid")


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count} rows"
