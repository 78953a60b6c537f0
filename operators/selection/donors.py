"""Choosing the donors of differential evolution."""

import numpy as np

from moea.base.arrays import Ints, as_count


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
    n = as_count(n, "n")
    mates = np.tile(np.arange(n), (as_count(n_parents, "n_parents"), 1))
    for k in range(1, len(mates)):
        mates[k] = rng.integers(n - k if k < n else n, size=n)
        for taken in np.sort(mates[:k], axis=0) if k < n else ():
            mates[k] += mates[k] >= taken
    return mates
