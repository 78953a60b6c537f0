"""The data that a user's problem has worked out for itself, beyond the arguments that its settings hold."""

import dis
import inspect
import os
from collections.abc import Collection, Iterator, Sized
from functools import partial
from typing import Any

import numpy as np

from moea.base.identity import identity_of
from moea.problems.problem import Problem

# Where a run enters a user's code. What these methods set, such as a count of calls, is no data.
_ENTRIES = ("evaluate", "outcome", "repair", "__call__", "_evaluate")


def data_of(problem: Problem, apart_from: Collection[str]) -> dict[str, Any]:
    """The public attributes of a problem's own class, or of the user's object that an adapter calls."""
    data = {}
    for owner, entries in _owners(problem):
        changed = assigned_names(type(owner), entries)
        for name, value in vars(owner).items():
            is_data = not (name.startswith("_") or name in changed or name in apart_from or _is_cached(owner, name))
            # An empty container is waiting to be filled, and a folder may be another on each machine or in each run.
            is_place = isinstance(value, str | os.PathLike) and os.path.isabs(value)
            is_empty = isinstance(value, Sized) and getattr(value, "ndim", None) != 0 and not len(value)
            if is_data and not (is_place or is_empty or value is None or _is_ours(value)):
                data[name] = identity_of(_rounded(value))
    return data


def assigned_names(kind: type, entries: Collection[str] | None = None) -> set[str]:
    """The attributes that a class's methods set: those that can be reached from `entries`, or all of them."""
    waiting = {name for base in kind.__mro__ for name in vars(base)} if entries is None else set(entries)
    met, assigned = set(waiting), set()
    while waiting:
        name = waiting.pop()
        methods = (
            inspect.unwrap(vars(base)[name]) for base in kind.__mro__ if inspect.isfunction(vars(base).get(name))
        )
        for code in (method.__code__ for method in methods if inspect.isfunction(method)):
            assigned |= {step.argval for step in dis.get_instructions(code) if step.opname == "STORE_ATTR"}
            waiting |= set(code.co_names) - met - {"__init__"}
            met |= waiting
    return assigned


def _owners(problem: Problem) -> Iterator[tuple[Any, tuple[str, ...]]]:
    if not _is_ours(problem):
        yield problem, _ENTRIES
        return
    for value in vars(problem).values():
        owner, entries = (value.__self__, (value.__name__,)) if inspect.ismethod(value) else (value, _ENTRIES)
        is_called = any(hasattr(owner, name) for name in entries)
        is_code = inspect.isroutine(owner) or isinstance(owner, type | partial) or hasattr(owner, "__wrapped__")
        if is_called and hasattr(owner, "__dict__") and not (is_code or _is_ours(owner)):
            yield owner, entries


def _is_ours(value: Any) -> bool:
    return type(value).__module__.startswith("moea.")


def _is_cached(owner: Any, name: str) -> bool:
    return hasattr(inspect.getattr_static(type(owner), name, None), "attrname")  # functools.cached_property


def _rounded(value: Any) -> Any:
    """Another processor may work out the last digits differently."""
    if isinstance(value, float):
        return float(f"{value:.10g}")
    if isinstance(value, np.ndarray) and value.dtype == float:
        with np.errstate(over="ignore"):
            return value.astype(np.float32)
    return value
