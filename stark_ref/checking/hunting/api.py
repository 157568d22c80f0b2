"""`hunt`: look for the inputs on which a program is worst."""

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from stark_ref.arithmetic.exact import Number, integer
from stark_ref.atom import HYDROGEN
from stark_ref.checking.criteria import parse_options
from stark_ref.checking.formatting import compact_inputs, failure_lines
from stark_ref.checking.hunting.program import Program
from stark_ref.checking.hunting.region import RANGED, Region
from stark_ref.checking.hunting.search import Finding, Trials, search
from stark_ref.checking.machine_report import json_quantities, json_row
from stark_ref.checking.report import totals_lines
from stark_ref.checking.rows import INPUT_MEANINGS
from stark_ref.checking.summary import CheckSummary, summarise
from stark_ref.errors import InputError
from stark_ref.records import spelled_inputs
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.progress import progress

_MOST_INPUTS = 10**6
_LONGEST_TIMEOUT = 86_400
_MOST_NOTES = 8
_HEADLINES = {0: "NOTHING FOUND", 1: "FOUND", 3: "NOT ALL JUDGED"}


@dataclass(frozen=True, repr=False)
class HuntResult:
    """What a hunt found. `str(result)` is the report that `stark-ref hunt` prints.

    Each of `findings` has a `kind`, a `message`, and in `probe.inputs` the inputs that show it. `counts` has
    those of the inputs and the runs.
    """

    findings: list[Finding]
    counts: dict[str, int]
    summary: CheckSummary
    seed: int

    @property
    def exit_status(self) -> int:
        """1 for a wrong value, a crash, a hang or rubbish; else 3 if something was not judged; else 0."""
        kinds = {finding.kind for finding in self.findings}
        return 1 if kinds - {"unjudged"} else self.summary.exit_status or (3 if kinds else 0)

    @property
    def passed(self) -> bool:
        """Whether every run ended well, and all that it printed was judged and held, or was waived."""
        return self.exit_status == 0

    def record(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "passed": self.passed,
            "seed": self.seed,
            "counts": self.counts,
            "quantities": json_quantities(self.summary),
            "slips": [asdict(slip) for slip in self.summary.slips],
            "notes": self.summary.notes,
            "findings": [
                {
                    "kind": each.kind,
                    "inputs": spelled_inputs(each.probe.inputs),
                    "passed": False,
                    "errors": {},
                }
                | (json_row(each.judgement, self.summary.criteria.inputs_mean) if each.judgement else {})
                | {"stdin": each.probe.line, "aim": each.aim, "message": each.message}
                for each in self.findings
            ],
        }

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        if self.summary.statistics:
            yield from (*totals_lines(self.summary), "")
        for finding in self.findings:
            yield f"{finding.kind}: '{finding.probe.line}' (aimed at {finding.aim}): {finding.message}"
            if finding.judgement:
                yield from (f"  {line}" for line in failure_lines(finding.judgement))
                for meaning in finding.judgement.verdict_changes_with:
                    yield f"  It passes if the inputs mean {INPUT_MEANINGS[meaning]} (--inputs {meaning})."
        yield from (f"Likely slip: {slip}" for slip in self.summary.slips)
        for judgement in [each for each in self.summary.judgements if each.passed is None][:3]:
            yield f"Not judged: {compact_inputs(judgement.row.inputs)}: {judgement.reason}"
        yield from self.summary.notes
        others = dict(self.counts)
        tried, runs = others.pop("tried"), others.pop("runs")
        outcomes = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in others.items() if count)
        headline = _HEADLINES[self.exit_status]
        yield f"{headline}: of {tried} inputs in {runs} runs (seed {self.seed}), {outcomes}."


def hunt(
    run: str, kind: str = "state", *, seed: int = 0, budget: Number = 600, timeout: float = 10,
    jobs: int | None = None, max_seconds: float = DEFAULT_BUDGET.seconds,
    max_memory: float = DEFAULT_BUDGET.megabytes, **options: Any,
) -> HuntResult:  # fmt: skip
    """Run the shell command `run` on at most `budget` inputs, and look for those on which it is worst.

    The keywords are the options of `stark-ref hunt`. A range is its text, as in F="0.01:0.05", or a pair of
    ends. The tolerances, `map`, `ignore`, `ignore_text` and `nucleus` are as in `check`.

    >>> hunt("exit 3", F=("1/100", "1/20"), budget=5).findings[0].message
    'it ended with status 3 and it printed no row'
    """
    if os.name != "posix":
        raise InputError("hunt needs process groups, as on Linux, macOS or WSL")
    if not isinstance(run, str) or not run.strip():
        raise InputError("--run needs a shell command")
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds")
    if (most := integer(budget, "--budget", 1)) > _MOST_INPUTS:
        raise InputError(f"--budget must be at most {_MOST_INPUTS}")
    region = Region.parse(kind, **{name: options.pop(name, None) for name in RANGED})
    criteria, hints = parse_options(**options, budget=Budget(max_seconds, max_memory))
    if kind == "state" and hints.atom != HYDROGEN:
        raise InputError("states are for hydrogen alone; another nucleus needs --kind resonance")
    program = Program(run, hints, timeout)
    with progress("inputs", most) as advance:
        trials = Trials(program, criteria, most, jobs, advance)
        findings = search(trials, region, seed)
    summary = summarise(list(trials.judgements.values()), criteria, list(program.notes)[:_MOST_NOTES])
    unanswered = len(trials.aims) - len(trials.judgements)
    counts = {"tried": len(trials.aims), "runs": program.runs, **summary.counts, "unanswered": unanswered}
    return HuntResult(findings, counts, summary, seed)
