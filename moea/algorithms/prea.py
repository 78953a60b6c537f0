import numpy as np

from moea.core import Generation, GeneticAlgorithm, Normalizing, Population, Selecting
from moea.operators import Bools, Floats, Ints, Probability, distance_matrix, inlined, kernel

_OFFSET = 1e-6


class PREA(Normalizing, Selecting, GeneticAlgorithm):
    """PREA: a ratio indicator marks out a promising region, and parallel distances thin it out.

    The offset that keeps the ratios finite is 1e-6 of the objectives' typical size, where PlatEMO has 1e-6 itself.
    """

    citation = "Yuan, Liu, Gu, Zhang and He (2021), IEEE Transactions on Evolutionary Computation 25(1)"
    good_for = "Many objectives, with a front of any shape"
    can_overlap = True
    bytes_per_pair = 16
    tolerated_ratio = 100  # Only the offset depends on the units.

    neighbour_mating: Probability = 0.7
    """The probability that a member's mate is the one closest to it by the indicator, rather than a random one."""

    def step(self) -> Generation:
        self.normalized(self.population)
        members = np.arange(self.pop_size) % len(self.population)
        closest = ratio_indicator(self.shifted(self.population.F)).argmin(axis=1)[members]
        mates = self.rng.integers(len(self.population), size=(self.crossover.n_parents, self.pop_size))
        mates[1:2] = np.where(self.rng.random(self.pop_size) < self.neighbour_mating, closest, mates[1:2])
        mates[0] = members
        children = yield self.offspring(mates)
        self.population = self.select(self.population + children)

    def survive(self, pool: Population, n: int) -> Ints:
        self.normalized(pool)
        Y = self.shifted(pool.F)
        indicator = ratio_indicator(Y)  # I^r
        fitness = indicator.min(axis=1)  # Fit(x) = min_y I^r(x | y), below 0 if x is dominated
        is_candidate = fitness >= 0
        if is_candidate.sum() <= n:
            return (-fitness).argsort(kind="stable")[:n]
        corner = Y[_drop_least_fit(indicator, is_candidate.copy(), n)].max(axis=0)  # f^max, of the promising region
        is_promising = is_candidate & (corner >= Y).all(axis=1)
        scaled = Y / corner
        parallel_distances = distance_matrix(scaled - scaled.mean(axis=1, keepdims=True))
        return np.flatnonzero(_thin_out(indicator, parallel_distances, is_promising, n))

    def shifted(self, F: Floats) -> Floats:
        """The objectives, translated so that all are positive."""
        Y = self.scaled(F - np.minimum(self.ideal, F.min(axis=0)))
        return Y + _OFFSET * (np.median(Y.max(axis=1)) or Y.max() or 1.0)


def ratio_indicator(Y: Floats) -> Floats:
    """I[p, q] for positive Y: by how much q is worse than p, negative if q dominates p. The diagonal is infinite."""
    return _ratio_indicator(np.ascontiguousarray(Y.T))


@kernel
def _ratio_indicator(columns: Floats) -> Floats:
    """Products with reciprocals stand in for the slow divisions, except where their rounding could decide a choice."""
    (n_obj, n), last = columns.shape, len(columns) - 1
    indicator = np.empty((n, n))
    for p in range(n):
        row = indicator[p]
        for m in range(0, n_obj, 4):
            a, b, c, d = columns[m], columns[min(m + 1, last)], columns[min(m + 2, last)], columns[min(m + 3, last)]
            w, x, y, z = 1 / a[p], 1 / b[p], 1 / c[p], 1 / d[p]
            for q in range(n):
                most = max(max(a[q] * w, b[q] * x), max(c[q] * y, d[q] * z)) - 1
                row[q] = max(row[q], most) + 0.0 if m else most  # The zero avoids a slow masked store.
        row[p] = least = np.inf
        for q in range(n):
            least = min(least, row[q])
        doubtful = max(least, 0.0) * (1 + 1e-9) + 1e-6
        for q in range(n):
            if not doubtful < row[q] < np.inf and q != p:
                least, most = np.inf, 0.0
                for m in range(n_obj):
                    least, most = min(least, columns[m, q] / columns[m, p]), max(most, columns[m, q] / columns[m, p])
                row[q] = most - 1 if most > 1 else 1 - 1 / least
    return indicator


@inlined
def _least_kept(values: Floats, is_kept: Bools, skipped: int) -> int:
    """The first kept index, other than `skipped`, of the least value. A vectorised test passes over most blocks."""
    best, least = -1, np.inf
    for start in range(0, len(values), 32):
        block, flags, n_less = values[start : start + 32], is_kept[start : start + 32], 0
        for k in range(len(block)):
            n_less += (block[k] < least) & flags[k]
        for k in range(len(block) if n_less or best < 0 else 0):
            if (block[k] < least or best < 0) and flags[k] and start + k != skipped:
                best, least = start + k, block[k]
    return best


@inlined
def _least_of_rows(matrix: Floats, is_kept: Bools, removed: int, partners: Ints, values: Floats) -> None:
    """Bring each kept row's least entry up to date, where the partner that gave it has just been removed."""
    for p in range(len(matrix)):
        if partners[p] == removed and is_kept[p]:
            partners[p] = _least_kept(matrix[p], is_kept, p)
            values[p] = matrix[p, partners[p]]


@kernel
def _drop_least_fit(indicator: Floats, is_kept: Bools, n: int) -> Bools:
    rivals, fitness, removed = np.full(len(is_kept), -1), np.empty(len(is_kept)), -1
    for _ in range(is_kept.sum() - n):
        _least_of_rows(indicator, is_kept, removed, rivals, fitness)
        removed = _least_kept(fitness, is_kept, len(is_kept))
        is_kept[removed] = False
    return is_kept


@kernel
def _thin_out(indicator: Floats, distances: Floats, is_kept: Bools, n: int) -> Bools:
    """Remove the less fit of the closest pair until n are left."""
    nearest, gaps, removed = np.full(len(is_kept), -1), np.empty(len(is_kept)), -1
    for _ in range(is_kept.sum() - n):
        _least_of_rows(distances, is_kept, removed, nearest, gaps)
        p = _least_kept(gaps, is_kept, len(is_kept))
        q = nearest[p]
        is_less_fit = (
            indicator[p, _least_kept(indicator[p], is_kept, p)] < indicator[q, _least_kept(indicator[q], is_kept, q)]
        )
        removed = p if is_less_fit else q
        is_kept[removed] = False
    return is_kept
