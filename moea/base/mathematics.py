"""Mathematics in labels. Its marks are not text, so a `$` that a user did not mean as mathematics stays a `$`."""

import re
from collections.abc import Callable

_START, _END = "\ufdd0", "\ufdd1"  # Unicode keeps these for a program's own use.
FORMULA = f"{_START}[^{_END}]*{_END}"
"""The pattern of a marked formula."""


def marked(label: str) -> str:
    """The label with each part between two `$` marked as a formula. `\\$` is a dollar sign."""
    parts = re.split(r"(?<!\\)\$((?:\\.|[^$\\])+)\$", label)
    return "".join(f"{_START}{part}{_END}" if k % 2 else part.replace(r"\$", "$") for k, part in enumerate(parts))


def typeset(label: str, text: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """The label, with one function applied to its formulas and the other to the rest."""
    parts = re.split(f"({FORMULA})", label)
    return "".join(formula(part[1:-1]) if k % 2 else text(part) for k, part in enumerate(parts))


def as_typed(label: str) -> str:
    return typeset(label, str, "${}$".format)
