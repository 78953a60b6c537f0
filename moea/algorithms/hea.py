import numpy as np

from moea.core import Batch, Generation, Population, ReferenceDirections, Selecting
from moea.operators import Floats, Ints, NonNegative, decompose, first_occurrences, kernel, normalize


class HEA(Selecting, ReferenceDirections):
    """HEA: points with a poor trade-off are dropped, each direction keeps its nearest, and the best fill the rest.

    The steps are PlatEMO's, so the population holds its best members twice. Each member carries its hyper-dominance
    `degree` in `Population.data`. With constraints, feasible solutions go first.
    """

    citation = "Liu, Han, Ling, Han and Jiang (2023), Swarm and Evolutionary Computation 83, 101411"
    good_for = "Many objectives with many local fronts, or with points that are hard to dominate"
    handles_constraints = needs_budget = scale_free = True
    exact_survivors = False

    tolerance: NonNegative = 0.05
    """T_max: the least degree that a survivor needs at the end of the run. It rises from 0."""

    def start(self) -> Generation:
        yield from super().start()
        members = self.population
        members.data["degree"] = 0.0
        self.nadir: Floats | None = members.F[members.feasible].max(axis=0) if members.feasible.any() else None

    def step(self) -> Generation:
        children = yield Batch(self.vary(self.population[self.mate(self.population)]), degree=0.0)
        self.population = self.select(children + self.population)

    def mate(self, members: Population) -> Ints:
        """Each member is a parent, unless a random one is less violating or has a larger degree, and stands in."""
        own, rivals = self.rng.permutation(len(members)), self.rng.integers(len(members), size=len(members))
        violation, h = members.violation, members.data["degree"]
        loses = np.where(violation[rivals] == violation[own], h[rivals] > h[own], violation[rivals] < violation[own])
        return np.where(loses, rivals, own)

    def select(self, pool: Population) -> Population:
        """The survivors among the feasible points, and then the least violating."""
        n_feasible = int(pool.feasible.sum())
        others = pool[pool.violation.argsort(kind="stable")[n_feasible : self.pop_size]]
        return self.survivors(pool[pool.feasible], min(n_feasible, self.pop_size)) + others if n_feasible else others

    def survivors(self, pool: Population, n: int) -> Population:
        """The point of A at the smallest angle to each direction, and then A by falling degree."""
        nadir = pool.F.max(axis=0) if self.nadir is None else self.nadir
        pool.data["degree"] = h = _degrees(np.ascontiguousarray(normalize(pool.F, self.ideal, nadir).T))
        least = self.tolerance * max(0, self.progress - 2 * self.pop_size / self.max_evaluations)  # T
        distinct = first_occurrences(pool.F)
        A = pool[distinct[h[distinct] >= min(least, h.max())]]
        self.nadir = A.F.max(axis=0)
        marked = np.unique(decompose(self.weights, normalize(A.F, self.ideal, self.nadir)).subspace)
        order = np.concatenate([marked, (-A.data["degree"]).argsort(kind="stable")])[:n]
        kept = A[np.pad(order, (0, n - len(order)))]
        kept.data["degree"][len(order) :] = -np.inf
        return kept


@kernel
def _degrees(columns: Floats) -> Floats:
    """h(p): the least ratio of p's largest gain to its largest loss, over the q that beat p in some objective."""
    n = columns.shape[1]
    degrees, gain, loss = np.full(n, np.inf), np.empty(n), np.empty(n)
    for q in range(n):
        for p in range(n):
            gain[p] = loss[p] = -np.inf
        for m in range(len(columns)):
            rival = columns[m, q]
            for p in range(n):
                gap = rival - columns[m, p]
                gain[p], loss[p] = max(gain[p], gap) + 0.0, max(loss[p], -gap) + 0.0  # Zeros avoid masked stores.
        for p in range(n):
            degrees[p] = min(degrees[p], gain[p] / loss[p] if loss[p] > 0 else np.inf) + 0.0
    return degrees
