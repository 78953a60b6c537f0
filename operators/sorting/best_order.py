"""Best Order Sort."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.comparison import Counts, tally
from moea.operators.sorting.ens import END
from moea.operators.sorting.ordering import column_orders, distinct_rows


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Best Order Sort (Roy, Islam and Deb, 2016): a point meets only those that precede it in its best objective."""
    distinct, place = distinct_rows(F)  # The shortened test would rank a repeat behind its twin.
    return _sort(distinct, column_orders(distinct), counts)[place]


@kernel
def _sort(F: Floats, orders: Ints, counts: Counts) -> Ints:
    n, n_obj = F.shape
    ranks, n_ranked = np.full(n, -1), 0
    # For each objective and each front, the points met so far, as a list linked from the newest back.
    newest, older = np.full((n_obj, n), END), np.empty((n_obj, n), np.int64)
    # For each point, the objectives in whose orders it has not been met, in rising order.
    open_objectives, n_open = np.empty((n, n_obj), np.int64), np.full(n, n_obj)
    for point in range(n):
        for m in range(n_obj):
            open_objectives[point, m] = m
    for place in range(n):
        for m in range(n_obj):
            point = orders[m, place]
            n_open[point] -= 1
            for k in range(n_open[point]):
                if open_objectives[point, k] >= m:
                    open_objectives[point, k] = open_objectives[point, k + 1]
            if ranks[point] < 0:
                front, member = 0, newest[m, 0]
                while member != END:
                    if _is_no_worse(F, member, point, open_objectives, n_open[member], counts):
                        front += 1
                        member = newest[m, front]
                    else:
                        member = older[m, member]
                ranks[point] = front
                n_ranked += 1
                if n_ranked == n:
                    return ranks
            older[m, point], newest[m, ranks[point]] = newest[m, ranks[point]], point
    return ranks


@inlined
def _is_no_worse(F: Floats, member: int, point: int, open_objectives: Ints, n_open: int, counts: Counts) -> bool:
    """In its other objectives the member has come before the point already."""
    for k in range(n_open):
        m = np.uint64(open_objectives[member, k])
        if F[member, m] > F[point, m]:
            tally(counts, 1, k + 1)
            return False
    tally(counts, 1, n_open)
    return True
