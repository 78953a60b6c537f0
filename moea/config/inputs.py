"""The tables that a run file names, read for one problem."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.user_code import UserCode
from moea.files.numbers import is_number
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import indicator_name
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import Problem, variable_blocks
from moea.problems.variables import Binary, Choice
from moea.running.validation import known_solutions


def read_front(path: Path, problem: Problem) -> Floats:
    table = Table(path)
    columns = table.objective_columns(problem.objectives if all(map(table.has, problem.objectives)) else None)
    n_numbered = sum(bool(re.fullmatch(r"[fF]\d+", name)) for name in table.names)
    if max(len(columns), n_numbered) != problem.n_obj:
        raise InputError(
            f"{path} has {max(len(columns), n_numbered)} objectives, and {problem.name} has {problem.n_obj}"
        )
    return table.numbers(columns)


def read_initial(written: Any, problem: Problem, code: UserCode) -> Floats | None:
    if not isinstance(written, str | Path):
        return _checked(problem, written)
    table = Table(code.path(written))
    if any(map(table.has, problem.columns)) or (table.has_names and problem.variables):
        columns = [table.column(name) for name in problem.columns]
    elif len(columns := list(range(table.width)) if problem.variables else table.data_columns()) != problem.n_var:
        raise InputError(f"{table.path} has {len(columns)} columns, and {problem.name} has {problem.n_var} variables")
    if problem.variables is None:
        return _checked(problem, table.numbers(columns))
    X = np.empty((len(table), problem.n_var))
    for _, variable, block in variable_blocks(problem.variables):
        if not isinstance(variable, Choice | Binary):
            X[:, block] = table.numbers(columns[block])
            continue
        for row, text in enumerate(table.texts(columns[block.start])):
            is_label = text in map(str, getattr(variable, "options", ())) or not is_number(str(text))
            try:
                X[row, block] = variable.encode(text if is_label else float(str(text).replace(",", ".")))
            except ValueError as error:
                raise InputError(f"{table.path}: {table.place(row, columns[block.start])}: {error}") from None
    return _checked(problem, X)


def read_foreign_fronts(
    pattern: Any, fields: dict[str, Any], n_runs: int, problem: Problem, code: UserCode
) -> list[Floats]:
    """One non-dominated set for each run. `{run}` in the pattern counts from 1; `*` takes files in natural order."""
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
    if len(names) < n_runs:
        raise InputError(f"{text} gives {len(names)} files for {n_runs} runs; use {{run}} or * in it")
    fronts = [read_front(code.path(name), problem) for name in names[:n_runs]]
    return [F[non_dominated(F * signs(problem.maximize, problem.n_obj))] for F in fronts]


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


def _checked(problem: Problem, solutions: Any) -> Floats | None:
    try:
        return known_solutions(problem, solutions)
    except InputError as error:
        raise InputError(str(error)) from None
