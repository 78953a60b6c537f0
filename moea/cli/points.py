"""`moea rank` and `moea score`, for a table of points from any source."""

import csv
import logging
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from moea.base.arrays import Bools, Floats, Ints, as_floats, as_vector
from moea.base.errors import InputError
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import INDICATORS, OWN, Scorer, indicator_name
from moea.operators.sorting import ranking

if TYPE_CHECKING:
    from moea.config.user_code import UserCode

_BY_DEFAULT = ("igd", "igd_plus", "gd", "gd_root", "hv", "dm", "spacing")
_LINES_A_WRITE = 50_000
_log = logging.getLogger("moea")


def rank(arguments: Namespace) -> None:
    """Print the front number of each row."""
    name = arguments.sorter
    is_code = ":" in name and _user_code().is_reference(name)
    sorter = _user_code().load(name) if is_code else ranking.SORTERS.canonical(name)
    table, columns, maximize = _objectives(arguments)
    F, sets = table.numbers(columns, finite=False, complete=True), _sets(table, arguments, "ranks")
    del table  # Its text takes more memory than the numbers do.
    F *= signs(maximize, len(columns))
    fronts = np.empty(len(F), dtype=np.int64)
    for rows in sets:
        fronts[rows] = ranking.rank(F[rows], sorter, duplicates=arguments.duplicates)
    for start in range(0, len(fronts), _LINES_A_WRITE):
        sys.stdout.write("".join(f"{front}\n" for front in fronts[start : start + _LINES_A_WRITE].tolist()))


def score(arguments: Namespace) -> None:
    """Print each indicator and its value. With `--sets`, each line starts with the number of its set."""
    table, columns, maximize = _objectives(arguments)
    F, front, point = table.numbers(columns), None, None
    if arguments.reference:
        front = _reference(arguments, [table.names[column] for column in columns] if table.names else [])
        if not len(front) or front.shape[1] != len(columns):
            raise InputError(
                f"{arguments.file} has {len(columns)} objectives, and "
                f"{arguments.reference} has {len(front)} points of {front.shape[1]}"
            )
    if arguments.point:
        items = re.split(r"\s*,\s*|\s+", arguments.point.replace("\u2212", "-").strip("[]() "))
        point = as_vector(as_floats(items, "--point"), "--point", len(columns))
    scorers = dict(_scorers(arguments, front, point, maximize))
    for number, rows in enumerate(_sets(table, arguments, "scores"), 1):
        for label, scorer in scorers.items():
            estimate = scorer.estimate(F[rows])
            print(f"{f'{number},' * arguments.sets}{label},{estimate.value!r}")
            if estimate.method != "exact":
                _log.info(f"The hypervolume is {estimate.accuracy}.")


def _scorers(
    arguments: Namespace, front: Floats | None, point: Floats | None, maximize: Bools
) -> Iterator[tuple[str, Scorer]]:
    if arguments.normalize and front is None:
        raise InputError("--normalize needs --reference")
    is_given = {"front": front is not None, "point": front is not None or point is not None, None: True}
    for name in _items(arguments.indicators) or [own for own in _BY_DEFAULT if is_given[INDICATORS[own].needs]]:
        if ":" in name or name.endswith(".py"):
            from moea.config.measures import OwnIndicator, own_function

            if function := own_function(name, _user_code()):
                own = OwnIndicator(function, name.rpartition(":")[2])
                yield own.label, Scorer(OWN, front, None, maximize, arguments.normalize, function=own)
                continue
        if not is_given[INDICATORS[name := indicator_name(name)].needs]:
            raise InputError(f"{name} needs --reference{' or --point' * (name == 'hv')}")
        yield name, Scorer(name, front, point if name == "hv" else None, maximize, arguments.normalize)


def _user_code() -> "UserCode":
    from moea.config.user_code import UserCode  # It loads most of the package, which ranking does not need.

    return UserCode(Path.cwd())


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in next(csv.reader([text], skipinitialspace=True))] if text else []


def _sets(table: Table, arguments: Namespace, verb: str) -> Sequence[Ints | slice]:
    if arguments.sets:
        return table.sets()
    table.notice_sets(f"; --sets {verb} each")
    return [slice(None)]


def _objectives(arguments: Namespace) -> tuple[Table, list[int], Bools]:
    table = Table(arguments.file, arguments.header, arguments.decimal)
    table.drop_failed_rows()
    names, maximized = _items(arguments.columns), _items(arguments.maximize)
    own = _own_objectives(table)
    columns = table.objective_columns(names or list(own))
    for name in (name for name in maximized if table.column(name) not in columns):
        raise InputError(f"--maximize names {name!r}, which is not among the objectives")
    maximized = maximized or table.maximized or [name for name, is_maximized in own.items() if is_maximized]
    return table, columns, np.isin(columns, list(map(table.column, maximized)))


def _reference(arguments: Namespace, names: list[str]) -> Floats:
    """Columns with the same names as the objectives may stand in another order."""
    table = Table(arguments.reference, decimal=arguments.decimal)
    table.drop_failed_rows()
    columns = table.objective_columns(names if names and all(map(table.has, names)) else list(_own_objectives(table)))
    table.notice_sets()
    return table.numbers(table.in_order_of(names, columns))


def _own_objectives(table: Table) -> dict[str, bool]:
    """For a table that moea wrote: each objective, and whether it is maximised. The result beside it knows them."""
    stored = Path(table.path).with_name("result.npz")
    if not table.has_names or not stored.is_file():
        return {}
    from moea.running.results.result import Result

    try:
        problem = Result.load(stored).problem
    except InputError:
        return {}
    names = [name.strip() for name in problem.objectives]
    if table.names[: problem.n_obj] != names or not all(table.has(name.strip()) for name in problem.columns):
        return {}
    if problem.n_constr + problem.n_eq and table.has("failure"):
        _log.warning(f"{table.path}: only the objectives count here, so infeasible solutions count like the others.")
    # By number, since a variable or an extra output may have the same name.
    return {
        name if table.names.count(name) == 1 else str(j + 1): bool(problem.maximize[j]) for j, name in enumerate(names)
    }
