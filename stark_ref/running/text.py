"""Plain text: from a file's bytes, and in columns."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

# A spreadsheet's #NUM!, #N/A, #VALEUR! or ##### at the start of a line is a cell, not a comment.
_CELL = r"\s*#{4,}(?:[,;\t]|\s*-?\d*\.\d|\s+-?\d+\s+[-\d.])"
_ERROR = r"[A-Z/0]{3,5}[!?]|N/A|(?:[A-Z/0¡¿]{3,9}[!?]|N/?[DV])[,;\t]"
COMMENT = re.compile(rf"^(?!{_CELL})\s*\"?(?:#(?!{_ERROR})|%|!|//)+")


def decoded(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte order mark."""
    from bs4 import UnicodeDammit

    return (data and UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"]).unicode_markup) or ""


def aligned(rows: Iterable[Sequence[str]], indent: str = "", right: bool = False) -> list[str]:
    """Rows of cells as lines with aligned columns. Nothing is wrapped, so that numbers can be copied."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip_longest(*table, fillvalue="")]
    return [
        (indent + "  ".join(map(str.rjust if right else str.ljust, row, widths))).rstrip() for row in table
    ]
