"""Local worker processes, from joblib's loky. Each has its own executor, so one can die or be killed alone."""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import Any

import cloudpickle

from moea.base.arrays import as_count
from moea.base.errors import InputError

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")

# Starting a worker takes most of a second, so idle ones wait here for the next run, by their number of threads.
_IDLE: dict[int, list[Any]] = {}
_shared: tuple[Any, ...] = ()


class WorkerLost(Exception):
    """The worker crashed, or was killed at its time limit."""

    def __init__(self, message: str, timed_out: bool = False) -> None:
        super().__init__(message)
        self.timed_out = timed_out


def count_workers(workers: Any) -> int:
    """A number of workers, where −1 is one for each core."""
    from joblib import cpu_count

    return cpu_count() if workers == -1 else as_count(workers, "workers")


def packed(value: Any, what: str) -> bytes:
    """`value` as bytes for another process. Lambdas and notebook classes travel by value."""
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        advice = "use one process, or threads through a ThreadPoolExecutor"
        raise InputError(f"{what} cannot be sent to another process ({error}); {advice}") from None


def call_packed(function: Callable[..., Any], package: bytes, *arguments: Any) -> Any:
    """In any executor's worker: `function(value, *arguments)` for a packed value."""
    return function(_unpacked(package), *arguments)


class ProcessPool(Executor):
    """`submit(f, *arguments)` runs `f(shared, *arguments)` in a worker. `shared`, if any, is sent once to each."""

    def __init__(self, n_workers: int, shared: bytes | None = None, timeout: float | None = None) -> None:
        from joblib import cpu_count

        self._shared, self._timeout = shared, timeout
        self._n_threads = max(1, cpu_count() // n_workers)
        self._threads = ThreadPoolExecutor(n_workers)
        self._lock = threading.Lock()
        self._free: list[Any] = []
        self._busy: set[Any] = set()
        self._is_closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, fn, args)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Drop what waits, and kill what runs."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            busy = list(self._busy)
            _IDLE.setdefault(self._n_threads, []).extend(self._free)
            self._free = []
        for worker in busy:
            _kill(worker)

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        from joblib.externals.loky import BrokenProcessPool

        worker, is_sound = self._borrow(), False
        try:
            future = worker.submit(_call_shared, function, *arguments)
            is_sound = not isinstance(future.exception(self._timeout), BrokenProcessPool)
        except TimeoutError:
            _kill(worker)
            raise WorkerLost(f"no answer within {self._timeout:g} s", timed_out=True) from None
        finally:
            with self._lock:
                self._busy.discard(worker)
                self._free += [worker] * is_sound
        if not is_sound:
            raise WorkerLost("its process crashed or was killed")
        return future.result()

    def _borrow(self) -> Any:
        from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

        while True:
            with self._lock:
                if self._is_closed:
                    raise WorkerLost("the pool is closed")
                is_ready, idle = bool(self._free), _IDLE.get(self._n_threads)
                is_new = not is_ready and not idle
                if is_new:
                    limits = {f"{name}_NUM_THREADS": str(self._n_threads) for name in _THREAD_LIMITS}
                    worker = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=limits)
                else:
                    worker = (self._free or idle or []).pop()
                self._busy.add(worker)
            if is_ready:
                return worker
            try:
                environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
                worker.submit(_install, self._shared, sys.path, os.getcwd(), environment).result()
            except BrokenProcessPool:
                if is_new:
                    raise WorkerLost("a worker process could not start") from None
            else:
                return worker


@atexit.register
def _dismiss_idle_workers() -> None:
    """Left to the interpreter's last moments, loky would complain."""
    while _IDLE:
        for worker in _IDLE.popitem()[1]:
            _kill(worker)


def _kill(worker: Any) -> None:
    with suppress(Exception):  # It may be dead already, in any of loky's several ways.
        worker.shutdown(wait=True, kill_workers=True)


@lru_cache(maxsize=4)
def _unpacked(package: bytes) -> Any:
    return cloudpickle.loads(package)


def _serve(parent: int) -> None:
    """The parent alone answers Ctrl-C, and a worker does not outlive it."""

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent or sys.platform != "win32":
        threading.Thread(target=leave_with_parent, daemon=True).start()


def _install(package: bytes | None, path: list[str], folder: str, environment: dict[str, str]) -> None:
    global _shared
    sys.path[:] = path
    os.chdir(folder)
    os.environ.update(environment)
    _shared = () if package is None else (cloudpickle.loads(package),)


def _call_shared(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*_shared, *arguments)
