"""Ctrl-C, SIGTERM and SIGHUP at a safe moment."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Self

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

# Handlers belong to the process, and so does what they know.
_guards: list["InterruptGuard"] = []
_received: list[int] = []


class Terminated(KeyboardInterrupt):
    """The process was told to end. It is handled as Ctrl-C is, until the outermost `orderly_ending` is left."""


class InterruptGuard:
    """Holds back a first Ctrl-C, noting it in `is_pending`, except while `is_open`. A second one gets through.

    Within `orderly_ending`, it holds back a signal to end likewise.
    """

    def __init__(self) -> None:
        self.is_open = self.is_pending = False
        self._is_active = _is_main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def __enter__(self) -> Self:
        if self._is_active:
            signal.signal(signal.SIGINT, self._handle)
        if _is_main_thread():
            _guards.append(self)
        return self

    def __exit__(self, *details: object) -> None:
        if self._is_active:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self in _guards:
            _guards.remove(self)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        was_pending, self.is_pending = self.is_pending, True
        if self.is_open or was_pending:
            raise KeyboardInterrupt


@contextmanager
def orderly_ending() -> Iterator[None]:
    """SIGTERM and SIGHUP raise `Terminated` in the block, so that it can clean up. Then they end the process.

    A signal that the program ignores, as under nohup, or handles itself, is left alone.
    """
    taken = [own for own in _ENDING_SIGNALS if _is_main_thread() and signal.getsignal(own) is signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, _note_ending)
        yield
    finally:
        _give_back(taken)
        if taken and _received:
            for stream in (sys.stdout, sys.stderr):
                with suppress(Exception):  # After a hang-up there is no terminal.
                    stream.flush()
            # The signal skips the interpreter's own tidying, and loky would report the semaphores of idle workers.
            with suppress(Exception):  # Should this private part go, that report is all that follows.
                sys.modules["multiprocessing.util"]._run_finalizers(0)
            signal.raise_signal(_received[0])
            os._exit(128 + _received[0])  # The first process of a container is not ended by its own signal.
        if _received:  # An inner run must not return as if it had finished.
            raise Terminated


def is_terminated() -> bool:
    """Whether the process has been told to end."""
    return bool(_received)


def is_interrupt(error: BaseException | None) -> bool:
    """Numba turns a Ctrl-C that arrives as a kernel returns into a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


def _note_ending(number: int, frame: FrameType | None) -> None:
    """Only the first counts: a shell and a batch system may each send one, and the second would break off the save."""
    if not _received:
        _received.append(number)
        for guard in _guards:
            guard.is_pending = True
        if not _guards or _guards[-1].is_open:
            raise Terminated


def _give_back(numbers: list[int]) -> None:
    for number in numbers:
        if signal.getsignal(number) is _note_ending:
            signal.signal(number, signal.SIG_DFL)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _forget_after_fork() -> None:
    """A pool that the user's function has forked ends its workers by SIGTERM, and waits for them."""
    _give_back(_ENDING_SIGNALS)
    _guards.clear()
    _received.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_after_fork)
