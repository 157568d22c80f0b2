"""An ordered map over many cores or machines, in bounded memory."""

import os
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from stark_ref.errors import InputError
from stark_ref.running import workers
from stark_ref.running.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SECONDS = 0.1
_LONGEST_BATCH_SECONDS = 0.5  # A batch that turns out slow is handed back in part, so results keep coming.
_LARGEST_BATCH = 64
_ITEMS_AHEAD_PER_WORKER = 4 * _LARGEST_BATCH
_MOST_LOSSES = 4


def cores() -> int:
    """The number of cores that this process may use.

    >>> cores() >= 1
    True
    """
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    total: int | None = None,
    label: str | None = "rows",
    done: int = 0,
) -> Generator[Result, None, None]:
    """Yield function(item) for each item in order, reading `items` only a little ahead.

    The work runs in `jobs` processes (all cores by default; 1 means this process), or on `executor`, of which
    `jobs` is then the size. An error of `function` or of `items` is raised at its place in the order. Closing
    the generator stops the workers. `label`, `total` and `done` are for the progress bar.

    >>> list(ordered_map(abs, [-3, 1, -2], jobs=2))
    [3, 1, 2]
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a positive integer, not {jobs!r}")
    if total is None and isinstance(items, Sized):
        total = done + len(items)

    size = jobs or getattr(executor, "_max_workers", None) or cores()
    size = size if total is None else min(size, max(1, total - done))

    errors: list[Exception] = []
    items = _up_to_an_error(items, errors)
    results: Generator[Result, None, None]
    if executor is not None:
        results = _in_batches(function, items, executor, size)
    elif size == 1 or workers.is_worker():
        results = (function(item) for item in items)
    else:
        results = _in_processes(function, items, size)
    with progress(label, total, done) as advance, closing(results):
        for result in results:
            advance()
            yield result
    if errors:
        raise errors[0]


def _up_to_an_error(items: Iterable[Item], errors: list[Exception]) -> Iterator[Item]:
    try:
        for item in items:  # noqa: UP028 (`yield from` would close the caller's generator)
            yield item
    except Exception as error:
        errors.append(error)


def _in_processes(
    function: Callable[[Item], Result], items: Iterator[Item], size: int
) -> Generator[Result, None, None]:
    """A worker's death breaks its pool, so a new pool takes over all that is unanswered."""
    unanswered: deque[Item] = deque()

    def remembered(item: Item) -> Item:
        unanswered.append(item)
        return item

    losses = 0
    while losses < _MOST_LOSSES:
        try:
            with workers.process_pool(function, size) as pool:
                waiting = chain(list(unanswered), map(remembered, items))
                for result in _in_batches(workers.work_of_the_pool, waiting, pool, size):
                    unanswered.popleft()
                    losses = 0
                    yield result
            return
        except workers.WorkerLostError:
            losses += 1
    guard = '. Each worker imports the main script, so its work must stand under `if __name__ == "__main__":`'
    raise workers.WorkerLostError(
        f"a worker was lost {losses} times on the same piece of work; if memory ran out, use fewer --jobs"
        + ("" if workers.can_fork() else guard)
    )


class _Failure(NamedTuple):
    error: Exception


def _run_batch(function: Callable[[Any], Any], items: list[Any]) -> tuple[list[Any], float]:
    """The results of the first items, and the seconds that they took."""
    results, began = [], time.monotonic()
    for item in items:
        try:
            results.append(function(item))
        except Exception as error:
            error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
            results.append(_Failure(error))
        if time.monotonic() - began > _LONGEST_BATCH_SECONDS:
            break
    return results, time.monotonic() - began


def _in_batches(
    function: Callable[[Any], Any], items: Iterator[Any], executor: Executor, size: int
) -> Generator[Any, None, None]:
    """Deal the items out, cheap ones in batches, and put the results back in order."""
    is_alive = executor.is_alive if isinstance(executor, workers.WatchedExecutor) else lambda: True
    running: dict[Future[Any], tuple[int, list[Any]]] = {}
    finished: dict[int, Any] = {}
    batch_size, taken, delivered = 1, 0, 0

    def start(position: int, batch: list[Any]) -> None:
        running[executor.submit(_run_batch, function, batch)] = position, batch

    try:
        while True:
            # Two batches for each worker, so that none waits for its next to arrive.
            while len(running) < 2 * size and taken - delivered < _ITEMS_AHEAD_PER_WORKER * size:
                if not (batch := list(islice(items, batch_size))):
                    break
                start(taken, batch)
                taken += len(batch)
            if not running:
                return
            # `wait` alone sleeps through a future that its executor cancelled without running it.
            while not (future := next((each for each in running if each.done()), None)):
                if not is_alive():
                    raise BrokenExecutor
                wait(running, 1, FIRST_COMPLETED)
            (position, batch), (results, seconds) = running.pop(future), future.result()
            finished.update(enumerate(results, position))
            for index in range(len(results), len(batch)):
                start(position + index, [batch[index]])
            fitting = int(len(results) * _BATCH_SECONDS / max(seconds, 1e-9))
            batch_size = max(1, min(fitting, 2 * batch_size, _LARGEST_BATCH))
            while delivered in finished:
                if isinstance(result := finished.pop(delivered), _Failure):
                    raise result.error
                delivered += 1
                yield result
    except (BrokenExecutor, CancelledError) as error:
        raise workers.WorkerLostError("the executor has stopped") from error
    finally:
        # Our own pool is stopped whole. A dead executor would never answer.
        if function is not workers.work_of_the_pool and is_alive():
            for future in running:
                future.cancel()
