"""Names for algorithms, problems, sorters and operators: built in, or added by installed packages."""

import re
from collections.abc import Mapping
from functools import cached_property
from pkgutil import resolve_name
from typing import Generic, TypeVar

from moea.base.errors import InputError, unknown

_Entry = TypeVar("_Entry")


def lookup_key(name: str) -> str:
    """A name without its case and punctuation, so that `NSGA-II` is `nsga2` and `DCDG-EA+` is `dcdg-ea-plus`."""
    spelled = re.sub(r"[+⁺]\s*$", "plus", name.lower()).replace("θ", "theta")
    return re.sub(r"[\W_]", "", spelled).replace("iii", "3").replace("ii", "2")


class Registry(Generic[_Entry]):
    """Maps names to `module:attribute` references, each imported when first asked for.

    Installed packages add to it through the entry point group `moea.<kind>s`. A built-in name always wins.
    """

    def __init__(self, kind: str, built_in: Mapping[str, str]) -> None:
        self.kind = kind
        self.built_in = dict(built_in)
        self._built_in_names = {lookup_key(name): name for name in built_in}
        self._loaded: dict[str, _Entry] = {}

    def names(self) -> list[str]:
        return [*self.built_in, *self._plugins]

    def canonical(self, name: str) -> str:
        """The registered spelling of `name`."""
        if not isinstance(name, str):
            raise InputError(f"the name of the {self.kind} must be text, got {name!r}")
        key = lookup_key(name)
        found = self._built_in_names.get(key) or next((n for n in self._plugins if lookup_key(n) == key), None)
        if found is None:
            raise InputError(unknown(self.kind, name, self.names()))
        return found

    def get(self, name: str) -> _Entry:
        if not isinstance(name, str) or name not in self._loaded:
            self._loaded[name] = self._load(self.canonical(name))
        return self._loaded[name]

    def name_of(self, entry: object) -> str | None:
        """The name under which a class or function is registered, if it is."""
        reference = f"{getattr(entry, '__module__', '')}:{getattr(entry, '__qualname__', '')}"
        for name, built_in in self.built_in.items():
            if built_in == reference:
                return name
        return next((name for name, plugin in self._plugins.items() if plugin == reference), None)

    def _load(self, name: str) -> _Entry:
        if name in self.built_in:
            return resolve_name(self.built_in[name])
        try:
            return resolve_name(self._plugins[name])
        except Exception as error:
            raise InputError(f"the installed {self.kind} {name!r} cannot be loaded: {error!r}") from error

    @cached_property
    def _plugins(self) -> dict[str, str]:
        from importlib.metadata import entry_points  # Slow, and built-in names don't need it.

        found = sorted(entry_points(group=f"moea.{self.kind}s"), key=lambda point: point.name)
        return {p.name: f"{p.module}:{p.attr}" for p in found if lookup_key(p.name) not in self._built_in_names}
