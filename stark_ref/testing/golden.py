"""Proved rows to test against: those of the packaged table, or of any other."""

import os
from importlib import resources
from typing import Any

from stark_ref.checking.wording import number_text
from stark_ref.errors import InputError, MissingExtraError
from stark_ref.records import Row
from stark_ref.tables.reading import TableReader


def golden_rows(table: str | os.PathLike[str] | None = None) -> list[Row]:
    """The rows of a table. The packaged one spans the paper's range, and all its inputs are doubles.

    >>> row = golden_rows()[0]
    >>> float(row.inputs["F"]), float(row.inputs["W"]), row.inputs["n"], round(float(row["z_v"]), 6)
    (0.01, -0.6, 0, 0.55182)
    """
    if table is None:
        with resources.as_file(resources.files("stark_ref.testing") / "golden.jsonl") as path:
            return golden_rows(path)
    rows = list(TableReader(table))
    for row in rows:
        if row.error:
            raise InputError(f"{os.fspath(table)}: line {row.line} has no proved values: {row.error}")
    return rows


def golden_params(table: str | os.PathLike[str] | None = None) -> list[Any]:
    """`golden_rows` with readable ids, for `pytest.mark.parametrize("row", golden_params())`.

    >>> golden_params()[0].id
    'F=0.01,W=-0.6,n=0,m=0'
    """
    try:
        import pytest
    except ImportError:
        raise MissingExtraError("test") from None
    return [pytest.param(row, id=_name(row)) for row in golden_rows(table)]


def _name(row: Row) -> str:
    return ",".join(f"{name}={number_text(x, as_double=True)}" for name, x in row.inputs.items())
