"""Finding the parts of a front that lie on the boundaries of constraints."""

from collections.abc import Callable

import numpy as np

from moea.base.arrays import Bools, Floats

_ROUNDING = 1e-12
_STEP = 1.001


def is_met(G: Floats) -> Bools:
    """Tell which rows of constraint values are all met, to within rounding."""
    return np.asarray((G <= _ROUNDING).all(axis=1))


def pushed(points: Floats, constraints: Callable[[Floats], Floats], limit: float = np.inf) -> Floats:
    """Move points away from the origin, in steps of 0.1%, until they meet the constraints.

    Args:
        points: Objective values, of shape (n, n_obj).
        constraints: Gives the constraint values of such points, one row for each.
        limit: A point is dropped if a step takes one of its coordinates above this value.

    Returns:
        The points that are kept, at their new places.
    """
    points, is_kept, moving = points.copy(), np.ones(len(points), dtype=bool), np.arange(len(points))
    while len(moving := moving[~is_met(constraints(points[moving]))]):
        points[moving] *= _STEP
        is_kept[moving] = (points[moving] <= limit).all(axis=1)
        moving = moving[is_kept[moving]]
    return points[is_kept]
