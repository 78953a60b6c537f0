"""A source that improves one solution, a variable at a time."""

import numpy as np

from moea.algorithms._front import FrontKeeper
from moea.algorithms._gauge import Gauge
from moea.algorithms._sources.source import Source
from moea.core import Population
from moea.operators import Floats, Ints

_N_TRIALS, _PATIENCE = 24, 20
_N_JUMPS, _LEAST_JUMP = 8, 0.02


class CoordinateSearch(Source):
    """Each trial changes one variable of a centre. The changes that beat the centre together make the next centre.

    A step is small, or large, or as long as a recent large step that succeeded, since the local optima of one variable
    often lie as far apart as those of another. When it has long had no success, it starts again from the front.

    Attributes:
        best: The best solution of this search.
        centre: The decision vector that the trials change. It is evaluated with them, unless it is that of `best`.
        jumps: The lengths of the latest large steps that succeeded.
    """

    can_overlap = False

    def __init__(self, run: FrontKeeper, gauge: Gauge) -> None:
        super().__init__(run, gauge)
        self.best = self.at_centre = self.trials = run.population[:0]
        self.centre, self.jumps, self.n_idle = self.best.X, np.empty(0), _PATIENCE

    def is_ready(self, front: Population) -> bool:
        problem = self.problem  # No single variable can move without breaking an equality.
        return len(front) > 0 and len(problem.domain.numeric) > 0 and not problem.n_eq

    def propose(self, run: FrontKeeper) -> tuple[Floats, Ints]:
        rng, n = self.rng, run.for_workers(_N_TRIALS)
        merged = self.review()
        if self.n_idle >= _PATIENCE:
            leader = self.gauge.neighbourhoods(run.population.F, 1, 1, rng)[0] if len(run.population) > 1 else [0]
            self.best, merged, self.n_idle = run.population[leader], None, 0
        self.centre = self.best.X if merged is None else merged
        self.at_centre, self.trials = self.best if merged is None else self.best[:0], self.best[:0]
        lengths = [10 ** rng.uniform(-3.5, -1, n), rng.uniform(0, 0.5, n)]
        lengths.append(rng.choice(self.jumps if len(self.jumps) else lengths[1], n))
        steps = np.choose(rng.choice(3, n, p=[0.3, 0.3, 0.4]), lengths) * rng.choice([-1, 1], n)
        is_centre = (np.arange(n) == 0) & (merged is not None)
        points = np.tile(self.units(self.centre), (n, 1))
        points[np.arange(n), np.resize(rng.permutation(points.shape[1]), n)] += steps * ~is_centre
        return self.moved(self.centre, points), is_centre.astype(np.int64)

    def learn(self, born: Population, marks: Ints) -> None:
        born = Population(born.X, born.F, born.G)
        self.at_centre, self.trials = self.at_centre + born[marks == 1], self.trials + born[marks == 0]

    def review(self) -> Floats | None:
        """Take the best of the last answers. If several changes succeeded, give the centre with all of them."""
        self.n_idle += 1
        if not len(self.at_centre):
            return None
        wins = self.trials[self.trials.dominates(self.at_centre[np.zeros(len(self.trials), np.int64)])]
        lengths = abs(self.units(wins.X) - self.units(self.centre)).max(axis=1)
        self.jumps = np.append(self.jumps, lengths[lengths > _LEAST_JUMP])[-_N_JUMPS:]
        is_astray, rivals = self.best.dominates(self.at_centre)[0], self.at_centre + wins
        for row in range(len(rivals)):
            if rivals[row].dominates(self.best)[0]:
                self.best, self.n_idle = rivals[row], 0
        if len(wins) < 2 or is_astray:
            return None
        points = centre = self.units(self.centre)
        for point in self.units(wins.X):
            points = np.where(point != centre, point, points)
        return self.moved(self.centre, points)
