import numpy as np

from moea.core import GeneticAlgorithm, Population
from moea.operators import (
    Bools,
    Floats,
    Ints,
    Sorter,
    distance_matrix,
    kernel,
    leading_fronts,
    normalize,
    unit_rows,
)


class VaEA(GeneticAlgorithm):
    """VaEA: the point at the widest angle to the survivors joins them, and a fitter point replaces one very near it.

    As in PlatEMO, the points nearest to the axes are found on the raw objectives, and a replaced point may return.
    """

    citation = "Xiang, Zhou, Li and Chen (2017), IEEE Transactions on Evolutionary Computation 21(1)"
    good_for = "Many objectives with a front of any shape, and no parameters"
    scale_free = True
    bytes_per_pair = 8

    sorter: Sorter = "auto"

    def survive(self, pool: Population, n: int) -> Ints:
        rows, fronts = leading_fronts(pool.F, n, self.sorter)  # S
        if len(rows) == n:
            return rows
        Y = normalize(pool.F[rows])
        fitness, is_accepted = Y.sum(axis=1), fronts < fronts.max()
        if not is_accepted.any():
            seeds = [*unit_rows(pool.F[rows]).argmax(axis=0), *fitness.argsort(kind="stable")[: Y.shape[1]]]
            is_accepted[list(dict.fromkeys(seeds))[:n]] = True
        # Chords between unit vectors stand for the angles. The threshold is σ = (π/2)/(N + 1).
        _fill_by_angle(distance_matrix(unit_rows(Y)), fitness, is_accepted, n, 2 * np.sin(np.pi / 4 / (n + 1)))
        return rows[is_accepted]


@kernel
def _fill_by_angle(chords: Floats, fitness: Floats, is_accepted: Bools, n: int, sigma: float) -> None:
    """`gaps` holds each point's chord to its `nearest` accepted one. It is found again if that one has `left`."""
    size = len(fitness)
    gaps, nearest, left = np.zeros(size), np.full(size, -1), -1
    for p in range(size):
        n -= is_accepted[p]
    for _ in range(n):
        for p in range(size):
            if nearest[p] == left and not is_accepted[p]:
                gaps[p] = np.inf
                for q in range(size):
                    if chords[p, q] < gaps[p] and is_accepted[q]:
                        gaps[p], nearest[p] = chords[p, q], q
        far, widest = -1, -1.0  # Maximum vector angle first
        for p in range(size):
            if gaps[p] > widest and not is_accepted[p]:
                far, widest = p, gaps[p]
        close = _accept(chords[far], far, is_accepted, gaps, nearest)
        left = -1
        if close >= 0 and gaps[close] < sigma and fitness[close] < fitness[nearest[close]]:  # Worse elimination
            left = nearest[close]
            _accept(chords[close], close, is_accepted, gaps, nearest)
            is_accepted[left], nearest[left] = False, left


@kernel
def _accept(chords: Floats, new: int, is_accepted: Bools, gaps: Floats, nearest: Ints) -> int:
    """Gives the waiting point that is now closest to an accepted one, or −1."""
    is_accepted[new], close, least = True, -1, np.inf
    for p in range(len(gaps)):
        if chords[p] < gaps[p]:
            gaps[p], nearest[p] = chords[p], new
        if gaps[p] < least and not is_accepted[p]:
            close, least = p, gaps[p]
    return close
