"""`kernel`: Numba compilation with a cache that notices edits to callees and may be unwritable."""

import hashlib
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, without the GIL, with NumPy's division and without fastmath."""
    return _compiled(function)


def inlined(function: _Function) -> _Function:
    """A kernel for other kernels' inner loops. It may allocate nothing, and so need not count references to arrays."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: _Function, **options: bool) -> _Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # RuntimeError: no cache folder can be written, or the function has no file. It is then compiled in each process.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _KernelCache(function)
    return cast(_Function, dispatcher)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba watches only a kernel's own file, though it compiles the callees in. This watches theirs too."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        sources = sorted(_digest(path) for path in _source_files(self._py_func, set()))
        return (*super()._index_key(signature, codegen), tuple(sources))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # A damaged entry can raise anything, and costs only a compilation.
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def _source_files(function: FunctionType, visited: set[FunctionType]) -> set[str]:
    visited.add(function)
    files = {function.__code__.co_filename}
    for callee in _callees(function):
        if callee not in visited:
            files |= _source_files(callee, visited)
    return files


def _callees(function: FunctionType) -> Iterator[FunctionType]:
    names = function.__code__.co_names
    used = [function.__globals__.get(name) for name in names]
    used += [vars(module).get(name) for module in used if isinstance(module, ModuleType) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    for value in used:
        # Kernels and intrinsics both keep the function that they wrap.
        if type(value).__module__.startswith("numba") and inspect.isfunction(getattr(value, "__wrapped__", None)):
            yield cast(Any, value).__wrapped__


@cache
def _digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return path


@cache
def _announce_compilation() -> None:
    logging.getLogger("moea").info("Compiling kernels for this machine; later runs start at once.")
