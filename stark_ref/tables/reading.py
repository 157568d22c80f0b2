"""Reading tables and files of bare records, a row at a time."""

import hashlib
import os
from collections.abc import Iterator
from typing import Any

from stark_ref.errors import InputError
from stark_ref.quantities import read_row
from stark_ref.records import Record, Row
from stark_ref.tables.columns import APPLIED
from stark_ref.tables.documents import documents, opened
from stark_ref.tables.format import FORMAT, VERSION, is_sealed


class DamagedTableError(InputError):
    """A table is cut short, edited or unfinished."""


class TableReader:
    """The rows of a file, or of stdin for "-". `header` is None for bare records.

    Damage to a table is raised only after its readable rows, so read to the end before trusting any.

    >>> reader = TableReader("tests/tables/version-1.jsonl")
    >>> [row.line for row in reader][:2], reader.header["version"]
    ([2, 3], 1)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        self.header: Record | None = None

    def __iter__(self) -> Iterator[Row]:
        self.header = None
        seals = _Seals()
        rows = 0
        with opened(self.path) as text:
            for line, spelling, document in _unpacked(documents(text)):
                try:
                    row = self._take(line, spelling, document, seals)
                except InputError as error:
                    raise InputError(f"{self.path}, line {line}: {error}") from None
                if row is not None:
                    rows += 1
                    yield row
        if damage := seals.verdict():
            raise DamagedTableError(f"{self.path} {damage}")
        if not rows and self.header is None:
            raise InputError(f"{self.path} holds no records")

    def _take(self, line: int, spelling: str, document: Any, seals: "_Seals") -> Row | None:
        if not isinstance(document, dict):
            if seals.is_open:
                seals.note(f"is cut short or edited: line {line} is not a whole record")
                return None
            if isinstance(document, Exception):
                raise InputError(f"not a JSON record ({document})")
            raise InputError('expected a JSON object with "inputs" and "values"')
        if "inputs" not in document and "values" not in document:
            if "format" in document:
                _check_version(document)
                self.header = document
                seals.open(line, spelling)
                return None
            if "sha256" in document:
                seals.close(line, document)
                return None
        seals.add(line, spelling)
        return read_row(document, line)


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


def _unpacked(found: Iterator[tuple[int, str, Any]]) -> Iterator[tuple[int, str, Any]]:
    """The rows of a JSON export keep their exact inputs and intervals, so they are read as bare records."""
    for line, spelling, document in found:
        if (
            isinstance(document, dict)
            and document.keys() == {"source", "rows"}
            and isinstance(document["rows"], list)
        ):
            header = document["source"] if isinstance(document["source"], dict) else {}
            for number, row in enumerate(document["rows"], line + 2):
                if isinstance(row, dict) and isinstance(row.get("inputs"), dict):
                    row["inputs"] = {
                        name: x.get("exact") if isinstance(x, dict) else x
                        for name, x in row["inputs"].items()
                    }
                    row.setdefault("conventions", header.get("conventions", {}))
                    row |= {APPLIED: row["inputs"].pop(APPLIED)} if APPLIED in row["inputs"] else {}
                yield number, spelling, row
        else:
            yield line, spelling, document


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
