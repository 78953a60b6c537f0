"""The efficient non-dominated sort with a tree for each front.

All trees branch by one tree of splits, in which split s has the halves 2s and 2s + 1, and the root is 1.
"""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.comparison import Counts, dominates_later, tally
from moea.operators.sorting.ens import END
from moea.operators.sorting.ordering import column_orders, distinct_rows

_BUCKET_SIZE = 2
_NO_SPLIT = 0  # No split is on the first objective, which presorting has settled.
# A branch has its low side, and the high side is the node after that. A leaf has a list of points.
_LOW, _OLDEST, _NEWEST, _SIZE = range(4)


def sort(F: Floats, counts: Counts = None) -> Ints:
    """ENS-NDT (Gustavsson and Syberfeldt, 2018): ENS-BS with each front in a tree, which spares most comparisons."""
    distinct, place = distinct_rows(F)
    return _sort(distinct, *_splits(distinct, column_orders(distinct, 1)), len(distinct).bit_length(), counts)[place]


@kernel
def _splits(F: Floats, orders: Ints) -> tuple[Ints, Floats]:
    """The objective and the cut of each split. Sets are halved by place, so that ties cannot make the tree deep."""
    n = len(F)
    objectives, cuts = np.zeros(2 * n, np.int64), np.zeros(2 * n)
    sizes, homes = np.zeros(2 * n, np.int64), np.ones(n, np.int64)
    sizes[1], depth = n, 0
    while len(orders) and n > _BUCKET_SIZE << depth:
        column = depth % len(orders)
        for point in orders[column]:
            split = homes[point]
            if sizes[split] > _BUCKET_SIZE:
                half = 2 * split + (sizes[2 * split] == sizes[split] // 2)
                if half % 2 and not sizes[half]:
                    objectives[split], cuts[split] = column + 1, F[point, column + 1]
                homes[point] = half
                sizes[half] += 1
        depth += 1
    return objectives, cuts


@kernel
def _sort(F: Floats, objectives: Ints, cuts: Floats, most_depth: int, counts: Counts) -> Ints:
    n = len(F)
    ranks, newer, path = np.empty(n, np.int64), np.empty(n, np.int64), np.empty((most_depth, 2), np.int64)
    # Node k < n is the root of front k. A branch holds at least three points, which bounds those of each depth.
    nodes = np.empty((n + 2 * (n // 3) * most_depth, 4), np.int64)
    n_fronts, n_nodes = 0, n
    for point in range(n):
        low, high = 0, n_fronts
        while low < high:
            middle = (low + high) // 2
            if _tree_dominates(F, objectives, cuts, nodes, newer, path, middle, point, counts):
                low = middle + 1
            else:
                high = middle
        if low == n_fronts:
            _clear(nodes, low)
            n_fronts += 1
        ranks[point] = low
        n_nodes = _insert(F, objectives, cuts, nodes, newer, n_nodes, low, point, counts)
    return ranks


@inlined
def _tree_dominates(
    F: Floats,
    objectives: Ints,
    cuts: Floats,
    nodes: Ints,
    newer: Ints,
    path: Ints,
    node: int,
    point: int,
    counts: Counts,
) -> bool:
    """`path` is room for the branches whose high sides may still have to be asked."""
    split, n_open = 1, 0
    while True:
        while nodes[node, _LOW] != END:
            path[n_open, 0], path[n_open, 1] = node, split
            node, split, n_open = nodes[node, _LOW], 2 * split, n_open + 1
        member = nodes[node, _OLDEST]
        while member != END:
            if dominates_later(F, member, point, counts):
                return True
            member = newer[member]
        while n_open and not _is_high(F, objectives, cuts, path[n_open - 1, 1], point, counts):
            n_open -= 1
        if not n_open:
            return False
        n_open -= 1
        node, split = nodes[path[n_open, 0], _LOW] + 1, 2 * path[n_open, 1] + 1


@inlined
def _insert(
    F: Floats,
    objectives: Ints,
    cuts: Floats,
    nodes: Ints,
    newer: Ints,
    n_nodes: int,
    node: int,
    point: int,
    counts: Counts,
) -> int:
    """Gives the number of nodes that are then in use."""
    split, side = 1, 0
    while nodes[node, _LOW] != END:
        side = _is_high(F, objectives, cuts, split, point, counts)
        node, split = nodes[node, _LOW] + side, 2 * split + side
    _append(nodes, newer, node, point)
    while nodes[node, _SIZE] > _BUCKET_SIZE and objectives[split] != _NO_SPLIT:
        nodes[node, _LOW], member = n_nodes, nodes[node, _OLDEST]
        _clear(nodes, n_nodes)
        _clear(nodes, n_nodes + 1)
        while member != END:
            side, following = _is_high(F, objectives, cuts, split, member, counts), newer[member]
            _append(nodes, newer, n_nodes + side, member)
            member = following
        # Only the side that took the last point can be too full.
        node, split, n_nodes = n_nodes + side, 2 * split + side, n_nodes + 2
    return n_nodes


@inlined
def _is_high(F: Floats, objectives: Ints, cuts: Floats, split: int, point: int, counts: Counts) -> int:
    tally(counts, 0, 1)
    return int(F[point, objectives[split]] >= cuts[split])


@inlined
def _clear(nodes: Ints, node: int) -> None:
    nodes[node, _LOW], nodes[node, _OLDEST], nodes[node, _SIZE] = END, END, 0


@inlined
def _append(nodes: Ints, newer: Ints, leaf: int, point: int) -> None:
    if nodes[leaf, _SIZE]:
        newer[nodes[leaf, _NEWEST]] = point
    else:
        nodes[leaf, _OLDEST] = point
    nodes[leaf, _NEWEST], newer[point] = point, END
    nodes[leaf, _SIZE] += 1
