"""FILE.partial: the locked file in which a table grows until it is whole."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from stark_ref.errors import InputError

_open_files: set["PartialFile"] = set()


class PartialFile:
    """Holds the only right to write `target`. The system takes the lock back however the process ends."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.path = target.with_name(target.name + ".partial")
        if os.path.lexists(self.path) and (self.path.is_symlink() or not self.path.is_file()):
            raise InputError(f"{self.path} is in the way, and is not a plain file")
        while True:
            # Unbuffered, so that a finished row is never lost with the process.
            self._file = open(self.path, "a+b", buffering=0)  # noqa: SIM115
            if not _lock(self._file.fileno()):
                self._file.close()
                raise InputError(f"another run is writing {target}; wait for it, or choose another output")
            # The writer before us may have renamed the file between our opening and our locking it.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(self._file.fileno()), self.path.stat()):
                    break
            self._file.close()
        _open_files.add(self)

    def lines(self) -> Iterator[bytes]:
        with open(self._file.fileno(), "rb", closefd=False) as file:
            file.seek(0)
            yield from file

    def keep(self, length: int) -> None:
        self._file.truncate(length)

    def append(self, data: bytes) -> None:
        while data:
            data = data[self._file.write(data) :]

    def publish(self) -> None:
        """Give the file its final name, once it is safely on the disk."""
        os.fsync(self._file.fileno())
        if sys.platform == "win32":  # It cannot rename an open file.
            self._file.close()
        os.replace(self.path, self.target)

    def discard(self) -> None:
        if sys.platform == "win32":  # It cannot remove an open file.
            self._file.close()
        self.path.unlink()

    def close(self) -> None:
        _open_files.discard(self)
        self._file.close()


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> bool:
        try:
            os.lseek(descriptor, 0, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

else:
    import fcntl

    def _lock(descriptor: int) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def _leave_locks_to_parent() -> None:
        for file in list(_open_files):
            file.close()

    # A forked worker would share the lock, and could hold it for a moment after its parent was killed.
    os.register_at_fork(after_in_child=_leave_locks_to_parent)
