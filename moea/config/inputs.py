"""The tables that a run file names, read for one problem."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, NoRows
from moea.files.dialects import NUMBERED
from moea.files.tables import Table
from moea.indicators.scoring import indicator_name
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
