"""Feasibility first (Deb, 2000)."""

from collections.abc import Callable

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_vector


def feasibility_first(violation: Floats, n: int, choose: Callable[[Ints], Ints]) -> Ints:
    """Choose among the feasible points, and fill the places that are left with the least violating.

    Args:
        violation: Each point's constraint violation, which is 0 if it is feasible.
        n: The number of places.
        choose: Is given the indices of the feasible points, and returns positions in that vector.

    Returns:
        The indices of the chosen points.

    Examples:
        >>> feasibility_first([2, 0, 1], 2, lambda feasible: [0]).tolist()
        [1, 2]
    """
    violation, n = as_vector(violation, "violation"), as_count(n, "n", 0)
    feasible = (violation == 0).nonzero()[0]
    chosen = feasible[choose(feasible)] if len(feasible) else feasible
    return (
        chosen if len(feasible) >= n else np.concatenate([chosen, violation.argsort(kind="stable")[len(feasible) : n]])
    )
