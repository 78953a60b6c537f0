"""The hypervolume that each point of a front alone contributes."""

from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_matrix, as_positive
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.streams import bits_at, row_key, unit
from moea.operators.geometry.normalization import _column_bounds, _divide, normalize
from moea.operators.sorting.ranking import rank
from moea.operators.survival.replacement import Replacement, Rows, copy_member

_BLOCK = 500


def hv_contributions(F: Floats, rng: np.random.Generator, margin: float = 0.1, n_samples: int = 10_000) -> Floats:
    """The hypervolume that would be lost with each point of a front, once the front is scaled to [0, 1].

    It is exact at 2 objectives, where the two ends get infinity, and at 3. Above that it is estimated by sampling.

    Args:
        F: Mutually non-dominated objectives, of shape (points, objectives).
        rng: The source of the samples.
        margin: The reference point is 1 + margin in each objective.
        n_samples: The number of samples above 3 objectives.

    Returns:
        A value for each point.

    Examples:
        >>> hv_contributions([[0, 4], [1, 1], [4, 0]], np.random.default_rng(1)).tolist()
        [inf, 0.5625, inf]
    """
    F = as_matrix(F, "F")
    if not (F.shape[1] and np.isfinite(F).all()):
        raise InputError("F must hold finite values of at least one objective")
    points, margin, n_samples = normalize(F), as_positive(margin, "margin"), as_count(n_samples, "n_samples")
    if points.shape[1] <= 3:
        return _exact(points, F[:, _swept(F.shape[1])].argsort(kind="stable"), 1 + margin)
    n_blocks = -(-n_samples // _BLOCK)
    return (
        _lone_hits(points / (1 + margin), n_blocks, rng.random())
        * (1 + margin) ** points.shape[1]
        / (n_blocks * _BLOCK)
    )


def hv_replacement(F: Floats, margin: float = 0.1) -> Replacement | None:
    """SMS-EMOA's survival as a rule for compiled code: the least contributor of the worst front leaves.

    Args:
        F: The objectives of the members, of shape (members, objectives).
        margin: As for `hv_contributions`.

    Returns:
        The rule, or None above 3 objectives, where the sampling takes nearly all of the time.
    """
    F = as_matrix(F, "F")
    if F.shape[1] > 3:
        return None
    # Each has one more place, for the child.
    fronts, order = np.append(rank(F), 0), np.append(F[:, _swept(F.shape[1])].argsort(kind="stable"), 0)
    return Replacement(_accept, (np.vstack([F, F[:1]]), fronts, order, 1 + as_positive(margin, "margin")))


@inlined
def _swept(n_obj: int) -> int:
    """The objective in whose order the points are taken."""
    return 2 if n_obj == 3 else 0


@kernel
def _exact(points: Floats, order: Ints, limit: float) -> Floats:
    return _boxes(points, order, limit) if points.shape[1] == 3 else _rectangles(points, order)


@kernel
def _boxes(points: Floats, order: Ints, limit: float) -> Floats:
    """Sweeps upwards in z, with the points so far as a staircase in x and y. Each step has an area to itself."""
    n = len(order)
    volumes, areas, since = np.zeros(n), np.zeros(n), np.zeros(n)
    # The steps that a point covered when it came are buried[spans[point, 0] : spans[point, 1]].
    stairs, buried, spans = np.empty(n + 1, np.int64), np.empty(n, np.int64), np.empty((n, 2), np.int64)
    n_stairs = n_buried = 0
    for p in order:
        x, y, z, first = points[p, 0], points[p, 1], points[p, 2], 0
        for k in range(n_stairs):
            first += points[stairs[k], 0] < x
        last = first
        while last < n_stairs and points[stairs[last], 1] >= y:
            last += 1
        is_behind = first > 0 and points[stairs[first - 1], 1] <= y
        if is_behind or (last == first < n_stairs and points[stairs[first], 0] == x):
            continue
        for k in range(max(first - 1, 0), min(last + 1, n_stairs)):
            q = stairs[k]
            volumes[q], since[q] = volumes[q] + areas[q] * (z - since[q]), z
            if first <= k < last:
                areas[q], buried[n_buried + k - first] = 0.0, q
        spans[p, 0], spans[p, 1], since[p] = n_buried, n_buried + last - first, z
        n_buried += last - first
        for k in range(n_stairs, first, -1) if last == first else range(first + 1, n_stairs + first + 1 - last, 1):
            stairs[k] = stairs[k + last - first - 1]
        stairs[first], n_stairs = p, n_stairs + first + 1 - last
        for k in range(max(first - 1, 0), min(first + 2, n_stairs)):
            q = stairs[k]
            right = points[stairs[k + 1], 0] if k + 1 < n_stairs else limit
            left, top, area = points[q, 0], points[stairs[k - 1], 1] if k else limit, 0.0
            for b in range(spans[q, 0], spans[q, 1]):
                edge = min(points[buried[b], 0], right)
                area += (edge - left) * (top - points[q, 1])
                left, top = edge, min(top, points[buried[b], 1])
            areas[q] = area + (right - left) * (top - points[q, 1])
    for q in range(n):
        volumes[q] += areas[q] * (limit - since[q])
    return volumes


@kernel
def _accept(state: tuple[Any, ...], members: Rows, child: Rows, number: int, ideal: Floats, seed: float) -> None:
    pool, fronts, order, limit = state
    n, n_obj = members[1].shape
    for m in range(n_obj):
        pool[n, m] = child[1][0, m]
    place = n
    while place and pool[order[place - 1], _swept(n_obj)] > pool[n, _swept(n_obj)]:
        order[place], place = order[place - 1], place - 1
    order[place] = n
    leaver = _least_contributor(pool, fronts, _rank_newest(pool, fronts), order, limit)
    for i in range(leaver, n):  # The others keep their order, and the child comes last.
        copy_member(members, i, members if i + 1 < n else child, i + 1 if i + 1 < n else 0)
        fronts[i] = fronts[i + 1]
        for m in range(n_obj):
            pool[i, m] = pool[i + 1, m]
    place = 0
    for k in range(n + 1):
        if order[k] != leaver:
            order[place], place = order[k] - (order[k] > leaver), place + 1


@inlined
def _dominates(F: Floats, p: int, q: int) -> bool:
    is_no_worse, is_better = True, False
    for m in range(F.shape[1]):
        is_no_worse, is_better = is_no_worse & (F[p, m] <= F[q, m]), is_better | (F[p, m] < F[q, m])
    return is_no_worse & is_better


@kernel
def _rank_newest(F: Floats, fronts: Ints) -> int:
    """Give the last row its front, and push those that it dominates on, front by front. Returns the worst front."""
    n, level = len(F) - 1, 0
    for q in range(n):
        level = max(level, fronts[q] + 1 if _dominates(F, q, n) else 0)
    moved, start, stop = np.empty(n + 1, np.int64), 0, 1
    moved[0], fronts[n] = n, -1
    while start < stop:  # moved[start:stop] enter this level, and push the next ones out of it.
        end = stop
        for q in range(n):
            for k in range(start, stop if fronts[q] == level else start):
                if _dominates(F, moved[k], q):
                    moved[end], fronts[q], end = q, -1, end + 1
                    break
        for k in range(start, stop):
            fronts[moved[k]] = level
        start, stop, level = stop, end, level + 1
    worst = 0
    for q in range(n + 1):
        worst = max(worst, fronts[q])
    return worst


@kernel
def _least_contributor(F: Floats, fronts: Ints, level: int, order: Ints, limit: float) -> int:
    rows, places, size = np.empty(len(F), np.int64), np.empty(len(F), np.int64), 0
    for q in range(len(F)):
        rows[size], places[q] = q, size
        size += fronts[q] == level
    front, own_order, count = np.empty((size, F.shape[1])), np.empty(size, np.int64), 0
    for q in order:
        if fronts[q] == level:
            own_order[count], count = places[q], count + 1
            for m in range(F.shape[1]):
                front[places[q], m] = F[q, m]
    bounds, points = np.empty((2, F.shape[1])), np.empty(front.shape)
    _column_bounds(front, bounds)
    _divide(front, bounds[0], bounds[0], points)
    values, least = _exact(points, own_order, limit), 0
    for k in range(size):
        least = k if values[k] < values[least] else least
    return rows[least]


@kernel
def _rectangles(points: Floats, order: Ints) -> Floats:
    areas = np.full(len(points), np.inf)
    for k in range(1, len(order) - 1):
        before, own, after = order[k - 1], order[k], order[k + 1]
        areas[own] = (points[after, 0] - points[own, 0]) * (points[before, -1] - points[own, -1])
    return areas


@kernel
def _lone_hits(points: Floats, n_blocks: int, seed: float) -> Floats:
    """How many uniform samples of the unit cube each point alone dominates."""
    n, n_obj = points.shape
    hits, samples = np.zeros(n), np.empty((n_obj, _BLOCK), np.float32)
    slack, tally = np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.int64)
    for block in range(n_blocks):
        key = row_key(seed, block)
        for m in range(n_obj):
            for s in range(_BLOCK):
                samples[m, s] = unit(bits_at(key, m * _BLOCK + s))
        tally[:] = 0
        for i in range(n):
            slack[:] = 1
            for m in range(n_obj):
                level = np.float32(points[i, m])
                for s in range(_BLOCK):
                    slack[s] = min(slack[s], samples[m, s] - level)
            for s in range(_BLOCK):
                tally[s] += n + i if slack[s] >= 0 else 0  # One dominator leaves n + i; more leave at least 2n.
        for s in range(_BLOCK):
            if n <= tally[s] < 2 * n:
                hits[tally[s] - n] += 1
    return hits
