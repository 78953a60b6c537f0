"""A run file as plain data that remembers its lines. Scalars follow YAML 1.2, so `1e4` is a number and `no` is text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from moea.base.errors import InputError
from moea.base.parameters import key_form
from moea.files.text import decode, read_bytes

Keys = tuple[str | int, ...]

_MOST_BYTES, _MOST_DEPTH, _MOST_VALUES = 2**20, 32, 1_000_000
_INTEGER = re.compile(r"[-+]?\d+(_\d+)*", re.ASCII)
_FLOAT = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".inf": float("inf"), "-.inf": -float("inf")}
_TEXT_KEYS = ("label", "title", "baseline")
_BAD_ESCAPE = "a backslash within double quotes starts an escape; write the text in single quotes, or a path with /"
_CURLY_QUOTES = re.compile(r"[“„‘](.*)[”“’]")


@dataclass
class Document:
    """The data of a run file, with its name, its folder, and the line or the flag that each key came from."""

    data: Any
    name: str = ""
    folder: Path = field(default_factory=Path.cwd)
    lines: dict[tuple[str, ...], int | str] = field(default_factory=dict)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> "Document":
        """Read a run file. A mistake in its YAML raises an InputError that names the line."""
        reader = _Reader(decode(read_bytes(path, _MOST_BYTES), path), str(path))
        return Document(reader.read(), str(path), Path(path).resolve().parent, reader.lines)

    def set(self, assignment: str) -> None:
        """Apply `key.key=value` from the command line."""
        dotted, equals, text = assignment.partition("=")
        if not equals or not dotted:
            raise InputError(f"--set takes KEY=VALUE, such as algorithm.pop_size=200; got {assignment!r}")
        keys, node = dotted.strip().split("."), self.data
        for depth, key in enumerate(keys):
            place: Any = key
            if isinstance(node, list) and key.isdecimal() and int(key) < len(node):
                place = int(key)
            elif isinstance(node, dict):
                place = next((own for own in node if key_form(own) == key_form(key)), key)
                if place not in node:
                    self.lines[_forms(keys[: depth + 1])] = f"--set {assignment}"
                    node[place] = {}
            else:
                raise InputError(f"--set {assignment}: there is no item {key!r}; a list's items are numbered from 0")
            if depth == len(keys) - 1:
                node[place] = _Reader(text, f"--set {dotted}").read()
            else:
                is_open = isinstance(node[place], dict | list)
                # An alias may share this value with other places, so it is copied before it is changed.
                node[place] = node[place].copy() if is_open else {} if node[place] is None else {"name": node[place]}
                node = node[place]
        self.lines = {path: line for path, line in self.lines.items() if path[: len(keys)] != _forms(keys)}
        self.lines[_forms(keys)] = f"--set {assignment}"

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give any mistake its file, line and key."""
        try:
            yield
        except InputError as error:
            forms = _forms(error.path)
            known = next((forms[:n] for n in range(len(forms), 0, -1) if forms[:n] in self.lines), ())
            line = self.lines.get(known)
            place = line if isinstance(line, str) else f"{self.name}, line {line}" if line else self.name
            raise InputError(": ".join(filter(None, [place, ".".join(map(str, error.path)), str(error)]))) from None


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Mistakes inside belong under these keys."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), (*keys, *error.path)) from None


def _forms(keys: Any) -> tuple[str, ...]:
    return tuple(map(key_form, keys))


class _Reader:
    """Builds from PyYAML's events, so that depth, size and repeats are checked before anything large exists."""

    def __init__(self, text: str, name: str) -> None:
        # Word processors and web pages leave no-break spaces, zero-width spaces and true minus signs.
        self.text = text.translate({0xA0: " ", 0x202F: " ", 0x200B: None, 0x2212: "-"})
        self.name = name
        self.lines: dict[tuple[str, ...], int | str] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._n_values = self._deepest = 0

    def read(self) -> Any:
        try:
            self._events = yaml.parse("\n".join(line.rstrip(" \t") for line in self.text.split("\n")), yaml.SafeLoader)
            documents: list[Any] = []
            for event in self._events:
                if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                    if documents:
                        raise self._error(event, "a run file holds one document, and a second starts here")
                    documents.append(value)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            problem = f"{error.problem}"
            if "'\\t'" in problem:
                problem = "a tab stands here; YAML takes spaces only"
            elif "escape" in problem:
                problem = _BAD_ESCAPE
            elif error.context_mark and mark and error.context_mark.line != mark.line:
                problem += f" ({error.context}, from line {error.context_mark.line + 1})"
            raise InputError(f"{self.name}, line {mark.line + 1 if mark else 1}: {problem}") from None
        except InputError:
            raise
        except (ValueError, OverflowError):  # PyYAML lets these through for an escape beyond Unicode.
            raise InputError(f"{self.name}: {_BAD_ESCAPE}") from None
        except yaml.reader.ReaderError as error:
            line = self.text.count("\n", 0, error.position) + 1
            raise InputError(
                f"{self.name}, line {line}: the character U+{error.character:04X} is not allowed"
            ) from None
        return documents[0] if documents else None

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.name}, line {_line(event)}: {message}")

    def _value(self, event: Any, path: Keys) -> Any:
        n_before, deepest_before, self._deepest = self._n_values, self._deepest, len(path)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} has no finished anchor before it")
            value, size, depth = self._anchors[event.anchor]
            self._n_values, self._deepest = n_before + size, len(path) + depth
        if self._deepest > _MOST_DEPTH:
            raise self._error(event, f"the file is nested more than {_MOST_DEPTH} deep")
        if self._n_values > _MOST_VALUES:
            raise self._error(event, f"aliases expand the file beyond {_MOST_VALUES} values")
        if not isinstance(event, yaml.AliasEvent):
            self._n_values += 1
            value = self._built(event, path)
            if event.anchor:
                self._anchors[event.anchor] = value, self._n_values - n_before, self._deepest - len(path)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _built(self, event: Any, path: Keys) -> Any:
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in (
            "str",
            "int",
            "float",
            "bool",
            "map",
            "seq",
        ):
            raise self._error(event, f"the tag {event.tag} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            if event.style == '"':
                self._check_escapes(event)
            is_text = event.style or str(event.tag).endswith("str") or (path and key_form(path[-1]) in _TEXT_KEYS)
            return event.value if is_text and (event.style or event.value != "null") else _scalar(event.value)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(path)
        items: list[Any] = []
        while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
            self.lines[_forms((*path, len(items)))] = _line(item)
            items.append(self._value(item, (*path, len(items))))
        return items

    def _check_escapes(self, event: Any) -> None:
        try:  # JSON writes a character beyond U+FFFF as two escapes.
            event.value = event.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            raise self._error(event, _BAD_ESCAPE) from None
        if "\0" in event.value:
            raise self._error(event, _BAD_ESCAPE)

    def _mapping(self, path: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "a key must be a plain name; put text that starts with { or [ in quotes")
            here = (*path, key.value)
            if key.value in mapping:
                raise self._error(
                    key, f"the key {key.value!r} is repeated; it is also on line {self.lines[_forms(here)]}"
                )
            self.lines[_forms(here)] = _line(key)
            mapping[key.value] = self._value(next(self._events), here)
            if key.value.isdecimal() and mapping[key.value] is None:
                raise self._error(key, f"a comma cuts a number before {key.value}; write 10000 or 0.5, with no comma")
        merged = mapping.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                raise self._error(key, "<< takes a mapping, or a list of mappings")
            mapping |= {name: value for name, value in inherited.items() if name not in mapping}
        return mapping


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _scalar(text: str) -> Any:
    if _INTEGER.fullmatch(text) and len(text) < 400:
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return quoted[1] if (quoted := _CURLY_QUOTES.fullmatch(text)) else _WORDS.get(text.lower(), text)
