"""`moea rank` and `moea score`, for a table of points from any source."""

import csv
import logging
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import numpy as np

from moea.base.arrays import Bools, as_floats, as_vector
from moea.base.errors import InputError
from moea.config.user_code import UserCode
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import INDICATORS, Scorer, indicator_name
from moea.operators.sorting import ranking
from moea.running.result import Result


def rank(arguments: Namespace) -> None:
    code = UserCode(Path.cwd())
    sorter = (
        code.load(arguments.sorter)
        if code.is_reference(arguments.sorter)
        else ranking.SORTERS.canonical(arguments.sorter)
    )
    table, columns, maximize = _objectives(arguments.file, arguments)
    F = table.numbers(columns, finite=False) * signs(maximize, len(columns))
    print("".join(f"{front}\n" for front in ranking.rank(F, sorter, duplicates=arguments.duplicates).tolist()), end="")


def score(arguments: Namespace) -> None:
    table, columns, maximize = _objectives(arguments.file, arguments)
    F, front, point = table.numbers(columns), None, None
    if arguments.reference:
        reference = Table(arguments.reference, decimal=arguments.decimal)
        names = [table.names[column] for column in columns] if table.names else []
        # Columns with the same names may stand in another order.
        front = reference.numbers(reference.objective_columns(names if all(map(reference.has, names)) else None))
        if not len(front) or front.shape[1] != len(columns):
            raise InputError(
                f"{arguments.file} has {len(columns)} objectives, and "
                f"{arguments.reference} has {len(front)} points of {front.shape[1]}"
            )
    if arguments.point:
        point = as_vector(as_floats(_items(arguments.point), "--point"), "--point", len(columns))
    possible = [
        name for name in INDICATORS if front is not None or name == "spacing" or (name == "hv" and point is not None)
    ]
    for name in (chosen := list(map(indicator_name, _items(arguments.indicators))) or possible):
        if name not in possible:
            raise InputError(f"{name} needs --reference{' or --point' * (name == 'hv')}")
    for name in chosen:
        scorer = Scorer(name, front, point, maximize)
        print(f"{name},{scorer(F)!r}")
        if scorer.method(F) != "exact":
            logging.getLogger("moea").info(
                "The hypervolume is approximate: at this size the exact one would take too long."
            )


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in next(csv.reader([text], skipinitialspace=True))] if text else []


def _objectives(path: Path, arguments: Namespace) -> tuple[Table, list[int], Bools]:
    table, names, maximized = (
        Table(path, arguments.header, arguments.decimal),
        _items(arguments.columns),
        _items(arguments.maximize),
    )
    if path.name == "front.csv" and not names and not maximized:
        with suppress(InputError):  # Our own front: the result beside it knows its objectives.
            problem = Result.load(path.with_name("result.npz")).problem
            if table.names[: problem.n_obj] == problem.objectives:
                return table, list(range(problem.n_obj)), problem.maximize
    columns = table.objective_columns(names)
    if not names and table.has_names and columns == table.data_columns() and not table.has("f1"):
        logging.getLogger("moea").info(
            f"The objectives are taken to be {', '.join(table.names[j] for j in columns)}; --columns chooses others."
        )
    for name in (name for name in maximized if table.column(name) not in columns):
        raise InputError(f"--maximize names {name!r}, which is not among the objectives")
    return table, columns, np.isin(columns, list(map(table.column, maximized)))
