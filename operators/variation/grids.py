"""Searching on a coarse grid."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_count, as_matrix, as_vector


def snapped(X: ArrayLike, lower: ArrayLike, upper: ArrayLike, n_intervals: int) -> Floats:
    """Move each variable to the nearest of some evenly spaced values between its bounds. Halves go upwards.

    Args:
        X: Solutions within the bounds, of shape (solutions, variables).
        lower: The lower bound of each variable.
        upper: The upper bound of each variable.
        n_intervals: One less than the number of values.

    Returns:
        A new array of the same shape.

    Examples:
        >>> snapped([[0.9, 15]], [0, 10], [4, 20], 2).tolist()
        [[0.0, 15.0]]
    """
    X, n_intervals = as_matrix(X, "X"), as_count(n_intervals, "n_intervals")
    lower, upper = as_vector(lower, "lower", X.shape[1]), as_vector(upper, "upper", X.shape[1])
    spans = upper - lower
    counts = np.floor((X - lower) * (n_intervals / np.where(spans > 0, spans, 1)) + 0.5)
    return np.minimum(lower + counts / n_intervals * spans, upper)
