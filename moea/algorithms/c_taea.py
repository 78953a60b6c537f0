import numpy as np

from moea.algorithms.regions import AngularRegions
from moea.core import Generation, Population
from moea.operators import (
    Bools,
    Floats,
    Ints,
    Sorter,
    column_bounds,
    crowding_survival,
    decompose,
    first_occurrences,
    inlined,
    kernel,
    leading_fronts,
    non_dominated,
    normalize,
    rank,
    vary,
)


class CTAEA(AngularRegions):
    """C-TAEA: a convergence archive that seeks feasibility, and a diversity archive that fills the regions it leaves.

    The result is the convergence archive. The steps are PlatEMO's, in which a Tchebycheff score is measured from the
    minimum of the points that are compared. Unlike there, duplicates count as the closest pair, and do not pile up.
    """

    citation = "Li, Chen, Fu and Yao (2019), IEEE Transactions on Evolutionary Computation 23(2)"
    good_for = "Constraints that block the way to the front, also at many objectives"

    sorter: Sorter = "auto"

    def start(self) -> Generation:
        yield from super().start()
        self.population = self.converged(self.population)  # CA
        self.diverse = self.diversified(self.population)  # DA

    def step(self) -> Generation:
        parents = self.population + self.diverse
        groups = parents.X[self.mate(parents)]
        children = yield vary(groups, self.pop_size, self.problem.domain, self.crossover, self.mutation, self.rng)
        self.population = self.converged(self.population + children)
        self.diverse = self.diversified(self.diverse + children)

    def absorb(self, population: Population) -> None:
        """Each archive takes the solutions that are best by its own rule."""
        self.population = self.converged(self.population + self.best_newcomers(population))
        pool = self.diverse + population[crowding_survival(population.F, 2 * self.pop_size)]
        self.diverse = self.diversified(pool[first_occurrences(pool.X)])

    def mate(self, both: Population) -> Ints:
        """Restricted mating: the parents of each child, as a column of indices into CA + DA."""
        n, in_front = len(self.population), non_dominated(both.F, self.sorter)
        rho = len(non_dominated(self.population.F, self.sorter)) / n
        from_ca = self.rng.random((self.crossover.n_parents, self.pop_size)) < rho
        from_ca[0] = (in_front < n).sum() > (in_front >= n).sum()
        first, size = np.where(from_ca, 0, n).ravel(), np.where(from_ca, n, len(both) - n).ravel()
        a, b, fresh = first + (self.rng.random((3, len(size))) * size).astype(np.int64)
        winners = np.where(both[b].dominates(both[a]), b, a)
        return np.where(both.feasible[winners], winners, fresh).reshape(from_ca.shape)

    def converged(self, pool: Population) -> Population:
        """The update of CA."""
        F = self.normalized(pool) - self.scaled(self.origin(pool))
        feasible, infeasible = np.flatnonzero(pool.feasible), np.flatnonzero(~pool.feasible)
        if len(feasible) < self.pop_size and len(infeasible):
            F, violation = F[infeasible], pool.violation[infeasible]
            scores = ((F - F.min(axis=0)) / self.divisors(decompose(F, self.weights).subspace)).max(axis=1)
            order = np.lexsort((violation, rank(np.column_stack([violation, scores]), self.sorter)))
            return pool[np.concatenate([feasible, infeasible[order]])[: self.pop_size]]
        rows = feasible[leading_fronts(F[feasible], self.pop_size, self.sorter)[0]]  # S
        F = F[rows]
        divisors = self.divisors(decompose(F, self.weights).subspace)
        while len(rows) > self.pop_size:
            regions = decompose(normalize(F), self.weights).subspace
            kept = _thin(F, column_bounds(F), divisors, regions, np.bincount(regions), len(rows) - self.pop_size)
            rows, F, divisors = rows[kept], F[kept], divisors[kept]
        return pool[rows]

    def diversified(self, pool: Population) -> Population:
        """The update of DA: in round k, a region with c members of CA takes up to k − c more points."""
        origin, n_regions = self.origin(pool), len(self.weights)
        F = self.scaled(pool.F - origin)
        regions = decompose(F, self.weights).subspace
        taken = decompose(self.scaled(self.population.F - origin), self.weights).subspace
        starts = np.concatenate([[0], np.bincount(regions, minlength=n_regions).cumsum()])
        queue, counts = regions.argsort(kind="stable"), np.bincount(taken, minlength=n_regions)
        return pool[_fill_rounds(F, self.divisors(regions), queue, starts, counts, min(self.pop_size, len(pool)))]

    def divisors(self, regions: Ints) -> Floats:
        """The weights w of these regions, for the score max (f − z)/w."""
        return np.maximum(self.weights[regions], 1e-6)


@inlined
def _score_within(F: Floats, divisors: Floats, rows: Ints, scores: Floats) -> None:
    """max (f − z)/w for each of the rows, where z is their minimum."""
    for p in rows:
        scores[p] = 0.0
    for m in range(F.shape[1]):
        z = np.inf
        for p in rows:
            z = min(z, F[p, m])
        for p in rows:
            scores[p] = max(scores[p], (F[p, m] - z) / divisors[p, m])


@kernel
def _thin(F: Floats, bounds: Floats, divisors: Floats, regions: Ints, counts: Ints, n_surplus: int) -> Bools:
    """Remove the worse of the closest pair in the fullest region. Stop early if that changes the scaling."""
    n, n_obj = F.shape
    is_kept, nearest, rows = np.full(n, True), np.full(n, -1), np.empty(n, np.int64)
    gaps, scores = np.empty(n), np.empty(n)
    for _ in range(n_surplus):
        region, size, least = 0, 0, np.inf
        for k in range(len(counts)):
            region = k if counts[k] > counts[region] else region
        for p in range(n):
            rows[size] = p
            size += is_kept[p] & (regions[p] == region)
        for p in rows[:size]:
            if nearest[p] < 0 or not is_kept[nearest[p]]:
                gaps[p] = np.inf
                for q in rows[:size]:
                    square = 0.0
                    for m in range(n_obj):
                        square += (F[p, m] - F[q, m]) ** 2
                    if square < gaps[p] and q != p:
                        gaps[p], nearest[p] = square, q
            least = min(least, gaps[p])
        n_closest = 0
        for p in rows[:size]:
            rows[n_closest] = p
            n_closest += gaps[p] == least
        _score_within(F, divisors, rows[:n_closest], scores)
        worst = rows[0]
        for p in rows[:n_closest]:
            worst = p if scores[p] > scores[worst] else worst
        is_kept[worst] = False
        counts[region] -= 1
        for m in range(n_obj):
            for bound in (bounds[0, m], bounds[1, m]):
                if F[worst, m] == bound:
                    is_held = False
                    for p in range(n):
                        is_held |= is_kept[p] & (F[p, m] == bound)
                    if not is_held:
                        return is_kept
    return is_kept


@kernel
def _fill_rounds(F: Floats, divisors: Floats, queue: Ints, starts: Ints, counts: Ints, n: int) -> Ints:
    """`queue` lists the points by region, from `starts`. The taken ones move to the head of their region's part."""
    picks, heads, scores, n_picked, k = np.empty(n, np.int64), starts.copy(), np.empty(len(F)), 0, 0
    while n_picked < n:
        k += 1
        for region in range(len(counts)):
            for _ in range(min(k - counts[region], starts[region + 1] - heads[region], n - n_picked)):
                rows, best = queue[heads[region] : starts[region + 1]], 0
                _score_within(F, divisors, rows, scores)
                for place in range(len(rows)):
                    p, q = rows[place], rows[best]
                    # Only a tie in the score could let a dominated point win.
                    wins_tie = scores[p] == scores[q]
                    for m in range(F.shape[1]):
                        wins_tie &= F[p, m] <= F[q, m]
                    best = place if scores[p] < scores[q] or wins_tie else best
                picks[n_picked], rows[best] = rows[best], rows[0]
                heads[region] += 1
                n_picked += 1
    return picks
