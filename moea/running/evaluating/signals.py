"""Ctrl-C at a safe moment."""

import signal
import threading
from types import FrameType
from typing import Self


class InterruptGuard:
    """Holds back a first Ctrl-C, noting it in `is_pending`, except while `is_open`. A second one gets through."""

    def __init__(self) -> None:
        self.is_open = self.is_pending = False
        is_main = threading.current_thread() is threading.main_thread()
        self._is_active = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def __enter__(self) -> Self:
        if self._is_active:
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *details: object) -> None:
        if self._is_active:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        was_pending, self.is_pending = self.is_pending, True
        if self.is_open or was_pending:
            raise KeyboardInterrupt


def is_interrupt(error: BaseException | None) -> bool:
    """Numba turns a Ctrl-C that arrives as a kernel returns into a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
