"""The runs behind the contract. Those that several promises need are made once."""

import random
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Floats
from moea.base.component import plain
from moea.core.algorithm import Algorithm
from moea.indicators import igd
from moea.problems import DTLZ2, Problem
from moea.running.minimize import minimize
from moea.running.results.result import Result
from moea.running.run import Run


class Watched(NamedTuple):
    """A run, the batches that it evaluated, and after each generation the X of its members and its `pop_size`."""

    result: Result
    batches: list[Floats]
    generations: list[tuple[Floats, int]]


class Trials:
    """One algorithm on DTLZ2, and on problems made from it."""

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        directions = getattr(algorithm, "directions", "")
        self.problem = DTLZ2(n_obj := len(directions[0]) if isinstance(directions, list) else 3, n_obj + 4)
        self.budget: int = getattr(algorithm, "trial_budget", None) or max(1203, 8 * (algorithm.pop_size or 0) + 3)
        self.attributes_before, self.random_state_before = self.attributes(), global_random_state()

    @cached_property
    def baseline(self) -> Watched:
        """The plain run with the seed 1."""
        return self.watched()

    @cached_property
    def by_ask_and_tell(self) -> Result:
        """The same run, driven from outside."""
        run = Run(self.problem, self.algorithm, evaluations=self.budget, seed=1)
        while not run.done:
            run.tell(self.problem.evaluate(run.ask()))
        return run.result()

    @cached_property
    def front(self) -> Floats:
        return np.asarray(self.problem.pareto_front(1000))

    def solve(self, problem: Problem | None = None, algorithm: Algorithm | None = None, **options: Any) -> Result:
        options = {"evaluations": self.budget, "seed": 1} | options
        return minimize(problem or self.problem, algorithm or self.algorithm, **options)

    def watched(self, **options: Any) -> Watched:
        batches: list[Floats] = []
        generations: list[tuple[Floats, int]] = []

        def noted(X: Floats) -> Floats:
            batches.append(X.copy())
            return self.problem.evaluate(X)

        def count(run: Run) -> None:
            generations.append((run.population.X, run._algorithm.pop_size))

        return Watched(self.solve(self.altered(noted), callback=count, **options), batches, generations)

    def altered(self, function: Callable[[Floats], Any], **shape: Any) -> Problem:
        """A problem with the same variables, whose batches go to `function`."""
        own = self.problem
        return Problem.from_function(function, own.n_obj, own.lower, own.upper, vectorized=True, **shape)

    def typical_igd(self, problem: Problem, algorithm: Algorithm, units: Floats | float = 1.0) -> float:
        """The median of five long runs. It is dear, and needed only where two runs are not the very same."""
        runs = (self.solve(problem, algorithm, evaluations=5 * self.budget, seed=seed) for seed in range(5))
        return float(np.median([igd(result.F / units, self.front) for result in runs]))

    def attributes(self) -> str:
        """Those of the algorithm and of its classes, as text."""
        bases = type(self.algorithm).__mro__
        shared = [{name: value for name, value in vars(base).items() if not name.startswith("__")} for base in bases]
        return repr(plain([vars(self.algorithm), shared]))


def global_random_state() -> str:
    return repr(plain([np.random.get_state(), random.getstate()]))


def are_same(first: Result, second: Result) -> bool:
    a, b = (
        (r.population.X.tobytes(), r.population.F.tobytes(), r.history["evaluations"].tolist()) for r in (first, second)
    )
    return a == b
