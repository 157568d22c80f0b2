"""The report of `check`, for people."""

from collections.abc import Iterator

from stark_ref.checking.rows import READINGS
from stark_ref.checking.summary import CheckSummary, Statistics
from stark_ref.checking.wording import (
    aligned,
    digits_text,
    reference_text,
    row_text,
    size_text,
    ulps_text,
    value_text,
)


def report_lines(summary: CheckSummary, worst_rows: int) -> Iterator[str]:
    if summary.statistics:
        yield from totals_lines(summary)
    for quantity, statistics in summary.statistics.items() if worst_rows else ():
        yield from ("", f"Worst rows of {quantity}:", *aligned(_worst(quantity, statistics, worst_rows)))
    if uncompared := [judgement for judgement in summary.judgements if judgement.reason]:
        shown = max(worst_rows, 10)
        yield from ("", "Rows that could not be compared:")
        for judgement in uncompared[:shown]:
            yield f"  line {judgement.row.line}  {row_text(judgement.row)}: {judgement.reason}"
        if uncompared[shown:]:
            yield f"  and {len(uncompared) - shown} more; --json lists them all"
    yield ""
    yield from (f"Likely slip: {slip}" for slip in summary.slips)
    yield from summary.notes
    yield _conclusion(summary)


def totals_lines(summary: CheckSummary) -> Iterator[str]:
    criteria = summary.criteria
    heading = ("quantity", "rows", "failed", "worst error", "RMS error", "digits", "ULPs", "tolerance")
    yield from aligned([heading, *(_totals(*item) for item in summary.statistics.items())], indent="")
    meaning = READINGS[criteria.reading]
    yield f"Errors are relative, ULPs are of {criteria.number_format}, and the inputs mean {meaning}."
    if criteria.condition:
        yield "rtol and ulps are multiplied by each value's condition number, where that is above 1."


def _totals(quantity: str, statistics: Statistics) -> tuple[str, ...]:
    return (
        quantity,
        str(len(statistics.ranked)),
        str(statistics.failed),
        size_text(statistics.worst),
        size_text(statistics.rms),
        digits_text(statistics.digits),
        ulps_text(statistics.ulps),
        str(statistics.tolerance),
    )


def _worst(quantity: str, statistics: Statistics, count: int) -> Iterator[list[str]]:
    for judgement in statistics.ranked[:count]:
        comparison = judgement.comparisons[quantity]
        cells = [
            f"line {judgement.row.line}",
            {True: "ok", False: "FAIL", None: "?"}[comparison.passed],
            size_text(comparison.relative),
            row_text(judgement.row),
            f"yours {value_text(comparison)}",
            f"proved {reference_text(comparison)}",
        ]
        yield cells + [f"condition {size_text(comparison.condition)}"] * (comparison.condition is not None)


def _conclusion(summary: CheckSummary) -> str:
    total, failed, unjudged = len(summary.judgements), summary.count(False), summary.count(None)
    if failed:
        return f"FAILED: {failed} of {total} rows" + (f"; {unjudged} more not judged." if unjudged else ".")
    return f"NOT JUDGED: {unjudged} of {total} rows." if unjudged else f"PASSED: {total} of {total} rows."
