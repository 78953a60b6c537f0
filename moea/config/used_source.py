"""The part of a user's files that a class, function or object can depend on. The rest may change without a new run."""

import ast
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from moea.config.source_text import meaning_of

# With one of these, code can reach a definition without naming it.
_REFLECTION = {"globals", "locals", "vars", "eval", "exec", "modules", "__subclasses__", "__init_subclass__", "inspect"}
_MAIN_GUARD = "__name__ == '__main__'"


class _Statement(NamedTuple):
    """One at the top of a file. If it `defines` no names, it may do anything, and always counts."""

    meaning: str
    defines: frozenset[str]
    uses: frozenset[str]
    hooks: frozenset[str] = frozenset()
    """The names in its decorators and its metaclass, which run as it is defined."""


def used_source(files: Iterable[Path], names: set[str]) -> set[str] | None:
    """For each file, what the statements mean that these `names` depend on; or None if that cannot be told."""
    try:
        by_file = [_statements(file.read_bytes()) for file in files]
    except (SyntaxError, ValueError, RecursionError):
        return None
    statements = [statement for own in by_file for statement in own]
    defined = {name for statement in statements for name in statement.defines}
    if not names & defined:
        return None
    own_code = {name for own in statements if not own.meaning.startswith("import") for name in own.defines}
    needed = set(names)
    used: set[_Statement] = set()
    while found := {s for s in statements if not s.defines or s.defines & needed or s.hooks & own_code} - used:
        used |= found
        needed.update(*(statement.uses for statement in found))
    if needed & _REFLECTION:
        return None
    return {"\n".join(statement.meaning for statement in own if statement in used) for own in by_file} - {""}


@lru_cache(maxsize=256)
def _statements(source: bytes) -> list[_Statement]:
    return [statement for node in ast.parse(source).body for statement in _parts(node)]


def _parts(node: ast.stmt) -> Iterator[_Statement]:
    if isinstance(node, ast.Import | ast.ImportFrom):
        module = f"{'.' * node.level}{node.module or ''}:" if isinstance(node, ast.ImportFrom) else ""
        for alias in node.names:
            name = alias.asname or alias.name.partition(".")[0]
            defines = frozenset() if name == "*" or module == "__future__:" else frozenset([name])
            yield _Statement(f"import {module}{alias.name} as {name}", defines, frozenset([alias.name]))
    elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        hooks = _names(*node.decorator_list, *getattr(node, "keywords", ()))
        yield _Statement(meaning_of([node]), frozenset([node.name]), _names(node), hooks)
    elif isinstance(node, ast.If) and ast.unparse(node.test) == _MAIN_GUARD and not node.orelse:
        return
    elif (meaning := meaning_of([node])) != meaning_of([]):  # A docstring means nothing.
        yield _Statement(meaning, _assigned(node), _names(node))


def _assigned(node: ast.stmt) -> frozenset[str]:
    """The names that a plain assignment sets. A call of anything but a class may change more than those."""
    targets = node.targets if isinstance(node, ast.Assign) else [node.target] if isinstance(node, ast.AnnAssign) else []
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    called = [ast.unparse(part.func).rpartition(".")[2] for part in ast.walk(node) if isinstance(part, ast.Call)]
    return frozenset(names if len(names) == len(targets) and all(name[:1].isupper() for name in called) else ())


def _names(*nodes: ast.AST) -> frozenset[str]:
    """Attributes and text count too, since `helpers.f` and `getattr(helpers, "f")` both reach the function f."""
    fields = {ast.Name: "id", ast.Attribute: "attr", ast.Constant: "value"}
    parts = [part for node in nodes for part in ast.walk(node)]
    found = {getattr(part, fields[type(part)]) for part in parts if type(part) in fields}
    # `getattr` with a name that is worked out can reach anything in a module.
    calls = (part for part in parts if isinstance(part, ast.Call) and ast.unparse(part.func) == "getattr")
    is_open = any(
        len(call.args) > 1 and not isinstance(call.args[1], ast.Constant) and ast.unparse(call.args[0]) != "self"
        for call in calls
    )
    return frozenset(name for name in found if isinstance(name, str)) | frozenset(["eval"] * is_open)
