"""Indicators of the distance to a reference front. Lower is better."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_count
from moea.indicators.inputs import Maximize, as_reference, signs
from moea.operators.geometry.distances import nearest_distances


def igd(F: ArrayLike, reference: ArrayLike) -> float:
    """Inverted generational distance (Coello Coello and Cruz Cortés, 2005). Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).

    Returns:
        The mean distance from a reference point to the nearest point of F, or NaN if F is empty.

    Examples:
        >>> igd([[0, 1]], [[0, 1], [0, 3]])
        1.0
    """
    points, front = as_reference(F, reference)
    return float(nearest_distances(front, points).mean()) if len(points) else np.nan


def igd_plus(F: ArrayLike, reference: ArrayLike, maximize: Maximize = False) -> float:
    """IGD+ (Ishibuchi, Masuda, Tanigaki and Nojima, 2015). Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).
        maximize: Whether more is better: one flag for all objectives, or M flags.

    Returns:
        IGD with distances over only the objectives in which the point of F is worse, or NaN if F is empty.

    Examples:
        >>> igd_plus([[0, 5]], [[1, 2]])
        3.0
    """
    points, front = as_reference(F, reference)
    sign = signs(maximize, front.shape[1])
    return float(nearest_distances(front * sign, points * sign, "excess").mean()) if len(points) else np.nan


def gd(F: ArrayLike, reference: ArrayLike) -> float:
    """Generational distance, in the form that pymoo uses. Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).

    Returns:
        The mean distance from a point of F to the nearest reference point, or NaN if F is empty.

    Examples:
        >>> gd([[3, 0], [0, 4]], [[0, 0]])
        3.5
    """
    points, front = as_reference(F, reference)
    return float(nearest_distances(points, front).mean()) if len(points) else np.nan


def gd_root(F: ArrayLike, reference: ArrayLike) -> float:
    """Generational distance (Van Veldhuizen, 1999), in the form that PlatEMO uses. Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).

    Returns:
        sqrt(Σ d²)/N, where d is the distance from a point of F to the nearest reference point, or NaN if F is empty.
        This form favours large sets.

    Examples:
        >>> gd_root([[3, 0], [0, 4]], [[0, 0]])
        2.5
    """
    points, front = as_reference(F, reference)
    return float(np.linalg.norm(nearest_distances(points, front)) / len(points)) if len(points) else np.nan


def hausdorff(F: ArrayLike, reference: ArrayLike, p: int = 1) -> float:
    """The averaged Hausdorff distance (Schütze, Esquivel, Lara and Coello Coello, 2012). Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).
        p: The exponent of the power mean of the distances. A larger one gives outliers more weight.

    Returns:
        The larger of GD and IGD, each with that power mean, or NaN if F is empty.

    Examples:
        >>> hausdorff([[0, 1], [0, 7]], [[0, 1], [0, 3]])
        2.0
    """
    (points, front), p = as_reference(F, reference), as_count(p, "p")
    if not len(points):
        return np.nan
    return max(_power_mean(nearest_distances(*pair), p) for pair in ((points, front), (front, points)))


def _power_mean(values: Floats, p: int) -> float:
    """As shares of the largest value, the powers neither overflow nor all vanish."""
    largest = float(values.max())
    return largest * float(np.mean((values / largest) ** float(p))) ** (1 / p) if 0 < largest < np.inf else largest
