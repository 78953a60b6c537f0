"""Splitting objective space among reference directions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moea.base.arrays import Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.threads import over_rows

_BLOCK = 512


class Decomposition(NamedTuple):
    """For each point: the direction at the smallest angle, the distance d1 along it, and the distance d2 from it."""

    subspace: Ints
    d1: Floats
    d2: Floats

    def join(self, other: "Decomposition") -> "Decomposition":
        return Decomposition._make(map(np.concatenate, zip(self, other)))

    def take(self, index: Ints | slice) -> "Decomposition":
        return Decomposition(self.subspace[index], self.d1[index], self.d2[index])


def decompose(Y: Floats, directions: Floats) -> Decomposition:
    """Attach each row of the translated objectives Y to a direction. Directions may have any length but 0."""
    Y = as_matrix(Y, "Y")
    directions = as_matrix(directions, "directions", Y.shape[1])
    if not len(directions):
        raise InputError("there must be at least one direction")
    found = Decomposition(np.zeros(len(Y), dtype=np.int64), np.full(len(Y), -np.inf), np.empty(len(Y)))
    over_rows(_decompose, len(Y), len(directions), Y, directions, *found)
    return found


def best_in_groups(groups: Ints, n_groups: int, n_each: int, *keys: Any) -> Ints:
    """For each group, as a row, its `n_each` members of least keys, the first key first. −1 fills a short row."""
    table = as_matrix(keys, "the keys", len(groups))
    best = np.full((n_groups, n_each), -1)
    if not _best_in_groups(groups, table, best):
        raise InputError(f"groups must be numbered from 0 to {n_groups - 1}")
    return best


@kernel
def _decompose(start: int, stop: int, Y: Floats, directions: Floats, subspace: Ints, d1: Floats, d2: Floats) -> None:
    """The inner loops run over a block of points, four terms of the dot product at a time, so that they vectorise."""
    n_obj = Y.shape[1]
    units, factors, rows, n_terms = _sparse_units(directions)
    room = min(_BLOCK, stop - start)
    block, partial = np.empty((n_obj + 1, room)), np.zeros(room)
    for first in range(start, stop, _BLOCK):
        size = min(_BLOCK, stop - first)
        nearest, longest = subspace[first : first + size], d1[first : first + size]
        for i in range(size):
            total = 0.0
            for m in range(n_obj):
                block[m, i] = Y[first + i, m]
                total += Y[first + i, m]
            block[n_obj, i] = total
        for k in range(len(units)):
            for t in range(0, n_terms[k], 4):
                a, b, c, d = factors[k, t], factors[k, t + 1], factors[k, t + 2], factors[k, t + 3]
                p, q, r, s = rows[k, t], rows[k, t + 1], rows[k, t + 2], rows[k, t + 3]
                if t + 4 < n_terms[k]:
                    for i in range(size):
                        earlier = partial[i] if t else 0.0
                        partial[i] = earlier + (a * block[p, i] + b * block[q, i]) + (c * block[r, i] + d * block[s, i])
                    continue
                for i in range(size):
                    earlier = partial[i] if t else 0.0
                    dot = earlier + (a * block[p, i] + b * block[q, i]) + (c * block[r, i] + d * block[s, i])
                    nearest[i] = k if dot > longest[i] else nearest[i]
                    longest[i] = max(longest[i], dot)
    for i in range(start, stop):
        square = 0.0
        for m in range(n_obj):
            square += (Y[i, m] - d1[i] * units[subspace[i], m]) ** 2
        d2[i] = np.sqrt(square)


@kernel
def _sparse_units(directions: Floats) -> tuple[Floats, Floats, NDArray[np.uint64], Ints]:
    """The unit vectors, and their dot products in few terms: on a lattice, a constant × Σy plus up to three more."""
    n, n_obj = directions.shape
    units, n_terms = np.empty((n, n_obj)), np.empty(n, np.int64)
    factors, rows = np.zeros((n, n_obj + 4)), np.zeros((n, n_obj + 4), np.uint64)
    for k in range(n):
        square, least = 0.0, np.inf
        for m in range(n_obj):
            square, least = square + directions[k, m] ** 2, min(least, directions[k, m])
        scale = 1 / np.sqrt(square) if square > 0 else 0.0
        factors[k, 0], rows[k, 0] = least * scale, n_obj
        count = int(least != 0)
        for m in range(n_obj):
            units[k, m] = directions[k, m] * scale
            factors[k, count], rows[k, count] = (directions[k, m] - least) * scale, m
            count += directions[k, m] > least
        n_terms[k] = max(count, 1)
    return units, factors, rows, n_terms


@kernel
def _best_in_groups(groups: Ints, keys: Floats, best: Ints) -> bool:
    n_each = best.shape[1]
    for i, group in enumerate(groups):
        if not 0 <= group < len(best):
            return False
        place = n_each
        while place:
            rival, k = best[group, place - 1], 0
            if rival >= 0:
                while k < len(keys) - 1 and keys[k, i] == keys[k, rival]:
                    k += 1
                if not keys[k, i] < keys[k, rival]:
                    break
            if place < n_each:
                best[group, place] = rival
            place -= 1
        if place < n_each:
            best[group, place] = i
    return True
