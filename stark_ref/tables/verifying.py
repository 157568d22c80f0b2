"""`verify`: read a file and hand its rows to the verifier, which alone decides what is proved."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from stark_ref.errors import InputError, needs_extra
from stark_ref.quantities import COLUMNS, CONVENTIONS, INPUTS
from stark_ref.records import Row, read_number
from stark_ref.running.files import FileName
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.columns import Column
from stark_ref.tables.reader import TableReader
from stark_ref.units import RATE

if TYPE_CHECKING:
    from stark_ref.verifier.claims import Judgement
    from stark_ref.verifier.report import Finding, Verification


def verify(
    path: FileName, *, jobs: int | None = None, found: Callable[["Finding"], object] | None = None
) -> "Verification":
    """Prove each row of a table, of bare records or of a JSON export again, on Arb.

    The rows before any damage are still judged. `found` is called with each finding as it is made.

    >>> result = verify("tests/tables/version-1.jsonl", jobs=1)
    >>> result.passed, result.counts["proved"], result.findings
    (True, 6, [])
    """
    with needs_extra("verify"):
        import flint  # noqa: F401
    from stark_ref.verifier.report import Verification

    result = Verification(os.fspath(path))
    with closing(ordered_map(_judged, _rows_to_judge(result), jobs=jobs)) as rows:
        for row in rows:
            for finding in result.add_row(*row):
                if found:
                    found(finding)
    if not result.counts and not result.faults:
        result.faults.append(f"{result.path} holds no rows to verify")
    return result


def _rows_to_judge(result: "Verification") -> Iterator[Row]:
    from stark_ref.verifier.claims import foreign_convention

    reader = TableReader(result.path, heeds_units=True)
    try:
        for row in reader:
            holders = (reader.header, row.record.get("exported_from"), row.record)
            stated = (foreign_convention(each, CONVENTIONS) for each in holders if isinstance(each, dict))
            if convention := next(filter(None, stated), ""):
                result.add_foreign_row(convention)
            else:
                yield row
    except InputError as fault:
        result.faults.append(" ".join(str(fault).split()))


def _judged(row: Row) -> tuple[int, str, "Judgement"]:
    from stark_ref.verifier.claims import Notation, judge_record

    inputs = ", ".join(f"{name} = {value!s:.60}" for name, value in row.record["inputs"].items())
    notation = Notation(partial(read_number, name="each number"), _unit, {*INPUTS, *COLUMNS})
    return row.line, inputs, judge_record(row.record, row.inputs, notation)


def _unit(name: str, text: str) -> tuple[Fraction, Fraction]:
    if text.strip().lower() in ("au", "a.u.", "atomic"):
        return Fraction(1), Fraction(1)
    unit = (name == "Gamma" and RATE.find(text)) or Column.parse(f"{name} [{text}]").unit
    return unit.size, unit.power
