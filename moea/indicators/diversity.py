"""Indicators of how evenly a set is spread."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats
from moea.indicators.inputs import Maximize, as_points, as_reference, signs
from moea.operators.geometry.distances import nearest_distances

# By the occupancy of the left neighbour, the cell and the right neighbour, read as a binary number.
_PATTERN_SCORES = np.array([0, 0.5, 0.75, 0.67, 0.5, 0.75, 0.67, 1])


def spacing(F: ArrayLike) -> float:
    """Spacing (Schott, 1995). Lower is better.

    Args:
        F: The points to score, of shape (N, M).

    Returns:
        The sample standard deviation of the Manhattan distances between nearest neighbours, or NaN if N is below 2.

    Examples:
        >>> spacing([[0, 2], [1, 1], [2, 0]])
        0.0
    """
    points = as_points(F, "F")
    return float(nearest_distances(points, metric="manhattan").std(ddof=1)) if len(points) > 1 else np.nan


def spread(F: ArrayLike, reference: ArrayLike, maximize: Maximize = False) -> float:
    """Deb's spread, as generalised by Zhou, Jin, Zhang, Sendhoff and Tsang (2006). Lower is better.

    Let d be the distance from each point to its nearest neighbour. Let e be the sum of the distances to F from the
    extremes of the reference front, which are its worst points in each objective.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).
        maximize: Whether more is better: one flag for all objectives, or M flags.

    Returns:
        (e + Σ|d − mean(d)|)/(e + Σ d), or NaN if F is empty. It is 0 for an even set that reaches the extremes.

    Examples:
        >>> spread([[0, 2], [1, 1], [2, 0]], [[0, 2], [2, 0]])
        0.0
    """
    points, front = as_reference(F, reference)
    extremes = front[(front * signs(maximize, front.shape[1])).argmax(axis=0)]
    if not len(points):
        return np.nan
    ends = nearest_distances(extremes, points).sum()
    gaps = nearest_distances(points) if len(points) > 1 else np.zeros(1)
    return float((ends + np.abs(gaps - gaps.mean()).sum()) / (ends + gaps.sum() or 1))


def dm(F: ArrayLike, reference: ArrayLike) -> float:
    """The diversity metric (Deb and Jain, 2002) as PlatEMO computes it. Higher is better.

    Each objective but the last is cut, over the reference's range, into as many cells as F has points. A cell is scored
    by whether it and its neighbours are occupied, relative to the reference's score. So small sets score high.

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).

    Returns:
        The score, which is 1 if F occupies every cell that the reference does, or NaN if F is empty.
    """
    points, front = as_reference(F, reference)
    if not len(points) or front.shape[1] < 2:
        return np.nan
    reached = possible = 0.0
    for values, wanted in zip(points.T[:-1], front.T[:-1]):
        span = wanted.min(), wanted.max(), len(points)
        targets = _occupied(wanted, *span)
        reached += _scores(targets & _occupied(values, *span))[targets].sum()
        possible += _scores(targets)[targets].sum()
    return float(reached / possible)


def _occupied(values: Floats, least: float, most: float, n_cells: int) -> Bools:
    width = (most - least) / n_cells or 1.0
    cells = np.ceil((values[values <= most] - least) / width).clip(1, n_cells).astype(np.int64)
    return np.bincount(cells - 1, minlength=n_cells) > 0


def _scores(occupied: Bools) -> Floats:
    padded = np.pad(occupied, 1, constant_values=True)
    return _PATTERN_SCORES[4 * padded[:-2] + 2 * padded[1:-1] + padded[2:]]
