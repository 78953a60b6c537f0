"""Crowding distance, and NSGA-II's survival."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_indices, as_matrix
from moea.base.kernels import kernel
from moea.operators.sorting.ordering import column_orders, lexicographic_order
from moea.operators.sorting.ranking import Sorter, rank


def crowding_distance(F: ArrayLike, fronts: ArrayLike | None = None) -> Floats:
    """Each row's crowding distance within its front (Deb et al., 2002).

    An objective gives its two ends infinity and the others (next − previous)/range. A constant one gives nothing.

    Args:
        F: The objectives, of shape (points, objectives).
        fronts: Each row's front number, from 0. By default all rows are one front.

    Returns:
        For each row, the sum over the objectives.

    Examples:
        >>> crowding_distance([[0, 4], [1, 2], [4, 0]]).tolist()
        [inf, 2.0, inf]
    """
    points = as_matrix(F, "F")
    n, crowding = len(points), np.empty(len(points))
    numbers = as_indices(np.zeros(n) if fronts is None else fronts, "fronts", n, below=n + 1)
    _crowding(points, column_orders(points), numbers, n, crowding, np.empty((n, 2)))
    return crowding


def crowded_order(F: Floats, fronts: Ints, n: int) -> Ints:
    """The best n rows, best first: by front, then by larger crowding distance, then by index."""
    keys = np.empty((len(F), 2))
    _crowding(F, column_orders(F), fronts, min(n, len(F)), np.empty(len(F)), keys)
    return lexicographic_order(keys)[:n]


def crowding_survival(F: ArrayLike, n: int, sorter: Sorter = "auto") -> Ints:
    """NSGA-II's survival: by front, then by larger crowding distance.

    Args:
        F: The objectives, of shape (points, objectives).
        n: How many to keep.
        sorter: The non-dominated sorter.

    Returns:
        The indices of up to n rows, best first.

    Examples:
        >>> crowding_survival([[0, 4], [1, 2], [4, 0], [5, 5]], 3).tolist()
        [0, 2, 1]
    """
    points = as_matrix(F, "F")
    return crowded_order(points, rank(points, sorter, enough=n), int(n))


@kernel
def _crowding(F: Floats, orders: Ints, fronts: Ints, n_wanted: int, crowding: Floats, keys: Floats) -> None:
    """Fills `crowding` for the fronts that hold `n_wanted` rows, and `keys` with what sorts the best rows first."""
    n = len(F)
    starts, ends, members = np.zeros(n + 2, np.uint32), np.empty(n + 1, np.uint32), np.empty(n, np.uint32)
    for i in range(n):
        starts[np.uint64(fronts[i] + 1)] += 1
        crowding[i] = 0.0
    n_fronts = 0
    for front in range(n + 1):
        n_fronts += starts[front] < n_wanted
        starts[front + 1] += starts[front]
    for m in range(F.shape[1]):
        for front in range(n + 1):
            ends[front] = starts[front]
        for k in range(n):
            own = np.uint64(fronts[np.uint64(orders[m, k])])
            members[ends[own]] = orders[m, k]
            ends[own] += 1
        for front in range(n_fronts):
            start, size = np.int64(starts[front]), np.int64(ends[front]) - np.int64(starts[front])
            if size:
                first, last = members[start], members[start + size - 1]
                span = F[last, m] - F[first, m]
                if span > 0 or size == 1:
                    crowding[first] = crowding[last] = np.inf
                for k in range(size - 2 if 0 < span < np.inf else 0):
                    before, after = members[np.uint64(start + k)], members[np.uint64(start + k + 2)]
                    crowding[members[np.uint64(start + k + 1)]] += (F[after, m] - F[before, m]) / span
    largest = 0.0  # A finite stand-in for infinity lets the sort spread the others over its buckets.
    for i in range(n):
        largest = max(largest, crowding[i] if crowding[i] < np.inf else 0.0)
    for i in range(n):
        keys[i, 0], keys[i, 1] = fronts[i], -min(crowding[i], 1.01 * largest + 1e-9)
