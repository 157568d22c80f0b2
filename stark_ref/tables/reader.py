"""The reader of tables and of files of bare records."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from stark_ref.atom import APPLIED
from stark_ref.errors import InputError
from stark_ref.quantities import read_row
from stark_ref.records import Record, Row
from stark_ref.running.text import decoded
from stark_ref.tables.format import FORMAT, VERSION, is_sealed
from stark_ref.tables.json_stream import json_values

_LONGEST_STREAM = 5 * 10**8


class DamagedTableError(InputError):
    """A table is cut short, edited or unfinished."""


class TableReader:
    """The rows of a file, or of stdin for "-". `header` is None for bare records.

    Damage to a table is raised only after its readable rows, so read to the end before trusting any.

    >>> reader = TableReader("tests/tables/version-1.jsonl")
    >>> [row.line for row in reader][:2], reader.header["version"]
    ([2, 3], 1)
    """

    def __init__(self, path: str | os.PathLike[str], heeds_units: bool = False) -> None:
        self._heeds_units = heeds_units  # whether the caller looks at a unit that a value states
        self.path = os.fspath(path)
        self.header: Record | None = None
        self._text: str | None = None  # It is kept, since a pipe cannot be read again.

    def __iter__(self) -> Iterator[Row]:
        self._text = self._text or _text_of(self.path)
        seals, rows = _Seals(), 0
        for line, spelling, value in _unpacked(json_values(self._text, _DECODER)):
            try:
                row = self._take(line, spelling, value, seals)
            except InputError as error:
                raise InputError(f"{self.path}, line {line}: {error}") from None
            if row is not None:
                rows += 1
                yield row
        if damage := seals.verdict():
            raise DamagedTableError(f"{self.path} {damage}")
        if not rows and self.header is None:
            raise InputError(f"{self.path} holds no records")

    def _take(self, line: int, spelling: str, value: Any, seals: "_Seals") -> Row | None:
        if not isinstance(value, dict):
            if seals.is_open:
                seals.note(f"is cut short or edited: line {line} is not a whole record")
                return None
            if isinstance(value, Exception):
                raise InputError(f"not a JSON record ({value}); a table is plain text, not compressed")
            raise InputError('expected a JSON object with "inputs" and "values"')
        if "inputs" not in value and "values" not in value:
            if "format" in value:
                _check_version(value)
                self.header = value
                seals.open(line, spelling)
                return None
            if "sha256" in value:
                seals.close(line, value)
                return None
        seals.add(line, spelling)
        row = read_row(value, line)
        for name, written in value["values"].items():
            if written.keys() & {"unit", "units"} and not self._heeds_units:
                raise InputError(f"{name} states a unit, but a record is in atomic units")
        return row


class _Seals:
    """Follows the checksums of one table, or of several joined end to end, and keeps the first fault."""

    def __init__(self) -> None:
        self.is_open = False
        self._was_closed = False
        self._damage: str | None = None
        self._hash = hashlib.sha256()
        self._rows = 0
        self._first_changed: int | None = None

    def note(self, damage: str) -> None:
        self._damage = self._damage or damage

    def open(self, line: int, spelling: str) -> None:
        if self.is_open:
            self.note(f"is cut short: a new table starts on line {line}, before the closing line")
        self.is_open, self._rows, self._first_changed = True, 0, None
        self._hash = hashlib.sha256(spelling.encode() + b"\n")

    def add(self, line: int, spelling: str) -> None:
        if self.is_open:
            self._hash.update(spelling.encode() + b"\n")
            self._rows += 1
            if self._first_changed is None and not is_sealed(spelling.encode()):
                self._first_changed = line
        elif self._was_closed:
            self.note(f"was edited: line {line} comes after the closing line")

    def close(self, line: int, closing: Record) -> None:
        if not self.is_open:
            self.note(f"was cut or edited: the closing line, line {line}, has no header before it")
        elif closing.get("rows") != self._rows:
            self.note(f"was cut or edited: it has {self._rows} rows, not {closing.get('rows')!r:.20}")
        elif closing["sha256"] != self._hash.hexdigest():
            where = f" (line {self._first_changed} has changed)" if self._first_changed else ""
            self.note(
                f"was edited: its checksum does not match{where}; "
                "without its first and last lines it is read as bare records"
            )
        self.is_open, self._was_closed = False, True

    def verdict(self) -> str | None:
        if self.is_open:
            return (
                f"is unfinished or cut short: it ends after {self._rows} rows with no closing line; "
                "the command in its first line carries on or rebuilds it"
            )
        return self._damage


def _text_of(path: str) -> str:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(max(os.fstat(file.fileno()).st_size, _LONGEST_STREAM))
            if file.read(1):
                raise InputError(f"{path} is past a pipe's limit of {_LONGEST_STREAM} bytes")
    except OSError as error:
        hint = ""
        if isinstance(error, FileNotFoundError) and os.path.exists(f"{path}.partial"):
            hint = f"; {path}.partial is unfinished, and the command that began it carries on"
        raise InputError(f"cannot read {path}: {error.strerror or error}{hint}") from None
    text = decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    array = re.fullmatch(r"(\s*)\[(.*)\]\s*", text, re.DOTALL)
    return array[1] + array[2] if array else text


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
    if len(value) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(key for key in value if keys.count(key) > 1)!r:.40} is repeated")
    return value


# Numbers stay text, so that none passes through a double.
_DECODER = json.JSONDecoder(
    parse_float=str,
    parse_int=lambda text: int(text) if len(text) < 100 else text,
    parse_constant=str,
    object_pairs_hook=_without_repeats,
)


def _unpacked(found: Iterator[tuple[int, str, Any]]) -> Iterator[tuple[int, str, Any]]:
    """The rows of a JSON export keep their exact inputs and intervals, so they are read as bare records."""
    for line, spelling, value in found:
        if isinstance(value, dict) and value.keys() == {"source", "rows"} and isinstance(value["rows"], list):
            for number, row in enumerate(value["rows"], line + 2):
                if isinstance(row, dict) and isinstance(row.get("inputs"), dict):
                    row["exported_inputs"] = row["inputs"]
                    row["inputs"] = {
                        name: x.get("exact") if isinstance(x, dict) else x
                        for name, x in row["inputs"].items()
                        if "[" not in name  # It repeats an input, in a unit.
                    }
                    row["exported_from"] = value["source"]
                    row |= {APPLIED: row["inputs"].pop(APPLIED)} if APPLIED in row["inputs"] else {}
                yield number, spelling, row
        else:
            yield line, spelling, value


def _check_version(header: Record) -> None:
    if header["format"] != FORMAT:
        raise InputError(f'the format is {header["format"]!r:.40}, not "{FORMAT}"')
    version = header.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"the header's version must be a positive integer, not {version!r:.40}")
    if version > VERSION:
        raise InputError(
            f"the table has format version {version}, newer than the version {VERSION} that this stark-ref "
            "reads; upgrade stark-ref"
        )
