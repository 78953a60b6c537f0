"""Typed parameters, declared once: as fields of a class, or as the arguments of a function or constructor."""

import ast
import dataclasses
import inspect
import sys
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from types import UnionType
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

import numpy as np

from moea.base.errors import InputError, ListGiven, unknown
from moea.base.limits import SIGNS, CheckedText, Limits
from moea.base.registry import lookup_key

if TYPE_CHECKING:
    from pydantic import TypeAdapter, ValidationError

Probability = Annotated[float, Limits(ge=0, le=1)]
NonNegative = Annotated[float, Limits(ge=0, allow_inf_nan=False)]
Positive = Annotated[float, Limits(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Limits(ge=1)]
PopulationSize = Annotated[int, Limits(ge=2)]

REQUIRED: Any = inspect.Parameter.empty


@dataclasses.dataclass
class Parameter:
    """One parameter. `owner` is the class or function that declares it."""

    name: str
    annotation: Any
    default: Any
    owner: Any

    @cached_property
    def adapter(self) -> "TypeAdapter[Any]":
        from pydantic import ConfigDict, PydanticUserError, TypeAdapter

        try:
            return TypeAdapter(self.annotation, config=ConfigDict(arbitrary_types_allowed=True))
        except PydanticUserError:  # Models and dataclasses bring their own configuration.
            return TypeAdapter(self.annotation)

    @cached_property
    def doc(self) -> str:
        """The docstring under the field, in the nearest class that has one."""
        docs = (_field_docs(base).get(self.name) for base in getattr(self.owner, "__mro__", ()))
        described = (
            part.description for part in _parts(self.annotation) if _is_field(part) or isinstance(part, CheckedText)
        )
        return next(filter(None, docs), None) or next(filter(None, described), "")

    @property
    def kind(self) -> str:
        """The type, in words."""
        return _in_words(self.annotation)

    def validate(self, value: Any) -> Any:
        """`value` converted to the declared type, or an InputError that says what is wrong with it."""
        if _is_plainly(value, self.annotation):
            return value
        from pydantic import ValidationError

        parts = list(_parts(self.annotation))
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, Mapping) and "name" not in map(key_form, value) and hasattr(self.default, "parameters"):
            value = {
                "name": type(self.default),
                **self.default.parameters(),
                **respelled(value, self.default.parameters()),
            }  # Adjusts the default operator.
        if isinstance(value, bool) and bool not in parts and (int in parts or float in parts):
            raise InputError(f"{self.name} must be a number, got {value!r}", (self.name,))
        words = [word for part in parts if get_origin(part) is Literal for word in get_args(part)]
        words = [word for word in words if isinstance(word, str)]
        if isinstance(value, str) and value not in words:
            value = next((word for word in words if lookup_key(word) == lookup_key(value)), value)
        try:
            validated = self.adapter.validate_python(value)
        except ValidationError as failure:
            if words and isinstance(value, str):
                raise InputError(unknown(self.name, value, words), (self.name,)) from None
            if isinstance(value, list) and value and self._accepts(value[0]):
                raise ListGiven(f"{self.name} takes one value, got {value!r}", (self.name,)) from None
            raise self._explain(failure, value) from None
        if float in parts and _holds_nan(validated):
            raise InputError(f"{self.name} must be a number, got {value!r}", (self.name,))
        return validated

    def _accepts(self, value: Any) -> bool:
        try:
            self.validate(value)
        except InputError as error:
            return isinstance(error, ListGiven)
        return True

    def _explain(self, failure: "ValidationError", value: Any) -> InputError:
        errors = failure.errors()
        for error in errors:
            cause = error.get("ctx", {}).get("error")
            if isinstance(cause, InputError):
                inner = [
                    step
                    for step in error["loc"]
                    if isinstance(step, int) or (isinstance(value, Mapping) and step in value)
                ]
                where = ".".join(map(str, [self.name, *inner]))
                return type(cause)(f"{where}: {cause}", (self.name, *inner, *cause.path))
        wanted = errors[0]["msg"].replace("Input should", "must").replace("Value error,", "is wrong:")
        return InputError(f"{self.name} {wanted}, got {value!r}", (self.name,))


def field_parameters(owner: type) -> dict[str, Parameter]:
    """The class attributes that have both an annotation and a default. Without a default they declare state."""
    found: dict[str, Parameter] = {}
    declared = {name: base for base in reversed(owner.__mro__) for name in inspect.get_annotations(base)}
    for name, base in declared.items():
        default = getattr(owner, name, REQUIRED)
        if name in getattr(owner, "__dataclass_fields__", ()) and default is REQUIRED:
            default = vars(base).get("__dataclass_fields__", {}).get(name, REQUIRED)
        if name in getattr(owner, "withheld", ()):
            continue
        if name.startswith("_") or default is REQUIRED or isinstance(default, property):
            continue
        annotation = _evaluated(inspect.get_annotations(base)[name], base)
        if annotation is ClassVar or get_origin(annotation) is ClassVar:
            continue
        if _is_field(default):
            from pydantic import Field

            limits = (*default.metadata, Field(description=default.description))
            annotation, default = Annotated[annotation, *limits], default.get_default(call_default_factory=True)
        elif isinstance(default, dataclasses.Field):
            if default.default is dataclasses.MISSING and default.default_factory is dataclasses.MISSING:
                continue
            default = default.default_factory() if callable(default.default_factory) else default.default
        found[name] = Parameter(name, annotation, default, owner)
    return found


def signature_parameters(factory: Callable[..., Any]) -> dict[str, Parameter]:
    """The arguments that a function or a constructor takes by name."""
    declarer = factory.__init__ if isinstance(factory, type) else factory  # type: ignore[misc]
    return {
        name: Parameter(name, _evaluated(argument.annotation, declarer), argument.default, factory)
        for name, argument in inspect.signature(factory).parameters.items()
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
    }


def key_form(key: object) -> str:
    """A key as it is compared: `Pop-Size` is `pop_size`."""
    return str(key).strip().lower().replace("-", "_").replace(" ", "_")


def respelled(values: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """`values`, with each key that differs from one of `names` only in form spelled as that name."""
    by_form = {key_form(name): name for name in names}
    result: dict[str, Any] = {}
    for key, value in values.items():
        name = key if key in names else by_form.get(key_form(key), key)
        if name in result:
            raise InputError(f"the key {name!r} is given twice", (key,))
        result[name] = value
    return result


def validate_all(parameters: Mapping[str, Parameter], values: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """`values`, each converted to its parameter's type. Unknown and missing ones are refused."""
    values = respelled(values, parameters)
    for name in values:
        if name not in parameters:
            raise InputError(unknown(f"{owner} parameter", name, parameters), (name,))
    for name, parameter in parameters.items():
        if parameter.default is REQUIRED and name not in values:
            raise InputError(f"{owner} needs the parameter {name!r}")
    return {name: parameters[name].validate(value) for name, value in values.items()}


def _evaluated(annotation: Any, declarer: Any) -> Any:
    if isinstance(annotation, str):
        module = sys.modules.get(getattr(declarer, "__module__", ""))
        try:
            return eval(annotation, dict(vars(module)) if module else {})
        except NameError:  # A type that is local, or imported only for type checkers.
            return Any
    return Any if annotation is REQUIRED else annotation


def _is_field(value: Any) -> bool:
    """Whether `pydantic.Field` made it."""
    return isinstance(value, getattr(sys.modules.get("pydantic.fields"), "FieldInfo", ()))


def _is_plainly(value: Any, annotation: Any) -> bool:
    """Whether the value is one that pydantic would leave as it is. Importing that takes longer than many runs."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return any(_is_plainly(value, part) for part in parts)
    if origin is Annotated:
        is_number = type(value) in (int, float) and type(value) is parts[0]
        return is_number and all(isinstance(limits, Limits) and limits.hold_for(value) for limits in parts[1:])
    if origin is Literal:
        return type(value) is str and value in parts
    return type(value) is annotation and (value is None or isinstance(value, int))


def _holds_nan(value: Any) -> bool:
    return (
        any(map(_holds_nan, value)) if isinstance(value, list | tuple) else isinstance(value, float) and value != value
    )


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def _in_words(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        limits = [limit for part in parts[1:] for limit in getattr(part, "metadata", [part])]
        found = ((sign, getattr(limit, key, None)) for limit in limits for key, sign in SIGNS.items())
        bounds = [f"{sign} {bound}" for sign, bound in found if bound is not None]
        return f"{_in_words(parts[0])} {' and '.join(bounds)}".strip()
    if origin in (Literal, Union, UnionType):
        return " | ".join(map(str if origin is Literal else _in_words, parts))
    if origin in (list, tuple, Sequence):
        return f"list of {_in_words(parts[0])}"
    return "null" if annotation is type(None) else getattr(origin or annotation, "__name__", str(annotation))


@cache
def _field_docs(owner: type) -> dict[str, str]:
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
    except (OSError, TypeError, SyntaxError):
        return {}
    return {
        field.target.id: " ".join(text.value.value.split())
        for field, text in pairwise(getattr(definition, "body", ()))
        if isinstance(field, ast.AnnAssign) and isinstance(field.target, ast.Name)
        if isinstance(text, ast.Expr) and isinstance(text.value, ast.Constant) and isinstance(text.value.value, str)
    }
