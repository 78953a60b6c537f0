from typing import Annotated

import numpy as np
from pydantic import Field

from moea.core import Algorithm, Batch, Generation, Population
from moea.operators import (
    Bools,
    Floats,
    Ints,
    Sorter,
    column_bounds,
    distance_matrix,
    kernel,
    rank,
    tournament,
)


class KnEA(Algorithm):
    """KnEA: knee points, which bulge most towards the origin within their neighbourhoods, mate and survive first.

    The steps are PlatEMO's: tournaments compare front numbers, and the last knee found in a front loses its mark.
    An objective that goes negative is measured from its least value.
    """

    citation = "Zhang, Tian and Jin (2015), IEEE Transactions on Evolutionary Computation 19(6)"
    good_for = "Many objectives, with a preference for the knees of the front"
    handles_constraints = scale_free = True
    bytes_per_pair = 4

    knee_share: Annotated[float, Field(gt=0, lt=1)] = 0.5
    """T, the wanted share of knees in a front. Results depend on it: the paper tunes it from 0.1 to 0.6."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        self.adaptation: dict[int, tuple[float, float]] = {}  # For each front number, r and t

    def start(self) -> Generation:
        yield from super().start()
        members = self.population
        members.data.update(front=rank(members.F, self.sorter, violation=members.violation))
        members.data["knee"] = False

    def step(self) -> Generation:
        children = yield Batch(self.vary(self.population[self.mate(self.population)]), front=0, knee=False)
        self.population = self.select(self.population + children)

    def absorb(self, population: Population) -> None:
        """The newcomers compete with the members, as children do."""
        if len(newcomers := self.best_newcomers(population)):
            self.population = self.select(self.population + newcomers)

    def mate(self, members: Population) -> Ints:
        """Tournaments by front, then knees first, then by the weighted distance to the three nearest members."""
        nearest = np.sort(distance_matrix(members.F))[:, 1:4]
        spread = (nearest * [3, 2, 1][: nearest.shape[1]]).sum(axis=1)
        return tournament(self.pop_size, self.rng, members.data["front"], ~members.data["knee"], -spread)

    def select(self, pool: Population) -> Population:
        """Whole fronts while they fit. The critical front gives its knees, then its other points, by falling height."""
        n, n_obj = min(self.pop_size, len(pool)), pool.F.shape[1]
        fronts = rank(pool.F, self.sorter, enough=n, violation=pool.violation)
        is_knee, heights = np.ones(len(pool), dtype=bool), np.zeros(len(pool))
        critical = np.partition(fronts, n - 1)[n - 1]
        for k in np.flatnonzero(np.bincount(fronts)[: critical + 1] > n_obj).tolist():
            rows = np.flatnonzero(fronts == k)
            heights[rows], is_knee[rows] = self.knees(pool.F[rows], k)
        pool.data.update(front=fronts, knee=is_knee)
        ties = np.where(is_knee, -1, 1) * np.arange(len(pool))
        return pool[np.sort(np.lexsort((ties, -heights, ~is_knee, fronts))[:n])]

    def knees(self, F: Floats, k: int) -> tuple[Floats, Bools]:
        """The heights of the points of front k, and which are knees. The neighbourhood r shrinks while t is below T."""
        r, t = self.adaptation.get(k, (1.0, self.knee_share))
        r = min(1.0, r * float(np.exp(-(1 - t / self.knee_share) / F.shape[1])))
        least, most = column_bounds(F)
        heights = _heights((F - np.minimum(least, 0)) / np.where(most > least, most - least, 1))
        is_knee = _cover(np.ascontiguousarray(F.T), r * (most - least), (-heights).argsort(kind="stable"))
        self.adaptation[k] = r, (int(is_knee.sum()) + 1) / len(F)
        return heights, is_knee


def _heights(F: Floats) -> Floats:
    """The distance below the plane through the points of the largest values, up to a factor. The ranges of F are 1."""
    extremes: list[int] = []
    for column in F.T.copy():
        column[extremes] = -np.inf
        extremes.append(int(column.argmax()))
    normal, _, matrix_rank, _ = np.linalg.lstsq(F[extremes], np.ones(len(extremes)), rcond=1e-12)
    if matrix_rank < len(extremes):
        return -F.sum(axis=1)
    heights = 1 - F @ normal
    heights[extremes] = 0
    return heights


@kernel
def _cover(columns: Floats, reach: Floats, order: Ints) -> Bools:
    """In that order, a point that no knee covers becomes a knee. The last one found is not marked."""
    n, last = len(order), 0
    is_knee, is_covered, beyond = np.full(n, False), np.full(n, False), np.zeros(n)
    for p in order:
        if not is_covered[p]:
            is_knee[p], last = True, p
            for m in range(len(columns)):
                own, most = columns[m, p], reach[m]
                for q in range(n):
                    beyond[q] = max(beyond[q], abs(columns[m, q] - own) - most) + 0.0  # It avoids a masked store.
            for q in range(n):
                is_covered[q], beyond[q] = is_covered[q] | (beyond[q] <= 0), 0.0
    is_knee[last] = False
    return is_knee
