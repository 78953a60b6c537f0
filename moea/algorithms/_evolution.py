"""The evolutionary algorithm that `Auto` uses when evaluations are plentiful."""

import numpy as np

from moea.algorithms._front import new_rows
from moea.algorithms._predictor import MOST_MODELLED_VARIABLES, Predictor, modelling
from moea.algorithms.ibea import IBEA
from moea.core import Generation, Population, Selecting
from moea.operators import DE, Ints, compressed, front_range, rank

_DIFFERENTIAL_SHARE, _SCOUTING_SHARE = 0.2, 0.3
_N_RECENT = 80


class RobustIBEA(Selecting, IBEA):
    """IBEA with a few changes that make it safer on an unknown problem.

    It sees only the leading fronts, with repeats demoted and far outliers on a logarithmic scale, so that a few poor
    members cannot flatten the scale. And a fifth of the children come from differential evolution, which follows
    valleys and constraints that lie across the axes. A child that repeats a member is not evaluated.

    Attributes:
        scouts: With constraints, a second population that ignores them, as in CCMO. It shares all children with the
            first, and so carries the search across infeasible regions.
        recent: With equalities, the latest children. Every second child is moved to where models of these meet them.
    """

    def setup(self) -> None:
        self.scouts = self.recent = self.population

    def step(self) -> Generation:
        members = self.population
        n_scouting = int(_SCOUTING_SHARE * self.pop_size) if members.G.shape[1] else 0
        n_differential = int(_DIFFERENTIAL_SHARE * self.pop_size)
        X = self.vary(members[self.mate(members, self.pop_size - n_differential - n_scouting)])
        if n_differential:
            others = self.rng.integers(len(members), size=(2, n_differential))
            X = np.vstack([X, self.offspring(np.vstack([self.mate(members, n_differential), others]), DE(CR=0.9))])
        scouts = self.scouts or members
        if n_scouting:
            X = np.vstack([X, self.vary(scouts[self.mate(scouts, n_scouting)])])
        if len(self.recent) > 1:
            with modelling():
                X[::2] = Predictor(self.recent, X[:0], self.problem).projected(X[::2])
        children = yield X[new_rows(X, members.X)]
        self.learn(children)

    def absorb(self, population: Population) -> None:
        if self.n_wanted is None:
            super().absorb(population)
        else:
            self.learn(population)

    def learn(self, children: Population) -> None:
        if self.problem.n_eq and self.problem.n_var <= MOST_MODELLED_VARIABLES:
            self.recent = (self.recent + children)[-_N_RECENT:]
        if children.G.shape[1] and len(children):
            pool = (self.scouts or self.population) + children
            self.scouts = pool[self.survive(pool, min(len(pool), self.pop_size))]
        self.population = self.select(self.population + children)

    def survive(self, pool: Population, n: int) -> Ints:
        fronts = rank(pool.F, duplicates="demote")
        leading = np.flatnonzero(fronts <= np.sort(fronts)[n - 1])
        ideal, ranges = front_range(pool.F[leading])
        with np.errstate(over="ignore"):
            scaled = compressed((pool.F[leading] - ideal) / ranges)
        return leading[super().survive(Population(scaled[:, :0], scaled), n)]
