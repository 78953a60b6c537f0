"""What the layouts of optimisers say about their columns: those of Optuna, Ax, COCO, the MOEA Framework and our own."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.files.table_layout import spelling

Limit = Callable[[Floats], Floats]
"""From a constraint's values to how far each is beyond its limit, which is at most 0 where it is met."""

OPTUNA_CONSTRAINTS = "system_attrs_constraints"
NUMBERED = re.compile(r"([fxgh]|values)_?(\d{1,9})", re.IGNORECASE)

_CHARACTERS_SEARCHED = 2**18
_EQUALITY_TOLERANCE = 1e-4
_COCO = re.compile(r"^% *function eval(?:_number|uation(?=.*objectives))(?:.*?(\d{1,6}) objectives)?", re.MULTILINE)
_COCO_BARE = re.compile(r"% *instance *= *\d.*\n(?:%.*\n|\s*\n)*\s*\d+[ \t]+\S+[ \t]+\S")
_COCO_LOG = re.compile(r"^% *(function evaluation|f evaluations) *\|.*(indicator value|fitness)", re.MULTILINE)
_FRAMEWORK = re.compile(r"^# *(?:NumberOf)?(Variables|Objectives|Constraints) *= *(\d{1,6}) *$", re.MULTILINE)
_FRAMEWORK_DEFINITION = re.compile(
    r"^# *(Objective|Constraint)\.(\d{1,6})\.Definition *= *(?:\w+\.)*(\w+)(.*)", re.MULTILINE
)
_FRAMEWORK_EPSILON = 1e-10
_OPTUNA_PREFIX = re.compile(rf"params_|values_(?!\d+$)|user_attrs_|{OPTUNA_CONSTRAINTS}:", re.IGNORECASE)
_OPTUNA_BOOKKEEPING = re.compile(r"number|datetime_\w+|duration|(system_attrs|distributions|intermediate_values).*")
_AX_BOOKKEEPING = re.compile(r"trial_index|arm_name|generation_(method|node)|(status_|fail_)?reason")


@dataclass
class Dialect:
    """The roles of a table's columns, by their indices, as far as its layout states them.

    Attributes:
        tool: Optuna, COCO or MOEA Framework, if it is known to have written the table.
        names: The names of the columns, without a prefix that only gives the role.
        objectives, variables: Those columns, in their order.
        maximized: For each objective whose direction is stated, whether more is better.
        limits: The constraints, in their order.
        state: The column in which the tool says how each trial ended.
        bookkeeping: The columns that are no results.
    """

    tool: str
    names: list[str]
    objectives: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    maximized: dict[int, bool] = field(default_factory=dict)
    limits: dict[int, Limit] = field(default_factory=dict)
    state: int | None = None
    bookkeeping: set[int] = field(default_factory=set)


class Preamble(NamedTuple):
    """What the comments at the top of a file say about its columns.

    Attributes:
        tool: The program that writes this layout.
        counts: The prefix and the number of each group of columns, in order. None stands for all that are left.
        maximized, limits: By the name of the column, such as f2 or g1.
    """

    tool: str
    counts: dict[str, int | None]
    maximized: dict[str, bool]
    limits: dict[str, Limit]

    def names(self, width: int) -> list[str]:
        """A name for each column: f1, f2, ... for the objectives and x1, x2, ... for the variables."""
        counts = self.counts
        if "g" in counts and width in (counts["f"], (counts["f"] or 0) + (counts["g"] or 0)):
            counts = {"f": counts["f"], "g": counts["g"]}  # The variables may be left out of the file.
        counts = {"f": width} if width == counts["f"] else counts
        names: list[str] = []
        for prefix, count in counts.items():
            names += [f"{prefix}{k + 1}" for k in range(width - len(names) if count is None else count)]
            if prefix == "f" and len(names) > width:
                raise InputError(f"its comments, in {self.tool}'s layout, call for {len(names)} columns, not {width}")
        return (names + [f"column {j + 1}" for j in range(len(names), width)])[:width]


def find_preamble(text: str) -> Preamble | None:
    """That of a COCO archive or of a MOEA Framework result file, if the text is one."""
    head = text[:_CHARACTERS_SEARCHED]
    if _COCO_LOG.search(head):
        raise InputError("it is COCO's log of a run's progress, not its points; those are in archive/*.adat")
    if (coco := _COCO.search(head)) or _COCO_BARE.match(head):
        n_obj = 2 if coco is None else int(coco[1]) if coco[1] else None
        return Preamble("COCO", {"evaluation": 1, "f": n_obj, "x": None}, {}, {})
    counts = {kind: int(count) for kind, count in _FRAMEWORK.findall(head)}
    if "Variables" not in counts or not ("Objectives" in counts or "NumberOfVariables" in head):
        return None
    n_constraints = counts.get("Constraints", 0)
    limits = dict.fromkeys((f"g{k + 1}" for k in range(n_constraints)), _framework_limit("Equal", ""))
    maximized = {}
    for role, number, kind, arguments in _FRAMEWORK_DEFINITION.findall(head):
        if role == "Objective":
            maximized[f"f{int(number)}"] = kind == "Maximize"
        else:
            limits[f"g{int(number)}"] = _framework_limit(kind, arguments)
    groups = {"x": counts["Variables"], "f": counts.get("Objectives"), "g": n_constraints}
    return Preamble("MOEA Framework", groups, maximized, limits)


def find_dialect(names: Sequence[str], preamble: Preamble | None = None) -> Dialect:
    """The roles that the names of the columns show."""
    keys = [spelling(name).replace(" ", "_") for name in names]  # A header may have been retyped for a reader.
    if dialect := _optuna(names, keys):
        return dialect
    dialect = Dialect(preamble.tool if preamble else "", list(names), _numbered(names, "f"), _numbered(names, "x"))
    if dialect.objectives:
        dialect.limits = dict.fromkeys(_numbered(names, "g"), np.positive)
        dialect.limits |= dict.fromkeys(_numbered(names, "h"), lambda values: np.abs(values) - _EQUALITY_TOLERANCE)
    if "trial_status" in keys and names[-1] != "failure":  # In a table of ours, it would be an extra output.
        dialect.state = keys.index("trial_status")
        dialect.bookkeeping = {dialect.state} | {j for j, key in enumerate(keys) if _AX_BOOKKEEPING.fullmatch(key)}
    if preamble:
        dialect.maximized = {j: preamble.maximized[name] for j, name in enumerate(names) if name in preamble.maximized}
        dialect.limits |= {j: preamble.limits[name] for j, name in enumerate(names) if name in preamble.limits}
        dialect.bookkeeping |= {j for j, name in enumerate(names) if name == "evaluation1"}
    return dialect


def _numbered(names: Sequence[str], letter: str) -> list[int]:
    matches = ((NUMBERED.fullmatch(name), j) for j, name in enumerate(names))
    return [j for _, j in sorted((int(match[2]), j) for match, j in matches if match and match[1].lower() == letter)]


def _optuna(names: Sequence[str], keys: Sequence[str]) -> Dialect | None:
    def starting(prefix: str) -> list[int]:
        return [j for j, key in enumerate(keys) if key.startswith(prefix)]

    is_trials = "number" in names and "state" in names
    if is_trials and "values" in names:
        raise InputError("Optuna's table with two rows of names is not read; save it without multi_index=True")
    objectives = _numbered(keys, "values") or starting("values_") or starting("value") * is_trials
    if not objectives or not ("number" in keys or "state" in names or starting("params_")):
        return None
    plain = [
        name[prefix.end() :] if (prefix := _OPTUNA_PREFIX.match(name.replace(" ", "_"))) else name for name in names
    ]
    # Optuna sorts its columns as text, so that x10 comes before x2.
    variables = sorted(starting("params_"), key=lambda j: re.sub(r"\d+", lambda digits: digits[0].zfill(9), names[j]))
    limits: dict[int, Limit] = dict.fromkeys(starting(f"{OPTUNA_CONSTRAINTS}:"), np.positive)
    bookkeeping = {j for j, key in enumerate(keys) if key == "state" or _OPTUNA_BOOKKEEPING.fullmatch(key)}
    state = keys.index("state") if "state" in keys else None
    return Dialect("Optuna", plain, objectives, variables, {}, limits, state, bookkeeping - limits.keys())


def _framework_limit(kind: str, arguments: str) -> Limit:
    """The arguments are an optional name, the threshold or the two bounds, and the precision."""
    numbers = [float(own) for own in re.findall(r"-?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|Infinity)", arguments.split('"')[-1])]
    n_bounds = 2 if kind in ("Between", "Outside") else 1
    bounds, epsilon = (numbers or [0.0])[:n_bounds], next(iter(numbers[n_bounds:]), _FRAMEWORK_EPSILON)
    lower, upper = -np.inf if kind.startswith("Less") else bounds[0], np.inf if "Greater" in kind else bounds[-1]
    if not re.fullmatch(r"(Less|Greater)Than(OrEqual)?|(Not)?Equal|Between|Outside", kind):
        raise InputError(f"its comments define a constraint as {kind}, which is not known")
    sign, is_strict = -1 if kind in ("NotEqual", "Outside") else 1, kind.endswith(("Than", "NotEqual", "Outside"))
    return partial(_beyond, lower, upper, sign, epsilon, max(epsilon, _FRAMEWORK_EPSILON) * is_strict)


def _beyond(lower: float, upper: float, sign: int, epsilon: float, at_the_limit: float, values: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        excess = sign * np.fmax(lower - values, values - upper)
    return np.where(np.abs(excess) <= epsilon, at_the_limit, excess)
