"""The base of algorithms and operators: an object made from its typed fields."""

import copy
import inspect
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any, ClassVar, Self, dataclass_transform
from weakref import WeakKeyDictionary

import numpy as np

from moea.base.errors import InputError
from moea.base.parameters import Parameter, field_parameters, respelled, signature_parameters, validate_all
from moea.base.registry import Registry

_FIELDS: WeakKeyDictionary[type, dict[str, Parameter]] = WeakKeyDictionary()


@dataclass_transform(kw_only_default=True, eq_default=False)
class Component:
    """Class attributes with an annotation and a default are parameters; a docstring below one documents it.

    As the type of a parameter, a subclass also accepts a name from its `registry`, or `{"name": ..., **parameters}`.
    """

    registry: ClassVar[Registry[Any] | None] = None
    withheld: ClassVar[tuple[str, ...]] = ()
    """Inherited parameters that would do nothing in this class, and so cannot be set."""

    def __init__(self, **values: Any) -> None:
        fields = _fields(type(self))
        for name, field in fields.items():
            setattr(self, name, detached(field.default))
        vars(self).update(validate_all(fields, values, type(self).__name__))

    def parameters(self) -> dict[str, Any]:
        """Every parameter and its value."""
        return {name: getattr(self, name) for name in parameters_of(type(self)) if hasattr(self, name)}

    def settings(self) -> dict[str, Any]:
        """The name and every parameter as plain data, in the form of a run file."""
        name = self.registry.name_of(type(self)) if self.registry else None
        return {"name": name or type(self).__name__, **plain(self.parameters())}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.parameters().items())})"

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        written = core_schema.union_schema([core_schema.str_schema(), core_schema.dict_schema()])
        return core_schema.no_info_plain_validator_function(cls._from_written, json_schema_input_schema=written)

    @classmethod
    def _from_written(cls, written: Any) -> Self:
        values = respelled(written, ["name"]) if isinstance(written, Mapping) else {"name": written}
        if "name" not in values:
            raise InputError("the key 'name' is missing")
        made = values.pop("name")
        if isinstance(made, str) and cls.registry:
            made = cls.registry.get(made)
        if isinstance(made, type) and issubclass(made, cls):
            return create(made, values)
        if isinstance(made, cls) and not values:
            return made
        raise InputError(f"expected a {cls.__name__} or the name of one, got {written!r}")


def parameters_of(factory: Callable[..., Any]) -> dict[str, Parameter]:
    """The parameters that a component, any other class or a function is made with."""
    if not (isinstance(factory, type) and issubclass(factory, Component)):
        return signature_parameters(factory)
    if factory.__init__ is Component.__init__:
        return _fields(factory)
    passes_on = any(
        argument.kind is argument.VAR_KEYWORD for argument in inspect.signature(factory).parameters.values()
    )
    return (_fields(factory) if passes_on else {}) | signature_parameters(factory)


def create(factory: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    """`factory(**values)`, once the values are checked against its parameters."""
    return factory(**validate_all(parameters_of(factory), values, getattr(factory, "__name__", repr(factory))))


def detached(value: Any) -> Any:
    """A copy that shares no component, container or array with `value`. Locks, models and the like stay shared."""
    if isinstance(value, Component):
        twin = copy.copy(value)
        vars(twin).update(detached(vars(value)))
        return twin
    if type(value) is dict:
        return {key: detached(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(detached, value))
    return copy.copy(value) if isinstance(value, np.ndarray | set | dict | deque) else value


def plain(value: Any) -> Any:
    """`value` as data that JSON can hold and that is the same in every process. Code is given by its name."""
    if isinstance(value, Component):
        return value.settings()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=repr)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return str(value) if isinstance(value, PurePath) else getattr(value, "__name__", type(value).__name__)


def _fields(owner: type) -> dict[str, Parameter]:
    if owner not in _FIELDS:
        _FIELDS[owner] = field_parameters(owner)
    return _FIELDS[owner]
