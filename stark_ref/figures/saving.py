"""Writing pictures. matplotlib is imported only when one is asked for."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from stark_ref.errors import InputError, MissingExtraError
from stark_ref.tables.writing import explained_write, usable_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FileName = str | os.PathLike[str]

PICTURES = ("png", "svg", "pdf")
DPI = 150
# Without a date, and with fixed ids, the same picture has the same bytes.
_METADATA = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError("plot") from None


def format_of(path: FileName, formats: Sequence[str] = PICTURES) -> str:
    """The format that the name asks for. Call it early: it refuses a file that cannot be written."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in formats:
        suffixes = ", ".join(f".{each}" for each in formats)
        raise InputError(f"the name of a plot must end in {suffixes}, unlike {os.fspath(path)}")
    target = usable_target(path, force=True)
    if not (os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)):
        raise InputError(f"cannot write {os.fspath(path)}: its folder is missing or not writable")
    return kind


def rendered(figure: "Figure", kind: str, dpi: float = DPI) -> bytes:
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "stark-ref"}):
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return content.getvalue()


def save_figure(figure: "Figure", path: FileName, dpi: float = DPI) -> None:
    write_whole(path, rendered(figure, format_of(path), dpi))


def write_whole(path: FileName, content: bytes) -> None:
    """An existing file is replaced only once the new one is complete."""
    target = usable_target(path, force=True)
    draft = target.with_name(f".stark-ref-{os.getpid()}.partial")
    with explained_write(path):
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
