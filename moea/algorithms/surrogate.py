from typing import ClassVar, Literal

import numpy as np

from moea.algorithms._front import FrontKeeper, leaders, new_rows
from moea.algorithms._predictor import Predictor, modelling, smoothed
from moea.algorithms._zoom import Zoom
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
        self.n_initial = len(self._known)  # Earlier results join these later, and cost nothing.

    def start(self) -> Generation:
        given = self.sample(0)
        initial, earlier = np.vsplit(given, [self.n_initial])
        n = len(earlier) + self.for_workers(len(initial) + max(0, self.pop_size - len(given)))
        X = np.vstack([earlier, initial, self.sample(n - len(given))])
        if len(first_occurrences(self.repaired(X))) < n:
            X = np.vstack([X, uniform_sampling(self.problem.domain, 20 * n, self.rng)])
            X = X[first_occurrences(self.repaired(X))[:n]]
        yield from self.in_rounds(X, len(earlier))

    def step(self) -> Generation:
        hundreds = int(self.n_evaluated * max(1, self.problem.n_var / 100)) // 100  # Large models are slow to fit.
        n = self.n_wanted or self.batch_size or self.for_workers(min(4 * (1 + hundreds), 40))
        with modelling():
            X = self.propose(n)
        yield from self.evaluate(X) if self.n_wanted or self.batch_size else self.in_rounds(X)

    def in_rounds(self, X: Floats, n_free: int = 0) -> Generation:
        """Ask for no more at a time than can be evaluated at once, not counting the first `n_free` rows."""
        size = self.parallel_evaluations
        for part in np.vsplit(X, range(n_free + size, len(X), size) if size > 1 else []):
            yield from self.evaluate(part)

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
            first = np.union1d(leaders(pool, third), np.arange(len(pool))[-third:])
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
        if len(fresh := new_rows(anywhere, taken := np.vstack([self.tried, self.in_flight]))) < n:
            spare = uniform_sampling(domain, 20 * n, self.rng)
            anywhere = np.vstack([spare[new_rows(spare, taken)[:n]], anywhere])
            fresh = new_rows(anywhere, taken)
        if is_noisy and not len(fresh):  # Replicates are all that is left to learn from.
            return known.X[self.rng.choice(leaders(known, max(_N_PARENTS, len(best))), n)]
        if len(known) < 2 or not len(fresh):  # There is too little to model, or almost nothing left to try.
            return anywhere[fresh[:n]]
        zoom = self.zoom(known)
        known = known[zoom.holds(known.X)]
        known.X = zoom.stretched(known.X)
        predictor = Predictor(known, zoom.stretched(self.failed[zoom.holds(self.failed)]), self.problem)
        searched = self.search(predictor, np.vstack([known.X[leaders(known, _SEARCH_SIZE // 2)], anywhere]), n)
        parents = leaders(known, max(_N_PARENTS, len(known.best())))
        bred = predictor.projected(self.vary(known[self.rng.choice(parents, max(_N_BRED, 2 * n))]))
        X = zoom.shrunk(np.vstack([searched, bred, anywhere]))
        sources = np.repeat([_SEARCHED, _BRED, _RANDOM], [len(searched), len(bred), len(anywhere)])
        front = predictor.scaled(best.F[best.feasible])
        if (is_near := zoom.holds(self.in_flight)).any():
            front = np.vstack([front, predictor(zoom.stretched(self.in_flight[is_near])).F])
        chosen = self.choose(predictor(zoom.stretched(self.repaired(X))), sources, front, zoom.stretched(taken), n)
        X = np.vstack([X[chosen], anywhere[fresh]])  # A box may hold too few whole numbers that are new.
        return X[new_rows(self.repaired(X), taken)[:n]]

    def zoom(self, known: Population) -> Zoom:
        """Half of the time, a box around the best solutions. Otherwise one solution, which magnifies nothing."""
        domain = self.problem.domain
        n_best = max(_N_PARENTS, 2 * len(domain.numeric), len(known.best()))
        zoom = Zoom(domain, known.X[leaders(known, n_best)])
        is_used = len(known) > n_best and zoom.is_narrow.any() and self.rng.random() < 0.5
        return zoom if is_used else Zoom(domain, known.X[:1])

    def search(self, predictor: Predictor, X: Floats, n: int) -> Floats:
        """The last members and children of IBEA on the models, from the first members X."""
        ibea = IBEA(pop_size=max(_SEARCH_SIZE, n), crossover=self.crossover, mutation=self.mutation)
        ibea.attach(self.problem, self.rng)
        members = ibea.select(predictor(predictor.projected(X)))
        for _ in range(_SEARCH_GENERATIONS):
            children = predictor(predictor.projected(ibea.vary(members[ibea.mate(members, ibea.pop_size)])))
            members = ibea.select(members + children)
        return np.vstack([members.X, children.X])

    def choose(self, pool: Population, sources: Ints, front: Floats, taken: Floats, n: int) -> list[int]:
        """The batch, from predicted candidates, away from the solutions `taken`. Each choice counts for the next."""
        points = unit_coordinates(pool.X, self.problem.domain)
        gaps = nearest_distances(points, unit_coordinates(taken, self.problem.domain))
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


def _latest(old: Floats, new: Floats, n: int) -> Floats:
    rows = np.vstack([old, new])
    return rows[first_occurrences(rows)[-n:]]
