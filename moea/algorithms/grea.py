from collections.abc import Iterable

import numpy as np

from moea.core import GeneticAlgorithm, Population
from moea.operators import (
    Bools,
    Count,
    Floats,
    Ints,
    Sorter,
    inlined,
    kernel,
    leading_fronts,
    normalize,
    require_memory,
)

_PICKED = 1 << 62
_DIVISIONS = {2: 45, 3: 15, 4: 10, 5: 9, 6: 9, 7: 8, 8: 8, 9: 10}


class GrEA(GeneticAlgorithm):
    """GrEA: a grid over the objectives ranks the critical front, and each pick punishes its neighbours.

    As in the paper, the mates of a pair win their tournaments independently; PlatEMO groups them by how they won.
    """

    citation = "Yang, Li, Liu and Zheng (2013), IEEE Transactions on Evolutionary Computation 17(5)"
    good_for = "Many objectives with an irregular front, given time to tune the grid"
    scale_free = True

    divisions: Count | None = None
    """The cells along each objective. Results are sensitive to it; the default depends on the number of objectives."""
    sorter: Sorter = "auto"

    def mate(self, population: Population, n: int) -> Ints:
        cells, _ = grid(population.F, self.n_cells())  # G
        a, b = self.rng.integers(len(population), size=(2, n))
        a_beats, b_beats = (_dominates(population.F, *pair) | _dominates(cells, *pair) for pair in ((a, b), (b, a)))
        crowding, violation = _grid_crowding(np.ascontiguousarray(cells.T)), population.violation  # GCD
        b_wins = b_beats | (~a_beats & (crowding[b] < crowding[a]))
        return np.where(np.where(violation[a] == violation[b], b_wins, violation[b] < violation[a]), b, a)

    def survive(self, pool: Population, n: int) -> Ints:
        rows, fronts = leading_fronts(pool.F, n, self.sorter)
        accepted, critical = rows[fronts < fronts.max()], rows[fronts == fronts.max()]
        cells, corner_distances = grid(pool.F[critical], self.n_cells())  # G and GCPD, on the critical front alone
        require_memory(4 * len(critical) ** 2, f"GrEA on {len(critical)} points", "use a smaller population")
        picks = _pick(np.ascontiguousarray(cells.T), corner_distances, n - len(accepted))
        return np.concatenate([accepted, critical[picks]])

    def n_cells(self) -> int:
        """div, the number of cells along each objective."""
        return self.divisions or _DIVISIONS.get(self.problem.n_obj, 12)

    def final_notices(self) -> Iterable[str]:
        """Suggest `divisions` where the default grid is much too fine for the population."""
        yield from super().final_notices()
        # The members then have no neighbours, nothing is punished, and they gather where the grid rank is least.
        fitting = max(2, round(self.n_cells() * (self.pop_size / 100) ** (1 / max(1, self.problem.n_obj - 1))))
        if self.divisions is None and self.problem.n_obj > 1 and fitting <= 0.8 * self.n_cells():
            yield (
                f"GrEA's default grid suits about 100 members: with {self.pop_size} members and {self.n_cells()} "
                f"divisions, part of the front may be missing. Try `divisions: {fitting}`."
            )


def grid(F: Floats, divisions: int) -> tuple[Ints, Floats]:
    """Each point's cell, and its distance from that cell's best corner. The grid overhangs by half a division."""
    scaled = normalize(F)
    places = (scaled + 0.5 / divisions) * (divisions**2 / (divisions + 1)) * scaled.any(axis=0)
    cells = places.astype(np.int64)
    return cells, np.linalg.norm(places - cells, axis=1)


def _dominates(points: Floats | Ints, a: Ints, b: Ints) -> Bools:
    return np.all(points[a] <= points[b], axis=1) & np.any(points[a] < points[b], axis=1)


@inlined
def _grid_differences(cells: Ints, q: int, differences: Ints) -> None:
    """GD(p, q) = Σ_k |G_k(p) − G_k(q)|, for every p."""
    differences[:] = 0
    for m in range(len(cells)):
        own = cells[m, q]
        for p in range(len(differences)):
            differences[p] += abs(cells[m, p] - own)


@kernel
def _grid_crowding(cells: Ints) -> Ints:
    """GCD(p) = Σ_q max(0, M − GD(p, q)), plus the same M for every point. Each column of `cells` is a point."""
    n_obj, n = cells.shape
    crowding, differences = np.zeros(n, np.int64), np.empty(n, np.int64)
    for q in range(n):
        _grid_differences(cells, q, differences)
        for p in range(n):
            crowding[p] += max(0, n_obj - differences[p])
    return crowding


@kernel
def _pick(cells: Ints, corner_distances: Floats, n_wanted: int) -> Ints:
    """The paper's environmental selection: Findout_best, GCD_calculation and GR_adjustment, once for each pick."""
    n_obj, n = cells.shape
    sums, differences = cells.sum(axis=0), np.empty(n, np.int64)  # GR = Σ_k G_k, and GD
    nearness, is_behind = np.empty((n, n), np.int16), np.empty((n, n), np.int16)
    for q in range(n):
        _grid_differences(cells, q, differences)
        for p in range(n):
            nearness[q, p] = max(0, n_obj - differences[p])  # M − GD(p, q), above 0 for p in N(q)
            # p is in q's cell, or grid-dominated by q, exactly when their difference is all in the sums.
            is_behind[q, p] = -1 if differences[p] == sums[p] - sums[q] else 0

    ranks, crowding, punishments = sums.copy(), np.zeros(n, np.int64), np.empty(n, np.int16)  # GR, GCD, PD
    picks = np.empty(n_wanted, np.int64)
    for turn in range(n_wanted):
        # Findout_best: q has the least GR, then the least GCD, then the least GCPD.
        q, least = 0, (_PICKED, 0, 0.0)
        for p in range(n):
            if ranks[p] <= least[0] and (ranks[p], crowding[p], corner_distances[p]) < least:
                q, least = p, (ranks[p], crowding[p], corner_distances[p])
        picks[turn], ranks[q], punishments[:] = q, _PICKED + 1, 0
        for s in range(n):
            # s in NGD(q) ∩ N(q) gets PD(s) = M − GD(s, q) and passes it on to GD(s), unless its PD is as large already.
            own = nearness[q, s]
            if own > punishments[s] and not is_behind[q, s] and ranks[s] < _PICKED:
                for p in range(n):
                    punishments[p] = max(punishments[p], is_behind[s, p] & own)
        for p in range(n):
            crowding[p] += nearness[q, p]  # GCD_calculation
            # GR_adjustment: M + 2 for p in E(q), which shares q's cell; M for p in GD(q); PD(p) for the others.
            punishment = np.int64(punishments[p])
            ranks[p] += n_obj + 2 * (nearness[q, p] == n_obj) if is_behind[q, p] else punishment
    return picks
