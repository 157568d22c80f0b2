"""The one writer of files: it refuses early, replaces only what it may, and leaves nothing half written."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from stark_ref.errors import InputError

FileName = str | os.PathLike[str]


@dataclass(frozen=True)
class Replaceable:
    """A kind of output that may replace its like without `force`, known by its name and its first bytes."""

    suffixes: tuple[str, ...]
    start: bytes

    def matches(self, target: Path) -> bool:
        if target.suffix.lower() not in self.suffixes:
            return False
        with target.open("rb") as file:
            start = file.read(4096)
        return not start or re.match(self.start, start) is not None


_XML_ROOT = rb"(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<"
# A PDF may be an article, so only one that begins as matplotlib's do counts as a picture.
PICTURE = Replaceable((".png", ".svg", ".pdf"), rb"\x89PNG|%PDF-1\.\d\n%\xac\xdc|" + _XML_ROOT + rb"svg\b")
REPORT = Replaceable((".xml",), _XML_ROOT + rb"testsuites?\b")


def usable_target(
    path: FileName, force: bool, like: Replaceable | None = None, sources: Iterable[FileName] = ()
) -> Path:
    """The file that `path` names or links to, if a result may be put there. Call it before the work.

    `sources` are the files that the work reads, which not even `force` replaces.
    """
    name = os.fspath(path)
    target = Path(os.path.realpath(name))
    with explained_write(path):
        if name in ("", "-") or name.endswith(os.sep) or (os.path.exists(name) and not target.is_file()):
            raise InputError(f"cannot write {name!r}: the output must be a plain file")
        if name.endswith(".partial"):
            raise InputError(f"{name} is a name for unfinished work; leave out .partial to carry it on")
        if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
            raise InputError(f"cannot write {name}: its folder is missing or not writable")
        if target.exists() and any(os.path.exists(each) and target.samefile(each) for each in sources):
            raise InputError(f"{name} is an input, and would be overwritten; name another file")
        if target.exists() and not (force or (like and like.matches(target))):
            raise InputError(f"{name} exists; replace it with --force (in Python, force=True), or rename it")
    return target


def write_file(path: FileName, content: str | bytes, force: bool, like: Replaceable | None = None) -> None:
    with new_file(path, force, like) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def new_file(path: FileName, force: bool, like: Replaceable | None = None) -> Iterator[BinaryIO]:
    """A draft that takes the place of `path` if the block ends well."""
    target = usable_target(path, force, like)
    draft = target.with_name(f".stark-ref-{os.urandom(6).hex()}.partial")
    with explained_write(path):
        try:
            with open(draft, "xb") as file:
                _keep_mode(target, draft)  # now, so that the draft of a private file is private
                yield file
                file.flush()
                os.fsync(file.fileno())
            put_in_place(draft, path, force, like)
        finally:
            draft.unlink(missing_ok=True)


def put_in_place(draft: Path, path: FileName, force: bool, like: Replaceable | None = None) -> None:
    """Rename a finished draft to `path`, where another file may have appeared during the work."""
    target = usable_target(path, force, like)
    _keep_mode(target, draft)
    draft.replace(target)


def _keep_mode(target: Path, draft: Path) -> None:
    with suppress(FileNotFoundError):
        shutil.copymode(target, draft)


@contextmanager
def explained_write(path: FileName, advice: str = "") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}{advice}") from error


def printable(text: object) -> str:
    """Text from a file, without the codes that would steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))
