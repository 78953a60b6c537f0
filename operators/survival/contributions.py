"""The hypervolume that each point of a front alone contributes."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.base.streams import bits_at, row_key, unit
from moea.operators.geometry.normalization import normalize

_BLOCK = 500


def hv_contributions(F: Floats, rng: np.random.Generator, margin: float = 0.1, n_samples: int = 10_000) -> Floats:
    """For mutually non-dominated rows scaled to [0, 1], with the reference point at 1 + margin.

    Exact at 2 objectives, where the two ends get infinity, and at 3. Above that it is estimated from `n_samples`.
    """
    points = normalize(F)
    if points.shape[1] <= 2:
        return _rectangles(points, points[:, 0].argsort(kind="stable"))
    if points.shape[1] == 3:
        import moocore

        return moocore.hv_contributions(points, ref=np.full(3, 1 + margin))
    n_blocks = -(-n_samples // _BLOCK)
    return (
        _lone_hits(points / (1 + margin), n_blocks, rng.random())
        * (1 + margin) ** points.shape[1]
        / (n_blocks * _BLOCK)
    )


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
