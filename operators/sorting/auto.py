"""The default sorter."""

from moea.base.arrays import Floats, Ints
from moea.operators.sorting import jensen
from moea.operators.sorting.bitsets import rank_many
from moea.operators.sorting.ordering import distinct_rows
from moea.operators.sorting.pairwise import rank_few
from moea.operators.sorting.sweep import rank_three, rank_two

_MOST_FOR_PAIRS = 300
# By number of objectives, the size from which divide and conquer overtakes the bitsets, which are quadratic.
_DIVIDE_FROM = {4: 200_000, 5: 600_000}


def sort(F: Floats, enough: int | None = None) -> Ints:
    """The fastest method for the shape: a sweep at 2 and 3 objectives, bitsets above, divide and conquer when huge.

    Ranks are exact as far as the front that brings the total to `enough` points, and merely higher beyond it.
    """
    points, place = distinct_rows(F)
    n, n_obj = points.shape
    if n_obj <= 2:
        return rank_two(points)[place]
    if n_obj == 3:
        ranks = rank_three(points, enough or n)
        return (ranks if len(ranks) else jensen.sort(points))[place]
    if n <= _MOST_FOR_PAIRS and len(ranks := rank_few(points)):
        return ranks[place]
    if n_obj in _DIVIDE_FROM and n >= _DIVIDE_FROM[n_obj]:
        return jensen.sort(points)[place]
    return rank_many(points, enough or n)[place]
