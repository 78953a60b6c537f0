"""`kernel` and `inlined`: Numba compilation with a cache that never gives old code, and that may be unwritable.

The cache and some options rest on private parts of Numba. Where those have changed, plain `njit` takes over.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nopython": True, "nogil": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile a function with Numba on its first use, and keep the machine code for later processes.

    It runs without the GIL, divides as NumPy does, and uses no fastmath. It is compiled again when its code changes,
    or that of a kernel that it calls, or a constant that one of them reads. It does not check its indices.

    Args:
        function: A function of numbers and arrays, in the part of Python that Numba compiles.

    Returns:
        A function that can be called from Python and from other kernels.
    """
    return _compiled(function, is_inlined=False)


def inlined(function: _Function) -> _Function:
    """Like `kernel`, for a function that allocates no array. It is copied into the kernels that call it.

    It does not count references to its arrays, so it is also quicker to compile and to call from Python.

    Args:
        function: A function that makes no new array, and returns none.

    Returns:
        A function that can be called from Python and from other kernels.
    """
    return _compiled(function, is_inlined=True)


def _compiled(function: _Function, is_inlined: bool) -> _Function:
    if not numba.config.DISABLE_JIT:
        with suppress(Exception):
            from moea.base.kernel_dispatch import Kernel, private_options

            return cast(_Function, Kernel(function, {}, _OPTIONS | private_options(is_inlined)))
    return cast(_Function, numba.jit(**_OPTIONS)(function))
