"""Choosing points that lie far apart."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.arrays import Floats, Ints, as_count, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel

_MOST_COORDINATES = 24


def farthest_points(points: Floats, k: int, first: ArrayLike = ()) -> Ints:
    """The rows `first`, and then each time the row that is farthest from those before it, up to `k` in all.

    With more than 24 coordinates, the distances are those of 24 fixed random mixtures of them.

    Args:
        points: Of shape (points, coordinates), on scales of about 1.
        k: How many rows to choose. All are chosen if there are fewer.
        first: The indices of distinct rows to begin with.

    Examples:
        >>> farthest_points(np.array([[0.0], [0.1], [0.6], [1.0]]), 3).tolist()
        [0, 3, 2]
    """
    points, given = as_matrix(points, "points"), np.array(first, dtype=np.int64).reshape(-1)
    if ((given < 0) | (given >= len(points))).any():
        raise InputError(f"first must hold indices of the {len(points)} points")
    if len(given) >= (k := min(as_count(k, "k", 0), len(points))):
        return given[:k]
    if points.shape[1] > _MOST_COORDINATES:
        points = points @ np.random.default_rng(0).normal(size=(points.shape[1], _MOST_COORDINATES))
    return _farthest_points(np.ascontiguousarray(points.T, dtype=np.float32), given, k)


@kernel
def _farthest_points(columns: NDArray[np.float32], first: Ints, k: int) -> Ints:
    n = columns.shape[1]
    chosen, gaps, squares = np.empty(k, np.int64), np.full(n, np.inf, np.float32), np.empty(n, np.float32)
    for turn in range(k):
        chosen[turn] = new = first[turn] if turn < len(first) else gaps.argmax()
        squares[:] = 0
        for m in range(len(columns)):
            column, own = columns[m], columns[m, new]
            for i in range(n):
                squares[i] += (column[i] - own) * (column[i] - own)
        for i in range(n):
            gaps[i] = min(gaps[i], squares[i]) + np.float32(0)  # The zero avoids a slow masked store.
        gaps[new] = -1
    return chosen
