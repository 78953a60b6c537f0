"""Choosing parents."""

from typing import Any

import numpy as np

from moea.base.arrays import Bools, Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.streams import below, new_stream, uniform


def tournament(n: int, rng: np.random.Generator, *keys: Any) -> Ints:
    """The winners of `n` binary tournaments, drawn with replacement. The smaller keys win, the first key first."""
    table = as_matrix(keys, "the keys")
    if not table.shape[1]:
        raise InputError("a tournament needs at least one entrant")
    return _tournament(table, n, rng.random())


def neighbourhood_mates(neighbours: Ints, n_mates: int, prob: float, rng: np.random.Generator) -> tuple[Ints, Bools]:
    """For each slot, as a column, distinct mates from its row of `neighbours` with probability `prob`, else from all.

    Also gives which slots mated in their neighbourhood. Mates repeat only where there are too few to draw from.
    """
    return _neighbourhood_mates(neighbours, n_mates, prob, rng.random())


@kernel
def _tournament(keys: Floats, n: int, seed: float) -> Ints:
    stream = new_stream(seed)
    winners = np.empty(n, np.int64)
    for i in range(n):
        first, second, k = below(stream, keys.shape[1]), below(stream, keys.shape[1]), 0
        while k < len(keys) - 1 and keys[k, first] == keys[k, second]:
            k += 1
        winners[i] = second if keys[k, second] < keys[k, first] else first
    return winners


@kernel
def _neighbourhood_mates(neighbours: Ints, n_mates: int, prob: float, seed: float) -> tuple[Ints, Bools]:
    stream = new_stream(seed)
    n, n_near = neighbours.shape
    mates, is_local = np.empty((n_mates, n), np.int64), np.empty(n, np.bool_)
    for i in range(n):
        is_local[i] = uniform(stream) < prob
        size, k = n_near if is_local[i] else n, 0
        while k < n_mates:
            drawn = below(stream, size)
            mates[k, i] = neighbours[i, drawn] if is_local[i] else drawn
            is_new = True
            for earlier in range(k):
                is_new &= mates[earlier, i] != mates[k, i]
            k += is_new or k >= size
    return mates, is_local
