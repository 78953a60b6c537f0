"""Cutting one front down to size by crowding distance: in one cut, or by one point at a time."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import BOOL, Bools, Floats, Ints, as_count, as_indices, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.ordering import column_orders, first_occurrences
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


def prune_by_crowding(F: ArrayLike, n: int, fronts: ArrayLike | None = None) -> Ints:
    """Remove the row of least crowding distance, and update the distances, until n are left (Kukkonen and Deb, 2006).

    This leaves a more even front than one cut does, since two close points are not both removed.

    Args:
        F: The finite objectives of the points, of shape (points, objectives).
        n: How many rows to keep.
        fronts: Each row's front number, from 0. Whole fronts stay while they fit, and the next one is pruned. By
            default all rows are one front.

    Returns:
        The indices of the rows that stay, in ascending order.

    Examples:
        >>> prune_by_crowding([[0, 9], [4, 5], [4.1, 4.9], [8, 1], [9, 0]], 3).tolist()
        [0, 1, 4]
    """
    points, n = as_matrix(F, "F"), as_count(n, "n", 0)
    size, is_kept = len(points), np.empty(len(points), BOOL)
    numbers = as_indices(np.zeros(size) if fronts is None else fronts, "fronts", size, below=size + 1)
    if not _prune(points, column_orders(points), numbers, min(n, size), is_kept):
        raise InputError("F must hold finite numbers")
    return is_kept.nonzero()[0]


@kernel
def _prune(F: Floats, orders: Ints, fronts: Ints, n: int, is_kept: Bools) -> bool:
    """Gives False if F holds infinity."""
    for value in F.flat:
        if abs(value) == np.inf:
            return False
    sizes, rivals = np.zeros(len(F) + 1, np.int64), np.empty(len(F), np.bool_)
    for front in fronts:
        sizes[front] += 1
    critical, n_kept = 0, sizes[0]
    while n_kept < n:
        critical += 1
        n_kept += sizes[critical]
    for p in range(len(F)):
        rivals[p] = fronts[p] == critical
    while n_kept > n:
        n_kept -= _prune_until_an_end_goes(F, orders, rivals, n_kept - n)
    for p in range(len(F)):
        is_kept[p] = rivals[p] or fronts[p] < critical
    return True


@kernel
def _prune_until_an_end_goes(F: Floats, orders: Ints, is_kept: Bools, n_surplus: int) -> int:
    """Each objective has a doubly linked list, so a removal changes only its neighbours. An end changes the range.

    It returns how many it has removed.
    """
    n, n_obj = F.shape
    before, after, spans = np.empty((n_obj, n), np.int64), np.empty((n_obj, n), np.int64), np.empty(n_obj)
    for m in range(n_obj):
        first = last = -1
        for p in orders[m]:
            if is_kept[p]:
                before[m, p], after[m, p] = last, -1
                if last >= 0:
                    after[m, last] = p
                first, last = p if first < 0 else first, p
        spans[m] = F[last, m] - F[first, m]
    crowding = np.empty(n)
    for p in range(n):
        crowding[p] = _crowding_between(F, p, before, after, spans) if is_kept[p] else np.inf
    for n_removed in range(n_surplus):
        worst, least = 0, np.inf
        for p in range(n):
            if crowding[p] < least:
                worst, least = p, crowding[p]
        while not is_kept[worst]:  # Only ends are left.
            worst += 1
        is_kept[worst], crowding[worst] = False, np.inf
        if least == np.inf:
            return n_removed + 1
        for m in range(n_obj):
            low, high = before[m, worst], after[m, worst]
            if low >= 0:
                after[m, low] = high
            if high >= 0:
                before[m, high] = low
        for m in range(n_obj):
            for p in (before[m, worst], after[m, worst]):
                if p >= 0:
                    crowding[p] = _crowding_between(F, p, before, after, spans)
    return n_surplus


@inlined
def _crowding_between(F: Floats, p: int, before: Ints, after: Ints, spans: Floats) -> float:
    total = 0.0
    for m in range(len(spans)):
        if 0 < spans[m] < np.inf:
            low, high = before[m, p], after[m, p]
            total += (F[high, m] - F[low, m]) / spans[m] if min(low, high) >= 0 else np.inf
    return total
