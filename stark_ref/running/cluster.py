"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from stark_ref.errors import InputError, MissingExtraError
from stark_ref.running.workers import WorkerLostError

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to the Dask scheduler at `address`; give an executor, and the number of its threads."""
    try:
        import distributed
    except ImportError:
        raise MissingExtraError("cluster") from None

    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except dask.KilledWorker as error:
            raise WorkerLostError("the cluster's workers keep dying on the same piece of work") from error
