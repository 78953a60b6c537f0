"""Ending a process together with everything that it has started."""

import os
import signal
import sys
import time
from contextlib import suppress

import psutil


def kill_tree(pid: int) -> None:
    """Kill a child of this process that has not yet been waited for, its descendants, and the group that it leads."""
    # On Windows a process still names its parent after the parent has ended, so the search starts from all processes.
    children: dict[int, list[psutil.Process]] = {}
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            children.setdefault(process.ppid(), []).append(process)
    doomed = []
    with suppress(psutil.Error):
        doomed.append(psutil.Process(pid))
    parents = [(pid, _start_of(doomed[0] if doomed else psutil.Process()))]
    while parents:
        parent, started = parents.pop()
        # A process that is older than its parent is the orphan of an earlier one with the same number.
        for child in (child for child in children.pop(parent, ()) if _start_of(child) >= started):
            doomed.append(child)
            parents.append((child.pid, _start_of(child)))
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()


def end_trees(pids: list[int], grace: float) -> None:
    """Send SIGTERM to these children of this process. Once they end, or after `grace` seconds, kill all below them."""
    asked: list[psutil.Process] = []
    descendants: list[psutil.Process] = []
    for pid in pids:
        with suppress(psutil.Error):
            asked.append(process := psutil.Process(pid))
            descendants += process.children(recursive=True)  # Once it has ended, they are nobody's.
            process.terminate()
    deadline = time.monotonic() + grace
    try:
        while any(map(is_alive, asked)) and time.monotonic() < deadline:
            time.sleep(0.02)
    finally:
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()


def is_alive(process: psutil.Process) -> bool:
    """It does not wait for the process, so its owner still gets the exit status."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _start_of(process: psutil.Process) -> float:
    try:
        return process.create_time()
    except psutil.Error:
        return 0.0
