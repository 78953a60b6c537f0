"""Crowding distance, and NSGA-II's survival."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.sorting.ordering import counting_order, dense_ranks
from moea.operators.sorting.ranking import Sorter, rank


def crowding_distance(F: ArrayLike, fronts: Ints | None = None) -> Floats:
    """Each row's crowding distance within its front (Deb et al., 2002); all rows are one front by default.

    An objective gives its two ends infinity and the others (next − previous)/range. A constant one gives nothing.
    """
    points = as_matrix(F, "F")
    fronts = np.zeros(len(points), dtype=np.int64) if fronts is None else np.asarray(fronts, dtype=np.int64)
    if fronts.shape != (len(points),) or (len(points) and not 0 <= fronts.min() <= fronts.max() <= len(points)):
        raise InputError(f"fronts must hold a front number, from 0, for each of the {len(points)} rows")
    return _crowding(points, dense_ranks(points), fronts)


def crowded_order(F: Floats, fronts: Ints) -> Ints:
    """The rows from best to worst: by front, then by larger crowding distance, then by index."""
    crowding = _crowding(F, dense_ranks(F), fronts)
    return _best_first(crowding, crowding.argsort(), fronts)


def crowding_survival(F: ArrayLike, n: int, sorter: Sorter = "auto") -> Ints:
    """The indices of the `n` best rows by front and crowding distance, best first."""
    points = as_matrix(F, "F")
    return crowded_order(points, rank(points, sorter, enough=n))[:n]


@kernel
def _best_first(crowding: Floats, ascending: Ints, fronts: Ints) -> Ints:
    """NumPy's quick argsort is not stable, so its order is first turned into levels that equal values share."""
    levels, level = np.zeros(len(crowding), np.int64), 0
    for k in range(len(crowding) - 2, -1, -1):
        level += crowding[ascending[k]] != crowding[ascending[k + 1]]
        levels[ascending[k]] = level
    return counting_order(fronts, counting_order(levels, np.arange(len(levels))))


@kernel
def _crowding(F: Floats, levels: Ints, fronts: Ints) -> Floats:
    n = len(F)
    crowding = np.zeros(n)
    for m in range(F.shape[1]):
        order = counting_order(fronts, counting_order(levels[m], np.arange(n)))
        start = 0
        for stop in range(1, n + 1):
            if stop < n and fronts[order[stop]] == fronts[order[start]]:
                continue
            first, last = order[start], order[stop - 1]
            span = F[last, m] - F[first, m]
            if span > 0 or first == last:
                crowding[first] = crowding[last] = np.inf
            if 0 < span < np.inf:
                for k in range(start + 1, stop - 1):
                    crowding[order[k]] += (F[order[k + 1], m] - F[order[k - 1], m]) / span
            start = stop
    return crowding
