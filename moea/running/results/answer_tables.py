"""Matching what `Run.tell` is given with the evaluations that wait for it: by id, by the variables, or by position."""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.files.dialects import find_dialect
from moea.files.states import State
from moea.files.tables import Columns, columns_of
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.problems.values import fields_of, is_missing
from moea.running.records.archive import outcome_rows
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
    table = [_as_mapping(row) for row in answer] if type(answer) in (list, tuple) else _as_mapping(answer)
    rows = _as_table(problem, table)
    keys = rows.variable_names if rows else []
    id_name = id_column_in(rows) if rows else None
    cells = rows.table.texts(rows.table.column(id_name)) if rows and id_name else None
    if ids is None and cells is not None and (asked is None or id_name == EVALUATION_ID):
        ids = as_ids(cells)
    if is_by_position := ids is None and not keys:
        if asked is None:
            raise InputError(
                "call ask() before tell(), or say which evaluations are meant, by ids or by their variables"
            )
        if cells and _as_text(cells) != _as_text(asked) and sorted(_as_text(cells)) == sorted(_as_text(asked)):
            logging.getLogger("moea").warning(
                "After ask(), a table without the variables is read in order, and its `id` is an extra output. "
                "To match the rows by it, give it as `ids`."
            )
        ids, cells = asked, None
    if rows is not None and (rows.table.is_file or _is_of_a_tool(rows.table.names)):
        return _finished(rows, ledger, ids, asked, is_by_position)
    if ids is not None:
        ledger.require_open(ids)
    if rows and keys:
        ids = _by_variables(problem, ledger, rows.settings(), ids, asked, np.arange(len(rows)))
    assert ids is not None
    keys += [id_name] if id_name and cells is not None and _as_text(cells) == _as_text(ids) else []
    labels = {rows.table.names[rows.table.column(name)] for name in keys} if rows else set()
    labels -= {*problem.objectives, *problem.constraint_names}
    answer = _without(table, labels) if labels else answer
    return ids, problem.outputs.of_batch(answer, len(ids)) if len(ids) else problem.outputs.blank(0)


def id_column_in(rows: NamedRows) -> str | None:
    """The name of the table's column that would hold our ids."""
    return next((name for name in (EVALUATION_ID, id_column_name(rows.problem)) if rows.table.has(name)), None)


def _finished(
    rows: NamedRows, ledger: Ledger, ids: Ints | None, asked: Ints | None, is_by_position: bool
) -> tuple[Ints, Outcome]:
    """A row that is blank or unfinished stays out, unless the table is the whole answer to an `ask`."""
    outcome, states = rows.answers()
    if ids is not None and len(ids) != len(rows):
        raise InputError(f"{rows.table.path} has {len(rows)} rows, for {len(ids)} solutions")
    is_open = np.isin(states, (State.BLANK, State.UNFINISHED))
    outcome.F[is_open] = np.nan
    rows.notice(is_open, f"these rows have no result, and {'count as failed' if is_by_position else 'stay out'}")
    meant = np.flatnonzero(is_by_position | ~is_open)
    name = id_column_in(rows) or ""
    holds_ids = name and ids is not None and _as_text(rows.table.texts(rows.table.column(name))) == _as_text(ids)
    if ids is not None:
        ledger.require_open(ids := ids[meant])
    if rows.has_variables:
        ids = _by_variables(rows.problem, ledger, rows.settings()[meant], ids, asked, meant)
    assert ids is not None
    outcome.extras = rows.extras(but=[name] if holds_ids else [])
    return ids, outcome_rows(outcome, meant)


def _is_of_a_tool(names: Sequence[str]) -> bool:
    dialect = find_dialect(names)
    return bool(dialect.tool) or dialect.state is not None


def _as_mapping(value: Any) -> Any:
    """A record, a Series or a table of records as a dict. A DataFrame stays as it is, since its index may count."""
    fields = None if hasattr(value, "iloc") and value.ndim == 2 else fields_of(value)
    return value if fields is None else dict(fields)


def _as_table(problem: Problem, answer: Any) -> NamedRows | None:
    """A file or a tool's trials; or of another table, the columns that could say which evaluations it is for."""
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
    if _is_of_a_tool(columns.names):
        return named_rows(columns, problem)
    outputs = {*problem.objectives, *problem.constraint_names} - set(problem.columns)
    size = max(map(len, columns.values), default=0)
    others = [(name, own) for name, own in zip(*columns) if name not in outputs and len(own) == size]
    return named_rows(Columns(*map(list, zip(*others))), problem) if others else None


def _without(answer: Any, labels: Collection[str]) -> Any:
    if isinstance(answer, Mapping):
        return {name: own for name, own in answer.items() if name not in labels}
    if isinstance(answer, Sequence):
        return [_without(row, labels) if isinstance(row, Mapping) else row for row in answer]
    return answer.drop(columns=[name for name in answer.columns if name in labels]).reset_index(drop=True)


def _by_variables(
    problem: Problem, ledger: Ledger, X: Floats, ids: Ints | None, asked: Ints | None, rows: Ints
) -> Ints:
    """`rows` are the places of X in the table."""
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
            raise InputError(
                f"row {rows[row] + 1} of the table has the id {ids[row]}, and other variables than that: {was}"
            )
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
            raise InputError(f"row {rows[row] + 1} of the table, with {values}, {fault}")
        taken[free[0]] = None
    return np.array(list(taken), dtype=np.int64)


def _as_text(ids: Iterable[Any]) -> list[str]:
    return [str(own).removesuffix(".0") for own in ids]
