"""Matching what `Run.tell` is given with the evaluations that wait for it: by id, by the variables, or by position."""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.files.tables import Columns, columns_of
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem, variable_blocks
from moea.problems.values import is_missing
from moea.problems.variables import Real, Variable, variable_from
from moea.running.records.ledger import Ledger
from moea.running.records.repeats import digests
from moea.running.results.named_rows import NamedRows, named_rows
from moea.running.results.solution_table import EVALUATION_ID, id_column_name

# A solution is known again if it was written with six significant digits, or with six decimals of its range.
_OF_VALUE, _OF_RANGE = 1e-5, 1e-6


def as_ids(given: Any) -> Ints:
    """Whole numbers, also where a spreadsheet has made them floats or text."""
    values = np.ravel(given if isinstance(given, np.ndarray) else np.array(given, dtype=object))
    if values.dtype.kind == "i":
        return values.astype(np.int64)
    for value in values.tolist():
        try:
            is_whole = not isinstance(value, bool) and float(value).is_integer() and abs(float(value)) < 2**53
        except (TypeError, ValueError):
            is_whole = False
        if not is_whole:
            raise InputError(f"an id is a whole number that `request` gave, got {value!r}")
    return values.astype(float).astype(np.int64)


def matched(
    problem: Problem, ledger: Ledger, answer: Any, ids: Ints | None, asked: Ints | None
) -> tuple[Ints, Outcome]:
    """The evaluations that `answer` is for, and their outcome.

    Args:
        problem: The run's problem.
        ledger: Its ledger.
        answer: A table, or anything else that `problem.evaluate` may return.
        ids: The ids of its rows, if the user gave them apart.
        asked: The ids of the last `ask`, if it is still to be answered.
    """
    table = _as_table(problem, answer)
    keys = [name for name in dict.fromkeys([*(problem.variables or ()), *problem.columns]) if table and table.has(name)]
    id_name = EVALUATION_ID if table and table.has(EVALUATION_ID) else id_column_name(problem)
    cells = table._cells(table._column(id_name)) if table and table.has(id_name) else None
    if ids is None and cells is not None and (asked is None or id_name == EVALUATION_ID):
        ids = as_ids(cells)
    if ids is None and not keys:
        if asked is None:
            raise InputError("call ask() before tell(), or say which evaluations are meant, with ids or a table")
        if cells and _as_text(cells) != _as_text(asked) and sorted(_as_text(cells)) == sorted(_as_text(asked)):
            logging.getLogger("moea").warning(
                "After ask(), a table without the variables is read in order, and its `id` is an extra output. "
                "To match the rows by it, give it as `ids`."
            )
        ids, cells = asked, None
    if ids is not None:
        ledger.require_open(ids)
    if table and keys:
        ids = _by_variables(problem, ledger, _solutions(problem, table, keys), ids, asked)
    assert ids is not None
    keys += [id_name] * (cells is not None and _as_text(cells) == _as_text(ids))
    if table and isinstance(answer, str | os.PathLike):
        outcome = table.outcome(problem)
        outcome.extras = table.extras(problem, but=keys)
        return ids, outcome
    labels = {table.names[table._column(name)] for name in keys} if table else set()
    labels -= {*problem.objectives, *problem.constraint_names}
    return ids, problem.outputs.of_batch(_without(answer, labels), len(ids)) if len(ids) else problem.outputs.blank(0)


def _as_table(problem: Problem, answer: Any) -> NamedRows | None:
    """A file; or of a table in memory, the columns that could say which evaluations it is for."""
    if isinstance(answer, str | os.PathLike):
        return named_rows(answer, problem)
    if isinstance(answer, Mapping):  # Columns by name, or one row.
        values = [
            list(own) if np.iterable(own) and not isinstance(own, str | Mapping) else [own] for own in answer.values()
        ]
        columns: Columns | None = Columns(list(map(str, answer)), values)
    elif isinstance(answer, list | tuple) and all(isinstance(row, Mapping) or is_missing(row) for row in answer):
        columns = columns_of([{} if is_missing(row) else row for row in answer])
    else:
        columns = columns_of(answer) if getattr(answer, "ndim", 0) == 2 else None
    if columns is None:
        return None
    outputs = {*problem.objectives, *problem.constraint_names} - set(problem.columns)
    size = max(map(len, columns.values), default=0)
    others = [(name, own) for name, own in zip(*columns) if name not in outputs and len(own) == size]
    return named_rows(Columns(*map(list, zip(*others))), problem) if others else None


def _without(answer: Any, labels: Collection[str]) -> Any:
    if not labels:
        return answer
    if isinstance(answer, Mapping):
        return {name: own for name, own in answer.items() if name not in labels}
    if isinstance(answer, Sequence):
        return [_without(row, labels) if isinstance(row, Mapping) else row for row in answer]
    return answer.drop(columns=[name for name in answer.columns if name in labels]).reset_index(drop=True)


def _solutions(problem: Problem, table: NamedRows, names: list[str]) -> Floats:
    """X, with NaN where the table has no value."""
    X = np.full((table.size, problem.n_var), np.nan)
    variables = problem.variables or {name: Real(0, 1) for name in problem.columns}
    present = {
        name: (own, block) for name, own, block in variable_blocks(variables) if {name, *own.columns(name)} & {*names}
    }
    part = Problem(
        objectives=problem.objectives, variables={name: _unconditional(own) for name, (own, _) in present.items()}
    )
    values, faults = table.solutions(part, is_strict=False)
    for row in faults:
        if not np.isnan(values[row]).all():
            raise InputError(f"row {row + 1} of {table.table.path}: {faults[row]}")
    X[:, np.r_[tuple(block for _, block in present.values())]] = values
    return X


def _unconditional(variable: Variable) -> Variable:
    """What it depends on may be missing from the table."""
    return variable_from({key: value for key, value in variable.written().items() if key != "when"})


def _by_variables(problem: Problem, ledger: Ledger, X: Floats, ids: Ints | None, asked: Ints | None) -> Ints:
    open_ids = ledger.open_ids()
    waiting, columns = ledger.asked(open_ids), np.flatnonzero(~np.isnan(X).all(axis=0))
    exact = defaultdict[bytes, list[int]](list)
    for own, digest in zip(open_ids.tolist(), digests(waiting[:, columns])):
        exact[digest].append(own)
    tolerance = _OF_VALUE * np.abs(waiting) + _OF_RANGE * (problem.upper - problem.lower)
    candidates = [
        exact.get(digest) or open_ids[~(np.abs(waiting - x) > tolerance).any(axis=1)].tolist()
        for x, digest in zip(X, digests(X[:, columns]))
    ]
    if ids is not None:
        if len(ids) != len(X):
            raise InputError(f"there are {len(ids)} ids for a table of {len(X)} rows")
        for row in (row for row, own in enumerate(ids.tolist()) if own not in candidates[row]):
            was = problem.decode(ledger.asked(ids[row : row + 1]))[0]
            raise InputError(f"row {row + 1} of the table has the id {ids[row]}, and other variables than that: {was}")
        return ids
    if asked is not None and len(asked) == len(X) and all(own in others for own, others in zip(asked, candidates)):
        return asked
    taken: dict[int, None] = {}
    for row, own in enumerate(candidates):
        free = [other for other in own if other not in taken]
        fault = "matches no solution that waits for its answer; for a result that was not asked for, use add()"
        if len(set(digests(ledger.asked(np.array(free, dtype=np.int64))))) > 1:
            free, fault = [], "matches several solutions that wait for their answers; give it an id"
        if not free:
            values = {name: value for name, value in zip(problem.columns, X[row].tolist()) if not np.isnan(value)}
            raise InputError(f"row {row + 1} of the table, with {values}, {fault}")
        taken[free[0]] = None
    return np.array(list(taken), dtype=np.int64)


def _as_text(ids: Iterable[Any]) -> list[str]:
    return [str(own).removesuffix(".0") for own in ids]
