"""Where batches of work run: the standard process pool, with workers that never outlive their use."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from stark_ref.errors import NotProvedError

_MOST_ON_WINDOWS = 61

_work: Callable[[Any], Any] | None = None  # set only in a worker


class WorkerLostError(NotProvedError):
    """Workers keep dying, or the executor has stopped."""


class WatchedExecutor(Executor):
    """An executor that can die without failing its futures, and a way to tell."""

    def __init__(self, executor: Executor, is_alive: Callable[[], bool]) -> None:
        self._executor, self.is_alive = executor, is_alive

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(function, *args, **kwargs)


def is_worker() -> bool:
    return _work is not None or multiprocessing.current_process().daemon


def can_fork() -> bool:
    """A fork starts at once and needs no `__main__` guard, but is safe only without other threads."""
    return sys.platform == "linux" and threading.active_count() == 1


def work_of_the_pool(item: Any) -> Any:
    assert _work is not None
    return _work(item)


@contextmanager
def process_pool(work: Callable[[Any], Any], size: int) -> Iterator[Executor]:
    """A pool in which `work_of_the_pool` is `work`, which is thus sent once and not with each batch."""
    size = min(size, _MOST_ON_WINDOWS) if sys.platform == "win32" else size
    context = multiprocessing.get_context("fork" if can_fork() else "spawn")
    pool = ProcessPoolExecutor(size, context, _start_worker, (work,))
    # The pool has no public way to stop a busy worker, and waits for ever on one that dies while it writes.
    workers, results = pool._processes, pool._result_queue
    try:
        with _interrupts_held():
            pool.submit(int)  # The first task starts the workers.
        yield WatchedExecutor(pool, lambda: all(each.exitcode is None for each in list(workers.values())))
    finally:
        for worker in list(workers.values()):
            worker.kill()
        results._writer.close()  # type: ignore[attr-defined]
        pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Python drops a Ctrl-C that comes during a fork."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches all; the parent decides what stops.
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
