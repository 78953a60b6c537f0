"""Share a kernel's rows among threads where the work is large enough to pay for them."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any

import numba

# Waking a thread costs some tens of microseconds.
_LEAST_NANOSECONDS_A_THREAD = 250_000


def over_rows(rows_kernel: Callable[..., None], n_rows: int, nanoseconds_a_row: float, *arguments: Any) -> None:
    """Call `rows_kernel(start, stop, *arguments)` on blocks that cover the rows, on up to NUMBA_NUM_THREADS threads.

    The kernel must treat each row on its own, so that the result is the same for any number of threads.
    """
    threads_worth = n_rows * nanoseconds_a_row / _LEAST_NANOSECONDS_A_THREAD
    if threads_worth < 2 or (n_blocks := min(int(threads_worth), n_rows, numba.config.NUMBA_NUM_THREADS)) < 2:
        rows_kernel(0, n_rows, *arguments)
        return
    edges = [n_rows * block // n_blocks for block in range(n_blocks + 1)]
    pool = _pool(os.getpid())
    others = [pool.submit(rows_kernel, start, stop, *arguments) for start, stop in pairwise(edges[1:])]
    rows_kernel(0, edges[1], *arguments)
    for other in others:
        other.result()


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the object but not its threads."""
    return ThreadPoolExecutor(max(1, numba.config.NUMBA_NUM_THREADS - 1), thread_name_prefix=f"moea-{process_id}")
