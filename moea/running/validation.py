"""What is checked before the first evaluation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, require_memory
from moea.base.component import detached
from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.problems.problem import Problem

Initial = ArrayLike | Sequence[Mapping[str, Any]]

# Parents, children, their union and the survivors, with room for temporaries.
_COPIES_OF_THE_POPULATION = 8


def require_problem(problem: Problem) -> None:
    _require_instance(problem, Problem)
    if not hasattr(problem, "domain"):
        raise InputError(
            f"{type(problem).__name__}.__init__ must call super().__init__(n_obj=..., lower=..., upper=...)"
        )


def require_fit(problem: Problem, algorithm: Algorithm, has_budget: bool = True) -> None:
    """Refuse an algorithm that cannot do what the problem needs."""
    require_problem(problem)
    _require_instance(algorithm, Algorithm)
    name = type(algorithm).__name__
    if problem.n_constr + problem.n_eq and not algorithm.supports_constraints():
        raise InputError(f"{problem.name} has constraints, and {name} does not handle constraints")
    if unsupported := problem.domain.types - set(algorithm.variable_types):
        raise InputError(
            f"{problem.name} has {' and '.join(sorted(unsupported))} variables, which {name} does not support"
        )
    if algorithm.needs_budget and not has_budget:
        raise InputError(f"{name} schedules on its budget: give evaluations, generations or seconds")


def working_copy(
    problem: Problem, algorithm: Algorithm, rng: np.random.Generator, known: Floats | None, max_evaluations: float
) -> Algorithm:
    """A copy of the algorithm, set up for the problem."""
    working: Algorithm = detached(algorithm)
    _require_room(problem, working.pop_size or 0)
    working.attach(problem, rng, known, max_evaluations)
    _require_room(problem, working.pop_size)
    return working


def known_solutions(problem: Problem, initial: Initial | None) -> Floats | None:
    """Starting solutions as rows of X. One that is not legal is refused, not mended."""
    if initial is None:
        return None
    given: Any = [initial] if isinstance(initial, Mapping) else initial
    if isinstance(given, Sequence) and not given:
        return None
    is_named = isinstance(given, Sequence) and isinstance(given[0], Mapping)
    try:
        X = problem.encode(given) if is_named else problem.as_rows(given)
        legal = problem.domain.legal(X)
    except InputError as error:
        raise InputError(f"initial: {error}", ("initial",)) from None
    for row, column in np.argwhere(legal != X)[:1]:
        low, high, value = problem.lower[column], problem.upper[column], X[row, column]
        wanted = "a whole number" if low <= value <= high else f"within its bounds, {low:g} to {high:g}"
        raise InputError(
            f"initial solution {row + 1}: {problem.columns[column]} must be {wanted}, got {value:g}", ("initial",)
        )
    return legal


def _require_instance(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        hint = f"; write {value.__name__}()" if isinstance(value, type) else ""
        raise InputError(f"the {kind.__name__.lower()} must be a moea.{kind.__name__}, got {value!r}{hint}")


def _require_room(problem: Problem, pop_size: int) -> None:
    n_bytes = 8 * _COPIES_OF_THE_POPULATION * pop_size * (problem.n_var + problem.n_obj)
    require_memory(n_bytes, f"a population of {pop_size} with {problem.n_var} variables", path=("pop_size",))
