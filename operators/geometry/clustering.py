"""Grouping points that lie close together."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Ints, as_count, as_matrix, require_finite
from moea.operators.sorting.ordering import first_occurrences


def k_means(points: ArrayLike, k: int, rng: np.random.Generator) -> Ints:
    """Group points by Lloyd's method, from the starts of k-means++. SciPy does the work, and is imported on first use.

    Args:
        points: Of shape (points, coordinates). Their distances are Euclidean.
        k: The number of clusters. They are fewer if there are fewer distinct points, or if one ends empty.
        rng: The source of randomness.

    Returns:
        The cluster of each point, as a number below k.

    Examples:
        >>> np.bincount(k_means([[0], [1], [9], [10]], 2, np.random.default_rng(0))).tolist()
        [2, 2]
    """
    from scipy.cluster.vq import kmeans2

    points, k = as_matrix(points, "points"), as_count(k, "k")
    require_finite(points, "points")
    offsets = points / 2 - points[:1] / 2
    if not offsets.any():
        return np.zeros(len(points), INT)
    unit = (offsets / np.abs(offsets).max()).round(12)  # No square then overflows or vanishes.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        return kmeans2(unit, min(k, len(first_occurrences(unit))), 100, minit="++", seed=rng)[1].astype(INT)
