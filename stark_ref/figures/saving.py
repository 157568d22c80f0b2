"""Writing pictures. matplotlib is imported only when one is asked for."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from stark_ref.errors import InputError, needs_extra
from stark_ref.running.files import PICTURE, FileName, usable_target, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 150
# Without a date, and with fixed ids, the same picture has the same bytes.
_METADATA = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    with needs_extra("plot"):
        import matplotlib  # noqa: F401


def format_of(path: FileName, suffixes: Sequence[str] = PICTURE.suffixes, force: bool = False) -> str:
    """The format that the name asks for. Call it early: it refuses a file that may not be written."""
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        raise InputError(f"the name of a plot must end in {', '.join(suffixes)}, unlike {os.fspath(path)}")
    usable_target(path, force, PICTURE)
    return suffix[1:]


def rendered(figure: "Figure", kind: str, dpi: float = DPI) -> bytes:
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "stark-ref"}):
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return content.getvalue()


def save_figure(figure: "Figure", path: FileName, dpi: float = DPI, force: bool = False) -> None:
    write_file(path, rendered(figure, format_of(path, force=force), dpi), force, PICTURE)
