"""The first stage: a file's bytes become grids of cells, by the function for its layout."""

import io
import math
import re
import zipfile

from stark_ref.checking.reading.grid import CellGrid, Remark, Sheet, grids_of
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.json_layouts import is_json, json_sheet
from stark_ref.checking.reading.own_files import NOTES, auxiliary_columns
from stark_ref.checking.reading.remarks import named_cells
from stark_ref.checking.reading.text_tables import table_sheet
from stark_ref.errors import InputError, needs_extra
from stark_ref.running.text import decoded

MAX_BYTES = 100 * 2**20
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 100_000

_BINARY = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"\x93NUMPY")
# Nothing, a rule, or the columns' types as R, Julia or polars print them.
_BLANK = re.compile(
    r"[\s,;|\"]*+|[\s|+:,;]*+(?:[-=_~–—]{2}|-:\|)[-=_~–—\s|+:,;]*+|\s*\+{3,}\s*"
    r"|(?:\s*+(?:<\w{3,4}>|(?:Complex)?(?:Float|Int|F)\d+|BigFloat|[fi]\d\d|String\d*|str)(?!\S)){2,}\s*"
)
_ROW_NUMBER = re.compile(r"\d+[\]).:]?")
_SCALE = re.compile(r"\s*(?:1\.0+e[+-]\d+\s+\*|Common scale factor is.*)\s*")  # of MATLAB and Octave
_MARKS = re.compile(r"^```\w* *$|\ufeff|\x1a\Z", re.MULTILINE)  # fences, and the ends of joined files
_LATEX_ROW = re.compile(r"^[^&\n]*+&.*\\\\(?: *\\hline)? *$", re.MULTILINE)
_LATEX = (
    (r"^ *\\(?:begin|end|centering|label|cline|cmidrule)\b.*", ""),
    (r"\$|\\\\(?=(?: *\\hline)? *$)|\\(?:hline|\w+rule)", ""),
    (r"\\times *10\^\{([+-]?\d+)\}", r"×10^\1"),
    ("&", ";"),
)
_DECORATIONS = (
    (r"[\u2500-\u257f]", " "),  # the boxes that Julia and polars draw
    (r"^ *\{+([^{}:,\n]*+,[^{}:\n]*+)\}+,? *$", r"\1"),  # a row from Mathematica
)


def sheet_of(data: bytes, hints: Hints) -> Sheet:
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES >> 20} MB; split it")
    if data.startswith(_BINARY[0]) and b".npy" in data[:400]:
        return _numpy_sheet(data, hints)
    if data.startswith(_BINARY):
        raise InputError("this is a workbook or a compressed or binary file; save it as CSV")
    text = _MARKS.sub("", re.sub(r"\r\n?", "\n", decoded(data)))
    if "\0" in text:
        number = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {number}: a zero byte; this is not text, or it is UTF-16 with no mark")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES} lines; split it")
    if is_json(text):
        return json_sheet(text, hints)
    for pattern, replacement in (*(_LATEX if _LATEX_ROW.search(text) else ()), *_DECORATIONS):
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if _BLANK.fullmatch(line) or line.startswith(NOTES):
            continue
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is past the limit of {MAX_LINE_LENGTH} characters")
        if _SCALE.fullmatch(line):
            advice = "print them whole, as `format long e` does"
            raise InputError(f"{Remark(number, line)} scales the numbers below it; {advice}")
        lines.append((number, line))
    table = table_sheet(lines, hints)
    if any(grid.rows for grid in table.grids):
        return table
    named = _named_sheet(lines, hints)
    return named if named.grids else table


def _named_sheet(lines: list[tuple[int, str]], hints: Hints) -> Sheet:
    """Rows of NAME = VALUE."""
    rows, remarks = [], []
    for number, text in lines:
        remark = Remark.of(number, text)
        cells, rest = named_cells(text)
        if remark.is_comment or not any(hints.is_value(cell.name) for cell in cells):
            remarks.append(remark)
            continue
        units = {str(place): cell.unit for place, cell in enumerate(cells, 1) if cell.unit}
        rows.append(CellGrid.of_one_row(number, [(cell.name, cell.value) for cell in cells], units))
        if rest and not (_ROW_NUMBER.fullmatch(rest) and text.lstrip("[( ").startswith(rest)):
            remarks.append(Remark.of(number, rest))
    return Sheet(grids_of(rows, hints), remarks)


def _numpy_sheet(data: bytes, hints: Hints) -> Sheet:
    """An .npz file has an array for each column. An element's place, counted from 1, is its line."""
    with needs_extra("dynamics"):
        import numpy
    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
            raise ValueError(f"they are past the limit of {MAX_BYTES >> 20} MB")
        archive = numpy.load(io.BytesIO(data), allow_pickle=False)
        ours = [archive.files[index] for index in hints.labels(archive.files)]
        shape = numpy.broadcast_shapes(*(archive[name].shape for name in ours))
        if (size := math.prod(shape)) * len(archive) > 10 * MAX_LINES:
            raise ValueError(f"they are past the limit of {10 * MAX_LINES} cells")
        columns = {name: ["nan"] * size for name in archive}
        for name in {*ours, *auxiliary_columns(archive.files)} & {*archive}:
            columns[name] = list(map(str, numpy.broadcast_to(archive[name], shape).flat))
        for name in ours:  # Where our own CSV leaves an input empty, our archive has nan.
            marks = columns.get(f"{name}_exact", columns[name])
            columns[name] = [cell if mark else "" for cell, mark in zip(columns[name], marks, strict=True)]
    except Exception as error:  # numpy, zipfile and zlib have many names for a damaged file.
        raise InputError(f"the arrays cannot be read as columns: {' '.join(str(error).split())}") from None
    rows = [(number, list(cells)) for number, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    return Sheet([CellGrid(0, list(columns), rows)], [])
