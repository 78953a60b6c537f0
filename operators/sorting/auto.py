"""The default sorter."""

from collections.abc import Callable

import numpy as np

from moea.base.arrays import INT, Floats, Ints
from moea.base.kernels import kernel
from moea.base.native_calls import FLAG, INDEX, INDICES, MATRIX, KernelType
from moea.operators.sorting import jensen
from moea.operators.sorting.bitsets import rank_many
from moea.operators.sorting.ordering import _distinct_rows, _sort
from moea.operators.sorting.pairwise import rank_few
from moea.operators.sorting.sweep import rank_three, rank_two

# F, `enough`, and the ranks to fill. It gives False where it gives up, or if F holds NaN.
SORTING = KernelType(FLAG, MATRIX, INDEX, INDICES)

_MOST_FOR_PAIRS = 300
# By number of objectives, the size from which divide and conquer overtakes the bitsets, which are quadratic.
_DIVIDE_FROM = {4: 200_000, 5: 600_000}


def sort(F: Floats, enough: int | None = None) -> Ints:
    """The fastest method for the shape: a sweep at 2 and 3 objectives, bitsets above, divide and conquer when huge.

    Ranks are exact as far as the front that brings the total to `enough` points, and merely higher beyond it.
    """
    n, n_obj = F.shape
    ranks, method = np.empty(n, INT), kernel_for(n, n_obj)
    return ranks if method and method(F, min(enough or n, n), ranks) else jensen.sort(F)


def kernel_for(n: int, n_obj: int) -> Callable[[Floats, int, Ints], bool] | None:
    """The kernel that `sort` tries first. Each is a kernel of its own, so that a run compiles only what it uses."""
    if n_obj <= 3:
        return _sort_three if n_obj == 3 else _sort_two
    return _sort_many if n < _DIVIDE_FROM.get(n_obj, np.inf) else None


@kernel
def _sort_two(F: Floats, enough: int, ranks: Ints) -> bool:
    order = np.empty((1, len(F)), np.int64)
    if not _sort(F, 0, F.shape[1], order):
        return False
    rank_two(F, order[0], ranks)
    return True


@kernel
def _sort_three(F: Floats, enough: int, ranks: Ints) -> bool:
    work, distinct = np.empty((2, len(F)), np.int64), np.empty(F.shape)
    if not _sort(F, 0, F.shape[1], work[:1]):
        return False
    if not rank_three(distinct[: _distinct_rows(F, work[0], distinct, ranks)], enough, work[1]):
        return False
    for i in range(len(F)):
        ranks[i] = work[1, np.uint64(ranks[i])]
    return True


@kernel
def _sort_many(F: Floats, enough: int, ranks: Ints) -> bool:
    work, distinct = np.empty((2, len(F)), np.int64), np.empty(F.shape)
    if not _sort(F, 0, F.shape[1], work[:1]):
        return False
    points = distinct[: _distinct_rows(F, work[0], distinct, ranks)]
    if len(points) > _MOST_FOR_PAIRS or not rank_few(points, work[1]):
        orders = np.empty((F.shape[1] - 1, len(points)), np.int64)
        _sort(points, 1, 1, orders)
        rank_many(orders, enough, work[1])
    for i in range(len(F)):
        ranks[i] = work[1, np.uint64(ranks[i])]
    return True
