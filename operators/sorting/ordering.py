"""Stable orders of rows. Values are dealt into buckets by size, which is several times as fast as comparing them."""

import sys

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Bools, Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.native_calls import FLAG, INDEX, MATRIX, KernelType

ORDERING = KernelType(FLAG, MATRIX, INDEX, INDEX, INDEX[:, ::1])  # That of `_sort`.

_LARGEST = sys.float_info.max
_MOST_LEFT_TO_INSERTION = 10
# More buckets than this would not fit in the processor's cache, so longer runs are dealt in two rounds.
_MOST_BUCKETS, _BUCKETS_OF_A_FIRST_ROUND = 2**16, 2**10


def lexicographic_order(F: Floats) -> Ints:
    """The rows by their first column, then their second, and so on. Equal rows keep their order. NaN is refused."""
    return _orders(F, 0, F.shape[1], 1)[0]


def column_orders(F: Floats, first: int = 0) -> Ints:
    """For each column from `first` on, as a row, the stable order of its values. NaN is refused."""
    return _orders(F, first, 1, F.shape[1] - first)


def dense_ranks(F: Floats) -> Ints:
    """For each column, as a row, how many distinct values lie below each of its values."""
    orders = column_orders(F)
    ascending, ranks = np.take_along_axis(F.T, orders, 1), np.zeros(orders.shape, INT)
    np.put_along_axis(ranks, orders[:, 1:], (ascending[:, 1:] != ascending[:, :-1]).cumsum(axis=1), 1)
    return ranks


def distinct_rows(F: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in lexicographic order, and where each row of F is among them."""
    distinct, place = np.empty(F.shape), np.empty(len(F), INT)
    return distinct[: _distinct_rows(F, lexicographic_order(F), distinct, place)], place


def first_occurrences(F: ArrayLike) -> Ints:
    """Find the rows that repeat no earlier row.

    Args:
        F: A matrix. A row that holds NaN repeats none.

    Returns:
        Their indices, in ascending order.

    Examples:
        >>> first_occurrences([[1, 2], [0, 5], [1, 2]]).tolist()
        [0, 1]
    """
    rows = as_matrix(F, "F")
    orders, is_first = np.empty((1, len(rows)), INT), np.empty(len(rows), np.bool_)
    if not _sort(rows, 0, rows.shape[1], orders):
        orders[0] = np.lexsort(rows.T)
    _mark_firsts(rows, orders[0], is_first)
    return is_first.nonzero()[0]


def _orders(F: Floats, first: int, width: int, n_orders: int) -> Ints:
    orders = np.empty((n_orders, len(F)), INT)
    if not _sort(F, first, width, orders):
        raise InputError(f"F holds NaN in row {np.isnan(F).any(axis=1).argmax()} (counting from 0)")
    return orders


@kernel
def _sort(F: Floats, first: int, width: int, orders: Ints) -> bool:
    """Fill `orders[r]` with the order by the `width` columns from `first + r`. Gives False if F holds NaN.

    A full bucket is dealt again, by the next column if its values are equal. One insertion sort then does the rest.
    """
    n, has_nan = len(F), False
    for entry in F.flat:
        has_nan |= entry != entry
    if has_nan:
        return False
    values, rows, buckets = np.empty(n), np.empty(n, np.uint32), np.empty(n, np.uint32)
    starts = np.empty(min(2 * n, _MOST_BUCKETS) + 2, np.uint32)
    waiting = np.empty((n // _MOST_LEFT_TO_INSERTION + 1, 3), np.uint32)
    for r in range(len(orders)):
        order, lead = orders[r], first + r
        for k in range(n):
            order[k] = k
        waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, n, lead
        n_waiting = int(width > 0)
        while n_waiting:
            n_waiting -= 1
            start, size, m = waiting[n_waiting, 0], np.int64(waiting[n_waiting, 1]), waiting[n_waiting, 2]
            least, most = np.inf, -np.inf
            for k in range(size):
                rows[k] = order[np.uint64(start + k)]
                values[k] = value = min(max(F[rows[k], m], -_LARGEST), _LARGEST)
                least, most = min(least, value), max(most, value)
            if not least < most:
                waiting[n_waiting, 2] = m + 1
                n_waiting += m + 1 < lead + width
                continue
            n_buckets = 2 * size if 2 * size <= _MOST_BUCKETS else _BUCKETS_OF_A_FIRST_ROUND
            unit = 0.25 if most - least > 1 else 2.0**200  # So that neither the range nor its inverse overflows.
            origin, scale = least * unit, n_buckets / (most * unit - least * unit)
            for bucket in range(n_buckets + 1):
                starts[bucket] = 0
            for k in range(size):
                buckets[k] = np.int32((values[k] * unit - origin) * scale)
                starts[buckets[k]] += 1
            place = np.int64(start)
            for bucket in range(n_buckets + 1):
                count, starts[bucket] = starts[bucket], place
                if count > _MOST_LEFT_TO_INSERTION:
                    waiting[n_waiting, 0], waiting[n_waiting, 1], waiting[n_waiting, 2] = place, count, m
                    n_waiting += 1
                place += count
            for k in range(size):
                order[starts[buckets[k]]] = rows[k]
                starts[buckets[k]] += 1
        if width:
            _insertion_sort(F, lead, lead + width, order)
    return True


@inlined
def _insertion_sort(F: Floats, first: int, stop: int, order: Ints) -> None:
    lead, last = np.uint64(first), np.uint64(stop - 1)
    for k in range(1, len(order)):
        row, place = np.uint64(order[k]), k
        while place:
            other, m = np.uint64(order[np.uint64(place - 1)]), lead
            while m < last and F[other, m] == F[row, m]:
                m += np.uint64(1)
            if F[other, m] <= F[row, m]:
                break
            order[np.uint64(place)] = other
            place -= 1
        order[np.uint64(place)] = row


@inlined
def _mark_firsts(F: Floats, order: Ints, is_first: Bools) -> None:
    for k in range(len(order)):
        m = 0
        while k and m < F.shape[1] and F[order[k], m] == F[order[k - 1], m]:
            m += 1
        is_first[order[k]] = k == 0 or m < F.shape[1]


@inlined
def _distinct_rows(F: Floats, order: Ints, distinct: Floats, place: Ints) -> int:
    n = 0
    for k in range(len(order)):
        row, before, is_new = np.uint64(order[k]), np.uint64(order[np.uint64(max(k - 1, 0))]), k == 0
        for m in range(F.shape[1]):
            distinct[np.uint64(n), m] = F[row, m]
            is_new |= F[row, m] != F[before, m]
        n += is_new
        place[row] = n - 1
    return n
