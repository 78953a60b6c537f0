"""Cutting one front down to size by crowding distance: in one cut, or by one point at a time."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_count, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.sorting.ranking import Sorter, rank
from moea.operators.survival.crowding import crowding_distance


def crowded_front(F: ArrayLike, n: int, violation: ArrayLike | None = None, sorter: Sorter = "auto") -> Ints:
    """The update of a bounded archive: the distinct non-dominated rows, cut to the n of largest crowding distance.

    Args:
        F: The objectives, of shape (points, objectives).
        n: The most rows to keep.
        violation: For each point, its constraint violation. If none is feasible, the least violating are kept.
        sorter: The non-dominated sorter.

    Returns:
        The indices of up to n rows, by falling crowding distance.

    Examples:
        >>> crowded_front([[0, 9], [0, 9], [1, 8], [5, 4], [9, 0], [9, 9]], 3).tolist()
        [0, 4, 3]
    """
    points, n = as_matrix(F, "F"), as_count(n, "n", 0)
    front = np.flatnonzero(rank(points, sorter, enough=1, violation=violation) == 0)
    if len(front) > 1:
        front = front[first_occurrences(points[front])]
        front = front[(-crowding_distance(points[front])).argsort(kind="stable")]
    return front[:n]


def prune_by_crowding(F: ArrayLike, n: int) -> Ints:
    """Remove the row of least crowding distance, and update the distances, until n are left (Kukkonen and Deb, 2006).

    This leaves a more even front than one cut does, since two close points are not both removed.

    Args:
        F: The finite objectives of one front, of shape (points, objectives).
        n: How many rows to keep.

    Returns:
        The indices of the rows that stay, in ascending order.

    Examples:
        >>> prune_by_crowding([[0, 9], [4, 5], [4.1, 4.9], [8, 1], [9, 0]], 3).tolist()
        [0, 1, 4]
    """
    points, n = as_matrix(F, "F"), as_count(n, "n", 0)
    if not np.isfinite(points).all():
        raise InputError("F must hold finite numbers")
    is_kept = np.ones(len(points), dtype=bool)
    while is_kept.sum() > n:
        rows = np.flatnonzero(is_kept)
        columns, stays = np.ascontiguousarray(points[rows].T), is_kept[rows]
        _prune_until_an_end_goes(columns, columns.argsort(axis=1, kind="stable"), stays, len(rows) - n)
        is_kept[rows] = stays
    return np.flatnonzero(is_kept)


@kernel
def _prune_until_an_end_goes(columns: Floats, orders: Ints, is_kept: Bools, n_surplus: int) -> None:
    """Each objective has a doubly linked list, so a removal changes only its neighbours. An end changes the range."""
    n_obj, n = columns.shape
    before, after = np.empty((n_obj, n), np.int64), np.empty((n_obj, n), np.int64)
    crowding, is_stale = np.empty(n), is_kept.copy()
    for m in range(n_obj):
        for k in range(n):
            before[m, orders[m, k]] = orders[m, k - 1] if k else -1
            after[m, orders[m, k]] = orders[m, k + 1] if k + 1 < n else -1
    for _ in range(n_surplus):
        worst, least = -1, np.inf
        for p in range(n):
            if is_stale[p]:
                crowding[p], is_stale[p] = 0.0, False
                for m in range(n_obj):
                    span, low, high = columns[m, orders[m, n - 1]] - columns[m, orders[m, 0]], before[m, p], after[m, p]
                    if 0 < span < np.inf:
                        crowding[p] += (columns[m, high] - columns[m, low]) / span if min(low, high) >= 0 else np.inf
            if is_kept[p] and (crowding[p] < least or worst < 0):
                worst, least = p, crowding[p]
        is_kept[worst] = False
        if least == np.inf:
            return
        for m in range(n_obj):
            low, high = before[m, worst], after[m, worst]
            if low >= 0:
                after[m, low], is_stale[low] = high, True
            if high >= 0:
                before[m, high], is_stale[high] = low, True
