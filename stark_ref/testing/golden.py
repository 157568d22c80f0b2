"""Proved rows to test against: those of the packaged tables, or of any other."""

from pathlib import Path
from typing import Any

from stark_ref.checking.formatting import number_text
from stark_ref.checking.hunting.region import Axis
from stark_ref.errors import InputError, needs_extra
from stark_ref.quantities import INPUTS, kind_of
from stark_ref.records import Row
from stark_ref.running.files import FileName
from stark_ref.tables.reader import TableReader
from stark_ref.testing.strategies import Range

_PACKAGED = ("golden.jsonl", "golden-m.jsonl", "golden-resonances.jsonl")


def golden_rows(table: FileName | None = None, *, kind: str | None = None, m: Range = None) -> list[Row]:
    """The rows of a table; only those of one `kind`, or with `m` in a range, if that is given.

    The packaged rows are states with m = 0 unless you ask for others: they have -2 ≤ m ≤ 3, and the kinds
    "state" and "resonance". All their inputs are doubles.

    >>> row = golden_rows()[0]
    >>> float(row.inputs["F"]), float(row.inputs["W"]), row.inputs["n"], round(float(row["z_v"]), 6)
    (0.01, -0.6, 0, 0.55182)
    >>> sorted({row.inputs["m"] for row in golden_rows(kind="resonance")})
    [-2, 0, 1]
    """
    tables: list[FileName] = [Path(__file__).with_name(x) for x in _PACKAGED] if table is None else [table]
    if table is None:
        kind = kind or "state"
        m = 0 if m is None and kind == "state" else m
    rows = [row for each in tables for row in TableReader(each)]
    for row in rows:
        if row.error:
            raise InputError(f"{table}: line {row.line} has no proved values: {row.error}")
    if kind is not None:
        rows = [row for row in rows if kind_of(row.inputs).name == kind]
    if m is not None:
        allowed = Axis.parse(m, INPUTS["m"])
        rows = [row for row in rows if row.inputs.get("m", 0) in allowed]
    if not rows:
        lacking = f"no row has kind={kind!r:.40} and m={m!r:.40}"
        if kind is None and m is None:
            lacking = f"{table} has no rows"
        raise InputError(f"{lacking}, so nothing would be tested")
    return rows


def golden_params(table: FileName | None = None, *, kind: str | None = None, m: Range = None) -> list[Any]:
    """`golden_rows` with readable ids, for `pytest.mark.parametrize("row", golden_params())`.

    >>> golden_params()[0].id
    'F=0.01,W=-0.6,n=0,m=0'
    """
    with needs_extra("test"):
        import pytest
    return [pytest.param(row, id=_name(row)) for row in golden_rows(table, kind=kind, m=m)]


def _name(row: Row) -> str:
    return ",".join(f"{name}={number_text(x, as_double=True)}" for name, x in row.inputs.items())
