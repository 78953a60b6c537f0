"""Array types, and the checks that stand in front of kernels, which test no bounds themselves."""

import os
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_FLOAT = np.dtype(np.float64)
_ASSUMED_MEMORY = 16 * 2**30


def as_floats(values: ArrayLike, name: str) -> Floats:
    """`values` as a C-ordered float64 array, copied only if need be."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def as_matrix(values: ArrayLike, name: str, columns: int | None = None) -> Floats:
    """`values` as a C-ordered float64 matrix, one point a row."""
    is_ready = type(values) is np.ndarray and values.dtype == _FLOAT and values.flags.c_contiguous
    matrix: Any = values if is_ready else as_floats(values, name)
    if matrix.ndim != 2 or (columns is not None and matrix.shape[1] != columns):
        wanted = "columns" if columns is None else columns
        raise InputError(f"{name} must have the shape (rows, {wanted}), got {matrix.shape}")
    return matrix


def as_vector(values: ArrayLike, name: str, length: int) -> Floats:
    """`values` as a float64 vector of the given length."""
    vector = as_floats(values, name)
    if vector.shape != (length,):
        raise InputError(f"{name} must hold {length} values, got the shape {vector.shape}")
    return vector


def as_count(value: Any, name: str, least: int = 1) -> int:
    """`value` as an int of at least `least`. A whole float such as 1e4 counts."""
    whole = isinstance(value, (int, Integral)) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, got {value!r}", (name,))
    return int(value)


def as_positive(value: Any, name: str) -> float:
    """`value` as a finite float above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a positive number, got {value!r}", (name,))
    return float(value)


def require_memory(n_bytes: float, what: str, advice: str = "", path: tuple[str, ...] = ()) -> None:
    """Refuse at once what would take more than half of this machine's memory."""
    if n_bytes > _physical_memory() // 2:
        needed = min(n_bytes, 10**300) / 2**30
        message = f"{what} would need {needed:.3g} GB of memory, of the {_physical_memory() / 2**30:.3g} GB here"
        raise InputError(f"{message}; {advice}" if advice else message, path)


@cache
def _physical_memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return _ASSUMED_MEMORY
