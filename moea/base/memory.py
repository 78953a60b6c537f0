"""Refusing at once what would not fit in memory."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from moea.base.errors import InputError

_ALWAYS_FITS = 2**25

# The GNU C library returns freed memory to the system, and pays for each page again in the next generation, unless it
# has once freed a block that was larger. This one is never touched, so it costs nothing.
np.empty(30 * 2**20, np.uint8)


def require_memory(n_bytes: float, what: str, advice: str = "", path: tuple[str, ...] = ()) -> None:
    """Refuse work that would take over half of the memory that this process may use.

    That is the least of the machine's memory, the limit of a container or a batch job, and what `ulimit` leaves.

    Args:
        n_bytes: The memory that the work needs.
        what: The work, as the subject of the message.
        advice: What the user can do instead.
        path: The keys of a run file that lead to the cause.

    Raises:
        InputError: If the work is too large.
    """
    if n_bytes > _ALWAYS_FITS and n_bytes > (usable := min(_machine_memory(), _left_by_ulimit())) / 2:
        needed = min(n_bytes, 10**300) / 2**30
        message = f"{what} would need {needed:.3g} GB of memory, of the {usable / 2**30:.3g} GB here"
        raise InputError(f"{message}; {advice}" if advice else message, path)


@cache
def _machine_memory() -> float:
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        import psutil

        limits = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        limits += _group_limits(Path("/proc/self/cgroup").read_text(encoding="utf-8"), Path("/sys/fs/cgroup"))
    return min(limits)


def _group_limits(groups: str, root: Path) -> list[int]:
    """The limits of Linux's control groups, in both of their layouts. Those of a group's parents hold too."""
    limits = []
    for _, kind, group in (line.split(":", 2) for line in groups.splitlines()):
        if kind in ("", "memory"):
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):  # There is no such file, or it says "max".
                    limits.append(
                        int(
                            (root / kind / folder / f"memory.{'limit_in_bytes' if kind else 'max'}").read_text(
                                encoding="utf-8"
                            )
                        )
                    )
    return limits


def _left_by_ulimit() -> float:
    if sys.platform == "win32":
        return np.inf
    import resource

    left = np.inf
    for kind, measure in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            left = min(left, max(0, limit - getattr(psutil.Process().memory_info(), measure, 0)))
    return left
