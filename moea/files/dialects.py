"""The layouts in which other optimisers write objectives beside other columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from moea.base.errors import InputError

_CHARACTERS_SEARCHED = 2**18
_COCO = re.compile(r"^% *function eval(?:_number|uation(?=.*objectives))(?:.*?(\d{1,6}) objectives)?", re.MULTILINE)
_FRAMEWORK = re.compile(r"^# *(?:NumberOf)?(Variables|Objectives|Constraints) *= *(\d{1,6}) *$", re.MULTILINE)
_FRAMEWORK_MAXIMIZED = re.compile(r"^# *Objective\.(\d{1,6})\.Definition *=.*\bMaximize\b", re.MULTILINE)


class Dialect(NamedTuple):
    """What the comments at the top of a file say about its columns.

    Attributes:
        tool: The program that writes this layout.
        counts: The prefix and the number of each group of columns, in order. None stands for all that are left.
        maximized: The objectives, from 0, in which more is better.
    """

    tool: str
    counts: dict[str, int | None]
    maximized: Sequence[int] = ()

    def names(self, width: int) -> list[str]:
        """A name for each column: f1, f2, ... for the objectives and x1, x2, ... for the variables."""
        counts = {"f": width} if width == self.counts["f"] else self.counts  # The rest may be left out of the file.
        names: list[str] = []
        for prefix, count in counts.items():
            names += [f"{prefix}{k + 1}" for k in range(width - len(names) if count is None else count)]
            if prefix == "f" and len(names) > width:
                raise InputError(f"its comments, in {self.tool}'s layout, call for {len(names)} columns, not {width}")
        return (names + [f"column {j + 1}" for j in range(len(names), width)])[:width]


def declared_dialect(text: str) -> Dialect | None:
    """The layout of a COCO archive or of a MOEA Framework result file, if the text is one."""
    head = text[:_CHARACTERS_SEARCHED]
    if coco := _COCO.search(head):
        return Dialect("COCO", {"evaluation": 1, "f": int(coco[1]) if coco[1] else None, "x": None})
    counts = {kind: int(count) for kind, count in _FRAMEWORK.findall(head)}
    if "Variables" in counts and ("Objectives" in counts or "NumberOfVariables" in head):
        groups = {"x": counts["Variables"], "f": counts.get("Objectives"), "g": counts.get("Constraints", 0)}
        return Dialect("MOEA Framework", groups, [int(k) - 1 for k in _FRAMEWORK_MAXIMIZED.findall(head)])
    return None


def optuna_objectives(names: Sequence[str]) -> list[int]:
    """The objective columns of a table of Optuna's trials, or none if it is not such a table."""
    if not any(name in ("number", "state") or name.startswith("params_") for name in names):
        return []
    several = [j for j, name in enumerate(names) if name.startswith("values_")]
    if all(names[j][7:].isdecimal() for j in several):
        several.sort(key=lambda j: (len(names[j]), names[j]))
    return several or [j for j, name in enumerate(names) if name == "value" and "state" in names and "number" in names]
