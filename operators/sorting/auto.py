"""The default sorter."""

from collections.abc import Callable

import numpy as np

from moea.base.arrays import INT, Floats, Ints
from moea.base.kernels import kernel
from moea.base.native_calls import FLAG, INDEX, INDICES, MATRIX, KernelType
from moea.operators.sorting import jensen
from moea.operators.sorting.bitsets import rank_many
from moea.operators.sorting.blocks import rank_in_blocks
from moea.operators.sorting.ordering import _sort, column_orders, distinct_rows
from moea.operators.sorting.sweep import rank_three, rank_two

# F, `enough`, and the ranks to fill. It gives False where it gives up, or if F holds NaN.
SORTING = KernelType(FLAG, MATRIX, INDEX, INDICES)

_MOST_FOR_BLOCKS = 2048
# By number of objectives, the size from which divide and conquer overtakes the bitsets, which are quadratic.
_DIVIDE_FROM = {4: 200_000, 5: 600_000}


def sort(F: Floats, enough: int | None = None) -> Ints:
    """The fastest method for the shape: a sweep, blocks of rounded keys, bitsets, or divide and conquer.

    Ranks are exact as far as the front that brings the total to `enough` points, and merely higher beyond it.
    """
    n, n_obj = F.shape
    ranks, enough, method = np.empty(n, INT), min(enough or n, n), kernel_for(n, n_obj)
    return ranks if method and method(F, enough, ranks) else _sort_large(F, enough)


def kernel_for(n: int, n_obj: int) -> Callable[[Floats, int, Ints], bool] | None:
    """The kernel that `sort` tries first."""
    return _sort_two if n_obj <= 2 else rank_in_blocks if n <= _MOST_FOR_BLOCKS else None


@kernel
def _sort_two(F: Floats, enough: int, ranks: Ints) -> bool:
    order = np.empty((1, len(F)), np.int64)
    if not _sort(F, 0, F.shape[1], order):
        return False
    rank_two(F, order[0], ranks)
    return True


def _sort_large(F: Floats, enough: int) -> Ints:
    """For what the kernels leave, and to explain NaN."""
    points, place = distinct_rows(F)
    ranks, n_obj = np.empty(len(F), INT), F.shape[1]
    if n_obj > 3 and len(points) < _DIVIDE_FROM.get(n_obj, np.inf):
        rank_many(column_orders(points, 1), enough, ranks)
    elif n_obj > 3 or not rank_three(points, enough, ranks):
        ranks = jensen.sort(points)
    return ranks.take(place)
