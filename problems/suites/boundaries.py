"""Finding the parts of a front that lie on the boundaries of constraints."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from moea.base.arrays import Bools, Floats

_ROUNDING = 1e-12
_STEP = 1.001


def is_met(G: Floats) -> Bools:
    """Tell which rows of constraint values are all met, to within rounding."""
    return _row_maxima(G) <= _ROUNDING


def pushed(points: Floats, constraints: Callable[[Floats], Floats], limit: float = np.inf) -> Floats:
    """Move points away from the origin, in steps of 0.1%, until they meet the constraints.

    Args:
        points: Objective values, of shape (n, n_obj).
        constraints: Gives the constraint values of such points, one row for each.
        limit: A point is dropped if a step takes one of its coordinates above this value.

    Returns:
        The points that are kept, at their new places.
    """
    settled, rows = np.full(points.shape, np.nan), np.arange(len(points))
    while len(rows):
        is_done = is_met(constraints(points))
        settled[rows[is_done]] = points.compress(is_done, axis=0)
        points = points * _STEP
        goes_on = ~is_done & (_row_maxima(points) <= limit)
        points, rows = points.compress(goes_on, axis=0), rows[goes_on]
    return settled[~np.isnan(settled[:, 0])]


def _row_maxima(matrix: Floats) -> Floats:
    """NumPy's own reduction is several times slower on a matrix of few columns."""
    return reduce(np.maximum, matrix.T)
