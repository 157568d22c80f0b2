"""A progress bar on stderr, shown only on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_REDRAWS = 0.1


@contextmanager
def progress(label: str | None, total: int | None, done: int = 0) -> Iterator[Callable[[], None]]:
    """Give a function to call after each finished piece of work. Without a label nothing is shown.

    >>> with progress("rows", total=1) as advance:
    ...     advance()
    """
    if label is None or sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        # A redrawing thread would make it unsafe to fork workers.
        auto_refresh=False,
        # Redirected text comes out on stderr, which is harmless only if stdout is the terminal too.
        redirect_stdout=sys.stdout.isatty(),
    )
    task = bar.add_task(label, total=total, completed=done)
    next_redraw = 0.0

    def advance() -> None:
        nonlocal next_redraw
        bar.advance(task)
        if time.monotonic() >= next_redraw:
            bar.refresh()
            next_redraw = time.monotonic() + _SECONDS_BETWEEN_REDRAWS

    with bar:
        yield advance
