"""NSGA-III's survival: whole fronts, then one member at a time for the least served reference direction."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import BOOL, INT, Bools, Floats, Ints, as_count, as_flags, as_indices, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.streams import below, new_stream
from moea.operators.geometry.decomposition import decompose
from moea.operators.geometry.normalization import intercepts, normalize
from moea.operators.sorting.ranking import Sorter, rank


def leading_fronts(F: ArrayLike, n: int, sorter: Sorter = "auto") -> tuple[Ints, Ints]:
    """Find the first fronts that together hold at least n points. The last of them is the critical front.

    Args:
        F: The objectives, of shape (points, objectives).
        n: The number of points that they must hold.
        sorter: The non-dominated sorter.

    Returns:
        The indices of the rows in those fronts, in ascending order, and the front number of each.

    Examples:
        >>> [part.tolist() for part in leading_fronts([[3, 3], [0, 0], [1, 2], [2, 1]], 2)]
        [[1, 2, 3], [0, 1, 1]]
    """
    return _leading_fronts(F, n, sorter)[:2]


def direction_survival(
    F: ArrayLike,
    n: int,
    directions: Floats,
    ideal: ArrayLike,
    rng: np.random.Generator,
    sorter: Sorter = "auto",
    negative_intercepts: bool = False,
) -> Ints:
    """NSGA-III's survival: by front, and then by niche (Deb and Jain, 2014).

    Args:
        F: The objectives, of shape (points, objectives).
        n: How many to keep.
        directions: The reference directions, of shape (directions, objectives).
        ideal: The ideal point.
        rng: The source of randomness.
        sorter: The non-dominated sorter.
        negative_intercepts: Whether to normalise by a negative intercept as it is. See `intercepts`.

    Returns:
        The indices of up to n rows, in ascending order.
    """
    F = as_matrix(F, "F")
    origin, directions = as_vector(ideal, "ideal", F.shape[1]), as_matrix(directions, "directions", F.shape[1])
    rows, _, accepted = _leading_fronts(F, n, sorter)
    if len(rows) <= n:
        return rows
    Y = np.empty((len(rows), F.shape[1]))
    _translate_rows(F, rows, origin, Y)
    niche, _, distance = decompose(normalize(Y, np.zeros(len(origin)), intercepts(Y, negative_intercepts)), directions)
    return rows.take(_filled(niche, distance, accepted, int(n), len(directions), 0, 0, rng))


def fill_niches(
    niche: ArrayLike,
    distance: ArrayLike,
    accepted: ArrayLike,
    n: int,
    n_niches: int,
    rng: np.random.Generator,
    *,
    n_favoured: int = 0,
    farthest_below: int = 0,
) -> Ints:
    """Add one point after another to the accepted ones, each time for a random niche among the least filled.

    An empty niche takes its point of least distance, and any other takes a random one.

    Args:
        niche: Each point's niche, from 0.
        distance: Each point's distance from its niche.
        accepted: For each point, whether it is chosen already.
        n: How many to choose in all.
        n_niches: The number of niches.
        rng: The source of randomness.
        n_favoured: Among equally filled niches, those with a number below this go first.
        farthest_below: A niche that has some points, but fewer than this, takes its farthest one.

    Returns:
        The indices of the chosen points, in ascending order.
    """
    n, n_niches = as_count(n, "n", 0), as_count(n_niches, "n_niches")
    size = len(niches := as_indices(niche, "niche", below=n_niches))
    distances, flags = as_vector(distance, "distance", size), as_flags(accepted, "accepted", size)
    if size < n:
        raise InputError(f"niching cannot choose {n} of {size} points")
    if (n_favoured := as_count(n_favoured, "n_favoured", 0)) > n_niches:
        raise InputError(f"n_favoured is {n_favoured}, but there are only {n_niches} niches")
    farthest_below = min(as_count(farthest_below, "farthest_below", 0), size)
    return _filled(niches, distances, flags.copy(), n, n_niches, n_favoured, farthest_below, rng)


def _leading_fronts(F: ArrayLike, n: int, sorter: Sorter) -> tuple[Ints, Ints, Bools]:
    """Also tells which of the rows come before the critical front."""
    size = len(fronts := rank(F, sorter, enough=n))
    rows, accepted = np.empty(size, INT), np.empty(size, BOOL)
    count = _keep_leading(fronts, min(int(n), size), rows, accepted)
    return rows[:count], fronts[:count], accepted[:count]


def _filled(
    niche: Ints,
    distance: Floats,
    chosen: Bools,
    n: int,
    n_niches: int,
    n_favoured: int,
    farthest_below: int,
    rng: np.random.Generator,
) -> Ints:
    _fill_niches(niche, distance, chosen, n, n_niches, n_favoured, farthest_below, rng.random())
    return chosen.nonzero()[0]


@inlined
def _keep_leading(fronts: Ints, n: int, rows: Ints, accepted: Bools) -> int:
    """All rows after the critical front share one number. The others' numbers move to the start of `fronts`."""
    last = n_before = count = 0
    for i in range(len(fronts)):
        last = max(last, fronts[i])
    for i in range(len(fronts)):
        n_before += fronts[i] < last
    critical = last - (n_before >= n)
    for i in range(len(fronts)):
        front, place = fronts[i], np.uint64(count)
        rows[place], fronts[place], accepted[place] = i, front, front < critical
        count += front <= critical
    return count


@inlined
def _translate_rows(F: Floats, rows: Ints, ideal: Floats, Y: Floats) -> None:
    for m in range(F.shape[1]):
        for k in range(len(rows)):
            Y[k, m] = F[np.uint64(rows[k]), m] - ideal[m]


@kernel
def _fill_niches(
    niche: Ints,
    distance: Floats,
    chosen: Bools,
    n: int,
    n_niches: int,
    n_favoured: int,
    farthest_below: int,
    seed: float,
) -> None:
    stream = new_stream(seed)
    filled, waiting = np.zeros(n_niches, np.int64), np.zeros(n_niches, np.int64)
    starts, turn = np.zeros(n_niches + 1, np.int64), np.empty(n_niches + 1, np.int64)
    for i in range(len(niche)):
        filled[niche[i]] += chosen[i]
        starts[niche[i] + 1] += not chosen[i]
        n -= chosen[i]
    for k in range(n_niches):
        starts[k + 1] += starts[k]
    queue = np.empty(len(niche), np.int64)
    for i in range(len(niche)):
        if not chosen[i]:
            queue[starts[niche[i]] + waiting[niche[i]]] = i
            waiting[niche[i]] += 1

    level = 0
    while n > 0:
        for first, stop in ((0, n_favoured), (n_favoured, n_niches)):
            n_due = 0
            for k in range(first, stop):
                turn[n_due] = k
                n_due += filled[k] == level and waiting[k] > 0
            while n_due and n > 0:
                drawn = below(stream, n_due)
                k, n_due = turn[drawn], n_due - 1
                turn[drawn] = turn[n_due]
                pick = starts[k]
                if level < max(1, farthest_below):
                    sign = -1.0 if level else 1.0
                    for place in range(starts[k], starts[k] + waiting[k]):
                        pick = place if sign * distance[queue[place]] < sign * distance[queue[pick]] else pick
                else:
                    pick += below(stream, waiting[k])
                chosen[queue[pick]] = True
                filled[k], waiting[k], n = filled[k] + 1, waiting[k] - 1, n - 1
                queue[pick] = queue[starts[k] + waiting[k]]
        level += 1
