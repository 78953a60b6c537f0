"""The efficient non-dominated sort with binary search."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import Counts
from moea.operators.sorting.ens import END, front_dominates
from moea.operators.sorting.ordering import lexicographic_order


def sort(F: Floats, counts: Counts = None) -> Ints:
    """ENS-BS (Zhang, Tian, Cheng and Jin, 2015): in sorted order, each point finds its front by bisection."""
    return _sort(F, lexicographic_order(F), counts)


@kernel
def _sort(F: Floats, order: Ints, counts: Counts) -> Ints:
    ranks, newest, older = np.zeros(len(F), np.int64), np.full(len(F), END), np.full(len(F), END)
    n_fronts = 0
    for point in order:
        low, high = 0, n_fronts
        while low < high:
            middle = (low + high) // 2
            if front_dominates(F, newest[middle], older, point, counts):
                low = middle + 1
            else:
                high = middle
        ranks[point], older[point], newest[low] = low, newest[low], point
        n_fronts = max(n_fronts, low + 1)
    return ranks
