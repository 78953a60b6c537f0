"""The tables that a run file names, read for one problem."""

import glob
import logging
import re
from pathlib import Path
from typing import Any

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.user_code import UserCode
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import indicator_name
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import Problem


def read_front(path: Path, problem: Problem) -> Floats:
    """All points of a table, with the objectives in the problem's order."""
    table = Table(path)
    F = _points(table, problem)
    table.notice_sets()
    return F


def _points(table: Table, problem: Problem) -> Floats:
    table.drop_failed_rows()
    columns = table.objective_columns(problem.objectives if all(map(table.has, problem.objectives)) else None)
    n_numbered = sum(bool(re.fullmatch(r"[fF]\d+", name)) for name in table.names)
    if (n_obj := max(len(columns), n_numbered)) != problem.n_obj:
        raise InputError(f"{table.path} has {n_obj} objectives, and {problem.name} has {problem.n_obj}")
    return table.numbers(table.in_order_of(problem.objectives, columns))


def read_foreign_fronts(
    pattern: Any, fields: dict[str, Any], n_runs: int, problem: Problem, code: UserCode
) -> list[Floats]:
    """One non-dominated set for each run.

    `{run}` in the pattern counts from 1, and `*` takes files in natural order. A single file may hold all the runs.
    """
    text = str(pattern)
    for name, value in fields.items():
        text = text.replace(f"{{{name}}}", glob.escape(str(value)) if "*" in str(pattern) else str(value))
    if "*" in text:
        found = glob.glob(text.replace("\\", "/"), root_dir=code.folder)
        names = sorted(
            found, key=lambda name: [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
        )
    else:
        names = [text.replace("{run}", str(run + 1)) for run in range(n_runs if "{run}" in text else 1)]
    if len(names) == 1 < n_runs:
        table = Table(code.path(names[0]))
        points = _points(table, problem)
        fronts = [points[rows] for rows in table.sets()]
        n_found, found_as = len(fronts), "sets of points in one file"
    else:
        fronts = [read_front(code.path(name), problem) for name in names[:n_runs]]
        n_found, found_as = len(names), "files"
    if n_found < n_runs:
        count = "1 file" if n_found == 1 else f"{n_found} {found_as}"
        raise InputError(f"{text} gives {count} for {n_runs} runs; use {{run}} or * in it")
    if n_found > n_runs:
        logging.getLogger("moea").warning(f"{text} gives {n_found} {found_as}; the first {n_runs} are used.")
    return [F[non_dominated(F * signs(problem.maximize, problem.n_obj))] for F in fronts[:n_runs]]


def read_published(path: Path) -> list[dict[str, Any]]:
    """Rows of problem, n_obj, algorithm, indicator, mean and std, and of table if there is such a column."""
    table = Table(path)
    texts = {name: table.texts(table.column(name)) for name in ("problem", "algorithm", "indicator")}
    texts["table"] = table.texts(table.column("table")) if table.has("table") else [""] * len(table)
    numbers = table.numbers([table.column(name) for name in ("n_obj", "mean", "std")]).tolist()
    rows: list[dict[str, Any]] = [
        dict(zip(texts, own), n_obj=int(n), mean=mean, std=std)
        for *own, (n, mean, std) in zip(*texts.values(), numbers)
    ]
    for row in rows:
        try:
            row["indicator"] = indicator_name(row["indicator"])
        except InputError:
            continue  # It may be the label of one.
    return rows
