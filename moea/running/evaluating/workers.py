"""Local worker processes, from joblib's loky. Each has its own executor, so one can die or be killed alone."""

import atexit
import importlib
import multiprocessing
import multiprocessing.util
import os
import signal
import sys
import sysconfig
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, lru_cache
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from moea.base.arrays import as_count
from moea.base.errors import InputError

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")


class _Idle(NamedTuple):
    """A worker between runs, and what this process had imported, and from where, when its last run ended."""

    worker: Any
    specs: dict[str, object]
    places: list[str]

    def is_current(self, specs: dict[str, object]) -> bool:
        """Reloading a module, or importing it anew, gives it a new spec."""
        return self.places == _places() and all(specs.get(name) is spec for name, spec in self.specs.items())


# In a worker: the value that its pool shares, and when it was started.
_shared: tuple[Any, ...] = ()
_started = 0.0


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
    """`submit(f, *arguments)` runs `f(shared, *arguments)` in a worker.

    Args:
        n_workers: The most calls that run at a time.
        shared: A packed value, which is sent once to each worker. With None, `f` gets only the arguments.
        timeout: The seconds after which a call is killed. Like a crash, this gives `WorkerLost`.
        n_threads: The threads of each worker's BLAS and kernels. By default the workers share the cores.
    """

    def __init__(
        self, n_workers: int, shared: bytes | None = None, timeout: float | None = None, n_threads: int | None = None
    ) -> None:
        from joblib import cpu_count

        self._shared, self._timeout = shared, timeout
        self._n_threads = n_threads or max(1, cpu_count() // n_workers)
        self._idle = _idle_workers(os.getpid(), self._n_threads)
        self._threads = ThreadPoolExecutor(n_workers)
        self._lock = threading.Lock()
        self._free: list[Any] = []
        self._busy: set[Any] = set()
        self._is_closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Start a call, as soon as a worker is free."""
        return self._threads.submit(self._call, fn, args)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Drop what waits, and kill what runs."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            busy = list(self._busy)
            specs = _specs()
            self._idle += [_Idle(worker, specs, _places()) for worker in self._free]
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
        from joblib.externals.loky import BrokenProcessPool

        while True:
            with self._lock:
                if self._is_closed:
                    raise WorkerLost("the pool is closed")
                if self._free:
                    self._busy.add(worker := self._free.pop())
                    return worker
                try:
                    idle: _Idle | None = self._idle.pop()
                except IndexError:
                    idle = None
                self._busy.add(worker := idle.worker if idle else self._new_worker())
            environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
            is_ready = False
            try:
                if not idle or (idle.is_current(_specs()) and not worker.submit(_has_edited_modules).result()):
                    worker.submit(_install, self._shared, sys.path, os.getcwd(), environment).result()
                    is_ready = True
                    return worker
            except BrokenProcessPool:
                if not idle:
                    raise WorkerLost("a worker process could not start") from None
            finally:
                if not is_ready:
                    _kill(worker)
                    self._busy.discard(worker)

    def _new_worker(self) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        # A daemon, such as a Dask worker, may have no children, lest they outlive it. Ours end with their parent.
        if multiprocessing.current_process().daemon:
            multiprocessing.current_process().daemon = False
        limits = {f"{name}_NUM_THREADS": str(self._n_threads) for name in _THREAD_LIMITS}
        return ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(), time.time()), env=limits)


@cache
def _idle_workers(process_id: int, n_threads: int) -> list[_Idle]:
    """Starting a worker takes most of a second, so idle ones wait for the next run. A forked child has its own."""
    idle: list[_Idle] = []

    def dismiss() -> None:
        while idle and os.getpid() == process_id:
            _kill(idle.pop().worker)

    atexit.register(dismiss)  # Left to the interpreter's last moments, loky would complain.
    multiprocessing.util.Finalize(None, dismiss, exitpriority=100)  # A child process would wait for them for ever.
    return idle


def _specs() -> dict[str, object]:
    return {name: attributes.get("__spec__") for name, attributes in _loaded_modules().items()}


def _loaded_modules() -> dict[str, dict[str, Any]]:
    """The attributes of each module, read so that a lazy one loads nothing. A CFFI library only poses as a module."""
    return {
        name: object.__getattribute__(module, "__dict__")
        for name, module in sys.modules.copy().items()
        if issubclass(type(module), ModuleType)
    }


def _places() -> list[str]:
    return [os.getcwd(), *sys.path]


def _kill(worker: Any) -> None:
    with suppress(Exception):  # It may be dead already, in any of loky's several ways.
        worker.shutdown(wait=True, kill_workers=True)


@lru_cache(maxsize=4)
def _unpacked(package: bytes) -> Any:
    return cloudpickle.loads(package)


def _serve(parent_id: int, started: float) -> None:
    """The parent alone answers Ctrl-C, and a worker does not outlive it."""
    from joblib.externals.loky import process_executor

    global _started
    _started = started
    # loky takes 300 MB of growth for a leak, and would swap this process for one that lacks what `_install` gave it.
    process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, args=(parent_id,), daemon=True).start()


def _leave_with_parent(parent_id: int) -> None:
    """On Windows `os.getppid` never changes, and the direct parent may be a launcher, so psutil watches."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _has_edited_modules() -> bool:
    """Whether a file that this worker imported, other than an installed library, has changed since it started."""
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    for file in (attributes.get("__file__") for attributes in _loaded_modules().values()):
        if isinstance(file, str) and not file.startswith(libraries):
            with suppress(OSError):
                if max((status := os.stat(file)).st_mtime, status.st_ctime) >= _started:
                    return True
    return False


def _install(package: bytes | None, path: list[str], folder: str, environment: dict[str, str]) -> None:
    global _shared
    sys.path[:] = path
    os.chdir(folder)
    importlib.invalidate_caches()
    for name in [name for name in os.environ if name not in environment and not name.endswith("_NUM_THREADS")]:
        del os.environ[name]
    os.environ.update(environment)
    _shared = () if package is None else (cloudpickle.loads(package),)


def _call_shared(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*_shared, *arguments)
