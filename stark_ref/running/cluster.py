"""A Dask cluster as an executor."""

import logging
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any

from stark_ref.errors import InputError, needs_extra
from stark_ref.running.workers import WatchedExecutor, WorkerLostError
from stark_ref.version import __version__

_CONNECT_SECONDS = 10
# Given less than a host and a port, Dask would fill in defaults or start a cluster of its own.
_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d+(/\S*)?")


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to the Dask scheduler at `address`; give an executor, and the number of its threads."""
    with needs_extra("cluster"):
        import distributed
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
            _require_our_package(client)
            yield (
                WatchedExecutor(client.get_executor(pure=False), is_connected),
                sum(client.nthreads().values()),
            )
        except Exception as error:
            if not is_connected():
                raise WorkerLostError(
                    f"lost the scheduler at {address}; the same command carries on"
                ) from error
            _require_our_package(client)  # Workers may have joined meanwhile.
            if isinstance(error, dask.KilledWorker):
                raise WorkerLostError("the cluster's workers keep dying on the same piece of work") from error
            raise


def _require_our_package(client: Any) -> None:
    """The scheduler unpickles each task, so it needs the package too."""
    question = resolve_name, "stark_ref:__version__"
    advice = f"install stark-ref {__version__} for its scheduler and every worker"
    try:
        versions = {client.run_on_scheduler(*question), *client.run(*question).values()}
    except ImportError as error:
        raise InputError(f"the cluster cannot import stark_ref ({error}); {advice}") from None
    except OSError:  # A worker is leaving. If work was lost with it, Dask does that again.
        return
    if others := versions - {__version__}:
        raise InputError(f"the cluster runs stark-ref {min(others)}; {advice}")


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
