"""The one entry to the readers."""

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.columns import Renames, unused_renames
from stark_ref.checking.reading.delimited import read_delimited
from stark_ref.checking.reading.json_lines import is_json, read_json
from stark_ref.checking.reading.records import Results
from stark_ref.checking.reading.text import decode_lines
from stark_ref.errors import InputError


def read_results(data: bytes, renames: Renames | None = None) -> Results:
    r"""Every row of a file, or an InputError that names the line and the cause.

    >>> row = read_results(b"W;F;N;ZV\n-0,5;0,025;0;5,1D-1\n").rows[0]
    >>> row.line, row.inputs["F"], row.values["z_v"].value
    (2, Fraction(1, 40), Fraction(51, 100))
    """
    renames = renames or {}
    lines = decode_lines(data)
    results = read_json(lines, renames) if is_json(lines) else read_delimited(lines, renames)
    for theirs in sorted(unused_renames(sorted(results.labels), renames)):
        if results.rows and not theirs.isdigit():
            raise InputError(f"--map names the column {quoted(theirs)}, which the file does not have")
    return results
