import math

import numpy as np

from moea.core import GeneticAlgorithm, Population
from moea.operators import Bools, Floats, Ints, distance_matrix, inlined, kernel


class SPEA2(GeneticAlgorithm):
    """SPEA2: fitness is the strength of a point's dominators, then density. A full front is thinned by distance.

    As in PlatEMO, the archive is the population. Distances are in the objectives' own units.
    """

    citation = "Zitzler, Laumanns and Thiele (2001), EUROGEN"
    good_for = "An even front at two or three objectives on one scale"
    best_first = True

    def survive(self, pool: Population, n: int) -> Ints:
        raw, distances = _raw_fitness(np.ascontiguousarray(pool.F.T)), distance_matrix(pool.F)
        is_kept = raw <= np.partition(raw, n - 1)[n - 1]
        kept = np.flatnonzero(_truncate(distances, is_kept, n) if raw[is_kept].max() == 0 else is_kept)
        # The density 1/(sigma + 2) only breaks ties, so sigma itself will do, at any scale.
        k = min(math.isqrt(len(pool)), len(pool) - 1)
        return kept[np.lexsort((-np.partition(distances[kept], k)[:, k], raw[kept]))][:n]


@kernel
def _raw_fitness(columns: Floats) -> Ints:
    n = columns.shape[1]
    raw, most, least = np.zeros(n, np.int64), np.empty(n), np.empty(n)
    for p in range(n):
        most[:], least[:] = -np.inf, np.inf
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(n):
                most[q], least[q] = max(most[q], columns[m, q] - own), min(least[q], columns[m, q] - own)
        strength = 0
        for q in range(n):
            strength += (least[q] >= 0) & (most[q] > 0)
        for q in range(n):
            raw[q] += strength * ((least[q] >= 0) & (most[q] > 0))
    return raw


@inlined
def _next_distance(distances: Floats, is_kept: Bools, p: int, after: float) -> tuple[float, int]:
    """The least distance above `after` from p to another kept point, and how many are at it."""
    least, count = np.inf, 0
    for q in range(len(is_kept)):
        if distances[p, q] <= least and distances[p, q] > after and is_kept[q] and q != p:
            least, count = distances[p, q], count + 1 if distances[p, q] == least else 1
    return least, count


@inlined
def _is_more_crowded(distances: Floats, is_kept: Bools, p: int, q: int) -> bool:
    """Whether p's ascending distances are lexicographically less than q's."""
    reached = -1.0
    while reached < np.inf and distances[p, q] > 0:
        (own, n_own), (other, n_other) = (
            _next_distance(distances, is_kept, p, reached),
            _next_distance(distances, is_kept, q, reached),
        )
        if own != other or n_own != n_other:
            return own < other or (own == other and n_own > n_other)
        reached = own
    return False


@kernel
def _truncate(distances: Floats, is_kept: Bools, n: int) -> Bools:
    gaps, removed = np.full(len(is_kept), np.inf), -1
    for _ in range(is_kept.sum() - n):
        worst, least = -1, np.inf
        for p in range(len(is_kept)):
            if is_kept[p] and (removed < 0 or distances[removed, p] == gaps[p]):
                gaps[p] = _next_distance(distances, is_kept, p, -1.0)[0]
            if (
                gaps[p] <= least
                and is_kept[p]
                and (worst < 0 or gaps[p] < least or _is_more_crowded(distances, is_kept, p, worst))
            ):
                worst, least = p, gaps[p]
        is_kept[worst], removed = False, worst
    return is_kept
