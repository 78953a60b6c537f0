"""Choosing parents."""

from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import BOOL, FLOAT, INT, Bools, Floats, Ints, as_count, as_indices, as_matrix, as_real
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.streams import below, bits_at, new_stream, stream_key, uniform, unit
from moea.operators.selection.stages import Selection


def tournament(n: int, rng: np.random.Generator, *keys: Any, size: int = 2) -> Ints:
    """Hold tournaments among members that are drawn with replacement.

    Args:
        n: The number of tournaments.
        rng: The source of randomness.
        *keys: One or more vectors with a value for each member. The smaller value wins, and later keys break ties.
        size: The number of entrants in each. Of equal ones, the first drawn wins.

    Returns:
        The index of each winner.
    """
    is_ready = len(keys) == 1 and type(keys[0]) is np.ndarray and keys[0].dtype == FLOAT
    table = as_matrix(keys[0][None] if is_ready else keys, "the keys")
    if not table.size:
        raise InputError("a tournament needs at least one entrant")
    if size != 2:
        entrants = rng.integers(table.shape[1], size=(as_count(n, "n", 0), as_count(size, "size")))
        return np.take_along_axis(entrants, np.lexsort(table[::-1, entrants])[:, :1], axis=1)[:, 0]
    winners = np.empty(as_count(n, "n", 0), INT)
    _tournament(table, rng.random(), winners)
    return winners


def at_random() -> Selection:
    """Mating in which each parent is drawn uniformly, with replacement."""
    return _AT_RANDOM


def neighbourhood_mates(
    neighbours: ArrayLike, n_mates: int, prob: float, rng: np.random.Generator
) -> tuple[Ints, Bools]:
    """Draw mates as MOEA/D does. They are distinct, unless there are too few to draw from.

    Args:
        neighbours: For each slot of the population, as a row, the indices of its neighbours.
        n_mates: The number of mates for each slot.
        prob: The probability that a slot's mates come from its neighbours, and not from all slots.
        rng: The source of randomness.

    Returns:
        The mates, of shape (n_mates, slots), and for each slot whether it mated in its neighbourhood.
    """
    near = as_indices(neighbours, "neighbours", (None, None), below=length_hint(neighbours))
    if as_real(prob, "prob", 0, 1) and len(near) and not near.size:
        raise InputError("each slot needs at least one neighbour")
    mates, is_local = np.empty((as_count(n_mates, "n_mates", 0), len(near)), INT), np.empty(len(near), BOOL)
    _neighbourhood_mates(near, float(prob), rng.random(), mates, is_local)
    return mates, is_local


@inlined
def _entrants(key: np.uint64, i: int, size: int) -> tuple[np.uint64, np.uint64]:
    first, second = unit(bits_at(key, 2 * i)), unit(bits_at(key, 2 * i + 1))
    return np.uint64(np.int64(first * size)), np.uint64(np.int64(second * size))


@inlined
def _tournament(keys: Floats, seed: float, winners: Ints) -> None:
    key, size = stream_key(seed), keys.shape[1]
    for i in range(len(winners)):
        first, second = _entrants(key, i, size)
        k = 0
        while k < len(keys) - 1 and keys[k, first] == keys[k, second]:
            k += 1
        winners[i] = first + np.uint64(keys[k, second] < keys[k, first]) * (second - first)


@inlined
def _binary_tournament(
    F: Floats,
    n: int,
    violation: Floats,
    fronts: Ints,
    ideal: Floats,
    progress: float,
    vectors: Floats,
    is_by_place: Floats,
    draws: Floats,
    chosen: Ints,
) -> int:
    """As `_tournament`, on the violation or on the members' places."""
    if not len(draws):
        return -1
    key = stream_key(draws[0])
    for i in range(n):
        first, second = _entrants(key, i, len(F))
        wins = second < first if is_by_place[0] else violation[second] < violation[first]
        chosen[i] = first + np.uint64(wins) * (second - first)
    return n


@inlined
def _uniform(
    F: Floats,
    n: int,
    violation: Floats,
    fronts: Ints,
    ideal: Floats,
    progress: float,
    vectors: Floats,
    numbers: Floats,
    draws: Floats,
    chosen: Ints,
) -> int:
    if not len(draws):
        return -n
    for i in range(n):
        chosen[i] = draws[i] * len(F)
    return n


BY_PLACE = Selection(_binary_tournament, numbers=np.ones(1))
BY_VIOLATION = Selection(_binary_tournament, numbers=np.zeros(1))
_AT_RANDOM = Selection(_uniform)


@kernel
def _neighbourhood_mates(neighbours: Ints, prob: float, seed: float, mates: Ints, is_local: Bools) -> None:
    stream = new_stream(seed)
    (n, n_near), n_mates = neighbours.shape, len(mates)
    for i in range(n):
        is_local[i] = uniform(stream) < prob
        size, k, n_tries = n_near if is_local[i] else n, 0, 0
        while k < n_mates:
            drawn = below(stream, size)
            mates[k, i] = neighbours[i, drawn] if is_local[i] else drawn
            is_new, n_tries = True, n_tries + 1
            for earlier in range(k):
                is_new &= mates[earlier, i] != mates[k, i]
            k += is_new or k >= size or n_tries > 100 * size * n_mates  # A row may name one neighbour many times.
