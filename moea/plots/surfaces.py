"""A mesh through the points of a front of three objectives."""

from functools import lru_cache

import numpy as np

from moea.base.arrays import Bools, Floats, Ints

_LEAST_POINTS, _CELLS, _NEIGHBOURS = 200, 28, 12
# With the front scaled to a unit cube, a smaller area than this belongs to a curve.
_LEAST_AREA = 0.01
# Two directions at right angles to the diagonal. No two non-dominated points coincide when seen along the diagonal.
_PLANE = np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)]).T
_LIGHT = np.array([0.2, 0.4, 0.89])


def surface_through(points: Floats) -> tuple[Floats, Floats, Floats]:
    """Triangles of shape (T, 3, 3), the light on each from 0 to 1, and the points that are on no triangle.

    Gaps between the pieces of a front stay open. A curve, or a small set, gives no triangles.
    """
    return _surface(points[np.isfinite(points).all(axis=1)].tobytes())


@lru_cache(maxsize=1)  # The panels of a figure all show the same front.
def _surface(data: bytes) -> tuple[Floats, Floats, Floats]:
    from scipy.spatial import Delaunay, QhullError

    points = np.unique(np.frombuffer(data).reshape(-1, 3), axis=0)
    nothing = np.empty((0, 3, 3)), np.empty(0), points
    if len(points) < _LEAST_POINTS:
        return nothing
    unit = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)
    flat = unit @ _PLANE
    try:
        fine = Delaunay(flat)
    except QhullError:  # The points are in a line.
        return nothing
    is_kept = _is_small(fine.simplices, unit)
    if np.linalg.norm(_normals(unit[fine.simplices[is_kept]]), axis=1).sum() / 2 < _LEAST_AREA:
        return nothing
    # Drawing every triangle is slow, so a coarser mesh keeps the whole rim and one point of each cell inside it.
    is_open = ~np.append(is_kept, False)[fine.neighbors] & is_kept[:, None]
    rim = fine.simplices[np.roll(is_open, 1, axis=1) | np.roll(is_open, 2, axis=1)]
    covered = np.unique(fine.simplices[is_kept])
    inner = covered[np.unique(np.floor(flat[covered] * _CELLS), axis=0, return_index=True)[1]]
    vertices = np.union1d(rim, inner)
    coarse = vertices[Delaunay(flat[vertices]).simplices]
    coarse = coarse[np.append(is_kept, False)[fine.find_simplex(flat[coarse].mean(axis=1))]]
    normals = _normals(unit[coarse])
    light = np.abs(normals @ _LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), np.finfo(float).tiny)
    return points[coarse], light, np.delete(points, covered, axis=0)


def _is_small(triangles: Ints, unit: Floats) -> Bools:
    """Whether each triangle is about as small as the spacing of the points around its corners."""
    from scipy.spatial import KDTree

    spacing = KDTree(unit).query(unit, [_NEIGHBOURS])[0][:, 0]
    corners = unit[triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    return longest <= 2 * np.maximum(spacing[triangles].max(axis=1), np.median(spacing))


def _normals(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
