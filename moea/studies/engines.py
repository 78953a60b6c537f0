"""Where a study's tasks run: here, in local processes, or on a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from moea.base.errors import InputError
from moea.running.workers import ProcessPool, call_packed, packed

_Key = TypeVar("_Key")

_TASKS_A_WORKER = 4
_LEAST_TASKS_ON_A_CLUSTER = 64
_SECONDS_TO_CONNECT = 10


class Engine:
    """With no executor, tasks run in this process."""

    def __init__(self, executor: Executor | None = None, capacity: Callable[[], int] = int) -> None:
        self._executor, self._capacity = executor, capacity

    def results(
        self, function: Callable[..., Any], tasks: Iterable[tuple[_Key, Any, Any]]
    ) -> Iterator[tuple[_Key, Any]]:
        """For each (key, shared, argument), as it ends: the key, and `function(shared, argument)` or what killed it.

        Only a few tasks are out at a time, so memory stays flat. Neighbours that share an object pack it once.
        """
        if self._executor is None:
            yield from ((key, function(shared, argument)) for key, shared, argument in tasks)
            return
        waiting, last, package = iter(tasks), None, b""
        running: dict[Future[Any], _Key] = {}
        while True:
            for key, shared, argument in islice(waiting, max(0, self._capacity() - len(running))):
                if shared is not last:
                    last, package = shared, packed(shared, "a problem or an algorithm")
                running[self._executor.submit(call_packed, function, package, argument)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                lost = ConnectionError("the cluster dropped this task") if future.cancelled() else future.exception()
                yield running.pop(future), lost or future.result()


@contextmanager
def local_engine(n_workers: int) -> Iterator[Engine]:
    if n_workers == 1:
        yield Engine()
        return
    with ProcessPool(n_workers) as pool:
        yield Engine(pool, lambda: _TASKS_A_WORKER * n_workers)


@contextmanager
def cluster_engine(address: str) -> Iterator[Engine]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: from the project\'s folder, pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("moea").warning(f"The scheduler at {address} has no workers yet; waiting for one.")
            client.wait_for_workers(1)

        @lru_cache(maxsize=1)
        def capacity(period: int) -> int:
            """Workers may join later, but asking costs a round trip."""
            return max(_LEAST_TASKS_ON_A_CLUSTER, _TASKS_A_WORKER * sum(client.nthreads().values()))

        executor = client.get_executor(pure=False)
        try:
            yield Engine(executor, lambda: capacity(int(time.monotonic() / 10)))
        finally:
            executor.shutdown(wait=False)
