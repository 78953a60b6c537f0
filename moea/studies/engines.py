"""Where a study's tasks run: here, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from moea.base.errors import InputError
from moea.running.evaluating.cluster import ClusterExecutor, SchedulerLost, WrongRelease
from moea.running.evaluating.packing import call_packed, packed
from moea.running.evaluating.signals import orderly_ending
from moea.running.evaluating.workers import SECONDS_TO_SAVE, ProcessPool

_Key = TypeVar("_Key")

_TASKS_A_WORKER = 4
_LEAST_TASKS_ON_A_CLUSTER = 64
_SECONDS_TO_CONNECT, _SECONDS_A_WAIT = 10, 0.5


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
        is_far = isinstance(self._executor, ClusterExecutor)
        running: dict[Future[Any], _Key] = {}
        while True:
            for key, shared, argument in islice(waiting, max(0, self._capacity() - len(running))):
                if shared is not last:
                    last, package = shared, packed(shared, "a problem or an algorithm", is_far)
                running[self._executor.submit(call_packed, function, package, argument)] = key
            if not running:
                return
            # A wait with no limit cannot be interrupted on Windows.
            done = wait(running, _SECONDS_A_WAIT, FIRST_COMPLETED).done
            for future in sorted(done, key=lambda future: future.exception() is not None):
                if isinstance(lost := future.exception(), SchedulerLost | WrongRelease):
                    raise lost
                yield running.pop(future), lost or future.result()


@contextmanager
def local_engine(n_workers: int) -> Iterator[Engine]:
    """An engine with that many processes on this machine. With one, tasks run in this process."""
    if n_workers == 1:
        yield Engine()
        return
    with orderly_ending(), ProcessPool(n_workers, grace=SECONDS_TO_SAVE) as pool:
        yield Engine(pool, lambda: _TASKS_A_WORKER * n_workers)


@contextmanager
def cluster_engine(address: str) -> Iterator[Engine]:
    """An engine that runs tasks on the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: from the project\'s folder, pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client, ClusterExecutor(client) as cluster:
        yield Engine(cluster, lambda: max(_LEAST_TASKS_ON_A_CLUSTER, _TASKS_A_WORKER * cluster.n_threads))
