"""One writer at a time, in a folder or of a file."""

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from moea.base.errors import InputError

_SECONDS_BETWEEN_TRIES = 0.02
# A `tell` holds its checkpoint only for a moment, which is not worth a notice.
_TRIES_BEFORE_A_NOTICE = 10

# The descriptor of each lock file that is open, by its path and its thread.
_open: dict[tuple[Path, int], int] = {}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it, waiting for any other holder. The system frees it if this process dies."""
    try:
        key = _acquire(folder / ".lock", folder)
    except OSError as error:
        raise InputError(f"cannot write into the folder {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        _release(key)


@contextmanager
def holding(path: Path) -> Iterator[None]:
    """As `locked`, for one file. It leaves nothing behind, and where nothing can be written it does nothing."""
    key = None
    with suppress(OSError):
        target = Path(os.path.realpath(path))
        key = _acquire(target.with_name(f".{target.name[:100]}.lock"), path)
    try:
        yield
    finally:
        if key in _open:
            with suppress(OSError):
                key[0].unlink()
        _release(key)


def _acquire(path: Path, guarded: Path) -> tuple[Path, int] | None:
    """None if this thread holds it already."""
    key, n_tries = (path, threading.get_ident()), 0
    if key in _open:
        return None
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        descriptor = _open[key] = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        with suppress(FileNotFoundError):  # The last holder has removed the file.
            if _try_lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
                return key
        _release(key)
        if (n_tries := n_tries + 1) == _TRIES_BEFORE_A_NOTICE:
            logging.getLogger("moea").warning(f"Waiting for another command that is using {guarded}.")
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _release(key: tuple[Path, int] | None) -> None:
    if key in _open:
        os.close(_open.pop(key))


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # Some network file systems have no locks. Every write is atomic all the same.
        pass
    return True


def _release_all() -> None:
    """A forked child would otherwise keep its parent's locks for as long as it lives."""
    for key in list(_open):
        _release(key)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release_all)
