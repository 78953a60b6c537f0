"""The public names of the package. The API reference and the tests of the docstrings both follow this list."""

import inspect
from importlib import import_module
from typing import Any

import moea

PACKAGES = ["moea", *(f"moea.{name}" for name in moea.__all__ if inspect.ismodule(getattr(moea, name)))]


def public_names(package: str) -> dict[str, Any]:
    """What a package exports, without its subpackages."""
    module = import_module(package)
    found = {name: getattr(module, name) for name in module.__all__ if not name.startswith("__")}
    return {name: value for name, value in found.items() if not inspect.ismodule(value)}


def public_methods(owner: type) -> dict[str, type]:
    """Each public method or property of a class, with the class of moea's that first declares it.

    The steps that a built-in algorithm adds for itself are no part of the interface.
    """
    found = {}
    for base in owner.__mro__:
        if base.__module__.startswith("moea.") and not base.__module__.startswith("moea.algorithms."):
            for name, member in vars(base).items():
                is_public = not name.startswith("_") or name == "__call__"
                if is_public and (inspect.isroutine(member) or isinstance(member, property)):
                    found[name] = base
    return found
