"""The fitness and the truncation of SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_count, as_matrix, as_vector, require_finite
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.operators.geometry.distances import distance_matrix
from moea.operators.sorting.ranking import non_dominated


def strength_fitness(F: ArrayLike, violation: ArrayLike | None = None, distances: ArrayLike | None = None) -> Floats:
    """SPEA2's fitness, of which less is better. It is below 1 exactly for the points that none dominates.

    Args:
        F: The objectives, of shape (points, objectives).
        violation: For each point, its constraint violation. The smaller one then dominates.
        distances: The distance from each point, as a row, to each other one. By default they are Euclidean.

    Returns:
        For each point, the summed strength of its dominators, plus the density 1 / (σ + 2), where σ is the distance to
        its k-th nearest neighbour and k is the square root of the number of points.

    Examples:
        >>> strength_fitness([[0, 0], [3, 4]]).round(2).tolist()
        [0.14, 1.14]
    """
    points, amounts, gaps = _checked(F, violation, distances)
    return _raw_fitness(np.ascontiguousarray(points.T), amounts) + 1 / (_kth_distances(gaps, np.arange(len(gaps))) + 2)


def truncate(distances: ArrayLike, n: int) -> Ints:
    """SPEA2's truncation: remove the point that is nearest to another until n are left. The next nearest breaks a tie.

    Args:
        distances: The distance from each point, as a row, to each other one, such as `distance_matrix(F)`.
        n: How many to keep.

    Returns:
        The indices of the points that stay, in ascending order.

    Examples:
        >>> truncate(distance_matrix([[0], [1], [1.5], [4]]), 3).tolist()
        [0, 2, 3]
    """
    gaps = _as_distances(distances, len(as_matrix(distances, "distances")))
    return np.flatnonzero(_truncate(gaps, np.ones(len(gaps), dtype=bool), min(as_count(n, "n"), len(gaps))))


def strength_survival(
    F: ArrayLike, n: int, violation: ArrayLike | None = None, distances: ArrayLike | None = None
) -> Ints:
    """SPEA2's survival: the n fittest points, or the truncated front if more than n are non-dominated.

    Args:
        F: The objectives, of shape (points, objectives).
        n: How many to keep.
        violation: As in `strength_fitness`.
        distances: As in `strength_fitness`.

    Returns:
        The indices of up to n survivors, the fittest first.
    """
    points, amounts, gaps = _checked(F, violation, distances)
    if not (n := min(as_count(n, "n"), len(points))):
        return np.arange(0)
    if not amounts.any() and len(front := non_dominated(points)) >= n:
        raw = np.ones(len(points), np.int64)  # The fitness of the dominated points then plays no part.
        raw[front] = 0
    else:
        raw = _raw_fitness(np.ascontiguousarray(points.T), amounts)
    is_kept = raw <= np.partition(raw, n - 1)[n - 1]
    kept = np.flatnonzero(_truncate(gaps, is_kept, n) if raw[is_kept].max() == 0 else is_kept)
    # The density 1/(sigma + 2) only breaks ties, so sigma itself will do, at any scale.
    return kept[np.lexsort((-_kth_distances(gaps, kept), raw[kept]))][:n]


def _checked(F: ArrayLike, violation: ArrayLike | None, distances: ArrayLike | None) -> tuple[Floats, Floats, Floats]:
    points = as_matrix(F, "F")
    require_finite(points, "F")
    amounts = np.zeros(len(points)) if violation is None else as_vector(violation, "violation", len(points))
    return points, amounts, distance_matrix(points) if distances is None else _as_distances(distances, len(points))


def _as_distances(distances: ArrayLike, n: int) -> Floats:
    gaps = as_matrix(distances, "distances", n)
    if len(gaps) != n or not (gaps >= 0).all():
        raise InputError(f"distances must be {n} by {n} numbers of at least 0, got the shape {gaps.shape}")
    if gaps.diagonal().any():
        gaps = gaps.copy()
        np.fill_diagonal(gaps, 0)
    return gaps


def _kth_distances(distances: Floats, rows: Ints) -> Floats:
    return _kth_least(distances, rows, min(math.isqrt(len(distances)), len(distances) - 1))


@kernel
def _kth_least(values: Floats, rows: Ints, k: int) -> Floats:
    """In each of these rows, the value at place k. That place among the minima of a few lanes bounds it closely."""
    n = values.shape[1]
    width = min(n, (2 * k + 8) & -8)
    found, lanes, below = np.empty(len(rows)), np.empty(width), np.empty(n + 1)
    for i in range(len(rows)):
        row = values[rows[i]]
        for j in range(width):
            lanes[j] = row[j]
        for first in range(width, n, width):
            for j in range(min(width, n - first)):
                lanes[j] = min(lanes[j], row[np.uint64(first + j)]) + 0.0
        bound, count = _at_place(lanes, width, k), np.uint64(0)
        for j in range(n):
            below[count] = row[j]
            count += np.uint64(row[j] < bound)
        found[i] = _at_place(below, int(np.int64(count)), k) if count > k else bound
    return found


@inlined
def _at_place(values: Floats, n: int, k: int) -> float:
    """Of the first n values, the largest that has at most k smaller ones. Counting has no branches."""
    found = -np.inf
    for i in range(n):
        n_smaller = 0
        for j in range(n):
            n_smaller += values[j] < values[i]
        found = max(found, values[i] if n_smaller <= k else -np.inf)
    return found


@kernel
def _raw_fitness(columns: Floats, violation: Floats) -> Ints:
    n = columns.shape[1]
    raw, most, least = np.zeros(n, np.int64), np.empty(n), np.empty(n)
    for p in range(n):
        for q in range(n):
            most[q], least[q] = -np.inf, np.inf
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(n):
                gap = columns[m, q] - own
                most[q], least[q] = max(most[q], gap) + 0.0, min(least[q], gap) + 0.0  # Zeros avoid masked stores.
        for q in range(n):
            if violation[q] != violation[p]:
                most[q] = least[q] = violation[q] - violation[p]
        strength = 0
        for q in range(n):
            strength += (least[q] >= 0) & (most[q] > 0)
        for q in range(n):
            raw[q] += strength * ((least[q] >= 0) & (most[q] > 0))
    return raw


@inlined
def _next_distance(row: Floats, kept: Ints, size: int, p: int, after: float) -> tuple[float, int]:
    """The least distance above `after` in p's row to another kept point, and how many are at it."""
    least, count = np.inf, 0
    for k in range(size):
        distance = row[np.uint64(kept[k])]
        if distance <= least and distance > after and kept[k] != p:
            least, count = distance, count + 1 if distance == least else 1
    return least, count


@inlined
def _is_more_crowded(distances: Floats, kept: Ints, size: int, p: int, q: int) -> bool:
    """Whether p's ascending distances are lexicographically less than q's."""
    reached = -1.0
    while reached < np.inf and (distances[p, q] > 0 or distances[q, p] > 0):
        own, n_own = _next_distance(distances[p], kept, size, p, reached)
        other, n_other = _next_distance(distances[q], kept, size, q, reached)
        if own != other or n_own != n_other:
            return own < other or (own == other and n_own > n_other)
        reached = own
    return False


@inlined
def _two_least(row: Floats, kept: Ints, size: int, p: int) -> tuple[float, float, int, int]:
    """The two least distances in p's row to other kept points, and those points."""
    least = second = np.inf
    nearest = next_nearest = -1
    for k in range(size):
        distance = row[np.uint64(kept[k])]
        if distance < second and kept[k] != p:
            if distance < least:
                least, second, nearest, next_nearest = distance, least, kept[k], nearest
            else:
                second, next_nearest = distance, kept[k]
    return least, second, nearest, next_nearest


@kernel
def _truncate(distances: Floats, is_kept: Bools, n: int) -> Bools:
    """Each point remembers its two nearest neighbours, which settle nearly every comparison."""
    kept, size, removed = np.empty(len(is_kept), np.int64), 0, -2
    for p in range(len(is_kept)):
        kept[size] = p
        size += is_kept[p]
    gaps, partners = np.empty((len(kept), 2)), np.full((len(kept), 2), removed)
    while size > n:
        place, least, second = 0, np.inf, np.inf
        for k in range(size):
            own = np.uint64(kept[k])
            if (partners[own, 0] == removed) | (partners[own, 1] == removed):
                gaps[own, 0], gaps[own, 1], partners[own, 0], partners[own, 1] = _two_least(
                    distances[own], kept, size, kept[k]
                )
            if gaps[own, 0] <= least and (
                gaps[own, 0] < least
                or gaps[own, 1] < second
                or (gaps[own, 1] == second and _is_more_crowded(distances, kept, size, kept[k], kept[place]))
            ):
                place, least, second = k, gaps[own, 0], gaps[own, 1]
        removed, size = kept[place], size - 1
        is_kept[removed] = False
        for k in range(size - place):
            kept[np.uint64(place + k)] = kept[np.uint64(place + k + 1)]
    return is_kept
