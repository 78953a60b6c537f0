"""Choosing points that lie far apart."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_count, as_matrix, as_positive
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.vector_math import power

_TINY = 1e-300


def max_min_fill(points: ArrayLike, chosen: ArrayLike, n: int, p: float = 2.0) -> Ints:
    """Extend a choice to n points. Each new one is the point that is farthest from its nearest chosen point.

    Args:
        points: Finite points, of shape (points, coordinates). To spread by angle, pass `unit_rows(points)`.
        chosen: The indices of the points that are chosen already. With none, the first point is taken first.
        n: How many points to end with.
        p: The exponent of the distance, (Σ |Δ|^p)^(1/p). It may be below 1.

    Returns:
        The distinct indices of `chosen` in ascending order, even if they are more than n, then the new ones in turn.

    Examples:
        >>> max_min_fill([[0], [1], [4], [9]], [0], 3).tolist()
        [0, 3, 2]
    """
    matrix, given = as_matrix(points, "points"), np.asarray(chosen)
    if not np.isfinite(matrix).all():
        raise InputError("points must hold finite numbers")
    are_indices = not given.size or (given.dtype.kind in "iu" and 0 <= given.min() <= given.max() < len(matrix))
    if given.ndim != 1 or not are_indices:
        raise InputError(f"chosen must be a list of indices below {len(matrix)}, got {given!r}")
    given, p = np.unique(given), as_positive(p, "p")
    picks = np.empty(max(len(given), min(as_count(n, "n", 0), len(matrix))), dtype=np.int64)
    picks[: len(given)] = given
    if len(picks) > len(given):
        _fill(np.ascontiguousarray(matrix.T), picks, len(given), p)
    return picks


@kernel
def _fill(columns: Floats, picks: Ints, n_given: int, p: float) -> None:
    """The outer power 1/p changes no order, so it is left out. A chosen point has the gap −1."""
    n = columns.shape[1]
    gaps, sums, farthest = np.full(n, np.inf), np.zeros(n), 0
    for k in range(len(picks)):
        if k >= n_given:
            picks[k] = farthest
        for m in range(len(columns)):
            own = columns[m, picks[k]]
            if p == 2:
                for q in range(n):
                    sums[q] += (columns[m, q] - own) ** 2
            else:
                for q in range(n):
                    step = abs(columns[m, q] - own)
                    sums[q] += power(max(step, _TINY), p) * (step > 0)
        gaps[picks[k]], widest = -1.0, -1.0
        for q in range(n):
            gaps[q], sums[q] = min(gaps[q], sums[q]), 0.0
        for q in range(n if k + 1 >= n_given else 0):
            if gaps[q] > widest:
                farthest, widest = q, gaps[q]
