"""Users' values as numbers, as labelled fields and as plain data. Libraries such as pandas are never imported."""

import dataclasses
import enum
import inspect
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from moea.base.arrays import Floats

Fields = list[tuple[Any, Any]]

# An imaginary part below this share of the real part is rounding, as in the eigenvalues of a symmetric matrix.
_ROUNDING = 100 * float(np.finfo(float).eps)
_MISSING_TYPES = ("NoneType", "NAType", "NaTType", "MaskedConstant")
_MOST_DEPTH = 20
_MOST_SHOWN = 200


def fields_of(value: Any) -> Fields | None:
    """The labels and values of a dict, a record or a pandas object, or None if it has no labels."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, tuple | list):
        return list(zip(value._fields, value)) if hasattr(value, "_fields") else None
    if isinstance(value, np.ndarray | np.generic):
        records: Any = np.asanyarray(value)
        return [(name, records[name]) for name in records.dtype.names] if records.dtype.names else None
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, SimpleNamespace) or hasattr(type(value), "model_fields"):
        return list(vars(value).items())
    if hasattr(value, "iloc"):
        return list(value.items()) if any(isinstance(label, str) for label in value.axes[-1]) else None
    if hasattr(value, "get_column"):  # Polars
        return [(name, value.get_column(name)) for name in value.columns]
    return None


def real_numbers(value: Any) -> Floats:
    """`value` as a new float array, with NaN for whatever is missing, masked or complex.

    The items of a list may differ by axes of length 1, as the predictions of two models do.

    Raises:
        TypeError, ValueError: It is no array of numbers.
    """
    if is_missing(value):
        return np.array(np.nan)
    if isinstance(value, tuple | list | Iterator | ValuesView):
        items = [real_numbers(item) for item in value]
        if len({item.shape for item in items}) > 1:
            if len({item.squeeze().shape for item in items}) > 1:
                raise ValueError("the items differ in size")
            items = [item.reshape(max(items, key=np.ndim).shape) for item in items]
        return np.array(items, dtype=np.float64)
    array = np.asanyarray(value.tolist() if hasattr(value, "detach") else value)  # A tensor may carry a gradient.
    mask, array = np.ma.getmaskarray(array), np.asarray(array)
    if array.dtype.kind == "c":
        mask, array = mask | ~(np.abs(array.imag) <= _ROUNDING * np.abs(array.real)), array.real
    elif array.dtype.kind in "mM":
        mask = mask | np.isnat(array)
    elif array.dtype.hasobject:
        array = real_numbers(array.tolist()) if array.ndim else np.array(_as_float(array.item()))
    with np.errstate(over="ignore"):
        return np.where(mask, np.nan, array.astype(np.float64))


def is_missing(value: Any) -> bool:
    """Whether it is None, or what NumPy and pandas use for a missing value."""
    return type(value).__name__ in _MISSING_TYPES


def holds_booleans(value: Any) -> bool:
    """Whether True or False is among the values."""
    if isinstance(value, tuple | list):
        return any(map(holds_booleans, value))
    array = np.asarray(value.tolist() if hasattr(value, "detach") else value)
    return array.dtype.kind == "b" or any(
        isinstance(item, bool | np.bool_) for item in array.flat if array.dtype == "O"
    )


def described(value: Any) -> str:
    """A short account of a value for a message, with the shapes of its arrays."""
    if getattr(value, "shape", ()):
        kind = "an array" if isinstance(value, np.ndarray) else f"a {type(value).__name__}"
        return f"{kind} of shape {tuple(value.shape)}"
    text = repr(value)
    if type(value) in (tuple, list):
        has_arrays = any(getattr(item, "shape", ()) for item in value)
        text = f"{len(value)}: {' and '.join(map(described, value[:8])) if has_arrays else text}"
    return text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}..."


def as_data(value: Any, within: tuple[int, ...] = ()) -> Any:
    """An extra output as data that JSON can hold: a time as ISO text, a duration in seconds, a table as a dict."""
    if type(value) in (float, int, str, bool):
        return value
    if is_missing(value):
        return None
    if id(value) in within or len(within) > _MOST_DEPTH:
        return "..."
    within = (*within, id(value))
    if isinstance(value, enum.Enum):
        return as_data(value.value, within)
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, timedelta | np.timedelta64):
        return float(value / np.timedelta64(1, "s")) if isinstance(value, np.timedelta64) else value.total_seconds()
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [as_data(item, within) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((as_data(item, within) for item in value), key=repr)
    fields = fields_of(value)
    if fields is None and hasattr(value, "iloc") and list(value.axes[-1]) != list(range(value.shape[-1])):
        fields = list(value.items())
    if fields is not None:
        return {str(label): as_data(item, within) for label, item in fields}
    if hasattr(value, "iloc"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        return as_data(list(value) if value.ndim else value[()], within)
    return _scalar_data(value, within)


def _scalar_data(value: Any, within: tuple[int, ...]) -> Any:
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if hasattr(value, "__name__") and (isinstance(value, type) or inspect.isroutine(value)):
        return value.__name__
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "tolist") and not isinstance(value, np.complexfloating) and not hasattr(value, "units"):
        return as_data(value.tolist(), within)
    if any({"__str__", "__repr__"} & vars(base).keys() for base in type(value).__mro__[:-1]):
        return str(value)
    # The default text of an object holds its address, which differs between processes.
    public = {name: item for name, item in getattr(value, "__dict__", {}).items() if not name.startswith("_")}
    return as_data(public, within) if public else type(value).__name__


def _as_float(value: Any) -> float:
    if is_missing(value) or isinstance(value, complex | np.generic | np.ndarray):
        return float(real_numbers(value))
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf
