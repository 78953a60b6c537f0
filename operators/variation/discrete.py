"""Variation of binary variables, choices, integers and permutations."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel


def uniform_crossover(first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
    """Two children a pair, first children first: each variable is swapped with probability 0.5."""
    swapped = rng.random(first.shape) < 0.5
    return np.concatenate([np.where(swapped, second, first), np.where(swapped, first, second)])


def order_crossover(first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
    """Two children a pair (Davis, 1985): each keeps a stretch of one parent, and the rest in the other's order."""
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
