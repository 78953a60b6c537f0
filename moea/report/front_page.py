"""front.html: the designs of a single run in one offline file, to plot, filter, choose from and export.

Its scripts draw on plain canvases, in layers, so that a change among thousands of designs redraws only what it must.
"""

import json
import math
import os
from functools import cache
from hashlib import blake2b
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from moea.files.atomic import replacing
from moea.indicators.inputs import signs
from moea.operators.geometry.normalization import normalize
from moea.problems.problem import Problem
from moea.problems.variables import Choice, Permutation, Subset
from moea.report.front_text import answers, facts, limit_text, notes, page_title
from moea.running.records.archive import Archive
from moea.running.results.result import Result
from moea.running.results.solution_table import Column, as_cells, solution_columns

# They share one scope, and each uses only those before it.
_SCRIPTS = (
    "columns", "state", "export", "filters", "table", "drawing", "plot", "scatter", "parallel", "answers", "main",
)  # fmt: skip
_MOST_VARIABLE_CELLS = 500_000
_LEAST_VARIABLE_COLUMNS = 30
_MOST_INFEASIBLE = 100


def write_front_page(result: Result, path: str | os.PathLike[str], title: str | None = None) -> None:
    """Write an interactive page of `result.best_found`, which needs only a browser.

    The designs are numbered from 1 in the order of `result.best_found`. If none is feasible, the page shows those that
    come closest.

    Args:
        result: A finished run, or one that is under way.
        path: The HTML file to write.
        title: The heading. By default it names the algorithm and the problem.
    """
    title = title or page_title(result.settings["algorithm"]["name"], result.problem)
    # Without "<", no text in the data can end the script element or start a comment in it.
    data = json.dumps(_page_data(result), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    parts = {
        "title": escape(title),
        "style": _asset("front.css"),
        "data": data,
        "script": "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in _SCRIPTS)]),
    }
    with replacing(path, durable=False) as file:
        file.write(_asset("front.html").format_map(parts).encode(errors="replace"))


def _page_data(result: Result) -> dict[str, Any]:
    problem, best = result.problem, result.best_found
    designs = best or _least_violating(result)
    columns, remarks = solution_columns(problem, designs), notes(result, designs)
    room = max(_LEAST_VARIABLE_COLUMNS, _MOST_VARIABLE_CELLS // max(len(designs), 1))
    if left_out := {column.name for column in [own for own in columns if own.role == "variable"][room:]}:
        remarks.append(f"This page and its exports hold only the first {room} variables. front.csv has them all.")
    return {
        "facts": facts(result, len(designs)),
        "notes": remarks,
        "count": len(designs),
        "keys": [blake2b(row.tobytes(), digest_size=6).hexdigest() for row in designs.X],
        "isFeasible": bool(best),
        "hasPlots": bool((designs.F[:1] != designs.F).any()),
        "knee": _knee(problem, best),
        "columns": _page_columns(problem, designs, [column for column in columns if column.name not in left_out]),
        **(answers(result) if designs else {}),
    }


def _knee(problem: Problem, best: Archive) -> int | None:
    if len(best) < 2:
        return None
    return int(normalize(best.F * signs(problem.maximize, problem.n_obj) / 4).sum(axis=1).argmin())


def _least_violating(result: Result) -> Archive:
    members = result.population
    rows = members.violation.argsort(kind="stable")
    rows = rows[np.sort(np.unique(members.X[rows], axis=0, return_index=True)[1])]
    return result.members[rows[:_MOST_INFEASIBLE]]


def _page_columns(problem: Problem, designs: Archive, columns: list[Column]) -> list[dict[str, Any]]:
    """A permutation or a subset is shown as one list, and exported in its columns, as front.csv has it."""
    names = [name for name, own in (problem.variables or {}).items() if isinstance(own, Permutation | Subset)]
    solutions = problem.decode(designs.X) if names else []
    lists = {name: [", ".join(map(str, x[name])) if name in x else None for x in solutions] for name in names}
    shown: list[dict[str, Any]] = []
    pending, is_named = dict(lists), "constraints" in problem.outline()
    violated = {own.source for own in columns if own.role == "margin" and own.values and own.values[0] < 0}
    for column in columns:
        variable = (problem.variables or {}).get(column.source) if column.role == "variable" else None
        is_listed = variable is not None and column.source in lists
        if is_listed and column.source in pending:
            values = pending.pop(column.source)
            shown.append({"name": column.source, "group": "variable", "values": values, "isList": True})
        is_negated_margin = column.role == "constraint" and column.source[0] == "g" and not is_named
        is_violated = column.role in ("constraint", "margin") and column.source in violated
        described = {
            "name": column.name,
            "role": column.role,
            "group": "violated" if is_violated else column.role,
            "values": list(map(_json_value, as_cells(column))),
            "isHidden": is_listed or is_negated_margin,
            "better": _better(problem, column),
            "limit": limit_text(problem, column.source) if column.role in ("constraint", "objective") else "",
        }
        if isinstance(variable, Choice):
            described["options"] = [_json_value(option) for option in variable.options]
            described["isOrdered"] = type(variable) is not Choice
        shown.append(described)
    return shown


def _better(problem: Problem, column: Column) -> str:
    if column.role != "objective":
        return ""
    return "higher" if problem.maximize[problem.objectives.index(column.name)] else "lower"


def _json_value(value: Any) -> Any:
    """A number that JavaScript holds exactly, None, or else text."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and abs(int(value)) <= 2**53:
        return int(value)
    return None if value is None else str(value)


@cache
def _asset(name: str) -> str:
    return files("moea.report").joinpath("assets", name).read_text(encoding="utf-8")
