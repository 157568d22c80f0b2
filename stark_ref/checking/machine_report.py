"""The report of `check`, for programs: JSON and JUnit XML."""

import math
import sys
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.atom import HYDROGEN
from stark_ref.checking.comparison import Comparison
from stark_ref.checking.formatting import failure_lines, row_text
from stark_ref.checking.judging import Judgement
from stark_ref.checking.summary import CheckSummary
from stark_ref.records import spelled_inputs
from stark_ref.running.files import printable
from stark_ref.units import ATOMIC, Unit


def json_document(summary: CheckSummary, worst_rows: int) -> dict[str, Any]:
    criteria, quantities = summary.criteria, json_quantities(summary)
    for quantity, statistics in summary.statistics.items():
        quantities[quantity]["worst_lines"] = [each.row.line for each in statistics.ranked[:worst_rows]]
    return {
        "passed": summary.passed,
        "rests_on_estimate": bool(summary.estimated),
        "counts": summary.counts,
        "inputs_mean": criteria.inputs_mean,
        "ulps_of": criteria.number_format,
        "quantities": quantities,
        "slips": [asdict(slip) for slip in summary.slips],
        "notes": summary.notes,
        "unjudged": list(summary.unjudged),
        "rows": [{"line": x.row.line} | json_row(x, criteria.inputs_mean) for x in summary.judgements],
    }


def json_quantities(summary: CheckSummary) -> dict[str, dict[str, Any]]:
    return {
        quantity: {
            "rows": len(statistics.ranked),
            "failed": statistics.failed,
            "worst_relative": json_number(statistics.worst),
            "rms_relative": json_number(statistics.rms),
            "digits": _digits(statistics.digits),
            "worst_ulps": json_number(statistics.ulps),
            "tolerance": statistics.tolerance.texts(),
        }
        for quantity, statistics in summary.statistics.items()
    }


def json_row(judgement: Judgement, inputs_mean: str) -> dict[str, Any]:
    row: dict[str, Any] = {
        "inputs": spelled_inputs(judgement.row.inputs),
        "passed": judgement.passed is True,
        "errors": {x: _json_error(y, judgement.row.units.get(x)) for x, y in judgement.comparisons.items()},
    }
    if inputs_mean != "decimal" or judgement.row.atom != HYDROGEN:
        row["inputs_taken"] = spelled_inputs(judgement.row.inputs_as(inputs_mean))
    if judgement.reason:
        row["reason"] = judgement.reason
    if judgement.verdict_changes_with:
        row["verdict_changes_with"] = list(judgement.verdict_changes_with)
    return row


def _json_error(comparison: Comparison, unit: Unit | None) -> dict[str, Any]:
    error = {
        "passed": comparison.passed is True,
        "relative": json_number(comparison.relative),
        "absolute": json_number(comparison.absolute),
        "ulps": json_number(comparison.ulps),
        "digits": _digits(comparison.digits),
        "value": comparison.value.text,
        "reference": Enclosure(comparison.reference, status=comparison.status).record(),
    }
    if unit and unit.name != ATOMIC.name:
        error["unit"] = unit.name
    return error if comparison.condition is None else error | {"condition": json_number(comparison.condition)}


def json_number(size: Ball | None) -> float | None:
    """JSON has no infinity, so sizes stop at the largest double."""
    return None if size is None else sys.float_info.max if size.log2() > 1023 else float(size)


def _digits(digits: float) -> float | None:
    return None if math.isinf(digits) else math.floor(100 * digits) / 100


def junit_xml(summary: CheckSummary, name: str) -> bytes:
    """One test case a row. A row, a line or a column that was not judged is an error."""
    name = printable(name)
    total, failed, unjudged = len(summary.judgements), summary.count(False), summary.count(None)
    left_out = len(summary.unjudged)
    counts = {"tests": str(total + left_out), "failures": str(failed), "errors": str(unjudged + left_out)}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=f"stark-ref check {name}", skipped="0")
    for judgement in summary.judgements:
        title = f"line {judgement.row.line}: {row_text(judgement.row)}"
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=title)
        if not judgement.passed:
            lines = failure_lines(judgement)
            tag = "error" if judgement.passed is None else "failure"
            ElementTree.SubElement(case, tag, message=lines[0]).text = "\n".join(lines)
    for text in map(printable, summary.unjudged):
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=text.partition(";")[0])
        ElementTree.SubElement(case, "error", message=text)
    ElementTree.SubElement(suite, "system-out").text = "\n".join([*map(str, summary.slips), *summary.notes])
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"
