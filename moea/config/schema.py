"""The JSON Schema of run files, for editors. It is made from the same fields that validate them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pydantic.errors import PydanticInvalidForJsonSchema

from moea.base.component import parameters_of, plain
from moea.base.parameters import REQUIRED, Parameter
from moea.base.registry import Registry
from moea.config.budgets import SCALED_LIMITS
from moea.config.keys import RunFile, Stop
from moea.config.measures import Indicator
from moea.core.algorithm import ALGORITHMS
from moea.problems.catalog import PROBLEMS, SUITES


def json_schema() -> dict[str, Any]:
    stop, indicators = {"$ref": "#/$defs/stop"}, {"$ref": "#/$defs/indicators"}
    label = {"label": {"type": "string"}}
    per_problem = {
        "mirrored": _one_or_many({"type": "boolean"}),
        "stop": stop,
        "indicators": indicators,
        "initial": {},
        "evaluated": {},
        "parameters": {"type": "object"},
    }
    limits = _object(parameters_of(Stop))
    for name in SCALED_LIMITS:
        limits["properties"][name]["anyOf"].append({"type": "string", "pattern": "[DMdm*×]|n_var|n_obj"})
    schema = _object(parameters_of(RunFile))
    for key in ("problem", "algorithm"):
        for spelling in (key, f"{key}s"):
            schema["properties"][spelling] |= _one_or_many({"$ref": f"#/$defs/{key}"})
    schema["properties"]["stop"] |= stop
    schema["properties"]["indicators"] |= indicators
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "moea run file",
        **schema,
        "allOf": [
            {"oneOf": [{"required": ["problem"]}, {"required": ["problems"]}]},
            {"not": {"required": ["algorithm", "algorithms"]}},
        ],
        "$defs": {
            "stop": {"anyOf": [limits, {"type": "null"}]},
            "indicators": _one_or_many({"anyOf": [{"type": "string"}, _object(parameters_of(Indicator))]}),
            "problem": _entry(PROBLEMS, label | per_problem, SUITES),
            "algorithm": _entry(ALGORITHMS, label | {"fronts": {"type": "string"}}),
        },
    }


def _entry(registry: Registry[Any], own: dict[str, Any], groups: Iterable[str] = ()) -> dict[str, Any]:
    """A name or a mapping. A built-in name also settles which parameters there are."""
    name = {"type": "string", "examples": [*registry.built_in, *groups]}
    by_name = []
    for known in registry.built_in:
        parameters = _object(parameters_of(registry.get(known)), _one_or_many)
        parameters["properties"] |= dict.fromkeys(("name", *own), True)
        by_name.append({"if": {"properties": {"name": {"const": known}}, "required": ["name"]}, "then": parameters})
    return {"anyOf": [name, {"type": "object", "properties": {"name": _one_or_many(name), **own}, "allOf": by_name}]}


def _object(
    parameters: Mapping[str, Parameter], widen: Callable[[dict[str, Any]], dict[str, Any]] = dict
) -> dict[str, Any]:
    properties = {}
    for name, parameter in parameters.items():
        try:
            described = widen(parameter.adapter.json_schema())
        except PydanticInvalidForJsonSchema:
            described = {}
        default = {} if parameter.default is REQUIRED else {"default": plain(parameter.default)}
        properties[name] = described | default | ({"description": parameter.doc} if parameter.doc else {})
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _one_or_many(schema: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}
