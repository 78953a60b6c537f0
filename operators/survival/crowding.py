"""Crowding distance, and NSGA-II's survival."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Floats, Ints, as_count, as_indices, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.operators.selection.stages import NO_NUMBERS, NO_VECTORS, Selection, leading_rows
from moea.operators.sorting.ordering import _sort, column_orders
from moea.operators.sorting.ranking import Sorter, loose_rank

_MOST_TIES = 16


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
    rows, critical = leading_rows(fronts, n)
    size, n_obj = len(rows), F.shape[1]
    points, keys, crowding = np.empty((size, n_obj)), np.empty((size, 2)), np.empty(size)
    orders, levels = np.empty((n_obj, size), np.int64), np.empty(size, np.int64)
    for k in range(size):
        levels[k] = fronts[np.uint64(rows[k])]
        for m in range(n_obj):
            points[k, m] = F[np.uint64(rows[k]), m]
    if not _sort(points, 0, 1, orders[: 1 if n_obj == 2 else n_obj]):
        raise InputError("F holds NaN")
    if n_obj == 2 and not _mirror(points, levels, orders, np.empty(critical + 1)):
        _sort(points, 1, 1, orders[1:])
    _crowding(points, orders, levels, crowding)
    largest = 0.0  # A finite stand-in for infinity lets the sort spread the others over its buckets.
    for k in range(size):
        largest = max(largest, crowding[k] if crowding[k] < np.inf else 0.0)
    cap = 1.01 * largest + 1e-9
    scale = 0.9 / cap
    for k in range(size):
        # The first key has the order of the front and of the second together, but for rounding. It spreads far better.
        keys[k, 1] = -min(crowding[k], cap)
        keys[k, 0] = levels[k] + keys[k, 1] * scale
    _sort(keys, 0, 2, orders[:1])
    for k in range(n):
        chosen[k] = rows[np.uint64(orders[0, k])]
    return n


@inlined
def _mirror(F: Floats, fronts: Ints, orders: Ints, latest: Floats) -> bool:
    """In a Pareto front of two objectives, the second's order is the first's, reversed, apart from equal points.

    It fills an order that is right within each front, or gives False. `latest` has a place for each front.
    """
    order, n_ties = orders[1], 0
    for front in range(len(latest)):
        latest[front] = -np.inf
    for k in range(len(F)):
        row = order[k] = orders[0, len(F) - 1 - k]
        own, value, place = np.uint64(fronts[np.uint64(row)]), F[np.uint64(row), 1], k
        if value <= latest[own]:
            if value < latest[own] or (n_ties := n_ties + 1) > _MOST_TIES:
                return False
            for other in range(k - 1, -1, -1):
                if fronts[order[other]] == fronts[row]:
                    if F[order[other], 1] != value or order[other] < row:
                        break
                    order[place], order[other], place = order[other], row, other
        latest[own] = value
    return True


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
