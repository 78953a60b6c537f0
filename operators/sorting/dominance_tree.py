"""The dominance tree.

A forest is a list of mutually non-dominated roots, linked through `sibling`; `child` leads to the forest that a root
dominates. The paper's merge calls itself as deep as the longest chain. Here those calls wait on a stack, in the same
order: a root that wins in a merge never loses in it, so its children need not be merged until that merge ends.
"""

from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.comparison import DOMINATED, DOMINATES, Counts, compare

_END = -1


def sort(F: Floats, counts: Counts = None) -> Ints:
    """The dominance tree (Fang, Wang, Tu and Horstemeyer, 2008), merging a root's losers in as one forest."""
    return _sort(F, True, counts)


def sort_immediate(F: Floats, counts: Counts = None) -> Ints:
    """The dominance tree (Fang, Wang, Tu and Horstemeyer, 2008), merging each loser in as it loses."""
    return _sort(F, False, counts)


@kernel
def _sort(F: Floats, delayed: bool, counts: Counts) -> Ints:
    n = len(F)
    links = np.full((3, n), _END)
    sibling, child = links[0], links[1]
    stack = np.empty((n, 2), np.int64)

    forests = np.arange(n)  # The forest of each span, kept at the span's start.
    spans = _halvings(n)
    for k in range(len(spans) - 1, -1, -1):
        start, stop = spans[k, 0], spans[k, 1]
        if stop - start > 1:
            forests[start] = _merge(F, forests[start], forests[(start + stop) // 2], links, stack, delayed, counts)

    ranks = np.empty(n, np.int64)
    root, level = forests[0], 0
    while root != _END:
        following: Any = np.int64(_END)  # As a literal, it would have the merge compiled twice.
        while root != _END:
            ranks[root] = level
            following = _merge(F, following, child[root], links, stack, delayed, counts)
            root = sibling[root]
        root, level = following, level + 1
    return ranks


@kernel
def _halvings(n: int) -> Ints:
    """Every span that halving 0..n gives, each before its halves."""
    spans, n_spans = np.zeros((2 * n - 1, 2), np.int64), 1
    spans[0, 1] = n
    for k in range(len(spans)):
        start, stop = spans[k, 0], spans[k, 1]
        if stop - start > 1:
            spans[n_spans, 0], spans[n_spans + 1, 1] = start, stop
            spans[n_spans, 1] = spans[n_spans + 1, 0] = (start + stop) // 2
            n_spans += 2
    return spans


@kernel
def _merge(F: Floats, left: int, right: int, links: Ints, stack: Ints, delayed: bool, counts: Counts) -> int:
    """One forest from two, with the losers merged into their winners' children all the way down."""
    sibling, child, last_loser = links[0], links[1], links[2]
    merged = owner = _END
    top = 0
    while True:
        bottom = top
        survivors = tail = _END
        while left != _END:
            next_left, before, rival, lost = sibling[left], _END, right, False
            while rival != _END and not lost:
                next_rival = sibling[rival]
                relation = compare(F, left, rival, counts)
                lost = relation == DOMINATED
                if relation == 0:
                    before = rival
                else:
                    winner, loser = (left, rival) if relation == DOMINATES else (rival, left)
                    if not lost and before == _END:
                        right = next_rival
                    elif not lost:
                        sibling[before] = next_rival
                    sibling[loser] = _END
                    if delayed and last_loser[winner] != _END:
                        sibling[last_loser[winner]] = loser
                    else:
                        stack[top, 0], stack[top, 1] = winner, loser
                        top += 1
                    last_loser[winner] = loser
                rival = next_rival
            if not lost:
                if tail == _END:
                    survivors = left
                else:
                    sibling[tail] = left
                tail = left
            left = next_left
        if tail == _END:
            survivors = right
        else:
            sibling[tail] = right

        if owner == _END:
            merged = survivors
        else:
            child[owner] = survivors
        _schedule(stack[bottom:top], last_loser)
        if top == 0:
            return merged
        top -= 1
        owner, right = stack[top, 0], stack[top, 1]
        left = child[owner]


@inlined
def _schedule(insertions: Ints, last_loser: Ints) -> None:
    """Close the winners' lists of losers, and reverse their insertions so that the earliest is taken first."""
    n = len(insertions)
    for k in range(n):
        last_loser[insertions[k, 0]] = _END
    for k in range(n // 2):
        for column in range(2):
            insertions[k, column], insertions[n - 1 - k, column] = insertions[n - 1 - k, column], insertions[k, column]
