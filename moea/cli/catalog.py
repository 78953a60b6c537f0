"""`moea list`, `moea describe` and `moea schema`."""

import inspect
import json
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moea.base.component import parameters_of, plain
from moea.base.errors import InputError, unknown
from moea.base.parameters import REQUIRED
from moea.base.registry import Registry, lookup_key
from moea.config.schema import json_schema
from moea.config.user_code import UserCode
from moea.core.algorithm import ALGORITHMS, Algorithm
from moea.indicators.scoring import INDICATORS
from moea.operators.sorting.ranking import SORTERS
from moea.operators.variation.crossover import Crossover
from moea.operators.variation.mutation import Mutation
from moea.problems.catalog import PROBLEMS

_KINDS: dict[str, list[Registry[Any]]] = {
    "algorithms": [ALGORITHMS],
    "problems": [PROBLEMS],
    "sorters": [SORTERS],
    "operators": [Crossover.registry, Mutation.registry],
    "indicators": [Registry("indicator", {name: f"moea.indicators:{name}" for name in INDICATORS})],
}
_UNLISTED = Registry[Any]("problem", {"external": "moea.problems.adapters.external:External"})


def list_names(arguments: Namespace) -> None:
    for kind in [arguments.kind] if arguments.kind else _KINDS:
        print(f"{kind.capitalize()}:")
        for registry in _KINDS[kind]:
            for name in registry.names():
                try:
                    summary = (inspect.getdoc(registry.get(name)) or "").partition("\n")[0]
                except InputError as error:
                    summary = str(error)
                print(f"  {name:<25} {textwrap.shorten(summary, 90, placeholder=' ...')}".rstrip())


def describe(arguments: Namespace) -> None:
    found = find(arguments.name)
    print(f"{arguments.name}\n\n{inspect.getdoc(found) or ''}")
    if isinstance(found, type) and issubclass(found, Algorithm):
        facts = {"Source": found.citation, "Good for": found.good_for, "Supports": ", ".join(supported(found))}
        print("", *(f"{name}: {fact}" for name, fact in facts.items() if fact), sep="\n")
    if isinstance(found, type) and (lines := list(_parameter_lines(found))):
        print("\nParameters:", *lines, sep="\n")
    for registry, known in _namesakes(arguments.name)[1:]:
        summary = (inspect.getdoc(registry.get(known)) or "").partition("\n")[0]
        print(f"\nThere is also a {registry.kind} of this name. {summary}")


def schema(arguments: Namespace) -> None:
    print(json.dumps(json_schema(), indent=1))


def supported(algorithm: type[Algorithm]) -> list[str]:
    kinds = ("real", "integer", "binary", "choice", "permutation")
    return [kind for kind in kinds if kind in algorithm.variable_types] + [
        "constraints"
    ] * algorithm.supports_constraints()


def find(name: str) -> Any:
    """What a listed name, or a reference to code, stands for."""
    if UserCode.is_reference(name):
        return UserCode(Path.cwd()).load(name)
    for registry, known in _namesakes(name):
        return registry.get(known)
    names = [known for _, known in _all_names()]
    raise InputError(
        f"say what to take from the file, as in {name}:Name" if name.endswith(".py") else unknown("name", name, names)
    )


def _all_names() -> list[tuple[Registry[Any], str]]:
    return [
        (registry, name) for own in (*_KINDS.values(), [_UNLISTED]) for registry in own for name in registry.names()
    ]


def _namesakes(name: str) -> list[tuple[Registry[Any], str]]:
    """Everything of that name, with an algorithm first."""
    return [found for found in _all_names() if lookup_key(found[1]) == lookup_key(name.replace("+", "plus"))]


def _parameter_lines(owner: type) -> Iterator[str]:
    for name, parameter in parameters_of(owner).items():
        default = (
            "(required)" if parameter.default is REQUIRED else json.dumps(plain(parameter.default)).replace('"', "")
        )
        yield f"  {name}: {default}    [{parameter.kind}]"
        yield from textwrap.wrap(parameter.doc, 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
