"""What a hunt found, as text and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from stark_ref.checking.documents import json_quantities, json_row
from stark_ref.checking.hunting.search import Finding
from stark_ref.checking.hunting.trials import Trials
from stark_ref.checking.report import totals_lines
from stark_ref.checking.rows import READINGS
from stark_ref.checking.summary import Summary
from stark_ref.checking.wording import failure_lines, inputs_text
from stark_ref.records import spelled_inputs


def _counts(trials: Trials, summary: Summary) -> dict[str, int]:
    return {
        "tried": len(trials.aims),
        "runs": trials.program.runs,
        "passed": summary.count(True),
        "failed": summary.count(False),
        "not_judged": summary.count(None),
        "unanswered": len(trials.aims) - len(trials.verdicts),
    }


def json_document(findings: Sequence[Finding], trials: Trials, summary: Summary, seed: int) -> dict[str, Any]:
    return {
        "passed": not findings and summary.exit_status == 0,
        "seed": seed,
        "counts": _counts(trials, summary),
        "quantities": json_quantities(summary),
        "slips": [asdict(slip) for slip in summary.slips],
        "findings": [
            {"kind": each.kind, "inputs": spelled_inputs(each.point.inputs), "passed": False, "errors": {}}
            | (json_row(each.verdict, trials.criteria.reading) if each.verdict else {})
            | {"stdin": each.point.line, "aim": each.aim, "message": each.message}
            for each in findings
        ],
    }


def report_lines(findings: Sequence[Finding], trials: Trials, summary: Summary, seed: int) -> Iterator[str]:
    if summary.statistics:
        yield from (*totals_lines(summary), "")
    for finding in findings:
        yield f"{finding.kind}: '{finding.point.line}' (aimed at {finding.aim}): {finding.message}"
        if finding.verdict:
            yield from (f"  {line}" for line in failure_lines(finding.verdict))
            for reading in finding.verdict.other_readings:
                yield f"  It passes if the inputs mean {READINGS[reading]} (--inputs {reading})."
    yield from (f"Likely slip: {slip}" for slip in summary.slips)
    for verdict in [each for each in summary.verdicts if each.passed is None][:3]:
        yield f"Not judged: {inputs_text(verdict.row.inputs)}: {verdict.reason}"
    counts = _counts(trials, summary)
    outcomes = [f"{counts[key]} {key.replace('_', ' ')}" for key in list(counts)[2:] if counts[key]]
    headline = "FOUND" if findings else "NOT ALL JUDGED" if summary.exit_status else "NOTHING FOUND"
    yield (
        f"{headline}: of {counts['tried']} inputs in {counts['runs']} runs "
        f"(seed {seed}), {', '.join(outcomes)}."
    )
