"""Choosing the donors of differential evolution."""

import numpy as np

from moea.base.arrays import INT, Ints, as_count
from moea.base.kernels import kernel
from moea.base.streams import below, new_stream


def distinct_mates(n: int, n_parents: int, rng: np.random.Generator) -> Ints:
    """Parents for differential evolution: each member as the target, with random other members as its donors.

    Args:
        n: The number of members.
        n_parents: The number of parents of a child, the target included.
        rng: The source of randomness.

    Returns:
        Indices of shape (n_parents, n). Column i starts with i. It repeats an index only if n is below `n_parents`.

    Examples:
        >>> distinct_mates(2, 2, np.random.default_rng(0)).tolist()
        [[0, 1], [1, 0]]
    """
    mates = np.empty((as_count(n_parents, "n_parents"), as_count(n, "n")), INT)
    _distinct_mates(mates, rng.random())
    return mates


@kernel
def _distinct_mates(mates: Ints, seed: float) -> None:
    stream, (n_parents, n) = new_stream(seed), mates.shape
    for i in range(n):
        mates[0, i], k = i, 1
        while k < n_parents:
            mates[k, i], is_new = below(stream, n), True
            for earlier in range(k):
                is_new &= mates[earlier, i] != mates[k, i]
            k += is_new or k >= n
