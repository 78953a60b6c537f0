"""The tables that a run file names, read for one problem."""

import glob
import logging
import re
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, NoRows
from moea.config.user_code import UserCode
from moea.files.dialects import NUMBERED
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import indicator_name
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import Problem
from moea.running.results.result_table import Points, ResultTable


def read_front(path: Path, problem: Problem) -> Floats:
    """The feasible points of a table, with the objectives in the problem's order."""
    return _points(path, problem, as_one=True).F


def read_fronts(path: Path, problem: Problem) -> list[Floats]:
    """The same for each set of points in a file that holds several runs."""
    points = _points(path, problem, as_one=False)
    return [points.F[rows] for rows in points.sets]


def _points(path: Path, problem: Problem, as_one: bool) -> Points:
    try:
        results = ResultTable(table := Table(path), problem)
    except NoRows:
        logging.getLogger("moea").warning(f"{path} holds no points.")
        return Points(np.empty((0, problem.n_obj)), None, [np.arange(0)])
    columns = results.objectives(problem.objectives if all(map(table.has, problem.objectives)) else (), problem.n_obj)
    stated = table.dialect.objectives if set(columns) <= set(table.dialect.objectives) else []
    n_numbered = sum(bool(NUMBERED.fullmatch(table.names[j])) for j in stated)
    if (n_obj := max(len(columns), n_numbered)) != problem.n_obj:
        raise InputError(f"{path} has {n_obj} objectives, and {problem.name} has {problem.n_obj}")
    columns = table.in_order_of(problem.objectives, columns)
    if contrary := results.contrary_direction(columns, problem):
        raise InputError(contrary)
    points = results.points(columns)
    if as_one:
        results.notice_sets(points)
    return points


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
        fronts = read_fronts(code.path(names[0]), problem)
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
