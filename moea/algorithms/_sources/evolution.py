"""The source that searches the whole space: IBEA, with a population of its own."""

import numpy as np

from moea.algorithms._front import FrontKeeper, fingerprints, new_rows, rescaled
from moea.algorithms._gauge import Gauge
from moea.algorithms._predictor import MOST_MODELLED_VARIABLES, Predictor, modelling
from moea.algorithms._sources.source import Source
from moea.algorithms.ibea import IBEA
from moea.core import Population
from moea.operators import DE, Floats, Ints, compressed, front_range, rank

# The least and the largest share of the scouts' children, and the least of either kind of variation.
_SCOUTING_SHARES, _LEAST_SHARE = (0.45, 0.9), 0.05
# The weight that the counts of children keep from one generation to the next.
_MEMORY = 0.8
_N_RECENT, _GENERATIONS_A_REVIEW = 80, 10
UNMARKED = 4


class RobustIBEA(IBEA):
    """IBEA on the leading fronts, with repeats demoted and far outliers on a logarithmic scale.

    So a few poor members cannot flatten the scale. Only its hooks are used.
    """

    def survive(self, pool: Population, n: int) -> Ints:
        fronts = rank(pool.F, duplicates="demote")
        leading = np.flatnonzero(fronts <= np.sort(fronts)[n - 1])
        scaled = compressed(rescaled(pool.F[leading], *front_range(pool.F[leading])))
        return leading[super().survive(Population(scaled[:, :0], scaled), n)]


class Evolution(Source):
    """Its children are shared between the crossover and differential evolution, by how many of each survive.

    Differential evolution follows valleys and constraints that lie across the axes. The population starts at random,
    since one that starts from a few good solutions loses its variety too soon.

    Attributes:
        scouts: With constraints, a second population that ignores them, as in CCMO. It shares all children with the
            members, and so carries the search across infeasible regions. It breeds more while more of its children
            survive, as they do where the members are held up on a constraint.
        recent: With equalities, the latest children. Every second child is moved to where models of these meet them.
        made: The recent children by their marks: of the members by crossover and by differences, and so of the scouts.
        survived: How many of those entered the population of their parents.
        pace: The hypervolume that the members have lately gained for each child, on their own scale.
    """

    def __init__(self, run: FrontKeeper, gauge: Gauge) -> None:
        super().__init__(run, gauge)
        self.ibea = RobustIBEA(pop_size=run.pop_size, crossover=run.crossover, mutation=run.mutation)
        self.ibea.attach(run.problem, run.rng)
        self.members = self.scouts = self.recent = self.reviewed = self.ibea.population
        self.made, self.survived = np.zeros((2, 2)), np.zeros((2, 2))
        self.pace, self.n_unreviewed, self.has_sampled = np.inf, 0, False

    def propose(self, run: FrontKeeper) -> tuple[Floats, Ints]:
        size = run.for_workers(run.pop_size)
        if not len(self.members) or (len(self.members) < run.pop_size and not self.has_sampled):
            X, self.has_sampled = run.sample(size), True
            return X, np.full(len(X), UNMARKED)
        rates = _survival_rates(self.survived.sum(axis=1), self.made.sum(axis=1))
        n_scouting = int(np.clip(rates[1] / rates.sum(), *_SCOUTING_SHARES) * size) if len(self.scouts) else 0
        parts = [*self.breed(0, self.members, size - n_scouting), *self.breed(1, self.scouts, n_scouting)]
        X, marks = np.vstack(parts), np.repeat(np.arange(4), [len(part) for part in parts])
        if len(self.recent) > 1:
            with modelling():
                X[::2] = Predictor(self.recent, X[:0], self.problem).projected(X[::2])
        new = new_rows(X, self.members.X)
        return X[new], marks[new]

    def breed(self, side: int, parents: Population, n: int) -> tuple[Floats, Floats]:
        """n children in all: those of the crossover, and those of differential evolution."""
        ibea, rng, rates = self.ibea, self.rng, _survival_rates(self.survived[side], self.made[side])
        n_differential = rng.binomial(n, _LEAST_SHARE + (1 - 2 * _LEAST_SHARE) * rates[1] / rates.sum())
        ibea.population, crossed, differential = parents, parents.X[:0], parents.X[:0]
        if n > n_differential:
            crossed = ibea.vary(parents[ibea.mate(parents, n - n_differential)])
        if n_differential:
            donors = rng.integers(len(parents), size=(2, n_differential))
            differential = ibea.offspring(np.vstack([ibea.mate(parents, n_differential), donors]), DE())
        return crossed, differential

    def learn(self, born: Population, marks: Ints) -> None:
        problem = self.problem
        if problem.n_eq and problem.n_var <= MOST_MODELLED_VARIABLES:
            self.recent = (self.recent + born)[-_N_RECENT:]
        born = Population(born.X, born.F, born.G)
        self.admit(born)
        if born.G.shape[1]:
            pool = self.scouts + born
            self.scouts = pool[self.ibea.survive(pool, min(len(pool), self.ibea.pop_size))]
        prints, memory = fingerprints(born.X), _MEMORY ** (len(born) / self.ibea.pop_size)
        is_kept = np.isin(prints, fingerprints(self.members.X))
        if len(self.scouts):
            is_kept = np.where(marks < 2, is_kept, np.isin(prints, fingerprints(self.scouts.X)))
        self.made = memory * self.made + np.bincount(marks, minlength=4)[:4].reshape(2, 2)
        self.survived = memory * self.survived + np.bincount(marks[is_kept], minlength=4)[:4].reshape(2, 2)
        self.n_unreviewed += len(born)
        if self.n_unreviewed >= _GENERATIONS_A_REVIEW * self.ibea.pop_size:
            self.review()

    def admit(self, newcomers: Population) -> None:
        """Let solutions compete with the members."""
        self.members = self.ibea.select(self.members + newcomers[new_rows(newcomers.X, self.members.X)])

    def review(self) -> None:
        """Measure the pace, against the members of the last review."""
        before, now = (members.F[members.best()] for members in (self.reviewed, self.members))
        self.pace = np.inf
        if len(before):
            gauge = Gauge(now.shape[1])
            gauge.follow(np.vstack([before, now]), self.members.F)
            self.pace = max(0.0, gauge.volume(now) - gauge.volume(before)) / self.n_unreviewed
        self.reviewed, self.n_unreviewed = self.members, 0


def _survival_rates(survived: Floats, made: Floats) -> Floats:
    """A kind of child that has not been made lately counts as surviving one time in ten."""
    return (survived + 0.005) / (made + 0.05)
