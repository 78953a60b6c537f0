import math
from typing import Literal

import numpy as np

from moea.core import Generation, Population, Selecting
from moea.operators import (
    Bools,
    Floats,
    Ints,
    Sorter,
    distance_matrix,
    kernel,
    non_dominated,
    normalize,
    rank,
    tournament,
    truncate,
    unit_rows,
)


class BiCo(Selecting):
    """BiCo: the population nears the front from the feasible side, and an archive of infeasible points from the other.

    The selections are PlatEMO's. The default mating is the paper's, as PlatEMO's prefers the larger violation at first,
    and later takes an order of the angles for their ranks.

    Attributes:
        archive: At most `pop_size` infeasible solutions that none dominates in the objectives and the violation.
    """

    citation = "Liu, Wang and Tang (2022), IEEE Transactions on Cybernetics 52(10)"
    good_for = "Fronts that lie on the boundary of the feasible region"
    handles_constraints = scale_free = True
    bytes_per_pair = 18

    mating: Literal["published", "platemo"] = "published"
    """Whose mating selection to follow."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        self.archive = self.population  # A

    def step(self) -> Generation:
        both = self.population + self.archive
        children = yield self.vary(both[self.mate(both)])
        self.population = self.select(self.population + children)

    def mate(self, both: Population) -> Ints:
        """Restricted mating in P + A. With a full archive, a member of each competes, by violation or by angle."""
        n, n_members, is_published = self.pop_size, len(self.population), self.mating == "published"
        if len(self.archive) < n:
            return (
                self.rng.integers(len(both), size=n)
                if is_published
                else tournament(n, self.rng, -both.violation[:n_members])
            )
        chords = np.sort(distance_matrix(unit_rows(normalize(both.F) + 1e-10)))  # They order the angles.
        crowding = -chords[:, math.isqrt(n)] if is_published else np.lexsort(chords.T[::-1])  # −AD
        by_violation = np.arange(n) < n / 2 if is_published else np.arange(n) % 2 == 0
        own, kept = self.rng.integers(n_members, size=n), self.rng.integers(n_members, len(both), size=n)
        wins = np.where(by_violation, both.violation[own] < both.violation[kept], crowding[own] < crowding[kept])
        return np.where(wins, own, kept)

    def select(self, pool: Population) -> Population:
        """Renew the archive, and keep the best fronts by constrained dominance. The last is cut as in SPEA2."""
        self.archive = self.archived(pool + self.archive)
        n = min(self.pop_size, len(pool))
        fronts = rank(pool.F, self.sorter, enough=n, violation=pool.violation)
        critical = np.partition(fronts, n - 1)[n - 1]
        is_kept, last = fronts < critical, np.flatnonzero(fronts == critical)
        is_kept[last[truncate(distance_matrix(normalize(pool.F)[last]), n - int(is_kept.sum()))]] = True
        return pool[is_kept]

    def archived(self, pool: Population) -> Population:
        """The infeasible front in (f, CV). Of the two at the smallest angle from the nadir, the more violating goes."""
        if pool.feasible.all():
            return pool[:0]
        front = pool[non_dominated(np.column_stack([pool.F, pool.violation]), self.sorter)]
        front = front[~front.feasible]
        if len(front) <= self.pop_size:
            return front
        chords = distance_matrix(unit_rows(normalize(-front.F)))  # (z^max − f)/(z^max − z^min)
        return front[_without_nearest(chords, front.violation, self.rng.random(len(front) - self.pop_size) < 0.5)]


@kernel
def _without_nearest(distances: Floats, violation: Floats, coins: Bools) -> Bools:
    """Who is left after a removal for each of the coins, which settle ties. Each point remembers its nearest."""
    n, removed = len(distances), -1
    is_kept, nearest, gaps = np.full(n, True), np.full(n, removed), np.empty(n)
    for coin in coins:
        p = -1
        for i in range(n):
            if is_kept[i] and nearest[i] == removed:
                gaps[i] = np.inf
                for j in range(n):
                    if distances[i, j] < gaps[i] and is_kept[j] and j != i:
                        nearest[i], gaps[i] = j, distances[i, j]
            if is_kept[i] and (p < 0 or gaps[i] < gaps[p]):
                p = i
        q = nearest[p]
        removed = p if violation[p] > violation[q] or (violation[p] == violation[q] and coin) else q
        is_kept[removed] = False
    return is_kept
