"""Naming how two sets of settings differ."""

import json
from collections.abc import Iterator
from typing import Any

from moea.base.identity import identity_of

_LONGEST_VALUE = 60
_MOST_NAMED = 4


def differences(old: Any, new: Any) -> str:
    """The first few differences between two pieces of plain data, or "" if there are none.

    A key that only one of them has is no difference: a release may add a parameter, and stored runs must still open.
    A problem's rules are the exception, since one that has none does not say so.
    """
    found = list(_differences(old, new, ""))
    return "; ".join(found[:_MOST_NAMED]) + ("; and more" if len(found) > _MOST_NAMED else "")


def _differences(old: Any, new: Any, path: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        is_named = isinstance(old.get("name"), str) or isinstance(new.get("name"), str)  # A variable may be so called.
        if is_named and old.get("name") != new.get("name"):
            yield f"{path or 'name'} was {old.get('name')}, and is now {new.get('name')}"
        elif not is_named and path and list(old) != list(new):
            yield f"{path} was {_short(list(old))}, and is now {_short(list(new))}"
        else:
            keys = [key for key in old if key in new] + ["rules"] * (path == "problem")
            for key in dict.fromkeys(keys):
                yield from _differences(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    elif old != new and not _is_same_in_other_words(old, new):
        yield f"{path} was {_short(old)}, and is now {_short(new)}"


def _is_same_in_other_words(old: Any, new: Any) -> bool:
    """NaN is equal only as text. Version 0.1 stored large data in full, and of an object only its class's name."""
    as_stored = new.get("name") if isinstance(new, dict) and isinstance(old, str) else new
    return json.dumps(old) == json.dumps(as_stored) or identity_of(old) == identity_of(new)


def _short(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
