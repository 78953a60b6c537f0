"""The public names of the package. The API reference and the tests of the docstrings both follow this list."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import moea

PACKAGES = ["moea", *(f"moea.{name}" for name in moea.__all__ if inspect.ismodule(getattr(moea, name)))]


def public_names(package: str) -> dict[str, Any]:
    """What a package exports, without its subpackages."""
    module = import_module(package)
    found = {name: getattr(module, name) for name in module.__all__ if not name.startswith("__")}
    return {name: value for name, value in found.items() if not inspect.ismodule(value)}


def public_methods(owner: type) -> Iterator[tuple[str, Any]]:
    """The methods and properties of a class that moea defines, by the name of the class that defines each."""
    for name, member in inspect.getmembers_static(owner):
        home = next(base for base in owner.__mro__ if name in vars(base)) if hasattr(owner, name) else object
        is_public = not name.startswith("_") or name == "__call__"
        is_method = inspect.isroutine(member) or isinstance(member, property)
        if is_public and is_method and home.__module__.startswith("moea.") and name in vars(home):
            yield f"{home.__module__}.{home.__name__}.{name}", getattr(home, name)
