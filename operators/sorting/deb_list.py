"""Deb's sorter in its O(N)-space form."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import DOMINATED, DOMINATES, Counts, compare


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Deb's list sort, as Fang et al. (2008) measure it: each point meets the front built so far. O(MN²) a front."""
    return _sort(F, counts)


@kernel
def _sort(F: Floats, counts: Counts) -> Ints:
    ranks = np.empty(len(F), np.int64)
    remaining, n_remaining = np.arange(len(F)), len(F)
    front, displaced = np.empty(len(F), np.int64), np.empty(len(F), np.int64)
    level = 0
    while n_remaining:
        n_front = n_rejected = n_displaced = 0
        for point in remaining[:n_remaining]:
            n_kept = 0
            for member in front[:n_front]:
                relation = compare(F, point, member, counts)
                if relation == DOMINATED:  # Then it has displaced no member: its dominator would dominate that one.
                    remaining[n_rejected] = point
                    n_rejected += 1
                    break
                if relation == DOMINATES:
                    displaced[n_displaced] = member
                    n_displaced += 1
                else:
                    front[n_kept] = member
                    n_kept += 1
            else:
                front[n_kept] = point
                n_front = n_kept + 1
        for member in front[:n_front]:
            ranks[member] = level
        for k in range(n_displaced):
            remaining[n_rejected + k] = displaced[k]
        n_remaining = n_rejected + n_displaced
        level += 1
    return ranks
