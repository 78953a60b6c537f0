"""The default sorter."""

import numpy as np

from moea.base.arrays import INT, Floats, Ints
from moea.operators.sorting import jensen
from moea.operators.sorting.bitsets import rank_many
from moea.operators.sorting.ordering import column_orders, distinct_rows, lexicographic_order
from moea.operators.sorting.pairwise import rank_few
from moea.operators.sorting.sweep import rank_three, rank_two

_MOST_FOR_PAIRS = 300
# By number of objectives, the size from which divide and conquer overtakes the bitsets, which are quadratic.
_DIVIDE_FROM = {4: 200_000, 5: 600_000}


def sort(F: Floats, enough: int | None = None) -> Ints:
    """The fastest method for the shape: a sweep at 2 and 3 objectives, bitsets above, divide and conquer when huge.

    Ranks are exact as far as the front that brings the total to `enough` points, and merely higher beyond it.
    """
    n, n_obj = F.shape
    ranks, enough = np.empty(n, INT), min(enough or n, n)
    if n_obj <= 2:
        rank_two(F, lexicographic_order(F), ranks)
        return ranks
    points, place = distinct_rows(F)
    if n_obj == 3:
        if not rank_three(points, enough, ranks):
            ranks = jensen.sort(points)
    elif len(points) >= _DIVIDE_FROM.get(n_obj, np.inf):
        ranks = jensen.sort(points)
    elif len(points) > _MOST_FOR_PAIRS or not rank_few(points, ranks):
        rank_many(column_orders(points, 1), enough, ranks)
    return ranks.take(place)
