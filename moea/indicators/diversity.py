"""Indicators of how evenly a set is spread."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats
from moea.indicators.inputs import as_points, as_reference
from moea.operators.geometry.distances import nearest_distances

# By the occupancy of the left neighbour, the cell and the right neighbour, read as a binary number.
_PATTERN_SCORES = np.array([0, 0.5, 0.75, 0.67, 0.5, 0.75, 0.67, 1])


def spacing(F: ArrayLike) -> float:
    """Spacing (Schott, 1995): the sample deviation of the Manhattan distances to nearest neighbours. Lower is better.

    It is NaN for fewer than two points.
    """
    points = as_points(F, "F")
    return float(nearest_distances(points, metric="manhattan").std(ddof=1)) if len(points) > 1 else np.nan


def dm(F: ArrayLike, reference: ArrayLike) -> float:
    """The diversity metric (Deb and Jain, 2002) as PlatEMO computes it. Higher is better; an empty set scores NaN.

    Each objective but the last is cut, over the reference's range, into as many cells as F has points. A cell is scored
    by whether it and its neighbours are occupied, relative to the reference's score. So small sets score high.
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
