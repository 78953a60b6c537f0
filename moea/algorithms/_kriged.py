"""What ParEGO and K-RVEA share."""

from typing import ClassVar, Literal

import numpy as np

from moea.algorithms._front import FrontKeeper
from moea.core import Generation, Population, ReferenceDirections
from moea.operators import (
    Bools,
    Floats,
    Kriging,
    PopulationSize,
    first_occurrences,
    nearest_distances,
    uniform_sampling,
    unit_coordinates,
)

_LEAST_GAP, _MOST_FOR_STEP_FIT, _N_RANDOM = 1e-6, 15, 100


class KrigedSearch(ReferenceDirections, FrontKeeper):
    """A Latin hypercube, and then whatever `propose` expects most of. The result is the front of all evaluations.

    Attributes:
        known: The evaluated solutions that the models draw on.
        tried: Every decision vector that was asked for or given.
        failed: Those whose evaluation failed.
    """

    needs_budget = True
    variable_types = frozenset({"real", "integer"})
    trial_budget: ClassVar[int] = 23
    first_theta: ClassVar[float]
    max_theta: ClassVar[float] = 100

    sampling: Literal["uniform", "latin-hypercube"] = "latin-hypercube"
    """How the first sample is drawn."""
    first_sample: PopulationSize | None = None
    """The size of the first sample. By default it is 11 D − 1 for D variables, but at most half of the budget."""
    fit: Literal["gradient", "step"] = "gradient"
    """How the Kriging models are fitted. `step` is PlatEMO's way; above 15 variables `gradient` takes its place."""

    def setup(self) -> None:
        super().setup()
        self.n_modelled = max(self.first_sample or 0, 11 * self.problem.n_var - 1)  # N_I
        self.known, self.thetas = self.population, dict[str, Floats]()
        self.tried = self.failed = self.population.X

    def start(self) -> Generation:
        X = self.sample(self.first_sample or max(2, int(min(self.n_modelled, self.max_evaluations / 2))))
        yield from self.evaluate(X[first_occurrences(X)])

    def step(self) -> Generation:
        X = self.propose() if len(self.known) > 1 else self.tried[:0]
        if not len(X):
            X = uniform_sampling(self.problem.domain, _N_RANDOM, self.rng)
            X = X[[self.are_open(X).argmax()]]
        yield from self.evaluate(X)

    def evaluate(self, X: Floats) -> Generation:
        """Have X evaluated, and learn from the answers and from the failures."""
        self.tried = np.vstack([self.tried, X])
        born = yield X
        self.failed = np.vstack([self.failed, self.failures_among(X, born)])
        self.absorb(born)

    def absorb(self, population: Population) -> None:
        self.keep(population)
        self.tried, pool = np.vstack([self.tried, population.X]), self.known + population
        self.tried, self.known = self.tried[first_occurrences(self.tried)], pool[first_occurrences(pool.X)]

    def absorb_failures(self, X: Floats) -> None:
        self.tried, self.failed = np.vstack([self.tried, X]), np.vstack([self.failed, X])

    def propose(self) -> Floats:
        """The solutions to evaluate next. If there are none, a random one is."""
        raise NotImplementedError

    def points(self, X: Floats) -> Floats:
        """X in the unit cube."""
        return unit_coordinates(X, self.problem.domain)

    def are_open(self, X: Floats) -> Bools:
        """Which rows of X may be evaluated: not a tried one, and not one whose nearest tried point has failed.

        The models learn nothing from a failure, so they would otherwise lead to the same place again and again.
        """
        points = self.points(X)
        gaps = nearest_distances(points, self.points(self.tried))
        return (gaps > _LEAST_GAP * np.sqrt(X.shape[1])) & (gaps < nearest_distances(points, self.points(self.failed)))

    def models(self, name: str, X: Floats, values: Floats) -> list[Kriging]:
        """A model of each column of `values`. Its fit starts where the last one of that `name` ended."""
        fit, models = self.fit if X.shape[1] <= _MOST_FOR_STEP_FIT else "gradient", []
        for j, column in enumerate(values.T):
            largest = np.abs(column[np.isfinite(column)]).max(initial=0) or 1  # A constraint may be infinite.
            theta = self.thetas.get(f"{name}{j}", self.first_theta)
            models.append(Kriging(self.points(X), column.clip(-largest, largest), 0, 1, theta, fit, self.max_theta))
            self.thetas[f"{name}{j}"] = models[-1].theta
        return models
