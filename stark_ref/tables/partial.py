"""FILE.partial: the file in which a table grows until it is whole, and which one run writes at a time."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from stark_ref.errors import InputError


class PartialFile:
    """Holds the only right to write `target`. The system takes the lock back however the process ends."""

    def __init__(self, target: Path) -> None:
        import filelock

        self.path, lock = target.with_name(f"{target.name}.partial"), target.with_name(f".{target.name}.lock")
        if os.path.lexists(self.path) and (self.path.is_symlink() or not self.path.is_file()):
            raise InputError(f"{self.path} is in the way, and is not a plain file")
        with ExitStack() as stack:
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

    def lines(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            yield from file

    def keep(self, length: int) -> None:
        self._file.truncate(length)

    def append(self, data: bytes) -> None:
        while data:
            data = data[self._file.write(data) :]

    def finish(self) -> Path:
        """The whole file, safely on the disk, and still locked."""
        os.fsync(self._file.fileno())
        self._file.close()
        return self.path


def _remove(lock: Path) -> None:
    with suppress(OSError):  # Windows keeps a file that is open.
        lock.unlink()
