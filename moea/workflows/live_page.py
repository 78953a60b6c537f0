"""Keeping front.html up to date while a slow run goes on."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter, thread_time

from moea.report.front_page import write_front_page
from moea.running.results.result import Result
from moea.running.run import Run

_LEAST_SECONDS = 5.0
# The pause after a page is this many times what the page took, so that it takes at most 2% of the run's time.
_PAUSE_FACTOR = 50


@contextmanager
def live_page(path: Path, title: str, checkpoint: Path | None) -> Iterator[Callable[[Run], None] | None]:
    """Rewrite the page at `path` every few seconds, until the context ends.

    One generation may take hours, so a thread follows the `checkpoint`. If there is none, the context gives a callback
    for the run, which writes the page between generations.
    """
    due, has_written = perf_counter() + _LEAST_SECONDS, False

    def refresh(result_so_far: Callable[[], Result]) -> None:
        nonlocal due, has_written
        began = thread_time()
        try:
            write_front_page(result_so_far(), path, title)
        except Exception:  # The page is never worth the run. The last one is written openly, and shows any fault.
            logging.getLogger("moea").debug(f"{path} could not be refreshed.", exc_info=True)
        # The first page may have had to compile kernels.
        due = perf_counter() + max(_LEAST_SECONDS, _PAUSE_FACTOR * (thread_time() - began) * has_written)
        has_written = True

    if checkpoint is None:

        def between_generations(run: Run) -> None:
            run._call_back_from(math.inf)  # Compiled generations come back often enough by themselves.
            if perf_counter() >= due:
                refresh(run.result)

        yield between_generations
        return

    def follow() -> None:
        shown = None
        while not has_ended.wait(max(due - perf_counter(), _LEAST_SECONDS / 5)):
            if (stamp := _stamp(checkpoint)) != shown:
                shown = stamp
                refresh(lambda: Result.load(checkpoint))

    has_ended = threading.Event()
    thread = threading.Thread(target=follow, name="front.html", daemon=True)
    thread.start()
    try:
        yield None
    finally:
        has_ended.set()
        thread.join()


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
