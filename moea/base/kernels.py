"""`kernel` and `inlined`: Numba compilation with a cache that never gives old code, and that may be unwritable."""

import gc
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from moea.base.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function with Numba on its first use, and keep the machine code for later processes.

    It runs without the GIL, divides as NumPy does, and uses no fastmath. It is compiled again when its code changes,
    or that of a kernel that it calls, or a constant that one of them reads. It does not check its indices.

    Args:
        function: A function of numbers and arrays, in the part of Python that Numba compiles.

    Returns:
        A function that can be called from Python and from other kernels.
    """
    return _compiled(function)


def inlined(function: _Function) -> _Function:
    """Like `kernel`, for a function that allocates no array. It is copied into the kernels that call it.

    It does not count references to its arrays, so it is also quicker to compile and to call from Python.

    Args:
        function: A function that makes no new array, and returns none.

    Returns:
        A function that can be called from Python and from other kernels.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: _Function, **options: bool) -> _Function:
    return function if numba.config.DISABLE_JIT else cast(_Function, _Kernel(function, {}, _OPTIONS | options))


class _Compiler:
    """Tries the shortcuts first. What they cannot type is compiled in Numba's usual way."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # ImportError: the shortcuts rest on private parts of Numba, which may move.
        with suppress(ImportError, numba.TypingError):
            from moea.base.kernel_shortcuts import ShortcutCompiler

            return ShortcutCompiler(*self.arguments).compile_extra(function)
        return Compiler(*self.arguments).compile_extra(function)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], variable_types: dict[str, Any], options: dict[str, Any]) -> None:
        super().__init__(function, locals=variable_types, targetoptions=options, pipeline_class=_Compiler)
        self._cache = KernelCache(function, options, _announce)

    @cached_property
    def as_callee(self) -> "_Kernel":
        """What other kernels call. For an inlined one, that is a twin with no entry from Python to be compiled."""
        if not self.targetoptions.get("forceinline"):
            return self
        twin = _Callee(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True})
        twin._cache.fingerprints = self._cache.fingerprints
        return twin

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        with _compiling():
            return super()._compile_for_args(*arguments, **keywords)


class _Callee(_Kernel):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Numba would compile it again for each constant that it is called with.
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)


@contextmanager
def _compiling() -> Iterator[None]:
    """The compiler makes many objects that live long, so searching them for garbage would be wasted."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
        _status.show("")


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
