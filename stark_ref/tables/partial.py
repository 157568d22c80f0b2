"""FILE.partial, in which a table grows until it is whole. Any break can be resumed, to the same bytes."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path

from stark_ref.errors import InputError
from stark_ref.records import Record
from stark_ref.running.files import explained_write, printable
from stark_ref.tables.format import encode, is_sealed, seal


class PartialTable:
    """Holds the only right to write `target`. The system takes the lock back however the process ends."""

    def __init__(self, target: Path, header: Record) -> None:
        import filelock

        self._target, self._header = target, encode(header) + b"\n"
        self._hash = hashlib.sha256(self._header)
        self.rows = self.unproved = 0
        self.first_error: str | None = None
        self.path, lock = target.with_name(f"{target.name}.partial"), target.with_name(f".{target.name}.lock")
        with explained_write(target), ExitStack() as stack:
            if os.path.lexists(self.path) and (self.path.is_symlink() or not self.path.is_file()):
                raise InputError(f"{self.path} is in the way, and is not a plain file")
            try:
                stack.enter_context(filelock.FileLock(lock, blocking=False))
            except filelock.Timeout:
                raise InputError(
                    f"another run is writing {target}; wait for it, or name another file"
                ) from None
            stack.callback(_remove, lock)
            # The work is as private as the file that it will replace.
            self.path.touch(target.stat().st_mode | 0o600 if target.exists() else 0o666)
            # Unbuffered, so that a finished row is never lost with the process.
            self._file = stack.enter_context(open(self.path, "ab", buffering=0))
            self.close = stack.pop_all().close

    def resume(self, inputs: Iterator[Record], force: bool) -> Iterator[Record]:
        """Keep the rows that are whole, unchanged and in their place. Return the inputs of the others.

        The work of another job is given up only by force.
        """
        with self.path.open("rb") as lines:
            if (first := next(lines, b"")) != self._header:
                if not force and (whose := self._other_job(first, lines)):
                    raise InputError(
                        f"{self.path} holds unfinished work of {whose}; finish it, or discard it with --force"
                    )
                self._file.truncate(0)
                self._append(self._header)
                return inputs
            length = len(first)
            for line, wanted in zip(lines, inputs, strict=False):
                record = json.loads(line) if line.endswith(b"\n") and is_sealed(line[:-1]) else {}
                if record.get("inputs") != wanted:
                    inputs = chain([wanted], inputs)
                    break
                self._count(line, record)
                length += len(line)
        self._file.truncate(length)
        return inputs

    def add(self, record: Record) -> None:
        line = seal(encode(record)) + b"\n"
        self._append(line)
        self._count(line, record)

    def finish(self) -> None:
        """Make the file whole, and put it safely on the disk. It stays locked."""
        self._append(encode({"rows": self.rows, "sha256": self._hash.hexdigest()}) + b"\n")
        os.fsync(self._file.fileno())
        self._file.close()

    def _other_job(self, first: bytes, further: Iterator[bytes]) -> str | None:
        """Whose work a file with another first line holds. None if it holds no more than a header."""
        ours = json.loads(self._header)
        try:
            theirs = json.loads(first)
            if theirs["format"] == ours["format"] and not any(further):
                return None
            if theirs["command"] == ours["command"]:
                return "other versions or settings"
            return f"`{printable(theirs['command']):.300}`"
        except (ValueError, LookupError, TypeError):
            return None if self._header.startswith(first.rstrip(b"\0")) else "something else"

    def _append(self, data: bytes) -> None:
        with explained_write(self._target, f"; {self.rows} rows are kept, and the same command carries on"):
            while data:
                data = data[self._file.write(data) :]

    def _count(self, line: bytes, record: Record) -> None:
        self._hash.update(line)
        self.rows += 1
        if "error" in record:
            self.unproved += 1
            self.first_error = self.first_error or f"line {self.rows + 1}: {printable(record['error'])}"


def _remove(lock: Path) -> None:
    with suppress(OSError):  # Windows keeps a file that is open.
        lock.unlink()
