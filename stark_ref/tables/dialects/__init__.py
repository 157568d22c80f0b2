"""The formats of an export. Each turns a layout and its entries into the bytes of a file, piece by piece."""

import os
from pathlib import Path

from stark_ref.tables.dialects.c import c_header
from stark_ref.tables.dialects.data import csv_table, json_document, numpy_archive
from stark_ref.tables.dialects.fortran import fortran_module

DIALECTS = {
    "csv": csv_table,
    "json": json_document,
    "c": c_header,
    "fortran": fortran_module,
    "npz": numpy_archive,
}
_SUFFIXES = {".csv": "csv", ".json": "json", ".npz": "npz"}
_SUFFIXES |= dict.fromkeys((".h", ".hpp", ".c", ".cuh"), "c")
_SUFFIXES |= dict.fromkeys((".f90", ".f95", ".f03", ".f08"), "fortran")


def dialect_of(path: str | os.PathLike[str] | None) -> str | None:
    """The format that a file's suffix names, if it names one."""
    return _SUFFIXES.get(Path(path or "").suffix.lower())
