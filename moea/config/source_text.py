"""Python source without what cannot change a result: comments, docstrings and layout."""

import ast
import textwrap
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple


class Source(NamedTuple):
    """A piece of the user's code: as it was written, and what it means."""

    text: str
    meaning: str

    @staticmethod
    def of_data(text: str) -> "Source":
        return Source(text, text)

    @staticmethod
    def of_definition(text: str) -> "Source":
        return Source(text, _meaning(textwrap.dedent(text)) or text)

    @staticmethod
    def of_file(path: Path) -> "Source":
        data = path.read_bytes().replace(b"\r\n", b"\n")
        text = data.decode("latin-1")
        return Source(text, (path.suffix.lower() == ".py" and _meaning(data)) or text)


def meaning_of(node: Any) -> str:
    """What a syntax tree, or a list of statements, means."""
    return ascii(_tree(node))


@lru_cache(maxsize=64)
def _meaning(source: str | bytes) -> str | None:
    try:
        return meaning_of(ast.parse(source))
    except (SyntaxError, ValueError, RecursionError):
        return None


def _tree(node: Any) -> Any:
    """Unlike `ast.dump`, it leaves out empty fields, since each version of Python adds some."""
    if isinstance(node, list):
        return [_tree(item) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return node
    fields = [(name, _tree(value)) for name, value in ast.iter_fields(node)]
    return type(node).__name__, [(name, value) for name, value in fields if value is not None and value != []]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
