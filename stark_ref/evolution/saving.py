"""Spectral data as a JSON file: the field, the nodes of each channel, and a checksum."""

import hashlib
import json
import os
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from stark_ref.arithmetic.exact import exact, fraction, rational_text
from stark_ref.errors import InputError
from stark_ref.evolution.channel import Node
from stark_ref.running.files import require_folder, whole_file

FORMAT = "stark-ref spectrum"
VERSION = 1
_COLUMNS = ["n", "W", "z_v", "log v0", "log u0", "A/(v0 u0)"]
_LARGEST_FILE = 200_000_000

Nodes = Mapping[int, dict[float, Node]]


def save(path: str | os.PathLike[str], F: Fraction, nodes: Nodes) -> None:
    """Write the file whole or not at all. States that it already holds are kept."""
    target = Path(path)
    kept = kept_in(target, F)
    nodes = {n: kept.get(n, {}) | nodes.get(n, {}) for n in {*kept, *nodes}}
    rows = [[n, W, *nodes[n][W]] for n in sorted(nodes) for W in sorted(nodes[n])]
    field = rational_text(F)
    content = {"format": FORMAT, "version": VERSION, "F": field, "columns": _COLUMNS, "rows": rows}
    with whole_file(target) as file:
        file.write(json.dumps(content | {"sha256": _checksum(field, rows)}).encode() + b"\n")


def kept_in(target: Path, F: Fraction) -> Nodes:
    """The states that saving to this file must keep. Raises InputError if it cannot be saved to."""
    require_folder(target)
    if not target.exists() or (target.is_file() and target.stat().st_size == 0):
        return {}
    try:
        field, nodes = load(target) if target.is_file() else (None, {})
    except InputError as error:
        raise InputError(f"{error}, so it is not replaced") from None
    if field != F:
        raise InputError(
            f"{target} exists and holds no states of F = {rational_text(F)}, so it is not replaced"
        )
    return nodes


def load(path: str | os.PathLike[str]) -> tuple[Fraction, Nodes]:
    content = _content(Path(path))
    if content.get("version") != VERSION:
        raise InputError(
            f"{path} has version {content.get('version')!r:.20}; this stark-ref reads version {VERSION}"
        )
    field, rows = content.get("F"), content.get("rows")
    if not isinstance(field, str) or not isinstance(rows, list):
        raise InputError(f'{path} is damaged: it needs the text "F" and the list "rows"')
    for number, row in enumerate(rows, 1):
        if not _is_row(row):
            raise InputError(
                f"{path} is damaged: row {number} must be finite numbers for {', '.join(_COLUMNS)}"
            )
    if content.get("sha256") != _checksum(field, rows):
        raise InputError(f"{path} was changed after it was saved: its checksum is wrong")
    nodes: dict[int, dict[float, Node]] = {}
    for n, W, *columns in rows:
        nodes.setdefault(int(n), {})[float(W)] = Node(*map(float, columns))
    return fraction(exact(field, f"F in {path}")), nodes


def _content(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_LARGEST_FILE))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        place = (
            f" at line {error.lineno}, column {error.colno}"
            if isinstance(error, json.JSONDecodeError)
            else ""
        )
        raise InputError(
            f"{path} is not saved spectral data, or is cut short: it is not valid JSON{place}"
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'{path} is not saved spectral data (its "format" must be "{FORMAT}")')
    return content


def _is_row(row: object) -> bool:
    return (
        isinstance(row, list)
        and len(row) == len(_COLUMNS)
        and all(type(number) in (int, float) and abs(number) < 1e300 for number in row)
        and row[0] % 1 == 0
    )


def _checksum(field: str, rows: list[Any]) -> str:
    """Of the numbers, not of their spelling: a file may be reformatted."""
    numbers = " ".join(float(number).hex() for row in rows for number in row)
    return hashlib.sha256(f"{field} {numbers}".encode(errors="replace")).hexdigest()
