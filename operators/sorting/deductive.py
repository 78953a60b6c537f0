"""Deductive sort."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import DOMINATED, DOMINATES, Counts, compare


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Deductive sort (McClymont and Keedwell, 2012): skips the points that are already known to be dominated."""
    return _sort(F, counts)


@kernel
def _sort(F: Floats, counts: Counts) -> Ints:
    # A point is marked as dominated by raising its rank past the front being built.
    ranks = np.zeros(len(F), np.int64)
    unranked, n_unranked = np.arange(len(F)), len(F)
    level = 0
    while n_unranked:
        n_marked = 0
        for k in range(n_unranked):
            point = unranked[k]
            if ranks[point] == level:
                for other in unranked[k + 1 : n_unranked]:
                    if ranks[other] == level:
                        relation = compare(F, point, other, counts)
                        if relation == DOMINATES:
                            ranks[other] += 1
                        elif relation == DOMINATED:
                            ranks[point] += 1
                            break
            if ranks[point] > level:
                unranked[n_marked] = point
                n_marked += 1
        n_unranked = n_marked
        level += 1
    return ranks
