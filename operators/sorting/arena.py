"""Arena's principle."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.sorting.comparison import DOMINATED, DOMINATES, Counts, compare


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Arena's principle (Tang, Cai and Zheng, 2008): a host meets all candidates and yields to one that beats it."""
    return _sort(F, counts)


@kernel
def _sort(F: Floats, counts: Counts) -> Ints:
    ranks = np.full(len(F), -1)
    candidates = np.empty(len(F), np.int64)
    level, n_ranked = 0, 0
    while n_ranked < len(F):
        n_candidates = 0
        for point in range(len(F)):
            candidates[n_candidates] = point
            n_candidates += ranks[point] < 0
        while n_candidates:
            host, n_candidates = _round(F, candidates[:n_candidates], counts)
            ranks[host] = level
            n_ranked += 1
        level += 1
    return ranks


@kernel
def _round(F: Floats, candidates: Ints, counts: Counts) -> tuple[int, int]:
    """The last host, and how many candidates wait, at the start of the list, for the next round."""
    host = candidates[0]
    n_waiting = n_unmet = 0
    for point in candidates[1:]:
        relation = compare(F, host, point, counts)
        if relation == DOMINATED:
            host, n_unmet = point, n_waiting
        elif relation != DOMINATES:
            candidates[n_waiting] = point
            n_waiting += 1
    n_kept = 0
    for k in range(n_waiting):
        if k >= n_unmet or compare(F, host, candidates[k], counts) != DOMINATES:
            candidates[n_kept] = candidates[k]
            n_kept += 1
    return host, n_kept
