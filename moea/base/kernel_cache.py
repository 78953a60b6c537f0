"""The machine code of kernels, on disk.

Numba's own cache watches only a kernel's file, though callees and constants are compiled in, and a failed write can
leave its index pointing at old code. Here an entry is one file, replaced whole, that names the code it was made from.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

# Raise it when the same source is to give another entry.
_FORMAT = 2
_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy")
_SETTINGS = ("BOUNDSCHECK", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for Numba's cache of one function. Where nothing can be read or written, it only costs a compilation.

    After a miss the function has another `__qualname__`, which the caller puts back once it has compiled it.

    Attributes:
        fingerprints: Those of the versions of the function that this process has in machine code.
    """

    def __init__(self, function: Any, options: Mapping[str, Any], on_miss: Callable[[str], None]) -> None:
        self.function, self.options, self.on_miss = function, options, on_miss
        self.fingerprints: set[str] = set()

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._fingerprint = _fingerprint(self.function, ())
        self.fingerprints.add(self._fingerprint)
        with suppress(Exception):  # A damaged entry can raise anything.
            header, _, code = self._path(signature, context.codegen()).read_bytes().partition(b"\n")
            if header == self._header(code):
                # Loading all of Numba takes longer than most runs. Our own kernels need only its allocator.
                rtsys.initialize(context) if self.function.__module__.startswith("moea.") else context.refresh()
                return self._store.rebuild(context, pickle.loads(code))
        self.on_miss(self.function.__name__)
        # Machine code is linked by name, and two closures, or two editions of a function, must not share one.
        self.function.__qualname__ += f"_{self._fingerprint[:12]}"
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # The function may have no file, or there may be no folder that can be written.
            path = self._path(signature, compiled.codegen)
            if self._store.check_cachable(compiled):
                code, draft = dumps(self._reduced(compiled)), path.with_suffix(f".{os.urandom(6).hex()}")
                try:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    draft.write_bytes(self._header(code) + b"\n" + code)
                    draft.replace(path)
                finally:
                    draft.unlink(missing_ok=True)

    def _reduced(self, compiled: Any) -> Any:
        """Ours go without the empty environments of Numba's own functions, whose modules are slow to import."""
        parts = self._store.reduce(compiled)
        with suppress(Exception):
            if self.function.__module__.startswith("moea."):
                kept = (own for own in parts[-1] if own.consts or not own.globals["__name__"].startswith("numba."))
                return *parts[:-1], tuple(kept)
        return parts

    @cached_property
    def _store(self) -> Any:
        return CompileResultCacheImpl(self.function)

    def _header(self, code: bytes) -> bytes:
        return f"{self._fingerprint} {hashlib.sha256(code).hexdigest()}".encode()

    def _path(self, signature: Any, codegen: Any) -> Path:
        """One file for each use of the function, so that an edit replaces the old code."""
        function, settings = self.function, [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
        cells = [_described(value, (), (function,)) for value in _cell_values(function)]
        versions = _FORMAT, sys.implementation.cache_tag, numba.__version__, np.__version__
        use = _digest(function.__module__, signature, codegen.magic_tuple(), self.options, settings, cells, versions)
        name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}".replace("<", "").replace(">", "")
        return Path(self._store.locator.get_cache_path(), f"{name}-{use[:16]}.nbc")


def _fingerprint(function: FunctionType, callers: tuple[FunctionType, ...]) -> str:
    """A digest of the code as it is in memory, and of all that it names. Comments and docstrings play no part."""
    if function in callers:
        return function.__qualname__
    codes = list(_with_inner(function.__code__))
    names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
    constants = [value for code in codes for value in code.co_consts if not isinstance(value, CodeType)]
    if constants and constants[0] is function.__doc__:
        del constants[0]
    named = [function.__globals__[name] for name in names if name in function.__globals__]
    used = (*constants, *named, *_cell_values(function), function.__defaults__)
    steps = [(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable) for code in codes]
    return _digest(function.__qualname__, steps, _described(used, names, (*callers, function)))


def _described(value: Any, names: tuple[str, ...], seen: tuple[Any, ...]) -> Any:
    """What a kernel can take from a value, in a form whose `repr` is the same in every process."""
    if isinstance(value, Enum):
        return value.name, _described(value.value, names, seen)
    if value is None or isinstance(value, int | float | complex | str | bytes | np.dtype | numba.types.Type):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple | list):
        return getattr(value, "_fields", ()), [_described(item, names, seen) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] in _LIBRARIES or value in seen:
            return value.__name__
        return [(name, _described(vars(value)[name], names, (*seen, value))) for name in names if name in vars(value)]
    is_compiled = any(kind.__module__.startswith("numba") for kind in type(value).__mro__)
    if is_compiled and isinstance(getattr(value, "__wrapped__", None), FunctionType):
        # A callee that is in machine code already is linked as it was then.
        versions = {_fingerprint(value.__wrapped__, seen), *getattr(getattr(value, "_cache", None), "fingerprints", ())}
        return sorted(versions), getattr(value, "targetoptions", None), getattr(value, "locals", None)
    home = str(getattr(value, "__module__", ""))
    name = home, getattr(value, "__name__", type(value).__name__)
    if isinstance(value, FunctionType) and home.partition(".")[0] not in _LIBRARIES:
        # Numba compiles a plain function's own code or an overload of it, which is usually in the same file.
        return _fingerprint(value, seen), _file_digest(value.__code__.co_filename)
    if isinstance(value, type) and issubclass(value, Enum):
        return name, _described(list(value), names, seen)
    return name, getattr(value, "_fields", ()), _described(tuple(getattr(value, "_field_defaults", {}).items()), (), ())


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _with_inner(value)


def _cell_values(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is still empty.
            yield cell.cell_contents


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()


def _file_digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return ""
