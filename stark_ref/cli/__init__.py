"""The `stark-ref` command. Each subcommand is the `command` of the module with its name.

This module imports little, so that `main` can answer Ctrl-C while the rest is still loading.
"""

import io
import os
import signal
import sys
from contextlib import suppress

from stark_ref.errors import InputError

COMMANDS = (
    "state", "table", "resonance", "verify", "export", "check", "hunt", "trace", "overlap", "spectrum",
    "evolve", "plot", "perturbation", "approximate",
)  # fmt: skip
INTERRUPTED = 130
_CRASHED = 70


def run(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A user's mistake becomes one line on stderr."""
    from stark_ref.cli.group import exit_status

    return exit_status(arguments)


class _ClosedInput(io.TextIOBase):
    def fileno(self) -> int:
        raise InputError("cannot read standard input: it is closed")

    buffer = property(fileno)


def _stop_at_once(*_: object) -> None:
    """An import can swallow a KeyboardInterrupt, or turn it into another error. Nothing needs saving yet."""
    with suppress(OSError):
        os.write(2, b"stark-ref: interrupted\n")
    os._exit(INTERRUPTED)


def main() -> None:
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop_at_once)
    sys.stdin = sys.stdin or _ClosedInput()
    sys.stderr = sys.stderr or io.StringIO()
    if sys.stdout is None:
        print(
            f"stark-ref: standard output is closed; to discard it, send it to {os.devnull}", file=sys.stderr
        )
        sys.exit(2)
    streams = [stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)]
    for stream in streams:
        if not stream.encoding.lower().startswith("utf"):  # The legacy encodings have no Γ or δ.
            stream.reconfigure(encoding="utf-8", errors=stream.errors)

    from stark_ref.cli.group import exit_status

    try:
        status = exit_status(None, lambda: signal.signal(signal.SIGINT, usual))
    except Exception:  # Python would exit with 1, which here means that a claim is false.
        sys.excepthook(*sys.exc_info())
        status = _CRASHED
    for stream in streams:
        try:
            stream.flush()
        except OSError:  # Python would try again at exit, complain, and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
