"""Work for other processes to import, and helpers for watching those processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from stark_ref.running.parallel import ordered_map

ROOT = Path(__file__).parents[2]


def square(x):
    return x * x


def early_items_slowest(x):
    time.sleep(0.2 if x == 0 else 0)
    return x


def slow_after_a_fast_start(x):
    time.sleep(0.15 if 300 <= x < 308 else 0)
    return x


def fail_at_seven(x):
    if x == 7:
        raise ValueError("seven")
    return x


def die_once(marker):
    with suppress(FileExistsError):
        Path(marker).touch(exist_ok=False)
        os._exit(1)


def die_once_at_fifty(marker, x):
    if x == 50:
        die_once(marker)
    return x


def die_once_while_answering(marker, x):
    def send_a_part(connection, data):
        os.write(connection.fileno(), len(data).to_bytes(4) + data[:1])
        die_once(marker)

    if x == 5 and not Path(marker).exists():
        Connection._send_bytes = lambda connection, data: send_a_part(connection, bytes(data))
    return x


def has_own_workers(_):
    return set(ordered_map(lambda _: os.getpid(), range(2), jobs=2)) != {os.getpid()}


def always_die_at_three(x):
    if x == 3:
        os._exit(1)
    return x


def report_and_spin(folder, _):
    Path(folder, str(os.getpid())).touch()
    while True:
        pass


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@contextmanager
def python(*arguments, **options):
    """A Python process in a group of its own, as a terminal would start it."""
    if os.name != "posix":
        import pytest  # late, as workers import this module

        pytest.skip("needs process groups")
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=ROOT,
        start_new_session=True,
        # A test run in the background would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **{"stderr": subprocess.PIPE, "text": True, **options},
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
