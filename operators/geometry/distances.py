"""Distances to the nearest point of a set, in linear memory, and neighbourhoods."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_count, as_matrix, require_memory
from moea.base.errors import InputError, unknown
from moea.base.kernels import inlined, kernel
from moea.base.lanes import N_LANES, add, load, multiply, repeat, store, where_above

Metric = Literal["euclidean", "manhattan", "excess"]

_EUCLIDEAN, _MANHATTAN, _EXCESS = range(3)
_CODES = {"euclidean": _EUCLIDEAN, "manhattan": _MANHATTAN, "excess": _EXCESS}
_BLOCK = 256
_TILE = 8


def nearest_distances(points: ArrayLike, others: ArrayLike | None = None, metric: Metric = "euclidean") -> Floats:
    """Measure from each point to the nearest point of a set.

    Args:
        points: Of shape (points, coordinates).
        others: The set, with as many coordinates. By default it is the other rows of `points`.
        metric: "euclidean", "manhattan" or "excess". The last is the distance of IGD+: Euclidean, over only the
            coordinates in which the other point is larger.

    Returns:
        A distance for each point. It is infinite if the set is empty.

    Examples:
        >>> nearest_distances([[0, 0], [3, 4], [3, 5]]).tolist()
        [5.0, 1.0, 1.0]
    """
    if metric not in _CODES:
        raise InputError(unknown("metric", metric, _CODES))
    points = as_matrix(points, "points")
    least = np.full(len(points), np.inf)
    if others is None and metric == "euclidean":
        _nearest_other(points, least)
    else:
        targets = points if others is None else as_matrix(others, "the other set", points.shape[1])
        _nearest(points, targets, others is None, _CODES[metric], least)
    return least if metric == "manhattan" else np.sqrt(least)


def distance_matrix(points: ArrayLike) -> Floats:
    """Measure the Euclidean distance of every pair of rows.

    Args:
        points: Of shape (points, coordinates).

    Returns:
        A matrix of shape (points, points) that is exactly symmetric.
    """
    points = as_matrix(points, "points")
    require_memory(8 * len(points) ** 2, f"the distances between {len(points)} points", "use a smaller population")
    distances = np.empty((len(points), len(points)))
    _distance_matrix(points, np.ascontiguousarray(points.T), distances)
    return distances


def nearest_neighbours(points: ArrayLike, k: int) -> Ints:
    """Find the neighbourhood of each point.

    Args:
        points: Of shape (points, coordinates).
        k: The size of a neighbourhood. It is at most the number of points.

    Returns:
        For each point, as a row, the indices of the k nearest, with itself first. Ties go to the lower index.

    Examples:
        >>> nearest_neighbours([[0], [1], [3]], 2).tolist()
        [[0, 1], [1, 0], [2, 1]]
    """
    n, k = len(as_matrix(points, "points")), as_count(k, "k", 0)
    require_memory(16 * n**2, f"the neighbourhoods of {n} points", "use a smaller population")
    distances = distance_matrix(points)
    distances.round(12, out=distances)  # So the equal distances of a lattice tie exactly.
    np.fill_diagonal(distances, -1)
    return np.ascontiguousarray(distances.argsort(axis=1, kind="stable")[:, :k])


def unit_rows(points: ArrayLike) -> Floats:
    """Scale each row to the length 1.

    Args:
        points: Of shape (points, coordinates).

    Returns:
        An array of the same shape. A row of zeros becomes the diagonal.

    Examples:
        >>> unit_rows([[3, 4]]).tolist()
        [[0.6, 0.8]]
    """
    points = as_matrix(points, "points")
    scaled = np.empty(points.shape)
    _over_largest(points, scaled)
    scaled /= np.sqrt(np.einsum("ij,ij->i", scaled, scaled))[:, None]
    return scaled


def smallest_angles(points: ArrayLike) -> Floats:
    """Measure the angle from each row to the nearest other row.

    Args:
        points: Vectors of any length, of shape (points, coordinates).

    Returns:
        An angle for each row, in radians. It comes from the chord, which is exact where the arccosine is not.
    """
    return 2 * np.arcsin(np.minimum(nearest_distances(unit_rows(points)) / 2, 1))


@inlined
def squared_distances(point: Floats, columns: Floats, n: int, squares: Floats) -> None:
    """For kernels: from a point to each of the first n columns. A pass adds five coordinates, in their order."""
    n_passes = len(point) // 5
    for j in range(0 if n_passes else n):
        squares[j] = 0.0
    for turn in range(n_passes):
        m = 5 * turn
        a, b, c, d, e = point[m], point[m + 1], point[m + 2], point[m + 3], point[m + 4]
        for j in range(n):
            p, q, r = columns[m, j] - a, columns[m + 1, j] - b, columns[m + 2, j] - c
            s, t = columns[m + 3, j] - d, columns[m + 4, j] - e
            squares[j] = (squares[j] + p * p if turn else p * p) + q * q + r * r + s * s + t * t
    for m in range(5 * n_passes, len(point)):
        a = point[m]
        for j in range(n):
            squares[j] += (columns[m, j] - a) * (columns[m, j] - a)


@inlined
def _over_largest(points: Floats, scaled: Floats) -> None:
    """Dividing by the largest value first keeps the squares of tiny values from vanishing."""
    for i in range(len(points)):
        largest = 0.0
        for m in range(points.shape[1]):
            largest = max(largest, abs(points[i, m]))
        for m in range(points.shape[1]):
            scaled[i, m] = points[i, m] / largest if largest > 0 else 1.0


@kernel
def in_lanes(points: Floats) -> Floats:
    """For `squares_from`: the points in groups of `N_LANES`, column by column. Infinite ones fill the last group."""
    n, width = points.shape
    groups = np.empty((n + N_LANES) * width)
    for first in range(0, n, N_LANES):
        for m in range(width):
            for i in range(N_LANES):
                groups[first * width + m * N_LANES + i] = points[first + i, m] if first + i < n else np.inf
    return groups


@inlined
def squares_from(points: Floats, i: int, groups: Floats, first: int) -> Any:
    """For kernels: the squared distances from point i to the group that begins with the point `first`."""
    squares = repeat(0.0)
    for m in range(points.shape[1]):
        gaps = add(load(groups, first * points.shape[1] + m * N_LANES), repeat(-points[np.uint64(i), m]))
        squares = add(squares, multiply(gaps, gaps))
    return squares


@kernel
def _nearest_other(points: Floats, least: Floats) -> None:
    groups, found, own = in_lanes(points), np.empty(len(points) + N_LANES), np.empty(N_LANES)
    for i in range(len(points)):
        nearest, last = repeat(np.inf), i - i % N_LANES
        for first in range(0, last, N_LANES):
            squares, earlier = squares_from(points, i, groups, first), load(found, first)
            store(found, first, where_above(earlier, squares, squares, earlier))
            nearest = where_above(nearest, squares, squares, nearest)
        store(own, 0, nearest)
        square = np.inf
        for k in range(N_LANES):
            square = min(square, own[k])
        store(own, 0, squares_from(points, i, groups, last))
        for k in range(i - last):
            square, found[np.uint64(last + k)] = min(square, own[k]), min(found[np.uint64(last + k)], own[k])
        found[i] = square
    for i in range(len(points)):
        least[i] = found[i]


@kernel
def _nearest(points: Floats, targets: Floats, skips_self: bool, code: int, least: Floats) -> None:
    """The inner loops run over a block of points, not over coordinates, so that they vectorise."""
    n_columns = points.shape[1]
    block, sums = np.empty((n_columns, _BLOCK)), np.zeros(_BLOCK)
    for first in range(0, len(points), _BLOCK):
        size = min(_BLOCK, len(points) - first)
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
                best[i] = min(best[i], sums[i]) + 0.0
                sums[i] = 0.0


@inlined
def _distance_matrix(points: Floats, columns: Floats, distances: Floats) -> None:
    """The lower half is computed, and a few rows at a time are mirrored, so that whole cache lines are written."""
    for first in range(0, len(points), _TILE):
        size = min(_TILE, len(points) - first)
        for i in range(first, first + size):
            row = distances[i]
            squared_distances(points[i], columns, first + size, row)
            for j in range(first + size):
                row[j] = np.sqrt(row[j])
        for j in range(first):
            for k in range(size):
                distances[j, np.uint64(first + k)] = distances[np.uint64(first + k), j]
