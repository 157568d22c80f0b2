"""The lines of a table: header, rows and closing line. docs/tables.md describes them."""

import json
import shlex
import zlib
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

import gmpy2

from stark_ref.quantities import CONVENTIONS
from stark_ref.records import Record
from stark_ref.version import __version__

FORMAT = "stark-ref table"
VERSION = 1

_SEAL_LENGTH = len(',"crc32":"00000000"}')


def make_header(arguments: Sequence[str], **facts: Any) -> Record:
    """The first line of the table that `stark-ref ARGUMENTS -o FILE` writes.

    >>> make_header(["table", "-F", "1/40", "-W", "0"], digits=30, method="fast")["command"]
    'stark-ref table -F 1/40 -W 0'
    """
    return {
        "format": FORMAT,
        "version": VERSION,
        "program": f"stark-ref {__version__}",
        "command": shlex.join(["stark-ref", *arguments]),
        **facts,
        "libraries": {
            "mpmath": metadata.version("mpmath"),
            "gmpy2": gmpy2.version(),
            "gmp": gmpy2.mp_version(),
            "mpfr": gmpy2.mpfr_version(),
        },
        "conventions": CONVENTIONS,
    }


def encode(record: Mapping[str, Any]) -> bytes:
    """One line of a table, without its line end."""
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode("ascii")


def seal(row: bytes) -> bytes:
    """The row with a checksum of its own, which guards unfinished work and locates an edit."""
    return b'%s,"crc32":"%08x"}' % (row[:-1], zlib.crc32(row))


def is_sealed(line: bytes) -> bool:
    return seal(line[:-_SEAL_LENGTH] + b"}") == line
