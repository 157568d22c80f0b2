"""Spectral data as a JSON file: the field, the initial state, the nodes of each channel, and a checksum."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stark_ref.arithmetic.exact import exact, fraction, rational_text
from stark_ref.errors import BudgetError, InputError
from stark_ref.evolution.channel import Node
from stark_ref.evolution.start import Start
from stark_ref.running.files import FileName, usable_target, write_file
from stark_ref.spectra.orbitals import orbital

FORMAT = "stark-ref spectrum"
VERSIONS = (1, 2)  # the first, which is only read, lacks "initial" and is for 1s
_COLUMNS = ["n", "W", "z_v", "log v0", "log u0", "A/(v0 u0)"]
_LARGEST_FILE = 200_000_000

Nodes = Mapping[int, dict[float, Node]]


def save(path: FileName, start: Start, nodes: Nodes) -> None:
    """Write the file whole or not at all. States that it already holds are kept."""
    kept = kept_in(path, start)
    nodes = {n: kept.get(n, {}) | nodes.get(n, {}) for n in {*kept, *nodes}}
    rows = [[n, W, *nodes[n][W]] for n in sorted(nodes) for W in sorted(nodes[n])]
    texts = {"F": rational_text(start.F), "initial": str(start.orbital)}
    content = {"format": FORMAT, "version": VERSIONS[-1], **texts, "columns": _COLUMNS, "rows": rows}
    write_file(path, json.dumps(content | {"sha256": _checksum(texts.values(), rows)}) + "\n", force=True)


def kept_in(path: FileName, start: Start) -> Nodes:
    """The states that saving to this file must keep. Raises InputError if it cannot be saved to."""
    target = usable_target(path, force=True)
    if not target.exists() or target.stat().st_size == 0:
        return {}
    try:
        saved, nodes = load(path)
    except (InputError, BudgetError) as error:
        raise InputError(f"{error}, so it is not replaced") from None
    if saved != start:
        raise InputError(f"{path} exists and holds no states of {start}, so it is not replaced")
    return nodes


def load(path: FileName) -> tuple[Start, Nodes]:
    content = _content(Path(path))
    if content.get("version") not in VERSIONS:
        raise InputError(
            f"{path} has version {content.get('version')!r:.20}; this stark-ref reads versions 1 and 2"
        )
    names, rows = ["F"] if content["version"] == 1 else ["F", "initial"], content.get("rows")
    if not all(isinstance(content.get(name), str) for name in names) or not isinstance(rows, list):
        texts = " and ".join(map(json.dumps, names))
        raise InputError(
            f'{path} is damaged: version {content["version"]} needs the text {texts}, and the list "rows"'
        )
    given = {name: content[name] for name in names}
    for number, row in enumerate(rows, 1):
        if not _is_row(row):
            raise InputError(
                f"{path} is damaged: row {number} must be finite numbers for {', '.join(_COLUMNS)}"
            )
    if content.get("sha256") != _checksum(given.values(), rows):
        raise InputError(f"{path} was changed after it was saved: its checksum is wrong")
    nodes: dict[int, dict[float, Node]] = {}
    for n, W, *columns in rows:
        nodes.setdefault(int(n), {})[float(W)] = Node(*map(float, columns))
    return Start(fraction(exact(given["F"], f"F in {path}")), orbital(given.get("initial", "1s"))), nodes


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


def _checksum(texts: Iterable[str], rows: list[Any]) -> str:
    """Of the numbers, not of their spelling: a file may be reformatted."""
    numbers = " ".join(float(number).hex() for row in rows for number in row)
    return hashlib.sha256(" ".join([*texts, numbers]).encode(errors="replace")).hexdigest()
