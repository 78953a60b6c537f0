"""`moea rank` and `moea score`, for a table of points from any source."""

import csv
import logging
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from moea.base.arrays import Bools, Floats, Ints, as_floats, as_vector
from moea.base.errors import InputError
from moea.files.tables import Table
from moea.indicators.inputs import signs
from moea.indicators.scoring import INDICATORS, OWN, Scorer, indicator_name
from moea.operators.sorting import ranking
from moea.running.results.result_table import Points, ResultTable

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
    results, columns = _objectives(arguments)
    maximize = _maximized(arguments, results, columns)
    points = results.points(columns, constrained=not arguments.ignore_constraints, keep_infeasible=True, finite=False)
    sets = _sets(results, points, arguments, "ranks")
    F, violation, _ = points
    del results, points  # The text takes more memory than the numbers do.
    F *= signs(maximize, len(columns))
    fronts = np.empty(len(F), dtype=np.int64)
    for rows in sets:
        own = None if violation is None else violation[rows]
        fronts[rows] = ranking.rank(F[rows], sorter, duplicates=arguments.duplicates, violation=own)
    for start in range(0, len(fronts), _LINES_A_WRITE):
        sys.stdout.write("".join(f"{front}\n" for front in fronts[start : start + _LINES_A_WRITE].tolist()))


def score(arguments: Namespace) -> None:
    """Print each indicator and its value. With `--sets`, each line starts with the number of its set."""
    results, columns = _objectives(arguments)
    points, point = results.points(columns, constrained=not arguments.ignore_constraints), None
    front, directions = _reference(arguments, results.table, columns) if arguments.reference else (None, [])
    maximize = _maximized(arguments, results, columns, directions)
    if arguments.point:
        items = re.split(r"\s*,\s*|\s+", arguments.point.replace("\u2212", "-").strip("[]() "))
        point = as_vector(as_floats(items, "--point"), "--point", len(columns))
    scorers = dict(_scorers(arguments, front, point, maximize))
    for number, rows in enumerate(_sets(results, points, arguments, "scores"), 1):
        for label, scorer in scorers.items():
            estimate = scorer.estimate(points.F[rows])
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


def _sets(results: ResultTable, points: Points, arguments: Namespace, verb: str) -> Sequence[Ints | slice]:
    if arguments.sets:
        return points.sets
    results.notice_sets(points, f"; --sets {verb} each")
    return [slice(None)]


def _objectives(arguments: Namespace) -> tuple[ResultTable, list[int]]:
    results = ResultTable(Table(arguments.file, arguments.header, arguments.decimal))
    return results, results.objectives(_items(arguments.columns))


def _reference(arguments: Namespace, table: Table, objectives: list[int]) -> tuple[Floats, list[bool | None]]:
    """Its points and directions. Columns with the same names as the objectives may stand in another order."""
    results = ResultTable(own := Table(arguments.reference, decimal=arguments.decimal))
    names = [table.dialect.names[j] for j in objectives] if table.names else []
    columns = own.in_order_of(names, results.objectives(names if all(map(own.has, names)) else (), len(objectives)))
    points = results.points(columns, constrained=not arguments.ignore_constraints)
    results.notice_sets(points)
    if not len(points.F) or len(columns) != len(objectives):
        raise InputError(
            f"{arguments.file} has {len(objectives)} objectives, and "
            f"{arguments.reference} has {len(points.F)} points of {len(columns)}"
        )
    return points.F, results.directions(columns)


def _maximized(
    arguments: Namespace, results: ResultTable, columns: list[int], of_reference: Sequence[bool | None] = ()
) -> Bools:
    """As `--maximize` says, or else as the table or its reference does."""
    table, names = results.table, _items(arguments.maximize)
    for name in (name for name in names if table.column(name) not in columns):
        raise InputError(f"--maximize names {name!r}, which is not among the objectives")
    maximized = np.isin(columns, list(map(table.column, names)))
    for k, (own, theirs) in enumerate(zip_longest(results.directions(columns), of_reference)):
        label, stated = table.label(columns[k]), {own, theirs} - {None}
        if names and stated - {bool(maximized[k])}:
            _log.warning(f"A file gives {label} another direction than --maximize does, which is followed.")
        elif len(stated) > 1:
            raise InputError(
                f"one of {arguments.file} and {arguments.reference} maximises {label}, and the other minimises it"
            )
        elif not names and True in stated:
            maximized[k] = True
            if own is None:
                _log.warning(f"{label} is maximised, as {arguments.reference} says.")
    return maximized
