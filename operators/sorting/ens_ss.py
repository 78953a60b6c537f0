"""The efficient non-dominated sort with sequential search."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import Counts
from moea.operators.sorting.ens import END, front_dominates
from moea.operators.sorting.ordering import lexicographic_order


def sort(F: Floats, counts: Counts = None) -> Ints:
    """ENS-SS (Zhang, Tian, Cheng and Jin, 2015): in sorted order, each point tries the fronts one after another."""
    return _sort(F, lexicographic_order(F), counts)


@kernel
def _sort(F: Floats, order: Ints, counts: Counts) -> Ints:
    ranks, newest, older = np.zeros(len(F), np.int64), np.full(len(F), END), np.full(len(F), END)
    for point in order:
        level = 0
        while front_dominates(F, newest[level], older, point, counts):
            level += 1
        ranks[point], older[point], newest[level] = level, newest[level], point
    return ranks
