"""Running the user's command once, with limits on its time and its output."""

import contextlib
import os
import selectors
import signal
import subprocess
import time
from dataclasses import dataclass

from stark_ref.errors import InputError

MAX_OUTPUT = 4 * 2**20
_KEPT_STDERR = 2000
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Ending:
    """`status` is None if the command had to be stopped: for too much output, or else for its time."""

    stdout: bytes
    stderr: bytes
    status: int | None
    seconds: float

    @property
    def is_flood(self) -> bool:
        return len(self.stdout) > MAX_OUTPUT


def run_command(command: str, stdin: bytes, timeout: float) -> Ending:
    """Run a shell command in a process group of its own, of which nothing is left afterwards."""
    if os.name != "posix":
        raise InputError("hunt needs process groups, as on Linux, macOS or WSL")
    start, pipe = time.monotonic(), subprocess.PIPE
    # However this process ends, the leader's stdin ends with it, and the leader kills its group.
    with (
        subprocess.Popen(["sh", "-c", "read -r line; kill -s KILL 0"], stdin=pipe, process_group=0) as leader,
        subprocess.Popen(
            command, shell=True, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, process_group=leader.pid
        ) as process,
    ):
        try:
            stdout, stderr = _exchange(process, stdin, start + timeout)
            status = process.poll()
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(leader.pid, signal.SIGKILL)
    return Ending(stdout, stderr, status, time.monotonic() - start)


def _exchange(process: "subprocess.Popen[bytes]", stdin: bytes, deadline: float) -> tuple[bytes, bytes]:
    assert process.stdin and process.stdout and process.stderr
    stdout, stderr = bytearray(), bytearray()
    with selectors.DefaultSelector() as selector:
        os.set_blocking(process.stdin.fileno(), False)
        selector.register(process.stdin, selectors.EVENT_WRITE)
        selector.register(process.stdout, selectors.EVENT_READ, stdout)
        selector.register(process.stderr, selectors.EVENT_READ, stderr)
        while selector.get_map() and len(stdout) <= MAX_OUTPUT and time.monotonic() < deadline:
            # A child left in the background may hold the pipes open after the command itself has ended.
            has_ended = process.poll() is not None
            events = selector.select(_POLL_SECONDS)
            if has_ended and not events:
                break
            for key, _ in events:
                if key.fileobj is process.stdin:
                    try:
                        stdin = stdin[os.write(key.fd, stdin) :]
                    except BrokenPipeError:
                        stdin = b""
                    if not stdin:
                        selector.unregister(process.stdin)
                        process.stdin.close()
                elif chunk := os.read(key.fd, 2**16):
                    key.data.extend(chunk)
                else:
                    selector.unregister(key.fileobj)
            del stderr[:-_KEPT_STDERR]
    if len(stdout) <= MAX_OUTPUT:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(max(0.0, deadline - time.monotonic()))
    return bytes(stdout), bytes(stderr)
