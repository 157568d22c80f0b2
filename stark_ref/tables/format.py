"""The lines of a table: header, rows and closing line. docs/certificates.md describes them."""

import json
import shlex
import zlib
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

import gmpy2

from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.version import __version__

FORMAT = "stark-ref table"
VERSION = 1

Record = dict[str, Any]

CONVENTIONS = {
    "units": "atomic; infinitely heavy nucleus of charge 1 unless a row has mass or Z",
    "hamiltonian": "H = -Laplacian/2 - 1/r - F z, F > 0, z = (u - v)/2, mu = |m|",
    "M": "M(W, z, F | x) solves x M'' + (mu + 1) M' + (z + W x/2 - F x^2/4) M = 0, M(0) = 1",
    "V": "V(v) = v0 v^(mu/2) M(W, z_v, F | v) decays, has n zeros in v > 0; V^2 has integral 1; v0 > 0",
    "U": "U(u) = u0 u^(mu/2) M(W, 1 - z_v, -F | u), u0 > 0",
    "delta": "U ~ sqrt(2)/(pi F^(1/4)) u^(-3/4) cos(sqrt(F) u^(3/2)/3 + W sqrt(u/F) + pi/4 + delta), "
    "-pi < delta <= pi",
    "A": "the overlap of the normalised field-free 1s state with Psi = V U",
    "resonance": "S = S_R + i S_I, S_I = -Gamma/2; the labels n_v, n_u are followed from F = 0",
    "intervals": "inputs are exact; a proved value lies in [mid - rad, mid + rad]",
}

_SEAL_LENGTH = len(',"crc32":"00000000"}')


def make_header(arguments: Sequence[str] | None, **facts: Any) -> Record:
    """The first line of the table that `stark-ref ARGUMENTS -o FILE` writes; None if no command does.

    >>> make_header(["table", "-F", "1/40", "-W", "0"], digits=30, method="fast")["command"]
    'stark-ref table -F 1/40 -W 0'
    """
    return {
        "format": FORMAT,
        "version": VERSION,
        "program": f"stark-ref {__version__}",
        "command": None if arguments is None else shlex.join(["stark-ref", *arguments]),
        **facts,
        "libraries": {
            "mpmath": metadata.version("mpmath"),
            "gmpy2": gmpy2.version(),
            "gmp": gmpy2.mp_version(),
            "mpfr": gmpy2.mpfr_version(),
        },
        "conventions": CONVENTIONS,
    }


def budget_arguments(budget: Budget) -> list[str]:
    """The options that give this budget.

    >>> budget_arguments(Budget(seconds=3600))
    ['--max-seconds', '3600.0']
    """
    arguments = []
    if budget.seconds != DEFAULT_BUDGET.seconds:
        arguments += ["--max-seconds", repr(float(budget.seconds))]
    if budget.megabytes != DEFAULT_BUDGET.megabytes:
        arguments += ["--max-memory", repr(float(budget.megabytes))]
    return arguments


def encode(record: Mapping[str, Any]) -> bytes:
    """One line of a table, without its line end."""
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode("ascii")


def seal(row: bytes) -> bytes:
    """The row with a checksum of its own, which guards unfinished work and locates an edit."""
    return b'%s,"crc32":"%08x"}' % (row[:-1], zlib.crc32(row))


def is_sealed(line: bytes) -> bool:
    return seal(line[:-_SEAL_LENGTH] + b"}") == line
