"""Sources that fill in and polish the front, from solutions that lie side by side on it."""

from typing import ClassVar

import numpy as np

from moea.algorithms._front import FrontKeeper
from moea.algorithms._sources.source import Source
from moea.core import Population
from moea.operators import Floats, Ints


class _Neighbours(Source):
    """Each child comes from the solutions that lead along a random ray, so a wide gap in the front is hit often."""

    n_neighbours: ClassVar[int]

    def is_ready(self, front: Population) -> bool:
        return len(front) > 1 and len(self.problem.domain.numeric) > 0

    def propose(self, run: FrontKeeper) -> tuple[Floats, Ints]:
        n = run.for_workers(4 * (run.pop_size // 8 or 1))
        X = run.population.X[self.gauge.neighbourhoods(run.population.F, n, self.n_neighbours, run.rng)]
        points = self.units(X)
        return self.moved(X[:, 0], points[:, 0] + self.steps(points, run.rng)), np.zeros(n, np.int64)

    def steps(self, points: Floats, rng: np.random.Generator) -> Floats:
        """A step from the first point of each group. `points` has the shape (groups, neighbours, coordinates)."""
        raise NotImplementedError


class Between(_Neighbours):
    """Points on the line through two neighbours: between them, or a little beyond."""

    n_neighbours = 6

    def steps(self, points: Floats, rng: np.random.Generator) -> Floats:
        n, size, _ = points.shape
        return rng.uniform(-0.25, 1.25, (n, 1)) * (points[np.arange(n), rng.integers(1, size, n)] - points[:, 0])


class Differences(_Neighbours):
    """Random sums of the differences among neighbours. They shrink, and line up with the front, as it converges."""

    n_neighbours = 20

    def steps(self, points: Floats, rng: np.random.Generator) -> Floats:
        n, size, _ = points.shape
        weights = rng.standard_normal((n, size)) * rng.uniform(0.2, 2, (n, 1)) / np.sqrt(size)
        return np.einsum("ik,ikd->id", weights, points - points.mean(axis=1, keepdims=True))
