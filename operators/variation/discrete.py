"""Variation of binary variables, choices, integers, permutations and subsets."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.operators.variation.domain import with_largest


def uniform_crossover(first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
    """Two children for each pair of rows, with all first children first. Half of the variables are swapped."""
    swapped = rng.random(first.shape) < 0.5
    return np.concatenate([np.where(swapped, second, first), np.where(swapped, first, second)])


def order_crossover(first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
    """Two children for each pair of permutations (Davis, 1985), with all first children first.

    Each child keeps a stretch of one parent, and takes the rest in the order of the other.
    """
    stretches = np.tile(_stretches(first, rng), (2, 1))
    return _order_crossover(np.concatenate([first, second]), np.concatenate([second, first]), stretches)


def reset_mutation(X: Floats, n_options: Floats, rate: float, rng: np.random.Generator) -> Floats:
    """Each variable takes another of its options with probability `rate`. On two options this flips a bit."""
    others = (X + 1 + np.floor(rng.random(X.shape) * (n_options - 1))) % n_options
    return np.where(rng.random(X.shape) < rate, others, X)


def creep_mutation(X: Floats, rate: float, rng: np.random.Generator) -> Floats:
    """Each integer moves up or down by 1 with probability `rate`."""
    draws = rng.random(X.shape)
    return X + (draws < rate / 2) - (draws > 1 - rate / 2)


def inversion_mutation(X: Floats, prob: float, rng: np.random.Generator) -> Floats:
    """Each permutation has one stretch reversed with probability `prob`."""
    starts, stops = np.hsplit(_stretches(X, rng), 2)
    places = np.arange(X.shape[1])
    inside = (starts <= places) & (places < stops) & (rng.random((len(X), 1)) < prob)
    return np.take_along_axis(X, np.where(inside, starts + stops - 1 - places, places), axis=1)


def subset_crossover(first: Floats, second: Floats, least: int, most: int, rng: np.random.Generator) -> Floats:
    """Two children for each pair: both get the items that the parents share, and they divide the others at random.

    Args:
        first: One parent of each pair, as 0 and 1 in an array of shape (pairs, items).
        second: The other parents.
        least: The least number of items in a subset.
        most: The largest number of items in a subset.
        rng: The source of randomness.

    Returns:
        The first children and then the second ones, of shape (2 * pairs, items).
    """
    both = first + second
    total, n_shared = both.sum(axis=1), (both == 2).sum(axis=1)
    sizes = n_shared + rng.binomial((both == 1).sum(axis=1), 0.5)
    sizes = sizes.clip(np.maximum(least, total - most), np.minimum(most, total - least))
    children = with_largest(both + rng.random(both.shape), sizes)
    return np.concatenate([children, both - children])


def subset_mutation(X: Floats, least: int, most: int, prob: float, rng: np.random.Generator) -> Floats:
    """With probability `prob` a subset swaps an item for another, or gains or loses one where its size allows.

    X holds 0 and 1 in the shape (solutions, items), and so does the result.
    """
    sizes, moves = X.sum(axis=1), rng.integers(4, size=len(X))
    only_gains = ((moves == 0) | (sizes == 0)) & (sizes < most)
    only_loses = ((moves == 1) | (sizes == X.shape[1])) & (sizes > least) & ~only_gains
    swaps = ~only_gains & ~only_loses & (sizes > 0) & (sizes < X.shape[1])
    scores, is_mutated, mutated = X + rng.random(X.shape), rng.random(len(X)) < prob, X.copy()
    gaining, losing = (np.flatnonzero(is_mutated & (swaps | only)) for only in (only_gains, only_loses))
    mutated[gaining, scores[gaining].argmin(axis=1)] = 1
    mutated[losing, scores[losing].argmax(axis=1)] = 0
    return mutated


def _stretches(X: Floats, rng: np.random.Generator) -> Ints:
    return np.sort(rng.integers(X.shape[1], size=(len(X), 2)), axis=1) + np.array([0, 1])


@kernel
def _order_crossover(keepers: Floats, donors: Floats, stretches: Ints) -> Floats:
    children, size = keepers.copy(), keepers.shape[1]
    kept_in = np.full(size, -1)
    for i in range(len(children)):
        start, stop = stretches[i, 0], stretches[i, 1]
        for j in range(start, stop):
            kept_in[int(keepers[i, j])] = i
        place = stop
        for j in range(stop, stop + size):
            if kept_in[int(donors[i, j % size])] != i:
                children[i, place % size] = donors[i, j % size]
                place += 1
    return children
