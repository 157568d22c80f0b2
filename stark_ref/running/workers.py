"""Two places where batches of work can run: processes of our own, or a caller's executor.

ProcessPoolExecutor does not serve as the first. Its workers share one pipe, so one death breaks them all,
or hangs them if it comes during a write; it cannot stop a running task; and its workers outlive a killed
parent. Here each worker has a pipe to itself.
"""

import concurrent.futures
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from stark_ref.errors import NotProvedError

# A batch that turns out slow is handed back in part, so that results keep coming.
_LONGEST_BATCH_SECONDS = 0.5
_STARTED = "started"
_MOST_ON_WINDOWS = 61  # before Python 3.13, it waits on at most 63 handles, and needs two for itself


class WorkerLostError(NotProvedError):
    """Workers keep dying, or the executor has stopped."""


@dataclass(frozen=True)
class Batch:
    """Consecutive items, from position `start` on, and how many workers have died on them."""

    start: int
    items: list[Any]
    deaths: int = 0


@dataclass(frozen=True)
class Outcome:
    """The results of a batch's first items, and the error of the next if it raised one."""

    results: list[Any]
    error: Exception | None
    seconds: float


def run_batch(function: Callable[[Any], Any], items: list[Any]) -> Outcome:
    began = time.monotonic()
    results = []
    for item in items:
        try:
            results.append(function(item))
        except Exception as error:
            error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
            return Outcome(results, error, time.monotonic() - began)
        if time.monotonic() - began > _LONGEST_BATCH_SECONDS:
            break
    return Outcome(results, None, time.monotonic() - began)


class ProcessWorkers:
    """Up to `slots` processes, started when there is work for them and replaced when they die."""

    def __init__(self, function: Callable[[Any], Any], slots: int) -> None:
        self.slots = min(slots, _MOST_ON_WINDOWS) if sys.platform == "win32" else slots
        self.running: dict[Connection, Batch] = {}
        self._starting: set[Connection] = set()  # spawned, and not yet heard from
        self._function = function
        self._processes: dict[Connection, BaseProcess] = {}

    def start(self, batch: Batch) -> None:
        pipe = next((pipe for pipe in self._processes if pipe not in self.running), None) or self._hire()
        self.running[pipe] = batch
        with suppress(OSError):  # A dead worker: `finished` finds its pipe closed.
            pipe.send(batch.items)

    def finished(self) -> Iterator[tuple[Batch, Outcome | None]]:
        """Wait for some batches. The outcome is None where the worker died."""
        ready = wait(list(self.running))
        for pipe in [pipe for pipe in self.running if pipe in ready]:
            try:
                outcome = pipe.recv()
            except (EOFError, OSError):
                if pipe in self._starting:
                    raise WorkerLostError(
                        "a worker process could not start. Each one imports the main script, so put the "
                        'script\'s work under `if __name__ == "__main__":`, or use jobs=1'
                    ) from None
                outcome = None
                self._dismiss(pipe)
            if outcome == _STARTED:
                self._starting.discard(pipe)
                continue
            yield self.running.pop(pipe), outcome

    def close(self) -> None:
        with _interrupts_held():
            for pipe in list(self._processes):
                self._dismiss(pipe)

    def _hire(self) -> Connection:
        # A fork starts at once and needs no `__main__` guard, but is safe only without other threads.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        ours, theirs = multiprocessing.Pipe()
        process = context.Process(target=_serve, args=(self._function, theirs), daemon=True)
        with theirs, _interrupts_held():
            process.start()
            self._processes[ours] = process
        if not can_fork:
            self._starting.add(ours)
        return ours

    def _dismiss(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        process.close()
        pipe.close()


class WatchedExecutor(concurrent.futures.Executor):
    """An executor that can die without failing its futures, and a way to tell."""

    def __init__(self, executor: concurrent.futures.Executor, is_alive: Callable[[], bool]) -> None:
        self._executor = executor
        self.is_alive = is_alive

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> concurrent.futures.Future[Any]:
        return self._executor.submit(function, *args, **kwargs)


class ExecutorWorkers:
    """A caller's executor, which stays open afterwards."""

    def __init__(self, function: Callable[[Any], Any], slots: int, executor: concurrent.futures.Executor):
        self.slots = slots
        self.running: dict[concurrent.futures.Future[Outcome], Batch] = {}
        self._function = function
        self._executor = executor
        self._is_alive = executor.is_alive if isinstance(executor, WatchedExecutor) else lambda: True

    def start(self, batch: Batch) -> None:
        try:
            self.running[self._executor.submit(run_batch, self._function, batch.items)] = batch
        except concurrent.futures.BrokenExecutor as error:
            raise WorkerLostError(f"the executor has stopped: {error}") from error

    def finished(self) -> Iterator[tuple[Batch, Outcome | None]]:
        """Wait for some batches. The outcome is None where the executor lost the work."""
        # `wait` alone sleeps through a future that its executor cancelled without running it.
        while not (done := [future for future in self.running if future.done()]):
            if not self._is_alive():
                raise WorkerLostError("the executor has stopped")
            concurrent.futures.wait(self.running, 1, concurrent.futures.FIRST_COMPLETED)
        for future in done:
            try:
                outcome = future.result()
            except (concurrent.futures.BrokenExecutor, concurrent.futures.CancelledError):
                outcome = None
            yield self.running.pop(future), outcome

    def close(self) -> None:
        for future in self.running:
            if self._is_alive():  # Or cancelling would wait for an answer.
                future.cancel()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put Ctrl-C off, so that no worker is half started or half stopped. A new worker inherits this."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(function: Callable[[Any], Any], pipe: Connection) -> None:
    # Ctrl-C reaches the whole process group; the parent decides what stops.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        pipe.send(_STARTED)
        while True:
            pipe.send(run_batch(function, pipe.recv()))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
