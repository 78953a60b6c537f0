"""`auto` for few points in four objectives and more, where comparing all pairs costs less than sorting each column."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.base.vector_math import trailing_zeros

_LANES = 16


@kernel
def rank_few(points: Floats, ranks: Ints) -> bool:
    """For distinct points in lexicographic order. Gives up, with False, if there are over 64 fronts.

    A pass takes four objectives, in whole vector registers. Rank r is held as r + 1 low bits: a maximum is then an OR.
    """
    n, n_obj = points.shape
    padded = (n + _LANES - 1) // _LANES * _LANES
    columns = np.zeros((n_obj + 3, padded))
    for i in range(n):
        for m in range(n_obj):
            columns[m, i] = points[i, m]
    levels, offers = np.zeros(padded, np.int64), np.empty(padded, np.int64)
    for i in range(n):
        size, best = (i + _LANES - 1) // _LANES * _LANES, 0
        for j in range(size):
            offers[j] = levels[j]
        for m in range(1, n_obj, 4):
            a, b, c, d, best = columns[m, i], columns[m + 1, i], columns[m + 2, i], columns[m + 3, i], 0
            for j in range(size):
                is_below = (columns[m, j] <= a) & (columns[m + 1, j] <= b)
                offers[j] &= -np.int64(is_below & (columns[m + 2, j] <= c) & (columns[m + 3, j] <= d))
                best |= offers[j]
            if best == 0:
                break
        if best < 0:
            return False
        levels[i], ranks[i] = best << 1 | 1, trailing_zeros(~best)
    return True
