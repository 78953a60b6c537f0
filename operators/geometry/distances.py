"""Distances to the nearest point of a set, in linear memory, and neighbourhoods."""

from typing import Literal

import numpy as np

from moea.base.arrays import Floats, Ints, as_matrix, require_memory
from moea.base.kernels import kernel
from moea.base.threads import over_rows

Metric = Literal["euclidean", "manhattan", "excess"]

_EUCLIDEAN, _MANHATTAN, _EXCESS = range(3)
_CODES = {"euclidean": _EUCLIDEAN, "manhattan": _MANHATTAN, "excess": _EXCESS}
_BLOCK = 256


def nearest_distances(points: Floats, others: Floats | None = None, metric: Metric = "euclidean") -> Floats:
    """From each point to the nearest of `others`, or to the nearest other point. It is inf if there is none.

    `excess` is the distance of IGD+: Euclidean, over only the coordinates in which the other point is larger.
    """
    points = as_matrix(points, "points")
    targets = points if others is None else as_matrix(others, "the other set", points.shape[1])
    least = np.full(len(points), np.inf)
    over_rows(_nearest, len(points), targets.size / 8, points, targets, others is None, _CODES[metric], least)
    return least if metric == "manhattan" else np.sqrt(least)


def distance_matrix(points: Floats) -> Floats:
    """The Euclidean distance of every pair of rows, exactly symmetric."""
    points = as_matrix(points, "points")
    require_memory(8 * len(points) ** 2, f"the distances between {len(points)} points", "use a smaller population")
    return _distance_matrix(np.ascontiguousarray(points.T))


def nearest_neighbours(points: Floats, k: int) -> Ints:
    """For each point, the indices of the `k` nearest, itself first. Ties go to the lower index."""
    # Rounding makes the equal distances of a lattice tie exactly.
    distances = distance_matrix(points).round(12)
    np.fill_diagonal(distances, -1)
    return np.ascontiguousarray(distances.argsort(axis=1, kind="stable")[:, :k])


def unit_rows(points: Floats) -> Floats:
    """Each row scaled to length 1. A row of zeros becomes the diagonal."""
    largest = np.abs(points).max(axis=1, keepdims=True)
    # Dividing by the largest first keeps the squares of tiny values from vanishing.
    scaled = np.divide(points, largest, out=np.ones(points.shape), where=largest > 0)
    return scaled / np.sqrt(np.einsum("ij,ij->i", scaled, scaled))[:, None]


def smallest_angles(points: Floats) -> Floats:
    """The angle between each row and the nearest other row. From the chord, which is exact where arccos is not."""
    return 2 * np.arcsin(np.minimum(nearest_distances(unit_rows(points)) / 2, 1))


@kernel
def _nearest(
    start: int, stop: int, points: Floats, targets: Floats, skips_self: bool, code: int, least: Floats
) -> None:
    """The inner loops run over a block of points, not over coordinates, so that they vectorise."""
    n_columns = points.shape[1]
    block, sums = np.empty((n_columns, _BLOCK)), np.zeros(_BLOCK)
    for first in range(start, stop, _BLOCK):
        size = min(_BLOCK, stop - first)
        best = least[first : first + size]
        for i in range(size):
            for m in range(n_columns):
                block[m, i] = points[first + i, m]
        for t in range(len(targets)):
            for m in range(n_columns):
                target = targets[t, m]
                if code == _EUCLIDEAN:
                    for i in range(size):
                        sums[i] += (target - block[m, i]) ** 2
                elif code == _EXCESS:
                    for i in range(size):
                        sums[i] += max(target - block[m, i], 0.0) ** 2
                else:
                    for i in range(size):
                        sums[i] += abs(target - block[m, i])
            if skips_self and first <= t < first + size:
                sums[t - first] = np.inf
            for i in range(size):
                best[i] = min(best[i], sums[i])
                sums[i] = 0.0


@kernel
def _distance_matrix(columns: Floats) -> Floats:
    n = columns.shape[1]
    distances = np.zeros((n, n))
    for i in range(n):
        for m in range(len(columns)):
            own = columns[m, i]
            for j in range(n):
                distances[i, j] += (columns[m, j] - own) ** 2
        for j in range(n):
            distances[i, j] = np.sqrt(distances[i, j])
    return distances
