"""Telling apart problems or algorithms that have the same label."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from moea.base.component import plain
from moea.base.errors import InputError
from moea.config.entries import Entry, problem_values


def flattened(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested plain data with dotted keys. An operator's name stands under the operator's own key."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[prefix[:-1] if key == "name" and prefix else prefix + key] = value
    return flat


def settings_of(entry: Entry) -> dict[str, Any]:
    """Every parameter of an entry, flat."""
    if entry.made is None:
        return {}
    return flattened(plain(entry.made.parameters() if hasattr(entry.made, "parameters") else problem_values(entry)))


def differing(settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys that have more than one value among those that have them."""
    keys = dict.fromkeys(key for own in settings for key in own)
    return [key for key in keys if len({json.dumps(own[key]) for own in settings if key in own}) > 1]


def captioned(label: str, settings: Mapping[str, Any]) -> str:
    parts = [
        key if value is True else f"{key}={value}"
        for key, value in settings.items()
        if (key, value) != ("mirrored", False)
    ]
    return f"{label} ({', '.join(parts)})" if parts else label


def caption_all(entries: list[Entry], kind: str) -> None:
    """Problems with different numbers of objectives need no telling apart: tables have a column for that."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.label, getattr(entry.made, "n_obj", 0)].append(entry)
    for group in groups.values():
        settings = [settings_of(entry) | {"name": entry.name} for entry in group]
        keys, taken = differing(settings), set()
        for entry, own in zip(group, settings):
            entry.caption = captioned(entry.label, {key: own[key] for key in keys if key in own})
            if entry.caption in taken:
                raise InputError(f"the {kind} {entry.caption} is listed twice; give each a label", entry.keys)
            taken.add(entry.caption)
