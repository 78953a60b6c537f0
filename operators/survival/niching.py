"""NSGA-III's survival: whole fronts, then one member at a time for the least served reference direction."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_count, as_flags, as_indices, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.streams import below, new_stream
from moea.operators.geometry.decomposition import _decompose, as_directions
from moea.operators.geometry.normalization import _divide, _extreme_points, _intercepts
from moea.operators.selection.stages import Selection, leading_rows, selected
from moea.operators.sorting.ranking import Sorter, loose_rank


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
    fronts = loose_rank(F, sorter, n := as_count(n, "n"))
    rows, _ = leading_rows(fronts, min(n, len(fronts)))
    return rows, fronts.take(rows)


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
    selection = by_directions(as_matrix(directions, "directions", F.shape[1]), sorter, negative_intercepts)
    return selected(selection, F, n, np.zeros(len(F)), as_vector(ideal, "ideal"), 0.0, rng)


def by_directions(directions: ArrayLike, sorter: Sorter = "auto", negative_intercepts: bool = False) -> Selection:
    """`direction_survival` as a `Selection`. `directions`, `sorter` and `negative_intercepts` are as they are there."""
    return Selection(_by_directions, sorter, as_directions(directions), np.array([bool(negative_intercepts)], float))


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
    _fill_niches(niches, distances, chosen := flags.copy(), n, n_niches, n_favoured, farthest_below, rng.random())
    return chosen.nonzero()[0]


@kernel
def _by_directions(
    F: Floats,
    n: int,
    violation: Floats,
    fronts: Ints,
    ideal: Floats,
    progress: float,
    directions: Floats,
    allows_negative: Floats,
    draws: Floats,
    chosen: Ints,
) -> int:
    if len(ideal) != F.shape[1]:
        raise InputError("ideal must hold a value for each objective")
    rows, critical = leading_rows(fronts, n)
    size, n_obj = len(rows), F.shape[1]
    is_chosen = np.empty(size, np.bool_)
    for k in range(size):
        is_chosen[k] = size == n or fronts[np.uint64(rows[k])] < critical
    if size > n:
        if not len(draws):
            return -1
        Y, origin, found = np.empty((size, n_obj)), np.empty(n_obj), np.empty(n_obj)
        extremes, niche, d1, d2 = np.empty(n_obj, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size)
        for m in range(n_obj):
            origin[m], extremes[m] = 0.0, 0
            for k in range(size):
                Y[k, m] = F[np.uint64(rows[k]), m] - ideal[m]
        _extreme_points(Y, extremes)
        _intercepts(Y, extremes, allows_negative[0] > 0, found)
        _divide(Y, origin, found, Y)
        _decompose(Y, directions, niche, d1, d2)
        _fill_niches(niche, d2, is_chosen, n, len(directions), 0, 0, draws[0])
    count = 0
    for k in range(size):
        rows[np.uint64(count)] = rows[k]
        count += is_chosen[k]
    for k in range(count):
        chosen[k] = rows[k]
    return count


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
