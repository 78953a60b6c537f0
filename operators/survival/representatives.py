"""The few points that best stand for a front, chosen one at a time by the hypervolume that each adds."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.arrays import Floats, Ints, as_count, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.geometry.normalization import normalize
from moea.operators.geometry.spreading import farthest_points

_MARGIN = 0.1
_FENCE_QUANTILE, _FENCE_FACTOR = 0.75, 4.0
_FEWEST_RAYS, _MOST_RAYS, _RAYS_TIMES_POINTS = 256, 4096, 10**7
# With a higher power than this, a handful of rays would decide everything.
_HIGHEST_POWER = 6
_LEAST_SLOPE = 1e-9


def representatives(F: ArrayLike, k: int) -> Ints:
    """The `k` rows that best stand for a front, whatever the units of its objectives.

    Each row in turn is the one that adds the most hypervolume to those before it, so the first j of them are also the
    choice for k = j. The front is scaled to [0, 1], and the reference point is 1.1 in each objective. If it has far
    outliers, the volume also counts on the scale of `front_range`, which leaves them out. When no row adds any more,
    the one farthest from those chosen comes next.

    Args:
        F: The objectives, all minimised, of shape (points, objectives).
        k: How many rows to choose.

    Returns:
        The indices of min(k, points) distinct rows, the most important first.

    Examples:
        >>> representatives([[0, 900], [1, 200], [1.1, 190], [5, 0]], 3).tolist()
        [1, 3, 0]
    """
    F, k = as_matrix(F, "F"), as_count(k, "k", 0)
    if not np.isfinite(F).all() or (len(F) and not F.shape[1]):
        raise InputError("F must hold a finite number for each of one or more objectives")
    if not len(F) or not k:
        return np.empty(0, dtype=np.int64)
    ideal, ranges = front_range(F)
    with np.errstate(over="ignore"):
        scaled = (F - ideal) / ranges
    views = [scaled]
    if (scaled > 1).any():
        # The outliers are drawn in, to lie between the others and the reference point.
        views = [np.minimum(scaled, 1 + _MARGIN / 2 * (1 - 1 / np.maximum(scaled, 1))), normalize(F)]
    n_rays = np.clip(_RAYS_TIMES_POINTS // (len(F) * (1 + F.shape[1] // 25)), _FEWEST_RAYS, _MOST_RAYS) // len(views)
    parts = [_cone_volumes(1 + _MARGIN - view, _inverse_rays(int(n_rays), F.shape[1])) for view in views]
    volumes = np.hstack(parts) if len(parts) > 1 else parts[0]
    return farthest_points(views[0], k, _lazy_greedy(volumes, np.zeros_like(volumes[0]), min(k, len(F))))


def front_range(F: ArrayLike) -> tuple[Floats, Floats]:
    """The least value of each objective, and the width of its range without the far outliers.

    The width is at most four times the distance from the least value to the upper quartile of the distinct values. So
    a penalty does not set the scale, and nor does a point that buys a tiny gain with a huge loss.

    Args:
        F: Finite objectives, all minimised, of shape (points, objectives), with at least one point.

    Returns:
        Two vectors with a value for each objective. The width of a constant objective is 1.

    Examples:
        >>> front_range([[1, 7], [2, 7], [3, 7], [1e20, 7]])[1].tolist()
        [8.0, 1.0]
    """
    F = as_matrix(F, "F")
    if not len(F):
        raise InputError("there is no range among no points")
    columns, widths = np.sort(F.T), np.ones(F.shape[1])
    for m, column in enumerate(columns):
        if len(higher := column[1:][column[1:] > column[:-1]]):
            least, quartile = float(column[0]), float(higher[int(_FENCE_QUANTILE * (len(higher) - 1))])
            widths[m] = min(float(higher[-1]) - least, _FENCE_FACTOR * (quartile - least), np.finfo(float).max)
    return columns[:, 0].copy(), widths


def greedy_hypervolume(depths: Floats, k: int, covered: Floats | None = None, n_rays: int = 1024) -> Ints:
    """Up to `k` rows, each of which adds the most hypervolume to those before it. It stops when no row adds any.

    The volume is measured along rays from the reference point, as in Deng and Zhang (2019), so the cost is linear in
    the number of objectives. Above six objectives, each ray counts with the sixth power of its length.

    Args:
        depths: The reference point minus each point, of shape (points, objectives), on scales of about 1.
        k: The most rows to choose.
        covered: The depths of points that are counted from the start.
        n_rays: The number of rays.
    """
    depths, k = as_matrix(depths, "depths"), as_count(k, "k", 0)
    if not depths.shape[1] or np.isnan(depths).any():
        raise InputError("depths must hold a number for each of one or more objectives")
    slopes = _inverse_rays(as_count(n_rays, "n_rays"), depths.shape[1])
    volumes = _cone_volumes(depths, slopes)
    held = np.zeros(n_rays, np.float32) if covered is None else _cone_volumes(covered, slopes).max(axis=0, initial=0)
    return _lazy_greedy(volumes, held, min(k, len(depths)))


@lru_cache(maxsize=4)
def _inverse_rays(n_rays: int, n_obj: int) -> NDArray[np.float32]:
    """1/w for rays w, one in each column, that end evenly on the far faces of the unit cube.

    The cones of such rays have equal volumes. The points come from an additive recurrence with a generalised golden
    ratio, which is even in any dimension.
    """
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / max(n_obj, 2))
    steps, faces = np.divmod(np.arange(n_rays), n_obj)
    on_face = (0.5 + np.outer(ratio ** -np.arange(n_obj), steps + faces / n_obj)) % 1
    on_face[0] = 1
    rays = np.take_along_axis(on_face, (np.arange(n_obj)[:, None] - faces) % n_obj, axis=0)
    return np.ascontiguousarray(1 / np.maximum(rays, _LEAST_SLOPE), dtype=np.float32)


def _cone_volumes(depths: Floats, slopes: NDArray[np.float32]) -> NDArray[np.float32]:
    inside = np.clip(as_matrix(depths, "depths", len(slopes)), 0, 1e3).astype(np.float32)
    return _powers_of_reach(inside, slopes, min(len(slopes), _HIGHEST_POWER))


@kernel
def _powers_of_reach(depths: NDArray[np.float32], slopes: NDArray[np.float32], power: int) -> NDArray[np.float32]:
    """For each point and ray, how far the ray runs inside the point's box, to the given power."""
    n_rays = slopes.shape[1]
    volumes, reach = np.empty((len(depths), n_rays), np.float32), np.empty(n_rays, np.float32)
    for i in range(len(depths)):
        row = volumes[i]
        for r in range(n_rays):
            reach[r], row[r] = np.inf, 1
        for m in range(len(slopes)):
            depth, slope = depths[i, m], slopes[m]
            for r in range(n_rays):
                # Without the zero, the compiler makes this a masked store, which is five times as slow on AMD.
                reach[r] = min(reach[r], depth * slope[r]) + np.float32(0)
        for _ in range(power):
            for r in range(n_rays):
                row[r] *= reach[r]
    return volumes


@kernel
def _lazy_greedy(volumes: NDArray[np.float32], held: NDArray[np.float32], k: int) -> Ints:
    """A gain can only fall as others are chosen, so only those whose last gain could still win are measured again."""
    n, n_rays = volumes.shape
    gains, chosen, best = np.full(n, np.inf), np.empty(k, np.int64), 0
    lanes = np.empty(min(64, n_rays), np.float32)  # Separate sums let the loop vectorise.
    for turn in range(k):
        most = 0.0
        for step in range(n + 1):
            i = step - 1 if step else gains.argmax()
            if gains[i] <= most:
                continue
            lanes[:] = 0
            for first in range(0, n_rays, len(lanes)):
                own, theirs = volumes[i, first : first + len(lanes)], held[first : first + len(lanes)]
                for r in range(len(own)):
                    lanes[r] += max(own[r] - theirs[r], np.float32(0))
            gains[i] = lanes.sum()
            if gains[i] > most:
                best, most = int(i), gains[i]
        if most == 0:
            return chosen[:turn]
        chosen[turn], gains[best] = best, 0
        for r in range(n_rays):
            held[r] = max(held[r], volumes[best, r])
    return chosen
