"""Crowding distance, and NSGA-II's survival."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Floats, Ints, as_count, as_indices, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.selection.stages import NO_NUMBERS, NO_VECTORS, Selection, leading_rows
from moea.operators.sorting.ordering import _sort, column_orders
from moea.operators.sorting.ranking import Sorter, loose_rank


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
    _crowding(points, column_orders(points), numbers, crowding)
    return crowding


def crowded_order(F: Floats, fronts: Ints, n: int) -> Ints:
    """The best n rows, best first: by front, then by larger crowding distance, then by index."""
    chosen = np.empty(n := min(n, len(F)), INT)
    _crowded_order(F, n, NO_NUMBERS, fronts, NO_NUMBERS, 0.0, NO_VECTORS, NO_NUMBERS, NO_NUMBERS, chosen)
    return chosen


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
    points, n = as_matrix(F, "F"), as_count(n, "n")
    return crowded_order(points, loose_rank(points, sorter, n), n)


def by_crowding(sorter: Sorter = "auto") -> Selection:
    """`crowding_survival` as a `Selection`, with this non-dominated `sorter`."""
    return Selection(_crowded_order, sorter)


@kernel
def _crowded_order(
    F: Floats,
    n: int,
    violation: Floats,
    fronts: Ints,
    ideal: Floats,
    progress: float,
    vectors: Floats,
    numbers: Floats,
    draws: Floats,
    chosen: Ints,
) -> int:
    rows, _ = leading_rows(fronts, n)
    size, n_obj = len(rows), F.shape[1]
    points, keys, crowding = np.empty((size, n_obj)), np.empty((size, 2)), np.empty(size)
    orders, levels = np.empty((n_obj, size), np.int64), np.empty(size, np.int64)
    for k in range(size):
        levels[k] = fronts[np.uint64(rows[k])]
        for m in range(n_obj):
            points[k, m] = F[np.uint64(rows[k]), m]
    if not _sort(points, 0, 1, orders):
        raise InputError("F holds NaN")
    _crowding(points, orders, levels, crowding)
    largest = 0.0  # A finite stand-in for infinity lets the sort spread the others over its buckets.
    for k in range(size):
        largest = max(largest, crowding[k] if crowding[k] < np.inf else 0.0)
    for k in range(size):
        keys[k, 0], keys[k, 1] = levels[k], -min(crowding[k], 1.01 * largest + 1e-9)
    _sort(keys, 0, 2, orders[:1])
    for k in range(n):
        chosen[k] = rows[np.uint64(orders[0, k])]
    return n


@kernel
def _crowding(F: Floats, orders: Ints, fronts: Ints, crowding: Floats) -> None:
    """Each objective's order is walked once, with the last two members of each front at hand."""
    n_fronts = 0
    for i in range(len(F)):
        n_fronts, crowding[i] = max(n_fronts, fronts[i] + 1), 0.0
    ends, gaps = np.empty((n_fronts, 3), np.int64), np.empty(len(F))
    for m in range(F.shape[1]):
        for front in range(n_fronts):
            ends[front, 0] = -1
        for k in range(len(F)):
            row = orders[m, k]
            own = np.uint64(fronts[np.uint64(row)])
            if ends[own, 0] < 0:
                ends[own, 0] = ends[own, 1] = ends[own, 2] = row
            before, last = np.uint64(ends[own, 1]), np.uint64(ends[own, 2])
            gaps[last], ends[own, 1], ends[own, 2] = F[np.uint64(row), m] - F[before, m], last, row
        for i in range(len(F)):
            first, last = np.uint64(ends[np.uint64(fronts[i]), 0]), np.uint64(ends[np.uint64(fronts[i]), 2])
            span = F[last, m] - F[first, m]
            if np.uint64(i) == first or np.uint64(i) == last:
                crowding[i] = np.inf if span > 0 or first == last else crowding[i]
            elif 0 < span < np.inf:
                crowding[i] += gaps[i] / span
