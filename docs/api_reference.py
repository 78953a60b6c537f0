"""The pages of the API reference. They are made when the site is built, so they follow the exports and catalogues."""

import inspect
import json
from importlib import import_module
from typing import Any

import moea
from docs.public_names import PACKAGES, public_methods, public_names
from moea.base.component import Component, parameters_of, plain
from moea.base.parameters import REQUIRED
from moea.cli.catalog import supported


def reference_pages() -> dict[str, str]:
    """The Markdown of each page, by its path in the site."""
    algorithms = {name: type(moea.get_algorithm(name)) for name in moea.algorithm_names()}
    pages: dict[str, str] = {}
    first_names: dict[int, str] = {}
    for package in PACKAGES:
        names = {name: own for name, own in public_names(package).items() if own not in list(algorithms.values())}
        parts = [f"# {package}", inspect.getdoc(import_module(package)) or ""]
        for name in sorted(names, key=str.lower):
            first = first_names.setdefault(id(names[name]), f"{package}.{name}")
            is_repeated = first != f"{package}.{name}" and callable(names[name])
            link = f"## {name}\n\nThe same as [`{first}`]({first.rpartition('.')[0]}.md)."
            parts.append(link if is_repeated else _entry(f"{package}.{name}", names[name]))
        pages[f"reference/{package}.md"] = "\n\n".join(parts)
        if package == "moea":
            parts = ["# Algorithms and their parameters", *(_algorithm(name, own) for name, own in algorithms.items())]
            pages["reference/algorithms.md"] = "\n\n".join(parts)
    return pages


def _algorithm(name: str, algorithm: type[moea.Algorithm]) -> str:
    facts = {
        "Name in run files": f"`{name}`",
        "Good for": algorithm.good_for,
        "Supports": ", ".join(supported(algorithm)),
        "Source": algorithm.citation,
    }
    listed = "\n".join(f"- **{title}:** {fact}" for title, fact in facts.items() if fact)
    return _entry(f"moea.{algorithm.__name__}", algorithm, listed, has_members=False)


def _entry(name: str, thing: Any, facts: str = "", has_members: bool = True) -> str:
    """mkdocstrings reads the source, so it needs the place where a thing is defined."""
    home, own_name = str(getattr(thing, "__module__", "")), getattr(thing, "__name__", "")
    if not home.startswith("moea.") or getattr(import_module(home), own_name, None) is not thing:
        return f"## {name.rpartition('.')[2]} {{#{name}}}\n\n{_plain_entry(thing)}"
    options: dict[str, Any] = {"heading": name.rpartition(".")[2], "heading_level": 2}
    table = _parameters(thing) if isinstance(thing, type) and issubclass(thing, Component) else ""
    if isinstance(thing, type):
        members = _members(thing) if has_members else []
        options |= {"members": members or False, "inherited_members": members or False}
    if table:
        options["merge_init_into_class"] = False
    return f"::: {home}.{own_name}\n    options: {json.dumps(options)}\n\n{facts}\n\n{table}"


def _members(owner: type) -> list[str]:
    """Its attributes and methods, except those that the entry of a base class describes."""
    public = {id(own) for package in PACKAGES for own in public_names(package).values()}
    described = {name for base in owner.__mro__[1:] if id(base) in public for name in public_methods(base)}
    methods = [name for name in public_methods(owner) if name not in described]
    parameters = parameters_of(owner) if issubclass(owner, Component) else {}
    attributes = [name for name in inspect.get_annotations(owner) if name[0] != "_" and name not in parameters]
    return [*attributes, *methods]


def _plain_entry(thing: Any) -> str:
    if inspect.isclass(thing) and thing.__module__.startswith("moea."):
        return f"{inspect.getdoc(thing) or ''}\n\n{_parameters(thing)}"
    return f"`{thing!r:.300}`"


def _parameters(owner: type) -> str:
    def cell(text: str) -> str:
        return " ".join(text.split()).replace("|", "&#124;").replace("][", "]&#91;")

    rows = [
        f"| `{name}` | {_default(own.default)} | {cell(own.kind)} | {cell(own.doc)} |"
        for name, own in parameters_of(owner).items()
    ]
    return "\n".join(["| Parameter | Default | Type | Meaning |", "| --- | --- | --- | --- |", *rows]) if rows else ""


def _default(value: Any) -> str:
    return "required" if value is REQUIRED else f"`{value if isinstance(value, Component) else plain(value)!r}`"
