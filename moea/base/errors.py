"""The error that every mistake in a user's input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 25


class InputError(ValueError):
    """A mistake in the input.

    Args:
        message: What is wrong.
        path: The keys that lead to the mistake, so that a run file can name the line.
    """

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.path = path


class ListGiven(InputError):
    """A list stands where one value is expected. A study takes each of its items in turn."""


class NoRows(InputError):
    """A table is empty. Where it stands for a run, that run found no feasible solution."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """A message for a name that is not among the valid ones, with the nearest that is."""
    by_lower = {candidate.lower(): candidate for candidate in valid}
    nearest = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    message = f"unknown {kind} {name!r}"
    if nearest:
        return f"{message}; did you mean {by_lower[nearest[0]]!r}?"
    if not by_lower:
        return f"{message}; there are none"
    names = list(by_lower.values())
    return f"{message}; choose from {', '.join(names[:_MOST_LISTED])}{', ...' if len(names) > _MOST_LISTED else ''}"
