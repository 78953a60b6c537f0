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
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem, variable_blocks
from moea.running.records.archive import Archive, Evaluations
from moea.running.results import result
from moea.running.results.named_rows import NamedRows, named_rows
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
        if (table := named_rows(initial)) is not None:
            X, faults = table.solutions(problem, is_strict=True)
            if all(map(table.has, problem.objectives)):
                _log.warning(
                    "The initial solutions come with their objectives, and will be evaluated again. To use those "
                    "values and save the evaluations, give the table as `evaluated` in the place of `initial`."
                )
        else:
            X, faults = _rows(problem, initial), {}
    except InputError as error:
        raise InputError(f"initial: {error}", ("initial",)) from None
    X, faults = _legal(problem, X, faults)
    for row in sorted(faults):
        raise InputError(f"initial solution {row + 1}: {faults[row]}", ("initial",))
    return X.view(_Checked) if len(X) else None


def earlier_results(problem: Problem, evaluated: Evaluated | None) -> Archive | None:
    """Earlier results for this problem. Those that are not legal solutions of it are set aside, with a notice."""
    if evaluated is None:
        return None
    try:
        X, faults, outcome = _results(problem, evaluated)
        if not len(X) == len(outcome.F) == len(outcome.G):
            raise InputError(
                f"X, F and G must have equally many rows, got {len(X)}, {len(outcome.F)}, {len(outcome.G)}"
            )
    except InputError as error:
        raise InputError(f"evaluated: {error}", ("evaluated",)) from None
    X, faults = _legal(problem, X, faults)
    if faults:
        _log.warning(
            f"{len(faults)} of the {len(X)} evaluated solutions are set aside, since this problem does not allow them. "
            f"The first is in row {min(faults) + 1}: {faults[min(faults)]}."
        )
    kept = np.setdiff1d(np.arange(len(X)), list(faults))
    return Evaluations(X, outcome).take(kept).as_archive() if len(kept) else None


def _results(problem: Problem, given: Any) -> tuple[Floats, dict[int, str], Outcome]:
    n_constraints = problem.n_constr + problem.n_eq
    if isinstance(given, str | os.PathLike) and (
        result.FORMAT.is_kind_of(given) or checkpoint.FORMAT.is_kind_of(given)
    ):
        given = Result.load(given)
    if isinstance(given, Result):
        return _of_result(problem, given)
    if (table := named_rows(given)) is not None:
        return *table.solutions(problem, is_strict=False, with_results=True), table.outcome(problem)
    if isinstance(given, Archive):
        X, outcome = Evaluations.of_archive(given)
        F, G = as_matrix(outcome.F, "F", problem.n_obj), as_matrix(outcome.G, "G", n_constraints)
        return problem.as_rows(X), {}, Outcome(F, G, outcome.extras, outcome.reasons)
    if not isinstance(given, tuple | list) or not 2 <= len(given) <= 4:
        raise InputError(
            "expected a Result, an Archive, (X, F), (X, F, G), a DataFrame or a table's path; "
            f"got a {type(given).__name__}"
        )
    table = named_rows(given[0])
    X, faults = (_rows(problem, given[0]), {}) if table is None else table.solutions(problem, is_strict=False)
    if n_constraints and len(given) == 2 and not isinstance(given[1], tuple | Mapping):
        raise InputError(f"{problem.name} has constraints, so give their values too, as in (X, F, G)")
    answer = given[1] if len(given) == 2 else tuple(given[1:])
    if len(given) == 3 and problem.n_constr and problem.n_eq:  # As an archive has them, side by side.
        F, G = as_matrix(given[1], "F", problem.n_obj), as_matrix(given[2], "G", n_constraints)
        return X, faults, Outcome(F.copy(), G.copy())
    if len(given) == 3 and not n_constraints and not np.size(given[2]):
        answer = given[1]
    return X, faults, problem.outputs.of_batch(answer, len(X))


def _of_result(problem: Problem, given: Result) -> tuple[Floats, dict[int, str], Outcome]:
    """Variables, objectives and constraints are matched by name, since the problem may have been edited since."""
    old, (X, outcome) = given.problem, given._evaluations()
    objectives = _order(problem.objectives, old.objectives, "objectives")
    constraints = _order(problem.constraint_names, old.constraint_names, "constraints")
    outcome = Outcome(outcome.F[:, objectives], outcome.G[:, constraints], outcome.extras, outcome.reasons)
    if problem.variables is None or old.variables is None or _written(old) == _written(problem):
        return problem.as_rows(X), {}, outcome
    return *NamedRows.of_dicts(old.decode(X)).solutions(problem, is_strict=False), outcome


def _written(problem: Problem) -> list[tuple[str, Any]]:
    return [(name, plain(variable.written())) for name, variable in (problem.variables or {}).items()]


def _order(wanted: Sequence[str], given: Sequence[str], what: str) -> list[int]:
    if set(wanted) <= set(given) and (wanted or not given):
        return [list(given).index(name) for name in wanted]
    if len(wanted) != len(given) or set(wanted) & set(given):
        raise InputError(f"the result has the {what} {list(given)}, and this problem has {list(wanted)}")
    _log.warning(f"The evaluated {what} {', '.join(given)} are taken to be {', '.join(wanted)}, in that order.")
    return list(range(len(wanted)))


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


def _legal(problem: Problem, X: Floats, faults: dict[int, str]) -> tuple[Floats, dict[int, str]]:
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
