"""Jensen's divide and conquer.

Points are distinct, numbered in lexicographic order, and described by their dense ranks, `keys[objective, point]`.
Every task works on spans of one array of point numbers, ascending within a span, and waits on a stack:

- WITHIN: rank a span among itself, by the objectives up to `last`.
- ACROSS: raise the ranks of a second span from those of a first, whose ranks are final.
- REJOIN: merge two neighbouring spans back into ascending order.
"""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.comparison import Counts, tally
from moea.operators.sorting.ordering import dense_ranks, distinct_rows

_WITHIN, _ACROSS, _REJOIN = 0, 1, 2


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Jensen (2003), made correct under ties by Fortin, Grenier and Parizeau (2013). O(N log^(M−1) N)."""
    distinct, place = distinct_rows(F if F.shape[1] > 1 else np.hstack([F, F]))
    return _sort(dense_ranks(distinct), counts)[place]


@kernel
def _sort(keys: Ints, counts: Counts) -> Ints:
    n = keys.shape[1]
    points, ranks = np.arange(n), np.zeros(n, np.int64)
    scratch, tree = np.empty(n, np.int64), np.zeros(n + 1, np.int64)
    tasks = [(_WITHIN, len(keys) - 1, 0, n, 0, n)]
    while tasks:
        task, last, a, b, c, d = tasks.pop()
        first, second = points[a:b], points[c:d]
        if a == b or c == d:
            continue
        if task == _REJOIN:
            _rejoin(points[a:d], b - a, scratch)
        elif (b - a <= 2) if task == _WITHIN else (min(b - a, d - c) == 1):
            _compare_all(keys, last, first, second, ranks, counts)
        elif last == 1:
            _sweep(keys[1], first, second, ranks, tree, counts)
        elif task == _WITHIN:
            p, q = _split(keys[last], first, _median(keys[last], first, first[:0], scratch), scratch, counts)
            p, q = a + p, a + q
            tasks.append((_REJOIN, 0, a, q, q, b))
            tasks.append((_WITHIN, last, q, b, q, b))
            tasks.append((_ACROSS, last - 1, a, q, q, b))
            tasks.append((_REJOIN, 0, a, p, p, q))
            tasks.append((_WITHIN, last - 1, p, q, p, q))
            tasks.append((_ACROSS, last - 1, a, p, p, q))
            tasks.append((_WITHIN, last, a, p, a, p))
        else:
            median = _median(keys[last], first, second, scratch)
            p, q = _split(keys[last], first, median, scratch, counts)
            r, s = _split(keys[last], second, median, scratch, counts)
            p, q, r, s = a + p, a + q, c + r, c + s
            tasks.append((_REJOIN, 0, a, q, q, b))
            tasks.append((_REJOIN, 0, c, r, r, d))
            tasks.append((_ACROSS, last - 1, a, q, r, d))
            tasks.append((_REJOIN, 0, a, p, p, q))
            tasks.append((_REJOIN, 0, r, s, s, d))
            tasks.append((_ACROSS, last, q, b, s, d))
            tasks.append((_ACROSS, last, a, p, c, r))
    return ranks


@inlined
def _compare_all(keys: Ints, last: int, first: Ints, second: Ints, ranks: Ints, counts: Counts) -> None:
    for low in first:
        for high in second:
            if low < high:
                m = 1
                while m <= last and keys[m, low] <= keys[m, high]:
                    m += 1
                tally(counts, 1, min(m, last))
                if m > last:
                    ranks[high] = max(ranks[high], ranks[low] + 1)


@inlined
def _sweep(key: Ints, first: Ints, second: Ints, ranks: Ints, tree: Ints, counts: Counts) -> None:
    """Two objectives: a Fenwick tree over the second holds the highest rank, plus 1, among the points passed."""
    n_passed = 0
    for high in second:
        while n_passed < len(first) and first[n_passed] < high:
            node, value = key[first[n_passed]] + 1, ranks[first[n_passed]] + 1
            while node < len(tree) and tree[node] < value:
                tree[node] = value
                node += node & -node
            n_passed += 1
        node = key[high] + 1
        while node:
            ranks[high] = max(ranks[high], tree[node])
            node &= node - 1
            tally(counts, 0, 1)
        tally(counts, 1, 0)
    for low in first[:n_passed]:
        node = key[low] + 1
        while node < len(tree) and tree[node]:
            tree[node] = 0
            node += node & -node


@inlined
def _median(key: Ints, first: Ints, second: Ints, scratch: Ints) -> int:
    """The median key of both spans, decided a bit at a time from the top."""
    n = len(first) + len(second)
    varying = 0
    for k in range(n):
        scratch[k] = key[first[k] if k < len(first) else second[k - len(first)]]
        varying |= scratch[k] ^ scratch[0]
    wanted, bit = n // 2, 1
    while bit <= varying >> 1:
        bit <<= 1
    while bit and n > 1:
        n_clear = 0
        for k in range(n):
            n_clear += scratch[k] & bit == 0
        side, wanted = (0, wanted) if wanted < n_clear else (bit, wanted - n_clear)
        values, n = scratch[:n], 0
        for value in values:
            scratch[n] = value
            n += value & bit == side
        bit >>= 1
    return scratch[0]


@inlined
def _split(key: Ints, span: Ints, median: int, scratch: Ints, counts: Counts) -> tuple[int, int]:
    """Arrange a span, stably, as below, at and above the median. Gives where the second and third parts start."""
    n_below = n_at = 0
    for k, point in enumerate(span):
        scratch[k] = point
        n_below += key[point] < median
        n_at += key[point] == median
    below, at, above = 0, n_below, n_below + n_at
    for point in scratch[: len(span)]:
        is_below, is_above = key[point] < median, key[point] > median
        span[below if is_below else above if is_above else at] = point
        below, at, above = below + is_below, at + (is_below == is_above), above + is_above
    tally(counts, 0, len(span))
    return n_below, n_below + n_at


@inlined
def _rejoin(span: Ints, middle: int, scratch: Ints) -> None:
    for k in range(middle):
        scratch[k] = span[k]
    left, right = 0, middle
    while left < middle:
        takes_left = right == len(span) or scratch[left] < span[right]
        span[left + right - middle] = scratch[left] if takes_left else span[right]
        left, right = left + takes_left, right + (not takes_left)
