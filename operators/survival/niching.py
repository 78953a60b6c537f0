"""NSGA-III's survival: whole fronts, then one member at a time for the least served reference direction."""

import numpy as np

from moea.base.arrays import Bools, Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.streams import below, new_stream
from moea.operators.geometry.decomposition import decompose
from moea.operators.geometry.normalization import intercepts, normalize
from moea.operators.sorting.ranking import Sorter, rank


def leading_fronts(F: Floats, n: int, sorter: Sorter = "auto") -> tuple[Ints, Ints]:
    """The rows in the fronts that it takes to hold `n`, and their front numbers. The highest is the critical front."""
    fronts = rank(F, sorter, enough=n)
    before_last = np.flatnonzero(fronts < fronts.max(initial=0))
    return (before_last, fronts[before_last]) if len(before_last) >= n else (np.arange(len(fronts)), fronts)


def direction_survival(
    F: Floats,
    n: int,
    directions: Floats,
    ideal: Floats,
    rng: np.random.Generator,
    sorter: Sorter = "auto",
    negative_intercepts: bool = False,
) -> Ints:
    """The indices of `n` rows, chosen by front and then by niche (Deb and Jain, 2014)."""
    F = as_matrix(F, "F", len(ideal))
    rows, fronts = leading_fronts(F, n, sorter)
    if len(rows) <= n:
        return rows
    Y = F.take(rows, axis=0) - ideal
    Y = normalize(Y, np.zeros(len(ideal)), intercepts(Y, negative_intercepts))
    niche, _, distance = decompose(Y, directions)
    return rows[fill_niches(niche, distance, fronts < fronts.max(), n, len(directions), rng)]


def fill_niches(
    niche: Ints,
    distance: Floats,
    accepted: Bools,
    n: int,
    n_niches: int,
    rng: np.random.Generator,
    *,
    n_favoured: int = 0,
    farthest_below: int = 0,
) -> Ints:
    """The indices of `n` points: the `accepted`, and one after another for a random niche among the least filled.

    An empty niche takes its point of least `distance`, one with fewer than `farthest_below` its farthest, and any other
    a random one. Among equally filled niches, the first `n_favoured` go first.
    """
    if not len(niche) == len(distance) == len(accepted) >= n or not 0 <= niche.min() <= niche.max() < n_niches:
        raise InputError(f"niching needs at least {n} points, each with a niche below {n_niches} and a distance")
    chosen = accepted.copy()
    _fill_niches(niche, distance, chosen, n, n_niches, n_favoured, farthest_below, rng.random())
    return np.flatnonzero(chosen)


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
    filled, waiting, starts, turn = np.zeros((4, n_niches + 1), np.int64)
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
