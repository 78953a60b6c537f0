"""Problems and algorithms as bytes for another process."""

import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

from moea.base.errors import InputError

# cloudpickle has one list, for the whole process, of the modules that travel by value.
_registry_lock = threading.RLock()


def packed(value: Any, what: str, may_lack_modules: bool = False) -> bytes:
    """`value` as bytes for another process. Lambdas, and what a script or a notebook defines, travel by value.

    If that process `may_lack_modules`, as on another machine, the user's own go along, in case it cannot import them.
    """
    # In a spawned process the script has this name, under which no other process can import it.
    scripts = [own for own in [sys.modules.get("__mp_main__")] if own and own.__name__ == "__mp_main__"]
    try:
        package = _pickled(value, scripts)
    except Exception as error:
        advice = "use one process, or threads through a ThreadPoolExecutor"
        raise InputError(f"{what} cannot be sent to another process ({error}); {advice}") from None
    if not may_lack_modules:
        return package
    spare: bytes | str
    try:
        spare = _pickled(value, [*scripts, *(sys.modules[name] for name in own_module_files())])
    except Exception as error:
        spare = str(error)
    return pickle.dumps(_WithSpare(package, b"" if spare == package else spare, what))


def call_packed(function: Callable[..., Any], package: bytes, *arguments: Any) -> Any:
    """In any executor's worker: `function(value, *arguments)` for a packed value."""
    return function(_unpacked(package), *arguments)


def loaded_modules() -> dict[str, dict[str, Any]]:
    """The attributes of each module, read so that a lazy one loads nothing. A CFFI library only poses as a module."""
    return {
        name: object.__getattribute__(module, "__dict__")
        for name, module in sys.modules.copy().items()
        if issubclass(type(module), ModuleType)
    }


def module_files() -> dict[str, str]:
    """The file of each loaded module that is not an installed library."""
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    files = {name: attributes.get("__file__") for name, attributes in loaded_modules().items()}
    return {name: file for name, file in files.items() if isinstance(file, str) and not file.startswith(libraries)}


def own_module_files() -> dict[str, str]:
    """Those that are the user's Python code."""
    return {
        name: file
        for name, file in module_files().items()
        if file.endswith(".py") and name.partition(".")[0] != "moea" and "-packages" not in file
    }


class _WithSpare:
    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _first_that_loads, self._arguments


def _first_that_loads(package: bytes, spare: bytes | str, what: str) -> Any:
    """`spare` is the same with its modules, or else why that could not be made."""
    try:
        return pickle.loads(package)
    except ModuleNotFoundError as error:
        missing = error.name
    if spare and isinstance(spare, bytes):
        try:
            return pickle.loads(spare)
        except ModuleNotFoundError as error:
            missing, spare = error.name, ""
    cause = f", and it cannot be sent ({spare!s})" if spare else ""
    raise InputError(f"a worker lacks the module {missing}, which {what} needs{cause}; install it on every machine")


def _pickled(value: Any, by_value: Iterable[ModuleType]) -> bytes:
    with _registry_lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        added = {module for module in by_value if module.__name__ in sys.modules.keys() - registered}
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps(value)
        finally:
            for module in added:
                with suppress(ValueError):
                    cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=4)
def _unpacked(package: bytes) -> Any:
    return cloudpickle.loads(package)
