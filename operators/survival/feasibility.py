"""Feasibility first (Deb, 2000)."""

from collections.abc import Callable

import numpy as np

from moea.base.arrays import Floats, Ints


def feasibility_first(violation: Floats, n: int, choose: Callable[[Ints], Ints]) -> Ints:
    """Those that `choose` picks, by position, from the feasible indices. The least violating make them up to `n`."""
    feasible = np.flatnonzero(violation == 0)
    chosen = feasible[choose(feasible)] if len(feasible) else feasible
    return (
        chosen if len(feasible) >= n else np.concatenate([chosen, violation.argsort(kind="stable")[len(feasible) : n]])
    )
