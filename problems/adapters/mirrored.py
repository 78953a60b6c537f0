"""A check for algorithms that win only by where a benchmark puts its optimum."""

from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.operators.variation.domain import Kind
from moea.operators.variation.sampling import opposite
from moea.problems.adapters.pymoo import as_problem
from moea.problems.outcome import Outcome
from moea.problems.problem import FRONT_POINTS, Problem


class Mirrored(Problem):
    """`problem` with its second, fourth, ... variable reflected in its range. The front and the landscape's shape stay.

    Permutations and subsets are left as they are.

    Args:
        problem: One of our problems, or a pymoo problem.
    """

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem := as_problem(problem), Problem):
            raise InputError(f"Mirrored needs a problem, got {problem!r}")
        if problem.domain.conditions:
            raise InputError(f"{problem.name} has conditional variables, and so cannot be mirrored")
        outline: dict[str, Any] = problem.outline() | {"name": f"mirrored {problem.name}"}
        super().__init__(**outline)
        self.problem = problem
        self.vectorized, self.repairs = problem.vectorized, problem.repairs
        vars(self).update({name: getattr(problem, name) for name in ("ideal", "nadir") if hasattr(problem, name)})
        self._is_reflected = (np.arange(self.n_var) % 2 == 1) & (self.domain.kinds != Kind.PERMUTATION)

    def evaluate(self, X: Floats) -> Any:
        return self.problem.evaluate(self._reflected(X))

    def outcome(self, X: Floats) -> Outcome:
        outcome = self.problem.outcome(self._reflected(X))
        outcome.moved = {row: self._reflected(np.array([x]))[0].tolist() for row, x in outcome.moved.items()}
        return outcome

    def repair(self, X: Floats) -> Floats:
        reflected = self._reflected(X)
        repaired = self.problem.repair(reflected.copy())
        return np.where(repaired == reflected, X, self._reflected(repaired))  # Reflecting twice would round.

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        # A user's problem may define it with no argument.
        return self.problem.pareto_front() if n_points == FRONT_POINTS else self.problem.pareto_front(n_points)

    def front_along(self, directions: Floats) -> Floats | None:
        return self.problem.front_along(directions)

    def settings(self) -> dict[str, Any]:
        return self.problem.settings() | {"name": self.name}

    def for_seed(self, seed: int) -> Problem:
        seeded = self.problem.for_seed(seed)
        return self if seeded is self.problem else Mirrored(seeded)

    def _arguments(self) -> dict[str, Any]:
        return self.problem._arguments()

    def _reflected(self, X: Floats) -> Floats:
        X = self.as_rows(X)
        return np.where(self._is_reflected, opposite(X, self.domain), X)
