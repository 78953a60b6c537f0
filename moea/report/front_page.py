"""front.html: the designs of a single run in one offline file, to plot, filter, choose from and export.

The page calls BokehJS itself. Bokeh's Python side would add more than a second to every run, just to be imported.
"""

import json
import math
import os
from functools import cache
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.errors import InputError
from moea.files.atomic import replacing
from moea.indicators.inputs import signs
from moea.operators.geometry.normalization import normalize
from moea.problems.constraints import Equal
from moea.problems.problem import Problem, variable_blocks
from moea.problems.variables import Choice, Permutation, Subset
from moea.running.records.archive import Archive
from moea.running.results.result import Result
from moea.running.results.solution_table import Column, as_cells, solution_columns

_BUNDLES = ("bokeh.min.js", "bokeh-widgets.min.js", "bokeh-tables.min.js", "bokeh-api.min.js")
_MOST_VARIABLE_CELLS = 500_000
_LEAST_VARIABLE_COLUMNS = 30
_MOST_INFEASIBLE = 100
_LIMIT_SIGNS = {"at_least": "≥", "at_most": "≤", "equal": "="}


def write_front_page(result: Result, path: str | os.PathLike[str], title: str | None = None) -> None:
    """Write an interactive page of `result.best_found`, which needs only a browser.

    The designs are numbered from 1 in the order of `result.best_found`. If none is feasible, the page shows those that
    come closest.

    Args:
        result: A finished run, or one that is under way.
        path: The HTML file to write.
        title: The heading. By default it names the algorithm and the problem.
    """
    title = title or f"{result.settings['algorithm']['name']} on {result.problem.name}"
    # Without "<", no text in the data can end the script element or start a comment in it.
    data = json.dumps(_page_data(result), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    parts = {
        "title": escape(title),
        "style": _asset("front.css"),
        "data": data,
        "bokeh": _bokeh_script(),
        "script": _asset("front.js"),
    }
    with replacing(path, durable=False) as file:
        file.write(_asset("front.html").format_map(parts).encode(errors="replace"))


def _page_data(result: Result) -> dict[str, Any]:
    problem, designs, notes = result.problem, result.best_found, []
    if result.stopped_by is None:
        notes.append(
            "The run had not ended when this was written. Reload the page for newer designs, with new numbers."
        )
    knee = int(normalize(designs.F * signs(problem.maximize, problem.n_obj)).sum(axis=1).argmin()) if designs else None
    if not designs:
        designs = _least_violating(result)
        closest = "These designs come closest to it, and their negative margins show what they violate."
        notes.append(f"No design meets all constraints. {closest}" if designs else "No evaluation has succeeded.")
    columns = solution_columns(problem, designs)
    room = max(_LEAST_VARIABLE_COLUMNS, _MOST_VARIABLE_CELLS // max(len(designs), 1))
    if left_out := {column.name for column in [own for own in columns if own.role == "variable"][room:]}:
        notes.append(f"This page and its exports hold only the first {room} variables. front.csv has them all.")
    facts = [f"{result.evaluations:,} evaluations", *[f"{result.failures:,} failed"] * bool(result.failures)]
    return {
        "facts": ", ".join([*facts, f"seed {result.seed}"]),
        "notes": notes,
        "count": len(designs),
        "knee": knee,
        "columns": _page_columns(problem, designs, [column for column in columns if column.name not in left_out]),
    }


def _least_violating(result: Result) -> Archive:
    members = result.population
    rows = members.violation.argsort(kind="stable")
    rows = rows[np.sort(np.unique(members.X[rows], axis=0, return_index=True)[1])]
    return result.members[rows[:_MOST_INFEASIBLE]]


def _page_columns(problem: Problem, designs: Archive, columns: list[Column]) -> list[dict[str, Any]]:
    """A permutation or a subset is shown as one list, and exported in its columns, as front.csv has it."""
    lists = {
        name: [", ".join(map(str, variable.decode(row))) for row in designs.X[:, block].tolist()]
        for name, variable, block in variable_blocks(problem.variables or {})
        if isinstance(variable, Permutation | Subset)
    }
    shown, pending = [], dict(lists)
    for column in columns:
        variable = (problem.variables or {}).get(column.source) if column.role == "variable" else None
        is_listed = variable is not None and column.source in lists
        if is_listed and column.source in pending:
            values = pending.pop(column.source)
            shown.append({"name": column.source, "role": "variable", "values": values, "isList": True})
        is_negated_margin = column.role == "constraint" and column.source[0] == "g" and not _limits(problem)
        described = {
            "name": column.name,
            "role": column.role,
            "values": list(map(_json_value, as_cells(column))),
            "isHidden": is_listed or is_negated_margin,
            "better": _better(problem, column),
            "limit": _limit_text(problem, column.source) if column.role in ("constraint", "objective") else "",
        }
        if isinstance(variable, Choice):
            described["options"] = [_json_value(option) for option in variable.options]
            described["isOrdered"] = type(variable) is not Choice
        shown.append(described)
    return shown


def _limits(problem: Problem) -> dict[str, Any]:
    return problem.outline().get("constraints", {})


def _better(problem: Problem, column: Column) -> str:
    if column.role != "objective":
        return ""
    return "higher" if problem.maximize[problem.objectives.index(column.name)] else "lower"


def _limit_text(problem: Problem, name: str) -> str:
    if (limit := _limits(problem).get(name)) is None:
        return ""
    text = " and ".join(f"{_LIMIT_SIGNS[key]} {value:g}" for key, value in limit.limits.items())
    return f"{text} ± {limit.tolerance or problem.tolerance:g}" if isinstance(limit, Equal) else text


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


@cache
def _bokeh_script() -> str:
    spec = find_spec("bokeh")
    folder = Path(spec.origin).parent / "server" / "static" / "js" if spec and spec.origin else None
    if folder is None or not all((folder / name).is_file() for name in _BUNDLES):
        raise InputError("front.html needs Bokeh 3: install it with `pip install 'bokeh>=3.6,<4'`")
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in _BUNDLES)
    return script.replace("</script", "<\\/script")
