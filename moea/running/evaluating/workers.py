"""Local worker processes, from joblib's loky. Each has its own executor, so one can die or be killed alone."""

import atexit
import importlib
import math
import multiprocessing
import multiprocessing.util
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial
from multiprocessing.process import BaseProcess
from typing import Any

import cloudpickle

from moea.base.arrays import as_count
from moea.running.evaluating.packing import loaded_modules, module_files

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_SECONDS_BETWEEN_LOOKS = 0.25
# For a run of a study to save its checkpoint. SLURM leaves 30 s between its SIGTERM and its SIGKILL.
SECONDS_TO_SAVE = 10
_CRASHED = "its process crashed or was killed"


class _Worker:
    """A process, with what its parent had imported, and from where, when its last run ended."""

    def __init__(self, thread_limits: dict[str, str]) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        # A daemon, such as a Dask worker, may have no children, lest they outlive it. Ours end with their parent.
        if multiprocessing.current_process().daemon:
            multiprocessing.current_process().daemon = False
        arguments = os.getpid(), time.time()
        self._executor = ProcessPoolExecutor(1, initializer=_serve, initargs=arguments, env=thread_limits)
        self._process: BaseProcess | None = None
        self.specs: dict[str, object] = {}
        self.places: list[str] = []

    def is_current(self) -> bool:
        """Reloading a module, or importing it anew, gives it a new spec."""
        specs = _specs()
        is_same = self.places == _places() and all(specs.get(name) is spec for name, spec in self.specs.items())
        return is_same and not self.ended(_has_edited_modules).result()

    def install(self, package: bytes | None) -> None:
        pid = self.ended(_install, package, sys.path, os.getcwd(), _environment()).result()
        self._process = next((child for child in multiprocessing.active_children() if child.pid == pid), None)

    def ended(self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Future[Any]:
        """The future of a call, once it is done. A crash or the time limit raises `WorkerLost`."""
        deadline = time.monotonic() + (timeout or math.inf)
        try:
            future: Future[Any] = self._executor.submit(function, *arguments)
        except RuntimeError:  # It is broken, or has been killed.
            raise WorkerLost(_CRASHED) from None
        while not wait([future], max(0, min(_SECONDS_BETWEEN_LOOKS, deadline - time.monotonic()))).done:
            # loky learns of a crash from a pipe, which stays open for as long as any child of the worker lives.
            if self._process and self._process.exitcode:
                raise WorkerLost(_CRASHED)
            if time.monotonic() > deadline:
                raise WorkerLost(f"no answer within {timeout:g} s", timed_out=True)
        if isinstance(future.exception(), BrokenExecutor):
            raise WorkerLost(_CRASHED)
        return future

    @property
    def pid(self) -> int | None:
        """That of the process, while it lives."""
        return self._process.pid if self._process and self._process.exitcode is None else None

    def kill(self) -> None:
        with suppress(Exception):  # It may be dead already, in any of loky's several ways.
            self._executor.shutdown(wait=True, kill_workers=True)


class _NotInstalled(Exception):
    """loky has put a new process in the place of the one that was given the pool's value."""


# In a worker: the value that its pool shares, and when it was started.
_shared: tuple[Any, ...] | None = None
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


class ProcessPool(Executor):
    """`submit(f, *arguments)` runs `f(shared, *arguments)` in a worker.

    Args:
        n_workers: The most calls that run at a time.
        shared: A packed value, which is sent once to each worker. With None, `f` gets only the arguments.
        timeout: The seconds after which a call is killed. Like a crash, this gives `WorkerLost`.
        n_threads: The threads of each worker's BLAS and kernels, unless the environment sets them. By default the
            workers share the cores.
        grace: The seconds that a call has, after a SIGTERM, to save its work when the pool is shut down.
    """

    def __init__(
        self,
        n_workers: int,
        shared: bytes | None = None,
        timeout: float | None = None,
        n_threads: int | None = None,
        grace: float = 0,
    ) -> None:
        from joblib import cpu_count

        self._shared, self._timeout, self._grace = shared, timeout, grace
        self._limits = _thread_limits(n_threads or max(1, cpu_count() // n_workers))
        self._idle = _idle_workers(os.getpid(), frozenset(self._limits.items()))
        self._threads = ThreadPoolExecutor(n_workers)
        self._lock = threading.Lock()
        self._free: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._is_closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Start a call, as soon as a worker is free."""
        return self._threads.submit(self._call, fn, args)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Drop what waits, and end what runs."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            busy, specs = list(self._busy), _specs()
            for worker in self._free:
                worker.specs, worker.places = specs, _places()
            self._idle += self._free
            self._free = []
        try:
            if self._grace and busy:
                from moea.base.process_trees import end_trees  # Few runs need psutil.

                end_trees([pid for worker in busy if (pid := worker.pid)], self._grace)
        finally:
            for worker in busy:
                worker.kill()

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        worker, is_sound = self._borrow(), False
        try:
            call = partial(worker.ended, _call_shared, function, *arguments, timeout=self._timeout)
            while isinstance((future := call()).exception(), _NotInstalled):
                worker.install(self._shared)
            is_sound = True
        finally:
            self._give_back(worker, is_sound)
        return future.result()

    def _borrow(self) -> _Worker:
        while True:
            with self._lock:
                if self._is_closed:
                    raise WorkerLost("the pool is closed")
                if self._free:
                    self._busy.add(worker := self._free.pop())
                    return worker
                try:
                    worker, is_new = self._idle.pop(), False
                except IndexError:
                    worker, is_new = _Worker(self._limits), True
                self._busy.add(worker)
            is_ready = False
            try:
                if is_new or worker.is_current():
                    worker.install(self._shared)
                    is_ready = True
                    return worker
            except WorkerLost:
                if is_new:
                    raise WorkerLost("a worker process could not start") from None
            finally:
                if not is_ready:
                    self._give_back(worker, False)

    def _give_back(self, worker: _Worker, is_sound: bool) -> None:
        with self._lock:
            self._busy.discard(worker)
            if is_sound and not self._is_closed:
                self._free.append(worker)
                return
        worker.kill()


def _thread_limits(n_threads: int) -> dict[str, str]:
    """The user's own settings hold. The libraries that have none follow OpenMP's, as most would in any case."""
    given = {name: value for name, value in os.environ.items() if name.endswith("_NUM_THREADS") and value}
    common = own if (own := given.get("OMP_NUM_THREADS", "")).isdecimal() and int(own) else str(n_threads)
    return {f"{name}_NUM_THREADS": common for name in _THREAD_LIMITS} | given


def _environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}


@cache
def _idle_workers(process_id: int, thread_limits: frozenset[tuple[str, str]]) -> list[_Worker]:
    """Starting a worker takes most of a second, so idle ones wait for the next run. A forked child has its own."""
    idle: list[_Worker] = []

    def dismiss() -> None:
        while idle and os.getpid() == process_id:
            idle.pop().kill()

    atexit.register(dismiss)  # Left to the interpreter's last moments, loky would complain.
    multiprocessing.util.Finalize(None, dismiss, exitpriority=100)  # A child process would wait for them for ever.
    return idle


def _specs() -> dict[str, object]:
    return {name: attributes.get("__spec__") for name, attributes in loaded_modules().items()}


def _places() -> list[str]:
    return [os.getcwd(), *sys.path]


def _serve(parent_id: int, started: float) -> None:
    """The parent alone answers Ctrl-C, and a worker does not outlive it."""
    global _started
    _started = started
    # loky takes 300 MB of growth for a leak, and would swap this process for one that must load its model again.
    # Should that private constant go, `_NotInstalled` keeps the answers right.
    with suppress(ImportError):
        vars(importlib.import_module("joblib.externals.loky.process_executor"))["_MAX_MEMORY_LEAK_SIZE"] = sys.maxsize
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _watch(parent_id)
    if hasattr(os, "register_at_fork"):  # Nothing could find the forks of a worker that has crashed.
        os.register_at_fork(after_in_child=partial(_watch, os.getpid()))


def _watch(parent_id: int) -> None:
    threading.Thread(target=_leave_with_parent, args=(parent_id,), daemon=True).start()


def _leave_with_parent(parent_id: int) -> None:
    """On Windows `os.getppid` never changes, and the direct parent may be a launcher, so psutil watches."""
    import psutil

    from moea.base.process_trees import is_alive

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while is_alive(parent):
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _has_edited_modules() -> bool:
    """Whether a file that this worker imported, other than an installed library, has changed since it started."""
    for file in module_files().values():
        with suppress(OSError):
            if max((status := os.stat(file)).st_mtime, status.st_ctime) >= _started:
                return True
    return False


def _install(package: bytes | None, path: list[str], folder: str, environment: dict[str, str]) -> int:
    global _shared
    sys.path[:] = path
    os.chdir(folder)
    importlib.invalidate_caches()
    for name in [name for name in os.environ if name not in environment and not name.endswith("_NUM_THREADS")]:
        del os.environ[name]
    os.environ.update(environment)
    _shared = () if package is None else (cloudpickle.loads(package),)
    return os.getpid()


def _call_shared(function: Callable[..., Any], *arguments: Any) -> Any:
    if _shared is None:
        raise _NotInstalled
    return function(*_shared, *arguments)
