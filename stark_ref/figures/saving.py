"""Writing pictures. matplotlib is imported only when one is asked for."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from stark_ref.errors import InputError, MissingExtraError
from stark_ref.running.files import FileName, require_folder, usable_target, whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    usable_target(path, force=True)
    require_folder(path)
    return kind


def rendered(figure: "Figure", kind: str, dpi: float = DPI) -> bytes:
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "stark-ref"}):
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return content.getvalue()


def save_figure(figure: "Figure", path: FileName, dpi: float = DPI) -> None:
    picture = rendered(figure, format_of(path), dpi)
    with whole_file(path) as file:
        file.write(picture)
