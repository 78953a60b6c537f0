"""`auto` for four objectives and more.

A point's dominators are those before it in every objective's order (Moreno, Rodriguez, Nebro and Lozano, 2021). With
the points distinct and numbered lexicographically, breaking ties by number makes that exact. Candidates are taken 512
at a time, as one bitset a point, which keeps memory linear.
"""

import numpy as np

from moea.base.arrays import Ints
from moea.base.kernels import inlined, kernel
from moea.base.lanes import trailing_zeros

_WORDS = 8
_BLOCK = 64 * _WORDS


@kernel
def rank_many(orders: Ints, enough: int, ranks: Ints) -> None:
    """From the stable orders of all objectives but the first, which are overwritten."""
    n = orders.shape[1]
    ranks, members = ranks[:n], np.zeros(n, np.int64)
    for point in range(n):
        ranks[point] = 0
    dominators, at_least = np.empty((n, _WORDS), np.int64), np.empty((n, _WORDS), np.int64)
    n_open, last_wanted = n, n
    for start in range(0, n, _BLOCK):
        stop = min(n, start + _BLOCK)
        for m in range(len(orders)):
            n_left = _intersect(orders[m, :n_open], start, ranks, last_wanted, m == 0, dominators)
        n_open = n_left
        _rank_block(dominators, start, stop, ranks, last_wanted)
        if stop < n:
            _raise_later(dominators, start, stop, ranks, last_wanted, at_least)
            for point in range(start, stop):
                members[ranks[point]] += 1
            n_placed, level = members[0], 0
            while stop >= enough and n_placed < enough and level < last_wanted:
                level += 1
                n_placed += members[level]
            last_wanted = level if n_placed >= enough else last_wanted


@kernel
def _intersect(order: Ints, start: int, ranks: Ints, last_wanted: int, is_first: bool, dominators: Ints) -> int:
    """Narrow each point's dominators in the block by one order, and drop from that order the points now done."""
    passed = np.zeros(_WORDS, np.int64)
    n_left = 0
    stops_early = last_wanted < len(ranks)
    for point in order:
        if stops_early and ranks[point] > last_wanted:
            continue
        row = np.uint64(point)
        if is_first:
            for word in range(_WORDS):
                dominators[row, word] = passed[word]
        else:
            for word in range(_WORDS):
                dominators[row, word] &= passed[word]
        bit = point - start
        if bit < _BLOCK:
            passed[bit >> 6] |= 1 << (bit & 63)
        else:
            order[np.uint64(n_left)] = point
            n_left += 1
    return n_left


@inlined
def _rank_block(dominators: Ints, start: int, stop: int, ranks: Ints, last_wanted: int) -> None:
    for point in range(start, stop):
        level, n_before = ranks[point], point - start
        if level > last_wanted:
            continue
        for word in range((n_before + 63) >> 6):
            bits = dominators[point, word]
            if word == n_before >> 6:
                bits &= (1 << (n_before & 63)) - 1
            while bits:
                level = max(level, ranks[np.uint64(start + 64 * word + trailing_zeros(bits))] + 1)
                bits &= bits - 1
        ranks[point] = level


@inlined
def _raise_later(dominators: Ints, start: int, stop: int, ranks: Ints, last_wanted: int, at_least: Ints) -> None:
    """Raise each later point above its dominators in the block. `at_least[r]` holds its members of rank r or more."""
    top = 0
    for point in range(start, stop):
        top = max(top, ranks[point])
    for level in range(top + 1):
        for word in range(_WORDS):
            at_least[level, word] = 0
    for bit in range(stop - start):
        at_least[ranks[start + bit], bit >> 6] |= 1 << (bit & 63)
    for level in range(top, 0, -1):
        for word in range(_WORDS):
            at_least[level - 1, word] |= at_least[level, word]

    for point in range(stop, len(ranks)):
        low, high = ranks[point], top + 1
        if low > last_wanted:
            continue
        probe = low  # Most points keep their rank, so try that before bisecting.
        while low < high:
            shared = 0
            for word in range(_WORDS):
                shared |= dominators[np.uint64(point), word] & at_least[np.uint64(probe), word]
            low, high = (probe + 1, high) if shared else (low, probe)
            probe = (low + high) >> 1
        ranks[point] = low
