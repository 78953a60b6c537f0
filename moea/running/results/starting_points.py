"""What a user starts a run from: `initial` solutions and `evaluated` results, in any of the forms that they have."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats, as_matrix
from moea.base.component import plain
from moea.base.errors import InputError
from moea.files.numbers import as_number
from moea.files.states import State
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem, variable_blocks
from moea.running.records.archive import Archive, Evaluations, has_failed
from moea.running.results import result
from moea.running.results.named_rows import NamedRows, named_rows, require_constant
from moea.running.results.result import Result
from moea.running.storing import checkpoint

Initial = ArrayLike | Sequence[Mapping[str, Any]] | os.PathLike[str]
Evaluated = Result | Archive | tuple[Any, ...] | Sequence[Mapping[str, Any]] | str | os.PathLike[str]

_log = logging.getLogger("moea")


class _Checked(np.ndarray[Any, np.dtype[np.float64]]):
    """Rows that have been read for the problem, so that their meaning is not in doubt."""


def initial_solutions(problem: Problem, initial: Initial | None) -> Floats | None:
    """Starting solutions as rows of X. One that is not legal is refused, and is not corrected."""
    if initial is None or (isinstance(initial, _Checked) and initial.shape[1:] == (problem.n_var,)):
        return initial
    try:
        if (table := named_rows(initial, problem)) is not None:
            X, faults = table.solutions(is_strict=True)
            if all(map(table.table.has, problem.objectives)):
                _log.warning(
                    "The initial solutions come with their objectives, and will be evaluated again. To use those "
                    "values and save the evaluations, give the table as `evaluated` in the place of `initial`."
                )
        else:
            X, faults = _rows(problem, initial), {}
    except InputError as error:
        raise InputError(f"initial: {error}", ("initial",)) from None
    X, faults = legal_solutions(problem, X, faults)
    for row in sorted(faults):
        raise InputError(f"initial solution {row + 1}: {faults[row]}", ("initial",))
    return X.view(_Checked) if len(X) else None


def earlier_results(problem: Problem, evaluated: Evaluated | None) -> Archive | None:
    """Earlier results for this problem. Those that are not legal solutions of it are set aside, with a notice."""
    if evaluated is None:
        return None
    try:
        found = _results(problem, evaluated)
    except InputError as error:
        raise InputError(f"evaluated: {error}", ("evaluated",)) from None
    return found.as_archive() if len(found.X) else None


def _results(problem: Problem, given: Any) -> Evaluations:
    n_constraints = problem.n_constr + problem.n_eq
    if _is_stored(given):
        given = Result.load(given)
    if isinstance(given, Result):
        return _of_result(problem, given)
    if (table := named_rows(given, problem)) is not None:
        return _of_table(problem, table)
    if isinstance(given, Archive):
        X, outcome = Evaluations.of_archive(given)
        F, G = as_matrix(outcome.F, "F", problem.n_obj), as_matrix(outcome.G, "G", n_constraints)
        return _allowed(problem, problem.as_rows(X), {}, Outcome(F, G, outcome.extras, outcome.reasons))
    if isinstance(given, tuple | list) and all(isinstance(own, str | os.PathLike | Result) for own in given):
        return _of_files(problem, given)
    if not isinstance(given, tuple | list) or not 2 <= len(given) <= 4:
        raise InputError(
            "expected a Result, an Archive, (X, F), (X, F, G), a DataFrame or a table's path; "
            f"got a {type(given).__name__}"
        )
    table = named_rows(given[0], problem)
    X, faults = (_rows(problem, given[0]), {}) if table is None else table.solutions(is_strict=False)
    if n_constraints and len(given) == 2 and not isinstance(given[1], tuple | Mapping):
        raise InputError(f"{problem.name} has constraints, so give their values too, as in (X, F, G)")
    answer = given[1] if len(given) == 2 else tuple(given[1:])
    if len(given) == 3 and problem.n_constr and problem.n_eq:  # As an archive has them, side by side.
        F, G = as_matrix(given[1], "F", problem.n_obj), as_matrix(given[2], "G", n_constraints)
        return _allowed(problem, X, faults, Outcome(F.copy(), G.copy()))
    if len(given) == 3 and not n_constraints and not np.size(given[2]):
        answer = given[1]
    return _allowed(problem, X, faults, problem.outputs.of_batch(answer, len(X)))


def _is_stored(given: Any) -> bool:
    is_path = isinstance(given, str | os.PathLike)
    return is_path and (result.FORMAT.is_kind_of(given) or checkpoint.is_checkpoint(given))


def _allowed(
    problem: Problem, X: Floats, faults: dict[int, str], outcome: Outcome, left_out: ArrayLike = ()
) -> Evaluations:
    if not len(X) == len(outcome.F) == len(outcome.G):
        raise InputError(f"X, F and G must have equally many rows, got {len(X)}, {len(outcome.F)}, {len(outcome.G)}")
    X, faults = legal_solutions(problem, X, faults)
    rows = np.setdiff1d(np.arange(len(X)), left_out)
    if len(faulty := np.intersect1d(rows, list(faults)).astype(int)):
        _log.warning(
            f"{len(faulty)} of the {len(rows)} evaluated solutions are set aside, since this problem does not allow "
            f"them. The first is in row {faulty[0] + 1}: {faults[faulty[0]]}."
        )
    return Evaluations(X, outcome).take(np.setdiff1d(rows, faulty))


def _of_table(problem: Problem, table: NamedRows) -> Evaluations:
    X, faults = table.solutions(is_strict=False, with_results=True)
    outcome, states = table.answers()
    table.require_all_variables(states == State.DONE)
    table.notice(states == State.UNFINISHED, "the rows of unfinished evaluations are left out")
    table.notice_other_limits(states == State.DONE)
    outcome.extras = table.extras(but=[name for name in table.table.names[:1] if name in ("id", "evaluation_id")])
    return _allowed(problem, X, faults, outcome, np.flatnonzero(states == State.UNFINISHED))


def _of_files(problem: Problem, paths: Sequence[Any]) -> Evaluations:
    """The variables, the objectives and any constraints in a file each, as jMetal writes them; or whole results."""
    sources = [path if isinstance(path, Result) or _is_stored(path) else named_rows(path, problem) for path in paths]
    tables = [own for own in sources if isinstance(own, NamedRows)]
    if len(paths) < 2 or len(tables) < len(paths) or tables[1].has_variables or tables[1].dialect.variables:
        parts = [_of_table(problem, own) if isinstance(own, NamedRows) else _results(problem, own) for own in sources]
        return Evaluations.join([Evaluations.none(problem), *parts])
    if os.path.basename(paths[0]).startswith("FUN"):
        raise InputError(f"give the file of the variables first, and {paths[0]} after it")
    X, faults = tables[0].solutions(is_strict=False)
    for own in (own for own in tables if len(own) != len(X)):
        raise InputError(f"{paths[0]} has {len(X)} rows, and {own.table.path} has {len(own)}")
    n_values = problem.n_obj + len(problem.constraint_names)
    names = [*problem.objectives, *problem.constraint_names]
    columns: list[Floats] = []
    for own in tables[1:]:
        named = [name for name in names[len(columns) :] if own.table.has(name)] if not own.dialect.objectives else []
        chosen = list(map(own.table.column, named)) or own.dialect.objectives or own.table.data_columns()
        columns += list(own.results(chosen)[0].T)
    if len(columns) != n_values:
        raise InputError(
            f"{problem.name} has {problem.n_obj} objectives and {n_values - problem.n_obj} constraints, "
            f"and there are {len(columns)} columns for them in {', '.join(map(str, paths[1:]))}"
        )
    F, G = np.hsplit(np.column_stack(columns), [problem.n_obj])
    return _allowed(problem, X, faults, Outcome(F.copy(), G.copy()))


def _of_result(problem: Problem, given: Result) -> Evaluations:
    """Variables, objectives and constraints are matched by name, since the problem may have been edited since."""
    old, found = given.problem, given._evaluations()
    X, outcome = found
    faults: dict[int, str] = {}
    values = dict(zip(old.constraint_names, outcome.G.T)) | dict(zip(old.objectives, outcome.F.T))
    for name in (name for name in (*problem.objectives, *problem.constraint_names) if name not in values):
        if any(name in extras for extras in outcome.extras.values()):
            values[name] = np.array([as_number(outcome.extras.get(row, {}).get(name)) for row in range(len(X))])
            lacking = np.flatnonzero(np.isnan(values[name]) & ~found.failed).tolist()
            faults |= dict.fromkeys(lacking, f"its extra output {name!r} is no number")
    F = _matched(problem.objectives, old.objectives, outcome.F, values, "objectives")
    G = _matched(problem.constraint_names, old.constraint_names, outcome.G, values, "constraints")
    extras = {row: {k: v for k, v in own.items() if k not in values} for row, own in outcome.extras.items()}
    outcome = Outcome(F, G, extras, outcome.reasons)
    outcome.F[found.failed & ~has_failed(outcome)] = np.nan
    if problem.variables is None or old.variables is None or _written(old) == _written(problem):
        return _allowed(problem, problem.as_rows(X), faults, outcome)
    solutions = [extras.get(row, {}) | own for row, own in enumerate(old.decode(X))]
    for name in (name for name in old.variables if name not in problem.variables):
        require_constant(name, [own[name] for own in solutions if name in own])
    for name in (name for name in problem.variables if not any(name in own for own in (old.variables, *solutions))):
        raise InputError(
            f"the result has no value for the new variable {name!r}. Give the value that it had then, as in "
            f"result.to_frame(result.evaluated).assign({name}=...), or add a column {name!r} to its evaluated.csv"
        )
    if (table := named_rows(solutions, problem)) is None:
        return Evaluations.none(problem)
    X, unread = table.solutions(is_strict=False)
    return _allowed(problem, X, faults | unread, outcome)


def _written(problem: Problem) -> list[tuple[str, Any]]:
    return [(name, plain(variable.written())) for name, variable in (problem.variables or {}).items()]


def _matched(wanted: list[str], given: list[str], matrix: Floats, values: dict[str, Floats], what: str) -> Floats:
    """The `values` of the wanted names. If all were renamed, they are the `matrix` of the given ones."""
    if set(wanted) <= set(values) and (wanted or not given):
        return np.array([values[name] for name in wanted]).reshape(len(wanted), len(matrix)).T.copy()
    if len(wanted) != len(given) or set(wanted) & set(values):
        raise InputError(f"the result has the {what} {given}, and this problem has {wanted}")
    _log.warning(f"The evaluated {what} {', '.join(given)} are taken to be {', '.join(wanted)}, in that order.")
    return matrix.copy()


def _rows(problem: Problem, given: Any) -> Floats:
    """Bare rows hold what X holds, which for a choice is the index of the option."""
    X = problem.as_rows(given) if as_floats(given, "X").size else np.empty((0, problem.n_var))
    for name, variable, block in variable_blocks(problem.variables or {}):
        options = list(getattr(variable, "options", ()))
        for value in np.unique(X[:, block]).tolist() if options else ():
            is_index = value.is_integer() and 0 <= value < len(options)
            numbers = [option for option in options if isinstance(option, int | float | np.number)]
            if is_index and value in numbers and options[int(value)] != value:
                _log.warning(
                    f"In a bare row, {value:g} for {name!r} is the index of the option {options[int(value)]!r}, and "
                    f"not the option {value:g}. To give values, write each solution as a mapping by name."
                )
                break
    return X


def legal_solutions(problem: Problem, X: Floats, faults: dict[int, str]) -> tuple[Floats, dict[int, str]]:
    """X without its rounding errors, and what is wrong with each row that is not a solution of the problem."""
    legal, faults = X.copy(), dict(faults)
    for row in np.flatnonzero(np.isnan(X).any(axis=1)).tolist():
        faults.setdefault(row, f"{problem.columns[np.isnan(X[row]).argmax()]} has no value")
    parts = [np.setdiff1d(np.arange(len(X)), list(faults))]
    while parts:  # A part with a fault is halved, so a long table with few faults is checked quickly.
        rows = parts.pop()
        try:
            legal[rows] = problem.as_legal(X[rows])
        except InputError as error:
            if len(rows) > 1:
                parts += np.array_split(rows, 2)
            else:
                faults[int(rows[0])] = str(error).removeprefix("solution 1: ")
    return legal, faults
