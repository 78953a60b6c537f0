"""What is checked before the first evaluation."""

import numpy as np

from moea.base.arrays import Floats, require_memory
from moea.base.component import detached
from moea.base.errors import InputError
from moea.core.algorithm import ALGORITHMS, Algorithm
from moea.problems.problem import Problem
from moea.running.loop.stopping import Budget
from moea.running.loop.uncounted import watched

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
        raise InputError(f"{name} depends on the spent share of its budget: give evaluations, generations or seconds")


def require_overlap(algorithm: Algorithm) -> None:
    """Refuse an algorithm that must have all the answers of a generation before the next."""
    if not algorithm.supports_overlap():
        able = ", ".join(name for name in ALGORITHMS.names() if ALGORITHMS.get(name).supports_overlap())
        raise InputError(
            f"{type(algorithm).__name__} cannot overlap its generations, so it cannot be asynchronous. These can: "
            f"{able}. A class with a step of its own says that it can by setting can_overlap"
        )


def working_copy(
    problem: Problem,
    algorithm: Algorithm,
    rng: np.random.Generator,
    initial: Floats | None,
    budget: Budget,
    parallel_evaluations: int = 1,
) -> Algorithm:
    """A copy of the algorithm, set up for the problem."""
    working: Algorithm = detached(algorithm)
    _require_room(problem, working.pop_size or 0)
    working.parallel_evaluations, working.max_seconds = parallel_evaluations, budget.seconds
    known = None if initial is None else np.array(initial)
    working.attach(watched(problem, algorithm), rng, known, budget.evaluations)
    _require_room(problem, working.pop_size)
    return working


def _require_instance(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        hint = f"; write {value.__name__}()" if isinstance(value, type) else ""
        raise InputError(f"the {kind.__name__.lower()} must be a moea.{kind.__name__}, got {value!r}{hint}")


def _require_room(problem: Problem, pop_size: int) -> None:
    n_bytes = 8 * _COPIES_OF_THE_POPULATION * pop_size * (problem.n_var + problem.n_obj)
    require_memory(n_bytes, f"a population of {pop_size} with {problem.n_var} variables", path=("pop_size",))
