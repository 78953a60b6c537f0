"""The evolutionary algorithm that `Auto` uses when evaluations are plentiful."""

import numpy as np

from moea.algorithms._front import new_rows
from moea.algorithms.ibea import IBEA
from moea.core import Generation, Population
from moea.operators import DE, Ints, compressed, front_range, rank

_DIFFERENTIAL_SHARE = 0.2


class RobustIBEA(IBEA):
    """IBEA with two changes that make it safer on an unknown problem.

    It sees only the leading fronts, with repeats demoted and far outliers on a logarithmic scale, so that a few poor
    members cannot flatten the scale. And a fifth of the children come from differential evolution, which follows
    valleys and constraints that lie across the axes. A child that repeats a member is not evaluated.
    """

    def step(self) -> Generation:
        members, n = self.population, int(_DIFFERENTIAL_SHARE * self.pop_size)
        X = self.vary(members[self.mate(members, self.pop_size - n)])
        if n:
            mates = np.vstack([self.mate(members, n), self.rng.integers(len(members), size=(2, n))])
            X = np.vstack([X, self.offspring(mates, DE(CR=0.9))])
        self.population = self.select(members + (yield X[new_rows(X, members.X)]))

    def absorb(self, population: Population) -> None:
        self.population = self.select(self.population + self.best_newcomers(population))

    def survive(self, pool: Population, n: int) -> Ints:
        fronts = rank(pool.F, duplicates="demote")
        leading = np.flatnonzero(fronts <= np.sort(fronts)[n - 1])
        ideal, ranges = front_range(pool.F[leading])
        with np.errstate(over="ignore"):
            scaled = compressed((pool.F[leading] - ideal) / ranges)
        return leading[super().survive(Population(scaled[:, :0], scaled), n)]
