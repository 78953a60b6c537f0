"""What tells one problem's data from another's, as plain data that is small and the same in every process."""

import dataclasses
import hashlib
import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from moea.base.component import Component, plain

_MOST_ITEMS = 64
_MOST_CHARACTERS = 2000
_MOST_DEPTH = 8


def identity_of(value: Any, depth: int = 0) -> Any:
    """`value` as `plain` gives it, but with a digest in the place of anything large, and with the data of objects.

    It gives the same for a value, for `plain` of it, and for its own result, unless the value holds such an object.
    """
    if isinstance(value, Component) or depth > _MOST_DEPTH:
        return plain(value) if isinstance(value, Component) else type(value).__name__
    if isinstance(value, np.ndarray | list | tuple) and (digest := _digest_of_numbers(value)):
        return digest
    if isinstance(value, Mapping):
        found: Any = {str(key): identity_of(item, depth + 1) for key, item in value.items()}
    elif isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        found = [identity_of(item, depth + 1) for item in value]
    elif content := content_of(value):
        return {"name": plain(value), **{name: identity_of(item, depth + 1) for name, item in content.items()}}
    else:
        found = plain(value)
    return _digest(text.encode()) if len(text := json.dumps(found)) > _MOST_CHARACTERS else found


def content_of(value: Any) -> dict[str, Any]:
    """The data that an object was made with. Other attributes, such as counters and caches, may change in a run."""
    if isinstance(value, partial):
        names = list(_argument_names(value.func))
        given = {names[k] if k < len(names) else f"argument {k + 1}": item for k, item in enumerate(value.args)}
        return {"function": value.func, **given, **dict(sorted(value.keywords.items()))}
    if inspect.ismethod(value):
        return content_of(value.__self__)
    if value is None or isinstance(value, type | int | float | str | np.generic) or inspect.isroutine(value):
        return {}
    if isinstance(value, bytes | bytearray):
        return {"data": _digest(value)}
    if hasattr(value, "to_csv"):  # pandas
        return {"data": _digest(value.to_csv(lineterminator="\n").encode())}
    if hasattr(value, "tocoo"):  # SciPy's sparse arrays
        return {name: getattr(value.tocoo(), name) for name in ("shape", "row", "col", "data")}
    if hasattr(value, "isoformat"):
        return {"time": value.isoformat()}
    if dataclasses.is_dataclass(value):
        fields = [field for field in dataclasses.fields(value) if field.init and field.compare]
        names = [own.name for own in fields if not own.metadata.get("is_added") or getattr(value, own.name)]
    else:
        kept = getattr(value, "__dict__", {})
        names = (
            [*kept] if isinstance(value, SimpleNamespace) else [n for n in _argument_names(type(value)) if n in kept]
        )
    return {"its name" if name == "name" else name: getattr(value, name) for name in names}


def _argument_names(function: Any) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return []


def _digest_of_numbers(values: Any) -> str | None:
    with suppress(ValueError, TypeError):  # A ragged list is no array.
        array = np.asarray(values)
        if array.size > _MOST_ITEMS and array.dtype.kind in "biuf":
            return _digest(repr(array.shape).encode(), np.ascontiguousarray(array, dtype="<f8").data)
    return None


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return f"sha256:{digest.hexdigest()[:16]}"
