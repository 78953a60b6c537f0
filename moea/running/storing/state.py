"""An algorithm's attributes as arrays and JSON, and back, with no pickles and no code of the algorithm's own.

Anything but a JSON scalar becomes {"type": ..., "value": ...}. Mutable things are numbered as they are met, so that two
attributes which share an array still share it afterwards.
"""

import dataclasses
import enum
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from moea.base.component import Component
from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.core.population import Population, assembled

_SCALARS = (type(None), bool, int, float, str)
_COLLECTIONS: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_MAPPINGS: dict[str, Any] = {kind.__name__: kind for kind in (dict, OrderedDict, Counter)}
_FACTORIES: dict[str, Any] = {kind.__name__: kind for kind in (int, float, list, dict, set)}


class UnstorableState(InputError):
    """An attribute of the algorithm is of a kind that no checkpoint can hold."""


class UnknownClass(InputError):
    """A stored object's class is no longer defined."""


class _Unstorable(Exception):
    pass


def capture(algorithm: Algorithm, after_setup: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the attributes. One that cannot be stored is fine if it is still what `setup` left, and will leave."""
    encoder, state = _Encoder(algorithm), {}
    for name, value in vars(algorithm).items():
        known = dict(encoder.numbers)
        try:
            state[name] = encoder.encode(value)
        except (_Unstorable, RecursionError) as error:
            if name not in after_setup or after_setup[name] is not value:
                raise UnstorableState(
                    f"{type(algorithm).__name__}.{name} cannot be stored in a checkpoint ({error}). Keep state in "
                    "numbers, arrays, populations, containers and plain objects, and make anything else in setup(); "
                    "or run with no checkpoint"
                ) from None
            encoder.numbers = known
    return state


def restore(algorithm: Algorithm, state: Mapping[str, Any]) -> None:
    decoder = _Decoder(algorithm)
    vars(algorithm).update({name: decoder.decode(value) for name, value in state.items()})


def stored_members(state: Mapping[str, Any]) -> Population:
    """The population in a captured state. It needs none of the algorithm's classes."""
    return stored_populations(state)["population"]


def stored_populations(state: Mapping[str, Any]) -> dict[str, Population]:
    """Each attribute that is a population."""
    numbered: dict[int, Any] = {}

    def index(node: Any) -> None:
        if isinstance(node, dict) and "number" in node and "type" in node:
            numbered[node["number"]] = node
        for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            index(part)

    def original(node: dict[str, Any]) -> dict[str, Any]:
        return numbered.get(node["value"], node) if node["type"] == "same" else node

    index(list(state.values()))
    nodes = {name: original(node) for name, node in state.items() if isinstance(node, dict)}
    return {
        name: Population(*(original(part)["value"] for part in node["value"][:3]))
        for name, node in nodes.items()
        if node["type"] == "population"
    }


def _anchors(algorithm: Algorithm) -> list[Any]:
    """What state may point to, but the run provides."""
    return [algorithm, algorithm.problem, algorithm.problem.domain, algorithm.rng]


def _is_plain_class(kind: type, algorithm: Algorithm) -> bool:
    """Loading makes objects only of these classes, so a file cannot reach arbitrary ones."""
    packages = {base.__module__.partition(".")[0] for base in type(algorithm).__mro__} - {"builtins", "abc", "typing"}
    is_record = dataclasses.is_dataclass(kind) or (issubclass(kind, tuple) and hasattr(kind, "_fields"))
    return is_record or issubclass(kind, Component) or str(kind.__module__).partition(".")[0] in packages


class _Encoder:
    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        self.numbers = {id(anchor): number for number, anchor in enumerate(_anchors(algorithm))}

    def encode(self, value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if id(value) in self.numbers:
            return {"type": "same", "value": self.numbers[id(value)]}
        kind, content = self._content(value)
        number = self.numbers[id(value)] = len(self.numbers)
        return {"type": kind, "value": content, "number": number}

    def _content(self, value: Any) -> tuple[str, Any]:
        kind = type(value)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return "array" if isinstance(value, np.ndarray) else "scalar", np.array(value)
        if kind is Population:
            return "population", [
                self.encode(part)
                for part in (value.X, value.F, value.G, value.violation, value._rows, value._data, value._source)
            ]
        if kind in _COLLECTIONS.values():
            return kind.__name__, [self.encode(item) for item in value]
        if kind is deque:
            return "deque", [value.maxlen, *map(self.encode, value)]
        if kind in _MAPPINGS.values() or (kind is defaultdict and value.default_factory in _FACTORIES.values()):
            pairs = [[self.encode(key), self.encode(item)] for key, item in value.items()]
            return (
                (kind.__name__, pairs)
                if kind is not defaultdict
                else ("defaultdict", [value.default_factory.__name__, *pairs])
            )
        if kind is np.random.Generator and type(value.bit_generator) is np.random.PCG64:
            return "generator", value.bit_generator.state
        if not _is_plain_class(kind, self.algorithm):
            raise _Unstorable(f"it holds a {kind.__name__}")
        name = _name(kind)
        if isinstance(value, enum.Enum):
            return "member", [name, value.name]
        if isinstance(value, tuple):
            return "record", [name, *map(self.encode, value)]
        slots = [slot for base in kind.__mro__ for slot in vars(base).get("__slots__", ()) if not slot.startswith("__")]
        fields = getattr(value, "__dict__", {}) | {slot: getattr(value, slot) for slot in slots if hasattr(value, slot)}
        return "object", [name, {field: self.encode(item) for field, item in fields.items()}]


class _Decoder:
    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        self.made = dict(enumerate(_anchors(algorithm)))
        self.classes = {_name(kind): kind for kind in _subclasses(object, set())}

    def decode(self, node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        if node["type"] == "same":
            return self.made[node["value"]]
        value = self.made[node["number"]] = self._made_from(node["type"], node["value"])
        return value

    def _made_from(self, kind: str, content: Any) -> Any:
        if kind in ("array", "scalar"):
            return content.copy() if kind == "array" else content[()]
        if kind == "population":
            parts: list[Any] = [*map(self.decode, content), None, None]  # Version 1 has neither data nor a source.
            population = assembled(*parts[:6])
            population._source = parts[6]
            return population
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](map(self.decode, content))
        if kind == "deque":
            return deque(map(self.decode, content[1:]), content[0])
        if kind in _MAPPINGS:
            return _MAPPINGS[kind](self._pairs(content))
        if kind == "defaultdict":
            return defaultdict(_FACTORIES[content[0]], self._pairs(content[1:]))
        if kind == "generator":
            generator = np.random.default_rng(0)
            generator.bit_generator.state = content
            return generator
        cls = self._class_named(content[0])
        if kind == "member":
            return cls[content[1]]
        if kind == "record":
            return tuple.__new__(cls, map(self.decode, content[1:]))
        made = object.__new__(cls)
        for field, item in content[1].items():
            object.__setattr__(made, field, self.decode(item))
        return made

    def _pairs(self, content: list[Any]) -> dict[Any, Any]:
        return {self.decode(key): self.decode(item) for key, item in content}

    def _class_named(self, name: str) -> Any:
        """Among the classes already defined, the newest of that name. Nothing is imported."""
        name = _tag(*name.split(":", 1))  # Version 1 names our own classes by their modules.
        if name not in self.classes or not _is_plain_class(self.classes[name], self.algorithm):
            raise UnknownClass(f"it holds an object of the class {name}, which is not defined here")
        return self.classes[name]


def _name(kind: type) -> str:
    return _tag(str(getattr(kind, "__module__", "")), kind.__qualname__)


def _tag(module: str, name: str) -> str:
    """Our own classes are stored without their modules, so that files can move."""
    return f"{'moea' if module.startswith('moea.') else module}:{name}"


def _subclasses(base: type, visited: set[int]) -> Iterator[type]:
    kinds: list[type] = type.__subclasses__(base)
    for kind in kinds:
        if id(kind) not in visited:
            visited.add(id(kind))
            yield kind
            yield from _subclasses(kind, visited)
