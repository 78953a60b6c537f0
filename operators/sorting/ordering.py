"""Stable orders of rows, built on NumPy's vectorised but unstable argsort with the ties settled afterwards."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel

_LONGEST_INSERTION_SORT = 48


def dense_ranks(F: Floats) -> Ints:
    """For each column, as a row, how many distinct values lie below each of its values."""
    columns = np.ascontiguousarray(F.T)
    return _dense_ranks(columns, columns.argsort(axis=1))


def lexicographic_order(F: Floats) -> Ints:
    """The rows by their first column, then their second, and so on. Equal rows keep their order."""
    order = F[:, 0].argsort()
    return order if _settle_short_ties(F, order) else radix_order(dense_ranks(F))


def distinct_rows(F: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in lexicographic order, and where each row of F is among them."""
    return _distinct_rows(F, lexicographic_order(F))


def first_occurrences(F: Floats) -> Ints:
    """The indices, ascending, of the rows that repeat no earlier row."""
    distinct, place = distinct_rows(F)
    first = np.empty(len(distinct), dtype=np.int64)
    first[place[::-1]] = np.arange(len(F) - 1, -1, -1)
    return np.sort(first)


@kernel
def counting_order(keys: Ints, order: Ints) -> Ints:
    """`order` sorted stably by `keys[order]`, which are from 0 to len(keys)."""
    starts = np.zeros(len(keys) + 2, np.int64)
    for i in order:
        starts[keys[i] + 1] += 1
    for key in range(len(keys)):
        starts[key + 1] += starts[key]
    result = np.empty(len(order), np.int64)
    for i in order:
        result[starts[keys[i]]] = i
        starts[keys[i]] += 1
    return result


@kernel
def radix_order(keys: Ints) -> Ints:
    """The stable lexicographic order of the columns of `keys`."""
    order = np.arange(keys.shape[1])
    for m in range(len(keys) - 1, -1, -1):
        order = counting_order(keys[m], order)
    return order


@kernel
def _dense_ranks(columns: Floats, orders: Ints) -> Ints:
    ranks = np.zeros(orders.shape, np.int64)
    for m in range(len(columns)):
        level = 0
        for k in range(1, columns.shape[1]):
            level += columns[m, orders[m, k]] != columns[m, orders[m, k - 1]]
            ranks[m, orders[m, k]] = level
    return ranks


@kernel
def _settle_short_ties(F: Floats, order: Ints) -> bool:
    """Sort each run of equal first values by insertion. Gives up, with False, at a long run."""
    start, second = 0, min(1, F.shape[1] - 1)
    keys = np.empty(_LONGEST_INSERTION_SORT + 1)  # The run's second values, side by side: they settle most ties.
    for k in range(1, len(order)):
        row = order[k]
        if F[row, 0] != F[order[k - 1], 0]:
            start = k
            continue
        if k - start > _LONGEST_INSERTION_SORT:
            return False
        place, key = k - start, F[row, second]
        keys[0] = F[order[start], second]
        while place:
            rival, other = keys[np.uint64(place - 1)], order[np.uint64(start + place - 1)]
            if rival < key or (rival == key and _follows(F, row, other)):
                break
            order[np.uint64(start + place)], keys[np.uint64(place)] = other, rival
            place -= 1
        order[start + place], keys[place] = row, key
    return True


@inlined
def _follows(F: Floats, row: int, other: int) -> bool:
    """For rows that are equal in their first two values."""
    m = 2
    while m < F.shape[1] and F[row, m] == F[other, m]:
        m += 1
    return F[row, m] > F[other, m] if m < F.shape[1] else row > other


@kernel
def _distinct_rows(F: Floats, order: Ints) -> tuple[Floats, Ints]:
    distinct = np.empty(F.shape)
    place = np.empty(len(F), np.int64)
    n = 0
    for i in order:
        is_new = n == 0
        for m in range(F.shape[1]):
            distinct[n, m] = F[i, m]
            is_new |= F[i, m] != distinct[max(n - 1, 0), m]
        n += is_new
        place[i] = n - 1
    return distinct[:n], place
