"""A Dask cluster as an executor."""

import logging
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from stark_ref.errors import InputError, MissingExtraError
from stark_ref.running.workers import WatchedExecutor, WorkerLostError

_CONNECT_SECONDS = 10
# Given less than a host and a port, Dask would fill in defaults or start a cluster of its own.
_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d+(/\S*)?")


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to the Dask scheduler at `address`; give an executor, and the number of its threads."""
    try:
        import distributed
    except ImportError:
        raise MissingExtraError("cluster") from None
    dask: Any = distributed

    if not _ADDRESS.fullmatch(address):
        raise InputError(f"a scheduler's address has the form tcp://HOST:PORT, not {address!r}")
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None

    def is_connected() -> bool:
        # After an orderly shutdown of the scheduler the status stays "running", and the futures pending.
        stream = client.scheduler_comm
        return client.status == "running" and stream is not None and not stream.closed()

    with _without_logged_tracebacks(), client:
        try:
            yield (
                WatchedExecutor(client.get_executor(pure=False), is_connected),
                sum(client.nthreads().values()),
            )
        except dask.KilledWorker as error:
            raise WorkerLostError("the cluster's workers keep dying on the same piece of work") from error
        except Exception as error:
            if is_connected():
                raise
            raise WorkerLostError(f"lost the scheduler at {address}; the same command carries on") from error


@contextmanager
def _without_logged_tracebacks() -> Iterator[None]:
    """Dask logs a traceback for each task that was under way at a break; the break itself is raised."""
    loggers = [logging.getLogger(name) for name in ("distributed.client", "distributed.batched", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
