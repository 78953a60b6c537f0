"""`auto` for few points in four objectives and more, where comparing all pairs costs less than sorting each column."""

import numpy as np

from moea.operators.support.arrays import Floats, Ints
from moea.operators.support.kernels import kernel

_LANES = 16


@kernel
def rank_few(points: Floats) -> Ints:
    """For distinct points in lexicographic order. A pass takes three objectives, in whole vector registers."""
    n, n_obj = points.shape
    padded = (n + _LANES - 1) // _LANES * _LANES
    columns = np.zeros((n_obj + 2, padded))
    for i in range(n):
        for m in range(n_obj):
            columns[m, i] = points[i, m]
    above, offers = np.zeros(padded, np.int64), np.empty(padded, np.int64)  # A ranked point's rank, plus 1.
    for i in range(n):
        size, best = (i + _LANES - 1) // _LANES * _LANES, 0
        for j in range(size):
            offers[j] = above[j]
        for m in range(1, n_obj, 3):
            a, b, c, best = columns[m, i], columns[m + 1, i], columns[m + 2, i], 0
            for j in range(size):
                offers[j] &= -np.int64((columns[m, j] <= a) & (columns[m + 1, j] <= b) & (columns[m + 2, j] <= c))
                best = max(best, offers[j])
            if best == 0:
                break
        above[i] = best + 1
    for i in range(n):
        above[i] -= 1
    return above[:n]
