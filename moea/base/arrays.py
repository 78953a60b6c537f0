"""Array types, and the checks that stand in front of kernels, which test no bounds themselves."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.errors import InputError
from moea.base.memory import require_memory as require_memory

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# NumPy is quicker with these than with the scalar types.
FLOAT, INT, BOOL = np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.bool_)
_UNSIGNED = np.dtype(np.uint64)  # As these, negative numbers are huge, so one search finds both faults.


def as_floats(values: ArrayLike, name: str) -> Floats:
    """`values` as a C-ordered float64 array, copied only if need be."""
    if type(values) is np.ndarray and values.dtype == FLOAT and values.flags.c_contiguous:
        return values
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def as_matrix(values: ArrayLike, name: str, columns: int | None = None) -> Floats:
    """`values` as a C-ordered float64 matrix, with a point in each row."""
    is_ready = type(values) is np.ndarray and values.dtype == FLOAT and values.flags.c_contiguous
    matrix: Any = values if is_ready else as_floats(values, name)
    if matrix.ndim != 2 or (columns is not None and matrix.shape[1] != columns):
        wanted = "columns" if columns is None else columns
        raise InputError(f"{name} must have the shape (rows, {wanted}), got {matrix.shape}")
    return matrix


def as_vector(values: ArrayLike, name: str, length: int | None = None) -> Floats:
    """`values` as a float64 vector, of the given length if there is one."""
    is_ready = type(values) is np.ndarray and values.dtype == FLOAT and values.flags.c_contiguous
    vector: Any = values if is_ready else as_floats(values, name)
    if vector.shape != (length,) and (length is not None or vector.ndim != 1):
        _require_shape(vector, name, (length,))
    return vector


def as_one_each(values: ArrayLike, name: str, n: int, least: float = 0.0) -> Floats:
    """`values`, which are one finite number of at least `least` or n of them, as a vector of n."""
    given = as_floats(values, name)
    vector = as_vector(given, name, n) if given.ndim else np.full(n, given)
    if not (np.isfinite(vector) & (vector >= least)).all():
        raise InputError(f"{name} must be finite and at least {least:g}", (name,))
    return vector


def as_shaped(values: ArrayLike, name: str, shape: tuple[int | None, ...]) -> Floats:
    """`values` as a C-ordered float64 array of the given shape, in which None stands for any length."""
    array = as_floats(values, name)
    _require_shape(array, name, shape)
    return array


def as_indices(
    values: ArrayLike, name: str, shape: int | tuple[int | None, ...] | None = None, below: int | None = None
) -> Ints:
    """`values` as an int64 vector of the given length, or an array of the given shape. Whole floats count.

    With `below`, each must be from 0 to one less than that. Without it, the kernel must check their range.
    """
    indices: Any = values
    if type(values) is not np.ndarray or values.dtype != INT or not values.flags.c_contiguous:
        numbers = as_floats(values, name)
        if not ((np.abs(numbers) < 2.0**62) & (np.rint(numbers) == numbers)).all():
            raise InputError(f"{name} must hold whole numbers")
        indices = numbers.astype(INT)
    if indices.shape != (shape,) and indices.shape != shape and (shape is not None or indices.ndim != 1):
        _require_shape(indices, name, shape if isinstance(shape, tuple) else (shape,))
    if below is not None and indices.size and (unsigned := indices.view(_UNSIGNED)).item(unsigned.argmax()) >= below:
        raise InputError(f"{name} must hold numbers from 0 to {below - 1}, got {indices.min()} to {indices.max()}")
    return indices


def as_flags(values: ArrayLike, name: str, length: int) -> Bools:
    """`values` as a vector of booleans, of the given length. The numbers 0 and 1 count."""
    if type(values) is np.ndarray and values.dtype == BOOL and values.shape == (length,) and values.flags.c_contiguous:
        return values
    return as_indices(values, name, length, below=2).astype(BOOL)


def require_finite(values: Floats, name: str) -> None:
    """Refuse NaN and infinity."""
    if not np.isfinite(values).all():
        row = np.argwhere(~np.isfinite(np.atleast_1d(values)))[0, 0]
        raise InputError(f"{name} holds NaN or infinity in row {row} (counting from 0)")


def as_count(value: Any, name: str, least: int = 1) -> int:
    """`value` as an int of at least `least`. A whole float such as 1e4 counts."""
    if type(value) is int and value >= least:
        return value
    whole = isinstance(value, (int, Integral)) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, got {value!r}", (name,))
    return int(value)


def as_positive(value: Any, name: str) -> float:
    """`value` as a finite float above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a positive number, got {value!r}", (name,))
    return float(value)


def as_real(value: Any, name: str, least: float = -math.inf, most: float = math.inf) -> float:
    """`value` as a finite float from `least` to `most`."""
    if not isinstance(value, (float, int, Real)) or not (least <= float(value) <= most and math.isfinite(value)):
        limits = "".join(f", {w} {x:g}" for w, x in (("at least", least), ("at most", most)) if math.isfinite(x))
        raise InputError(f"{name} must be a finite number{limits}, got {value!r}", (name,))
    return float(value)


def _require_shape(array: NDArray[Any], name: str, shape: tuple[int | None, ...]) -> None:
    fits = array.ndim == len(shape)
    for wanted_size, size in zip(shape, array.shape):
        fits &= wanted_size is None or wanted_size == size
    if not fits:
        lengths = ", ".join("any" if size is None else str(size) for size in shape)
        wanted = f"have the shape ({lengths})" if len(shape) > 1 else f"hold {lengths} values"
        raise InputError(f"{name} must {'be a vector' if shape == (None,) else wanted}, got the shape {array.shape}")
