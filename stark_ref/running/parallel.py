"""An ordered map over many cores or machines, in bounded memory."""

import heapq
import multiprocessing
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import Executor
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

from stark_ref.errors import InputError
from stark_ref.running.progress import progress
from stark_ref.running.workers import Batch, ExecutorWorkers, Outcome, ProcessWorkers, WorkerLostError

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 64
_ITEMS_AHEAD_PER_SLOT = 4 * _LARGEST_BATCH
_MOST_DEATHS = 4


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

    results: Generator[Result, None, None]
    if executor is not None:
        size = jobs or getattr(executor, "_max_workers", None) or cores()
        # Twice its size, so that no worker waits for its next batch to arrive.
        results = _Schedule(items, ExecutorWorkers(function, 2 * size, executor)).results()
    elif (jobs or cores()) == 1 or total == done + 1 or multiprocessing.current_process().daemon:
        results = (function(item) for item in items)
    else:
        results = _Schedule(items, ProcessWorkers(function, jobs or cores())).results()

    with progress(label, total, done) as advance, closing(results):
        for result in results:
            advance()
            yield result


class _Schedule:
    """Deals items out in batches, and puts the results back in order."""

    def __init__(self, items: Iterable[Any], workers: ProcessWorkers | ExecutorWorkers) -> None:
        self._items: Iterator[Any] = iter(items)
        self._workers = workers
        self._batch_size = 1
        self._taken = 0
        self._delivered = 0
        self._returned: list[tuple[int, Batch]] = []
        self._results: dict[int, Any] = {}
        self._errors: dict[int, Exception] = {}

    def results(self) -> Generator[Any, None, None]:
        with closing(self._workers):
            while True:
                self._deal()
                if self._delivered in self._results:
                    while self._delivered in self._results:
                        yield self._results.pop(self._delivered)
                        self._delivered += 1
                elif self._delivered in self._errors:
                    raise self._errors[self._delivered]
                elif self._workers.running:
                    for batch, outcome in self._workers.finished():
                        self._collect(batch, outcome)
                else:
                    return

    def _deal(self) -> None:
        while len(self._workers.running) < self._workers.slots and (batch := self._next_batch()):
            self._workers.start(batch)

    def _next_batch(self) -> Batch | None:
        if self._returned:
            return heapq.heappop(self._returned)[1]
        if self._errors or self._taken - self._delivered >= _ITEMS_AHEAD_PER_SLOT * self._workers.slots:
            return None
        batch = Batch(self._taken, [])
        try:
            for item in islice(self._items, self._batch_size):
                batch.items.append(item)
                self._taken += 1
        except Exception as error:
            self._errors[self._taken] = error
        return batch if batch.items else None

    def _collect(self, batch: Batch, outcome: Outcome | None) -> None:
        if outcome is None:
            if batch.deaths + 1 < _MOST_DEATHS:
                self._return_singly(batch.start, batch.items, batch.deaths + 1)
            else:
                self._errors[batch.start] = WorkerLostError(
                    f"a worker was lost {_MOST_DEATHS} times on the same piece of work; "
                    "if memory ran out, use fewer --jobs"
                )
            return
        count = len(outcome.results)
        self._results.update(enumerate(outcome.results, batch.start))
        if outcome.error is not None:
            self._errors[batch.start + count] = outcome.error
            return
        self._return_singly(batch.start + count, batch.items[count:], batch.deaths)
        fitting = int(count * _BATCH_SECONDS / max(outcome.seconds, 1e-9))
        self._batch_size = max(1, min(fitting, 2 * self._batch_size, _LARGEST_BATCH))

    def _return_singly(self, start: int, items: list[Any], deaths: int) -> None:
        for position, item in enumerate(items, start):
            heapq.heappush(self._returned, (position, Batch(position, [item], deaths)))
