"""The one entry to the readers. A line is a row, a header, blank, a comment, or named as passed over."""

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.blocks import Results, add_rows, without_gaps
from stark_ref.checking.reading.columns import Hints, Renames, places_of
from stark_ref.checking.reading.delimited import delimited_blocks
from stark_ref.checking.reading.json_layouts import is_json, json_blocks
from stark_ref.checking.reading.text import decode_lines
from stark_ref.errors import InputError


def read_results(data: bytes, hints: Hints | Renames | None = None) -> Results:
    r"""Every row of a file, or an InputError that names the line and the cause.

    >>> row = read_results(b"W;F;N;ZV\n-0,5;0,025;0;5,1D-1\n").rows[0]
    >>> row.line, row.inputs["F"], row.values["z_v"].value
    (2, Fraction(1, 40), Fraction(51, 100))
    """
    hints = hints if isinstance(hints, Hints) else Hints(hints or {})
    lines, results = decode_lines(data), Results()
    blocks = (json_blocks if is_json(lines) else delimited_blocks)(lines, hints, results)
    for theirs in hints.renames:
        if blocks and not any(places_of(theirs, block.labels) for block in blocks):
            raise InputError(f"--map names the column {quoted(theirs)}, which the file does not have")
    for block in (block for block in blocks if block.rows):
        add_rows(results, block, hints)
    results.rows = list(without_gaps(results.rows))
    return results
