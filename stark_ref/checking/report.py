"""The report of `check`, for people."""

from collections.abc import Iterator

from stark_ref.checking.formatting import (
    digits_text,
    reference_text,
    row_text,
    size_text,
    ulps_text,
    value_text,
)
from stark_ref.checking.rows import INPUT_MEANINGS
from stark_ref.checking.summary import CheckSummary, Statistics
from stark_ref.running.text import aligned

_LISTED = 10


def report_lines(summary: CheckSummary, worst_rows: int) -> Iterator[str]:
    if summary.statistics:
        yield from totals_lines(summary)
    for quantity, statistics in summary.statistics.items() if worst_rows else ():
        yield from ("", f"Worst rows of {quantity}:")
        yield from aligned(_worst(quantity, statistics, worst_rows), "  ")
    rows = [f"line {x.row.line}  {row_text(x.row)}: {x.reason}" for x in summary.judgements if x.reason]
    shown = max(worst_rows, _LISTED)
    for heading, items in (("Rows that could not be compared:", rows), ("Not judged:", summary.unjudged)):
        if items:
            yield from ("", heading, *(f"  {item}" for item in items[:shown]))
        if len(items) > shown:
            yield f"  and {len(items) - shown} more; --json lists them all"
    yield ""
    yield from (f"Likely slip: {slip}" for slip in summary.slips)
    yield from summary.notes
    yield _conclusion(summary)


def totals_lines(summary: CheckSummary) -> Iterator[str]:
    criteria = summary.criteria
    heading = ("quantity", "rows", "failed", "worst error", "RMS error", "digits", "ULPs", "tolerance")
    yield from aligned([heading, *(_totals(*item) for item in summary.statistics.items())])
    meaning = INPUT_MEANINGS[criteria.inputs_mean]
    yield f"Errors are relative, ULPs are of {criteria.number_format}, and the inputs mean {meaning}."
    if summary.estimated:
        yield f"The verdict on {', '.join(summary.estimated)} rests on an estimate, and not on a proof."
    if criteria.condition:
        yield "rtol and ulps are multiplied by each value's condition number, where that is above 1."


def _totals(quantity: str, statistics: Statistics) -> tuple[str, ...]:
    counts = str(len(statistics.ranked)), str(statistics.failed)
    errors = size_text(statistics.worst), size_text(statistics.rms), digits_text(statistics.digits)
    return quantity, *counts, *errors, ulps_text(statistics.ulps), str(statistics.tolerance)


def _worst(quantity: str, statistics: Statistics, count: int) -> Iterator[list[str]]:
    for judgement in statistics.ranked[:count]:
        comparison = judgement.comparisons[quantity]
        cells = [
            f"line {judgement.row.line}",
            "ok" if comparison.passed else "FAIL",
            "-" if comparison.passed and comparison.relative is None else size_text(comparison.relative),
            row_text(judgement.row),
            f"yours {value_text(comparison)}",
            f"{comparison.status} {reference_text(comparison)}",
        ]
        if comparison.condition is not None:
            cells.append(f"condition {size_text(comparison.condition)}")
        yield cells


def _conclusion(summary: CheckSummary) -> str:
    total, failed, unjudged = len(summary.judgements), summary.count(False), summary.count(None)
    left_out = f"{len(summary.unjudged)} line(s) or column(s)" if summary.unjudged else ""
    if failed:
        others = " and ".join(filter(None, (f"{unjudged} more" if unjudged else "", left_out)))
        return f"FAILED: {failed} of {total} rows" + (f"; {others} not judged." if others else ".")
    if unjudged:
        return f"NOT JUDGED: {unjudged} of {total} rows" + (f", and {left_out}." if left_out else ".")
    return f"NOT JUDGED: {left_out}; the rest holds." if left_out else f"PASSED: {total} of {total} rows."
