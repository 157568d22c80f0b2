"""Output files: refused before the work if they cannot be written, and never left half written."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from stark_ref.errors import InputError

FileName = str | os.PathLike[str]


def usable_target(path: FileName, force: bool) -> Path:
    """The file that `path` names, if a result may be put there."""
    name = os.fspath(path)
    target = Path(os.path.realpath(name))
    if name in ("", "-") or name.endswith(os.sep) or (os.path.exists(name) and not target.is_file()):
        raise InputError(f"cannot write {name!r}: the output must be a plain file")
    if name.endswith(".partial"):
        raise InputError(f"{name} is a name for unfinished work; leave out .partial to carry it on")
    if target.exists() and not force:
        raise InputError(f"{name} exists; replace it with --force (in Python, force=True), or rename it")
    return target


def require_folder(path: FileName) -> None:
    folder = os.path.dirname(os.path.realpath(path))
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {os.fspath(path)}: its folder is missing or not writable")


def is_same_file(first: FileName, second: FileName) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)


@contextmanager
def explained_write(path: FileName, advice: str = "") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}{advice}") from error


@contextmanager
def whole_file(path: FileName) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path`, or of the file that it links to, if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".stark-ref-{secrets.token_hex(6)}.partial")
    with explained_write(path):
        try:
            with open(draft, "xb") as file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def printable(text: object) -> str:
    """Text from a file, without the codes that would steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))
