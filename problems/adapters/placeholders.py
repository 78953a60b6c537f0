"""Putting a solution's values into an input deck or a command."""

import logging
import re
from collections.abc import Iterable, Mapping
from typing import Any

from moea.base.errors import InputError

# Python's format specification. One that began with a space would be JSON or YAML.
_FORMAT = r"(?:[^{}\s]?[<>=^])?[-+]?z?#?0?(?P<width>\d*)[,_]?(?:\.\d+)?[a-zA-Z%]?"


class Placeholders:
    """Finds `{name}` and `{name:format}` for these names. Other braces stay as they are."""

    def __init__(self, names: Iterable[str], takes_formats: bool = True) -> None:
        formats = f"(?::(?P<format>{_FORMAT}))?" * takes_formats
        self._pattern = re.compile(rf"\{{(?P<name>{'|'.join(map(re.escape, names))}){formats}\}}")

    def names_in(self, text: str) -> set[str]:
        return {match["name"] for match in self._pattern.finditer(text)}

    def filled(self, text: str, values: Mapping[str, Any]) -> str:
        """In one pass, so that a value is never searched for placeholders. A missing value is blank, at its width."""
        return self._pattern.sub(lambda match: _written(match, values), text)

    def check(self, text: str, extremes: Mapping[str, list[Any]], where: str) -> None:
        """Refuse a format that does not suit the `extremes` of its variable, and warn of one that is too narrow."""
        for match in (own for own in self._pattern.finditer(text) if own.groupdict().get("format")):
            values = extremes[match["name"]]
            try:
                texts = [_written(match, {match["name"]: value}) for value in values]
            except (ValueError, TypeError) as error:
                raise InputError(f"{where}: {match[0]} does not suit the variable: {error}") from None
            if len(set(texts)) == 1 < len(set(map(str, values))):
                raise InputError(f"{where}: {match[0]} writes every value as {texts[0]!r}; give it more digits")
            if not isinstance(values[0], list) and len(longest := max(texts, key=len)) > int(match["width"] or 0) > 0:
                logging.getLogger("moea").warning(
                    f"{where}: {match[0]} can give {longest!r}, which is wider, and would shift any columns after it."
                )


def _written(match: re.Match[str], values: Mapping[str, Any]) -> str:
    parts = match.groupdict()
    if match["name"] not in values:
        return " " * int(parts.get("width") or 0)
    value, form = values[match["name"]], parts.get("format")
    return " ".join(format(own, form) if form else str(own) for own in (value if isinstance(value, list) else [value]))
