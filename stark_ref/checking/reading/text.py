"""From the bytes of a file to its lines."""

import json
import re
import sys
from pathlib import Path

from stark_ref.errors import InputError

MAX_BYTES = 100 * 2**20
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 100_000

# A spreadsheet's #NUM!, #N/A or ##### at the start of a line is a cell, not a comment.
_CELL = r"\s*#{4,}(?:[,;\t]|\s*-?\d*\.\d|\s+-?\d+\s+[-\d.])"
_LOCAL_ERROR = r"(?:[A-Z/0¡¿]{3,9}[!?]|N/?[DV])[,;\t]"  # in other languages, as #VALEUR! or #NV
COMMENT = re.compile(rf"^(?!{_CELL})\s*\"?(?:#(?![A-Z/0]{{3,5}}[!?]|N/A|{_LOCAL_ERROR})|%|!|//)+")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # round a table pasted from Markdown
_BORDER = re.compile(r"[\u2500-\u257f]")  # of a table that Julia or polars prints
_BRACED = re.compile(r"^ *\{+([^{}:,\n]*+,[^{}:\n]*+)\}+,? *$", re.MULTILINE)  # a row from Mathematica
_LATEX_ROW = re.compile(r"^[^&\n]*+&.*\\\\(?: *\\hline)? *$", re.MULTILINE)
_LATEX_MARKUP = re.compile(r"\$|\\\\(?=(?: *\\hline)? *$)|\\hline|\\(?:top|mid|bottom)rule", re.MULTILINE)
_LATEX_POWER = re.compile(r"\\times *10\^\{([+-]?\d+)\}")
_CONTAINERS = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"\x93NUMPY")


def read_bytes(path: str) -> bytes:
    """The file's bytes, or stdin's for `-`; never many more than the limit."""
    if path == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def decode_lines(data: bytes) -> list[str]:
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES >> 20} MB; split it")
    if data.startswith(_CONTAINERS):
        raise InputError("this is a workbook or a compressed or binary file; save it as CSV")
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES} lines; split it")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a zero byte; this is not a text file")
    if _LATEX_ROW.search(text):
        text = _LATEX_POWER.sub(r"×10^\1", _LATEX_MARKUP.sub("", text)).replace("&", ";")
    return _BRACED.sub(r"\1", _BORDER.sub(" ", _FENCE.sub("", text))).split("\n")


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise InputError(f"the file starts as {encoding.upper()} text, but is not") from None
        return data.decode("cp1252", errors="replace")
