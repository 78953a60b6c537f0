"""Hierarchical non-dominated sorting."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import Counts, dominates_later
from moea.operators.sorting.ordering import lexicographic_order


def sort(F: Floats, counts: Counts = None) -> Ints:
    """HNDS (Bao, Xu, Goodman and Cao, 2017): in sorted order, each new member of a front strikes out what it beats."""
    order = lexicographic_order(F)
    return _sort(F[order], order, counts)


@kernel
def _sort(F: Floats, order: Ints, counts: Counts) -> Ints:
    ranks = np.full(len(F), -1)
    remaining, n_remaining = np.arange(len(F)), len(F)
    level = 0
    while n_remaining:
        staying, n_staying = remaining[:n_remaining].copy(), n_remaining
        while n_staying:
            first, others = staying[0], staying[1:n_staying]
            ranks[order[first]] = level
            n_staying = 0
            for point in others:
                staying[n_staying] = point
                n_staying += not dominates_later(F, first, point, counts)
        candidates, n_remaining = remaining[:n_remaining], 0
        for point in candidates:
            remaining[n_remaining] = point
            n_remaining += ranks[order[point]] < 0
        level += 1
    return ranks
