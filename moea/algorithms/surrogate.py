from typing import ClassVar, Literal

import numpy as np

from moea.algorithms._front import FrontKeeper, new_rows
from moea.algorithms._predictor import Predictor, modelling, smoothed
from moea.algorithms.ibea import IBEA
from moea.core import Generation, Population
from moea.operators import (
    Count,
    Floats,
    Ints,
    PopulationSize,
    farthest_points,
    first_occurrences,
    greedy_hypervolume,
    nearest_distances,
    rank,
    representatives,
    uniform_sampling,
    unit_coordinates,
)

_SEARCHED, _BRED, _RANDOM = range(3)
# The places of a batch take turns: where each finds its candidates, and what it chooses one by.
_TURNS = [(_SEARCHED, "volume"), (_SEARCHED, "epsilon"), (_BRED, "volume"), (_SEARCHED, "distance")]
_SEARCH_SIZE, _SEARCH_GENERATIONS, _N_PARENTS, _N_BRED = 60, 12, 10, 100
_REFERENCE, _N_RAYS, _LEAST_GAP = 1.2, 512, 1e-4
_MOST_TRIED, _MOST_FAILED = 5000, 100


class Surrogate(FrontKeeper):
    """For costly evaluations: it searches models of the problem, and evaluates only the solutions that promise most.

    After a Latin hypercube, each generation fits a radial basis model to each objective and constraint, and runs IBEA
    on the models. Of every four solutions that it then evaluates, three come from that search: the one with the
    largest predicted gain in hypervolume, the one with the largest gain in the epsilon indicator, and the one that is
    farthest from all known solutions. The fourth is the most promising child of the best known solutions, which keeps
    the search going where the models are poor. The result is the front of all the evaluations.

    Attributes:
        known: The evaluated solutions that the models are fitted to.
        tried: The decision vectors of the latest evaluations, which are not asked for again.
        failed: Those of the latest failures.

    Examples:
        >>> import moea
        >>> moea.minimize(moea.get_problem("re21"), moea.Surrogate(), evaluations=28, seed=1).evaluations
        28
    """

    citation = "This project"
    good_for = "Costly evaluations, with a budget of tens or hundreds"
    can_overlap = True
    trial_budget: ClassVar[int] = 43

    pop_size: PopulationSize = 20
    """The size of the first sample. It is rounded up to a multiple of the workers."""
    sampling: Literal["uniform", "latin-hypercube"] = "latin-hypercube"
    """How the first sample is drawn."""
    batch_size: Count | None = None
    """The evaluations of a generation. By default it grows from 4 to 40, and is rounded up to fill the workers."""
    model_size: PopulationSize = 250
    """The most solutions that a model is fitted to: the best, the latest, and an even spread of the others."""

    def setup(self) -> None:
        self.known, self.n_evaluated = self.population, 0
        self.tried = self.failed = self.population.X

    def start(self) -> Generation:
        given = self.sample(0)
        X = np.vstack([given, self.sample(self.for_workers(max(0, self.pop_size - len(given))))])
        yield from self.evaluate(X[first_occurrences(X)])

    def step(self) -> Generation:
        n = self.n_wanted or self.batch_size or self.for_workers(min(4 * (1 + self.n_evaluated // 100), 40))
        with modelling():
            X = self.propose(n)
        yield from self.evaluate(X)

    def evaluate(self, X: Floats) -> Generation:
        """Have X evaluated, and learn from the answers and from the failures."""
        failed = self.failed
        self.absorb_failures(X)  # If the very first batch fails as a whole, the run does not come back here.
        born = yield X
        self.failed = np.vstack([failed, self.failures_among(X, born)])[-_MOST_FAILED:]
        self.n_evaluated += len(X)
        self.absorb(born)

    def absorb(self, population: Population) -> None:
        self.keep(population)
        self.tried = _latest(self.tried, population.X, _MOST_TRIED)
        pool = self.known + self._with_sides(population)
        self.known = pool = pool if self.problem._is_noisy else pool[first_occurrences(pool.X)]
        if len(pool) > self.model_size:
            third = -(-self.model_size // 3)
            first = np.union1d(_leaders(pool, third), np.arange(len(pool))[-third:])
            points = unit_coordinates(pool.X, self.problem.domain)
            self.known = pool[np.sort(farthest_points(points, self.model_size, first))]

    def absorb_failures(self, X: Floats) -> None:
        self.tried, self.failed = _latest(self.tried, X, _MOST_TRIED), _latest(self.failed, X, _MOST_FAILED)

    def propose(self, n: int) -> Floats:
        """Up to `n` solutions to evaluate. They are fewer only if the search finds no others that are new."""
        domain, known, best = self.problem.domain, self.known, self.population
        if is_noisy := self.problem._is_noisy and len(known) > 0:
            known = smoothed(known, self.problem)
            best = known[known.best()]
        anywhere = uniform_sampling(domain, max(_SEARCH_SIZE, 2 * n), self.rng)
        fresh = new_rows(anywhere, np.vstack([self.tried, self.in_flight]))
        if is_noisy and not len(fresh):  # Replicates are all that is left to learn from.
            return known.X[self.rng.choice(_leaders(known, max(_N_PARENTS, len(best))), n)]
        if len(known) < 2 or not len(fresh):  # There is too little to model, or almost nothing left to try.
            return anywhere[fresh[:n]]
        predictor = Predictor(known, self.failed, self.problem)
        searched = self.search(predictor, np.vstack([known.X[_leaders(known, _SEARCH_SIZE // 2)], anywhere]), n)
        parents = _leaders(known, max(_N_PARENTS, len(known.best())))
        bred = predictor.projected(self.vary(known[self.rng.choice(parents, max(_N_BRED, 2 * n))]))
        X = np.vstack([searched, bred, anywhere])
        sources = np.repeat([_SEARCHED, _BRED, _RANDOM], [len(searched), len(bred), len(anywhere)])
        pool = predictor(domain.legal(self.problem.repair(X.copy())) if self.problem.repairs else X)
        front = predictor.scaled(best.F[best.feasible])
        if len(self.in_flight):
            front = np.vstack([front, predictor(self.in_flight).F])
        return X[self.choose(pool, sources, front, n)]

    def search(self, predictor: Predictor, X: Floats, n: int) -> Floats:
        """The last members and children of IBEA on the models, from the first members X."""
        ibea = IBEA(pop_size=max(_SEARCH_SIZE, n), crossover=self.crossover, mutation=self.mutation)
        ibea.attach(self.problem, self.rng)
        members = ibea.select(predictor(predictor.projected(X)))
        for _ in range(_SEARCH_GENERATIONS):
            children = predictor(predictor.projected(ibea.vary(members[ibea.mate(members, ibea.pop_size)])))
            members = ibea.select(members + children)
        return np.vstack([members.X, children.X])

    def choose(self, pool: Population, sources: Ints, front: Floats, n: int) -> list[int]:
        """The batch, from predicted candidates. Each choice counts as known for those after it."""
        points = unit_coordinates(pool.X, self.problem.domain)
        gaps = nearest_distances(points, unit_coordinates(np.vstack([self.tried, self.in_flight]), self.problem.domain))
        chosen: list[int] = []
        while len(chosen) < n and (is_new := gaps > _LEAST_GAP).any():
            source, aim = _TURNS[(self.n_evaluated + len(chosen)) % len(_TURNS)]
            is_own = is_new & (sources == source)
            rivals = np.flatnonzero(is_own if is_own.any() else is_new)
            rivals = rivals[pool.violation[rivals] == pool.violation[rivals].min()]
            pick = rivals[gaps[rivals].argmax() if aim == "distance" else _most_promising(pool.F[rivals], front, aim)]
            chosen.append(pick)
            front = np.vstack([front, pool.F[pick]])
            gaps = np.minimum(gaps, np.linalg.norm(points - points[pick], axis=1))
        return chosen


def _most_promising(F: Floats, front: Floats, aim: str) -> int:
    """The row that adds the most volume to the front, or else the one that is farthest from being dominated by it."""
    if aim == "volume" and len(best := greedy_hypervolume(_REFERENCE - F, 1, _REFERENCE - front, _N_RAYS)):
        return int(best[0])
    if not len(front):
        return int(F.sum(axis=1).argmin())
    return int(np.argmax([(front - row).max(axis=1).min() for row in F]))


def _leaders(pool: Population, n: int) -> Ints:
    """The best n members, by front. If the first front has more, those that stand for it best."""
    fronts = rank(pool.F, violation=pool.violation)
    first = np.flatnonzero(fronts == 0)
    return first[representatives(pool.F[first], n)] if len(first) > n else fronts.argsort(kind="stable")[:n]


def _latest(old: Floats, new: Floats, n: int) -> Floats:
    rows = np.vstack([old, new])
    return rows[first_occurrences(rows)[-n:]]
