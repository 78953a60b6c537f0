"""A Dask cluster as an executor. Each call runs in a child of a Dask worker, so a crash costs only that call."""

import logging
import pickle
import platform
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError, wait
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any

import cloudpickle

from moea._version import __version__
from moea.base.errors import InputError
from moea.running.evaluating.workers import SECONDS_TO_SAVE, ProcessPool, WorkerLost

_SECONDS_BETWEEN_LOOKS, _SECONDS_FOR_AN_ANSWER = 1, 30
_SECONDS_TO_SEE_A_CANCEL = 0.1
_log = logging.getLogger("moea")


class SchedulerLost(Exception):
    """The connection to the scheduler has ended, so no further call can run."""


class WrongRelease(InputError):
    """A worker has another release of moea or of Python, or no moea."""


class ClusterExecutor(Executor):
    """Runs calls through a Dask client. A call that crashes or exceeds `timeout` seconds gives `WorkerLost`.

    Args:
        client: The client.
        timeout: The seconds after which a call is killed.
        **options: Options of `Client.submit`, such as `resources`.

    Attributes:
        n_threads: The number of calls that the cluster could run at once when it was last asked.
    """

    def __init__(self, client: Any, timeout: float | None = None, **options: Any) -> None:
        self._client, self._timeout, self._options = client, timeout, options | {"pure": False}
        if client.status != "running":
            raise InputError("the Dask client is closed, or has lost its scheduler")
        self._address = client.scheduler.address
        self._pending: dict[Future[Any], Any] = {}
        self._has_ended = threading.Event()
        self._check_workers()
        self.n_threads = sum(client.nthreads().values())
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Send a call to the cluster."""
        future: Future[Any] = Future()
        call = cloudpickle.dumps(partial(fn, *args, **kwargs))
        try:
            remote = self._client.submit(_task(__version__, self._timeout), call, **self._options)
        except Exception:
            if self._client.status == "running":
                raise
            future.set_exception(self._scheduler_lost())
            return future
        self._pending[future] = remote
        future.add_done_callback(lambda _: self._pending.pop(future).release())  # Then Dask drops it, if it waits.
        remote.add_done_callback(partial(self._settle, future))
        return future

    def mark_running(self) -> None:
        """Find out which calls are under way, so that cancelling their futures leaves them to end."""
        with suppress(Exception):  # With no answer from the cluster, they are cancelled like the others.
            stacks = self._client.sync(self._client.scheduler.call_stack, callback_timeout=_SECONDS_FOR_AN_ANSWER)
            keys = {key for own in stacks.values() for key in own}
            for future, remote in self._pending.copy().items():
                if (remote.key in keys or remote.done()) and not future.done() and not future.running():
                    with suppress(RuntimeError):  # It has just ended.
                        future.set_running_or_notify_cancel()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Drop the calls that have not ended. The client stays open."""
        self._has_ended.set()
        self._fail_all(WorkerLost("it was dropped"))

    def _fail_all(self, error: Exception) -> None:
        for future in self._pending.copy():
            with suppress(InvalidStateError):
                future.set_exception(error)

    def _settle(self, future: Future[Any], remote: Any) -> None:
        from distributed import KilledWorker

        if future.done():
            return
        with suppress(InvalidStateError):  # It was cancelled, or has failed with the scheduler.
            try:
                address, release, answer = remote.result()
                if release != __version__:
                    raise _wrong_release(address, "moea", release, __version__)
                result = pickle.loads(answer)
            except KilledWorker:
                future.set_exception(WorkerLost("several Dask workers died while they ran it"))
            except BaseException as error:
                is_lost = remote.status == "cancelled" or self._client.status != "running"
                future.set_exception(self._scheduler_lost() if is_lost else error)
            else:
                future.set_result(result)

    def _check_workers(self) -> None:
        """Only functions of the standard library are sent, since those work with any release."""
        ours = ".".join(platform.python_version_tuple()[:2])
        for address, version in self._client.run(platform.python_version_tuple, on_error="ignore").items():
            if (theirs := ".".join(version[:2])) != ours:
                raise _wrong_release(address, "Python", theirs, ours)
        for address, release in self._client.run(resolve_name, "moea:__version__", on_error="return").items():
            if release != __version__ and not isinstance(release, OSError):  # That worker has just left.
                raise _wrong_release(address, "moea", release if isinstance(release, str) else None, __version__)

    def _watch(self) -> None:
        """Tell the user why nothing happens, and end every call once the scheduler is gone."""
        said = ""
        while not self._has_ended.wait(_SECONDS_BETWEEN_LOOKS):
            if self._client.status in ("closing", "closed"):
                self._fail_all(self._scheduler_lost())
                continue
            try:
                self.n_threads = sum(self._client.nthreads(callback_timeout=_SECONDS_FOR_AN_ANSWER).values())
                trouble = "" if self.n_threads else "has no workers; waiting for one"
            except Exception:  # Dask has many errors for a connection that is closing.
                trouble = "does not answer; waiting for it"
            if trouble != said and self._pending:
                said = trouble
                _log.warning(f"The scheduler at {self._address} {trouble or 'has workers now'}.")

    def _scheduler_lost(self) -> SchedulerLost:
        return SchedulerLost(
            f"the Dask scheduler at {self._address} is gone, or has dropped the tasks. What was stored until now "
            "is kept; the same command continues once the cluster runs again"
        )


def cluster_of(workers: Any, timeout: float | None) -> ClusterExecutor | None:
    """An executor for a Dask client, or for what its `get_executor` gave. For anything else, None.

    Dask keeps the client and the options of such an executor private. Without them, it serves as any executor does.
    """
    if hasattr(workers, "get_executor"):
        return ClusterExecutor(workers, timeout)
    client, options = getattr(workers, "_client", None), getattr(workers, "_kwargs", None)
    is_known = hasattr(client, "get_executor") and isinstance(options, dict)
    return ClusterExecutor(client, timeout, **(options or {})) if is_known else None


def _wrong_release(address: str, package: str, theirs: str | None, ours: str) -> WrongRelease:
    has = f"{package} {theirs}" if theirs else f"no {package}"
    return WrongRelease(
        f"the Dask worker at {address} has {has}, and this machine has {package} {ours}; "
        "install the same release on every machine, and restart the workers"
    )


def _task(release: str, timeout: float | None) -> Callable[[bytes], tuple[str, str | None, bytes]]:
    """A local function travels by value. So the scheduler needs no moea, and a worker that joins late is checked."""

    def evaluate(call: bytes) -> tuple[str, str | None, bytes]:
        from distributed import get_worker

        try:
            own = resolve_name("moea:__version__")
        except (ImportError, AttributeError):
            own = None
        answer = resolve_name("moea.running.evaluating.cluster:_in_a_child")(call, timeout) if own == release else b""
        return get_worker().address, own, answer

    return evaluate


def _in_a_child(call: bytes, timeout: float | None) -> bytes:
    """The child is kept for the next call. It has one thread, like the task that it stands for, unless more are set."""
    with ProcessPool(1, timeout=timeout, n_threads=1, grace=SECONDS_TO_SAVE) as pool:
        future = pool.submit(_answer, call)
        while not wait([future], _SECONDS_TO_SEE_A_CANCEL).done:
            if _is_cancelled():
                raise WorkerLost("it was dropped")
        return future.result()


def _is_cancelled() -> bool:
    """Dask cannot stop a task that has begun. It only marks it, when its client drops it or dies."""
    from distributed import get_worker

    with suppress(AttributeError, KeyError):
        return (worker := get_worker()).state.tasks[worker.get_current_task()].state == "cancelled"
    return False


def _answer(call: bytes) -> bytes:
    return cloudpickle.dumps(pickle.loads(call)())
