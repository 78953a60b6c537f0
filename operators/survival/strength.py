"""The fitness and the truncation of SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_count, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.operators.geometry.distances import distance_matrix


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
    raw, gaps = _raw_and_distances(F, violation, distances)
    return raw + 1 / (_kth_distances(gaps) + 2)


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
    return np.flatnonzero(_truncate(gaps, np.ones(len(gaps), dtype=bool), as_count(n, "n")))


def strength_survival(
    F: ArrayLike, n: int, violation: ArrayLike | None = None, distances: ArrayLike | None = None
) -> Ints:
    """SPEA2's survival: the n fittest points, or the truncated front if more than n are non-dominated.

    The arguments are those of `strength_fitness`. It returns the indices of up to n survivors, the fittest first.
    """
    raw, gaps = _raw_and_distances(F, violation, distances)
    if not (n := min(as_count(n, "n"), len(raw))):
        return np.arange(0)
    is_kept = raw <= np.partition(raw, n - 1)[n - 1]
    kept = np.flatnonzero(_truncate(gaps, is_kept, n) if raw[is_kept].max() == 0 else is_kept)
    # The density 1/(sigma + 2) only breaks ties, so sigma itself will do, at any scale.
    return kept[np.lexsort((-_kth_distances(gaps[kept]), raw[kept]))][:n]


def _raw_and_distances(F: ArrayLike, violation: ArrayLike | None, distances: ArrayLike | None) -> tuple[Ints, Floats]:
    points = as_matrix(F, "F")
    gaps = distance_matrix(points) if distances is None else _as_distances(distances, len(points))
    amounts = np.zeros(len(points)) if violation is None else as_vector(violation, "violation", len(points))
    return _raw_fitness(np.ascontiguousarray(points.T), amounts), gaps


def _as_distances(distances: ArrayLike, n: int) -> Floats:
    gaps = as_matrix(distances, "distances", n)
    if len(gaps) != n or not (gaps >= 0).all():
        raise InputError(f"distances must be {n} by {n} numbers of at least 0, got the shape {gaps.shape}")
    if gaps.diagonal().any():
        gaps = gaps.copy()
        np.fill_diagonal(gaps, 0)
    return gaps


def _kth_distances(distances: Floats) -> Floats:
    n = distances.shape[1]
    k = min(math.isqrt(n), n - 1)
    return np.partition(distances, k)[:, k] if n else np.empty(0)


@kernel
def _raw_fitness(columns: Floats, violation: Floats) -> Ints:
    n = columns.shape[1]
    raw, most, least = np.zeros(n, np.int64), np.empty(n), np.empty(n)
    for p in range(n):
        most[:], least[:] = -np.inf, np.inf
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(n):
                most[q], least[q] = max(most[q], columns[m, q] - own), min(least[q], columns[m, q] - own)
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
def _next_distance(distances: Floats, is_kept: Bools, p: int, after: float) -> tuple[float, int]:
    """The least distance above `after` from p to another kept point, and how many are at it."""
    least, count = np.inf, 0
    for q in range(len(is_kept)):
        if distances[p, q] <= least and distances[p, q] > after and is_kept[q] and q != p:
            least, count = distances[p, q], count + 1 if distances[p, q] == least else 1
    return least, count


@inlined
def _is_more_crowded(distances: Floats, is_kept: Bools, p: int, q: int) -> bool:
    """Whether p's ascending distances are lexicographically less than q's."""
    reached = -1.0
    while reached < np.inf and (distances[p, q] > 0 or distances[q, p] > 0):
        (own, n_own), (other, n_other) = (
            _next_distance(distances, is_kept, p, reached),
            _next_distance(distances, is_kept, q, reached),
        )
        if own != other or n_own != n_other:
            return own < other or (own == other and n_own > n_other)
        reached = own
    return False


@kernel
def _truncate(distances: Floats, is_kept: Bools, n: int) -> Bools:
    gaps, removed = np.full(len(is_kept), np.inf), -1
    for _ in range(is_kept.sum() - n):
        worst, least = -1, np.inf
        for p in range(len(is_kept)):
            if is_kept[p] and (removed < 0 or distances[p, removed] == gaps[p]):
                gaps[p] = _next_distance(distances, is_kept, p, -1.0)[0]
            if (
                gaps[p] <= least
                and is_kept[p]
                and (worst < 0 or gaps[p] < least or _is_more_crowded(distances, is_kept, p, worst))
            ):
                worst, least = p, gaps[p]
        is_kept[worst], removed = False, worst
    return is_kept
