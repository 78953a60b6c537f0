"""Numba's dispatcher with our cache, options and notice. `kernels.py` does without this file if it fails to load."""

import gc
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numba
from numba.core.registry import CPUDispatcher

from moea.base.kernel_cache import KernelCache


def private_options(is_inlined: bool) -> dict[str, bool]:
    """Each is stated, since a kernel would otherwise take it from whichever kernel calls it first."""
    return {"_nrt": not is_inlined, "forceinline": is_inlined, "no_cfunc_wrapper": True, "no_cpython_wrapper": False}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], variable_types: dict[str, Any], options: dict[str, Any]) -> None:
        super().__init__(function, locals=variable_types, targetoptions=options)
        self._no_cache = self._cache  # type: ignore[has-type]
        self._cache = KernelCache(function, options, _announce)

    def compile(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return super().compile(*arguments, **keywords)
        except numba.NumbaError:
            raise
        except Exception:
            if self._cache is self._no_cache:
                raise
        finally:
            self.py_func.__qualname__ = self.__qualname__
        # The fault may lie in a private part, so the second try is as `njit` would make it.
        self._cache = self._no_cache
        for option in private_options(False):
            self.targetoptions.pop(option, None)
        return super().compile(*arguments, **keywords)

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        # The compiler makes many objects that live long, so searching them for garbage would be wasted.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super()._compile_for_args(*arguments, **keywords)
        finally:
            if was_collecting:
                gc.enable()
            _status.show("")

    def get_call_template(self, arguments: Any, *others: Any, **keywords: Any) -> Any:
        # Numba would compile it again for each constant that it is called with. A user's kernel may need that.
        if self.targetoptions.get("forceinline") or self.py_func.__module__.startswith("moea."):
            arguments = tuple(map(numba.types.unliteral, arguments))
        return super().get_call_template(arguments, *others, **keywords)

    @cached_property
    def _numba_type_(self) -> Any:
        """What other kernels call. For an inlined one, that is a twin with no entry from Python to be compiled."""
        if self.targetoptions.get("no_cpython_wrapper") or not self.targetoptions.get("forceinline"):
            return numba.types.Dispatcher(self)
        self._twin = Kernel(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True})
        self._twin._cache.fingerprints = self._cache.fingerprints
        return numba.types.Dispatcher(self._twin)


class _Status:
    """A line on the terminal that is written over, and is gone when the work is done."""

    width = 0

    def show(self, text: str) -> None:
        with suppress(AttributeError, OSError, ValueError):  # There may be no standard error, or a closed one.
            if (text or self.width) and sys.stderr.isatty():
                print(f"\r{text:{self.width}}\r", end="", file=sys.stderr, flush=True)
                self.width = len(text)


_status = _Status()


def _announce(name: str) -> None:
    if _announce_once():
        _status.show(f"Compiling {name.strip('_')[:40]} ...")


@cache
def _announce_once() -> bool:
    """Tells whether anyone is listening. A script that has set up no logging is told too, but a worker is silent."""
    from multiprocessing import parent_process

    log, message = logging.getLogger("moea"), "Compiling kernels for this machine; later runs start at once."
    log.info(message)
    if parent_process():
        return False
    if log.hasHandlers() or log.level:
        return log.isEnabledFor(logging.INFO)
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(f"moea: {message}\n")
    return True
