"""Making problems and algorithms from their entries, where a list in the place of one value means each of its items."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from moea.base.component import create, parameters_of
from moea.base.errors import InputError, ListGiven
from moea.base.parameters import REQUIRED, Parameter, key_form, respelled, validate_all
from moea.base.registry import Registry, lookup_key
from moea.config.document import Keys, under
from moea.config.user_code import UserCode, described
from moea.core.algorithm import ALGORITHMS, Algorithm
from moea.core.pymoo_algorithm import as_algorithm, is_pymoo_algorithm
from moea.problems.adapters.external import External
from moea.problems.adapters.mirrored import Mirrored
from moea.problems.adapters.pymoo import as_problem, is_pymoo_class
from moea.problems.catalog import PROBLEMS, expand_suite
from moea.problems.constraints import Constraint
from moea.problems.problem import Problem

PROBLEM_KEYS = ("label", "mirrored", "stop", "indicators", "initial", "evaluated", "parameters")
ALGORITHM_KEYS = ("label", "fronts")
EXPERIMENT = "experiment"
"""The name of a problem that has no code, because people evaluate it."""

_MIRRORED = Parameter("mirrored", bool, False, Mirrored)
_MOST_VARIANTS = 10_000
_Made = TypeVar("_Made")


@dataclass
class Entry:
    """One problem or algorithm of a run file.

    Attributes:
        keys: Where it stands in the file.
        source: The class, function or object that its name gave.
        values: Its parameters, with one item taken from each list.
        own: Its keys that are not parameters.
    """

    keys: Keys
    name: str
    source: Any
    values: dict[str, Any]
    own: dict[str, Any]
    made: Any = None
    caption: str = ""
    """The label, and whatever tells it from others with that label."""

    @property
    def label(self) -> str:
        return str(self.own.get("label") or self.name)


def problem_entries(written: Any, key: str, code: UserCode) -> Iterator[Entry]:
    for entry in _entries(written, key, PROBLEM_KEYS, PROBLEMS, code):
        with under(*entry.keys):
            values = entry.values | {"mirrored": entry.own.pop("mirrored", False)}
            for problem, chosen, _ in variants(partial(_problem, code, entry.source), values):
                yield Entry(entry.keys, entry.name, entry.source, chosen, entry.own, problem)


def algorithm_entries(written: Any, key: str, code: UserCode) -> Iterator[Entry]:
    for entry in _entries(written, key, ALGORITHM_KEYS, ALGORITHMS, code):
        if "fronts" in entry.own:
            yield entry
            continue
        with under(*entry.keys):
            for algorithm, chosen, _ in variants(partial(make_algorithm, entry.source), entry.values):
                yield Entry(entry.keys, entry.name, entry.source, chosen, entry.own, algorithm)


def variants(
    make: Callable[[dict[str, Any]], _Made], values: dict[str, Any]
) -> Iterator[tuple[_Made, dict[str, Any], dict[str, Any]]]:
    """What `make` gives for each choice from the lists that it refuses, with the values and the choices made."""
    pending: list[tuple[dict[str, Any], dict[str, Any], int]] = [(values, {}, 1)]
    while pending:
        values, chosen, count = pending.pop()
        try:
            made = make(values)
        except ListGiven as error:
            path = _actual_path(values, error.path)
            items: Any = values
            for key in path:
                items = items[key]
            if (count := count * len(items)) > _MOST_VARIANTS:
                raise InputError(f"the lists give more than {_MOST_VARIANTS} combinations", error.path) from None
            name = ".".join(map(str, error.path))
            pending += [(_replaced(values, path, item), chosen | {name: item}, count) for item in reversed(items)]
        else:
            yield made, values, chosen


def make_algorithm(source: Any, values: dict[str, Any]) -> Algorithm:
    if isinstance(source := as_algorithm(source), Algorithm):
        return _call(type(source), source.parameters() | respelled(values, source.parameters())) if values else source
    if isinstance(source, type) and not issubclass(source, Algorithm) and not is_pymoo_algorithm(source):
        raise InputError(f"{source.__name__} is not a subclass of moea.Algorithm", ("name",))
    if not callable(source) or not isinstance(algorithm := as_algorithm(_call(source, values)), Algorithm):
        raise InputError(f"{source!r} does not give a moea.Algorithm", ("name",))
    return algorithm


def problem_values(entry: Entry) -> dict[str, Any]:
    """Every parameter of a problem, as validated or by default."""
    given = {key: value for key, value in entry.values.items() if key != "mirrored"}
    parameters = _problem_parameters(entry.source, given)
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    values = defaults | validate_all(parameters, given, entry.name)
    if isinstance(limits := values.get("constraints"), dict):
        values["constraints"] = {
            key: own.written() if isinstance(own, Constraint) else own for key, own in limits.items()
        }
    elif limits is None and "constraints" in parameters and parameters["constraints"].owner is External:
        del values["constraints"]
    return values | {"mirrored": _MIRRORED.validate(entry.values["mirrored"])}


def kept_parameters(entry: Entry) -> dict[str, Any]:
    """A problem that was given as an object has its parameters as attributes."""
    names = [] if callable(entry.source) else parameters_of(type(entry.source))
    return {name: getattr(entry.source, name) for name in names if hasattr(entry.source, name)}


def _problem_parameters(source: Any, values: dict[str, Any]) -> dict[str, Parameter]:
    """Those of a class or a factory; for an objective function, those of `Problem.from_function`."""
    if isinstance(source, Problem) or not callable(source):
        return {}
    if source is not Problem and not _is_objective_function(source, values):
        return parameters_of(source)
    shape = parameters_of(External)
    extra = parameters_of(Problem if source is Problem else Problem.from_function)
    return {name: shape.get(name, extra[name]) for name in extra if name not in ("function", "name")}


def _is_objective_function(source: Any, values: dict[str, Any]) -> bool:
    """A function whose first argument the run file does not give takes a solution."""
    first = next(iter(parameters_of(source).values()), None)
    return not isinstance(source, type) and first is not None and first.default is REQUIRED and first.name not in values


def _problem(code: UserCode, source: Any, values: dict[str, Any]) -> Problem:
    values = dict(values)
    is_mirrored = _MIRRORED.validate(values.pop("mirrored"))
    if isinstance(source, type) and not issubclass(source, Problem) and not is_pymoo_class(source):
        raise InputError(f"{source.__name__} is not a subclass of moea.Problem", ("name",))
    parameters = _problem_parameters(source, values)
    values = validate_all(parameters, values, getattr(source, "__name__", "problem"))
    values = {name: code.path(value) if isinstance(value, Path) else value for name, value in values.items()}
    if source is External:
        values["folder"] = values.get("folder") or code.folder
    if isinstance(source, Problem) or not callable(source):
        problem = source
    elif source is Problem:
        problem = Problem(name=EXPERIMENT, **values)
    else:
        problem = (
            Problem.from_function(source, **values) if _is_objective_function(source, values) else _call(source, values)
        )
    if not isinstance(problem := as_problem(problem), Problem):
        raise InputError(f"expected a moea.Problem, or a class or function that makes one, got {problem!r}", ("name",))
    return Mirrored(problem) if is_mirrored else problem


def _call(factory: Callable[..., Any], values: dict[str, Any]) -> Any:
    try:
        return create(factory, values)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it cannot be made: {described(error)}") from None


def _entries(
    written: Any, key: str, own_keys: tuple[str, ...], registry: Registry[Any], code: UserCode
) -> Iterator[Entry]:
    is_list = isinstance(written, list | tuple)
    if is_list and not written:
        raise InputError("the list is empty", (key,))
    for position, item in enumerate(written if is_list else [written]):
        keys: Keys = (key, position) if is_list else (key,)
        with under(*keys):
            values = respelled(item, ("name", *own_keys)) if isinstance(item, dict) else {"name": item}
            own = {name: values.pop(name) for name in own_keys if name in values}
            names = values.pop("name", External if "command" in map(key_form, values) else None)
            if "fronts" in own:
                if values or not (own.get("label") or names):
                    raise InputError("fronts from another tool take a label and no parameters")
                found: list[tuple[str, Any]] = [(str(names), None)]
            elif names is None and registry is PROBLEMS and {"variables", "lower"} & set(map(key_form, values)):
                found = [(EXPERIMENT, Problem)]
            elif names is None or names == []:
                raise InputError(f"the {registry.kind} needs a name")
            else:
                listed = names if isinstance(names, list) else [names]
                members = [one for name in listed for one in expand_suite(name)] if registry is PROBLEMS else listed
                if len(members) > len(listed) and own.get("label"):
                    raise InputError("a suite stands for several problems, so it takes no label", ("label",))
                with under(*(["name"] if isinstance(item, dict) else [])):
                    found = [_found(name, registry, code) for name in members]
            values = code.resolved(values)
        yield from (Entry(keys, name, source, values, dict(own)) for name, source in found)


def _found(name: Any, registry: Registry[Any], code: UserCode) -> tuple[str, Any]:
    """A short name, and what it stands for. From Python, the class or the object itself may stand there."""
    if code.is_reference(name):
        return name.rsplit(":", 1)[1].strip(), code.load(name)
    if name is External or (registry is PROBLEMS and isinstance(name, str) and lookup_key(name) == "external"):
        return "external", External
    if callable(name) or isinstance(as_algorithm(name), Problem | Algorithm) or is_pymoo_class(type(name)):
        kind = name if inspect.isclass(name) or inspect.isroutine(name) else type(name)
        return registry.name_of(kind) or (name.name if isinstance(name, Problem) else kind.__name__), name
    if isinstance(name, str) and name.endswith(".py"):
        raise InputError(f"say what to take from the file, as in {name}:Name")
    return registry.canonical(name), registry.get(name)


def _actual_path(values: Any, path: Keys) -> Keys:
    """`path` in the spelling that `values` has."""
    if not path:
        return ()
    key = next(own for own in values if key_form(own) == key_form(path[0])) if isinstance(values, dict) else path[0]
    return (key, *_actual_path(values[key], path[1:]))


def _replaced(values: Any, path: Keys, item: Any) -> Any:
    if not path:
        return item
    copy = values.copy()
    copy[path[0]] = _replaced(values[path[0]], path[1:], item)
    return copy
