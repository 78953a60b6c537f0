"""Indicators of distance to a reference front. Lower is better; an empty set scores NaN."""

import numpy as np
from numpy.typing import ArrayLike

from moea.indicators.inputs import Maximize, as_reference, signs
from moea.operators.geometry.distances import nearest_distances


def igd(F: ArrayLike, reference: ArrayLike) -> float:
    """Inverted generational distance (Coello Coello and Cruz Cortés, 2005): the mean distance from `reference` to F.

    >>> igd([[0, 1]], [[0, 1], [0, 3]])
    1.0
    """
    points, front = as_reference(F, reference)
    return float(nearest_distances(front, points).mean()) if len(points) else np.nan


def igd_plus(F: ArrayLike, reference: ArrayLike, maximize: Maximize = False) -> float:
    """IGD+ (Ishibuchi, Masuda, Tanigaki and Nojima, 2015): IGD over only the objectives in which a point is worse."""
    points, front = as_reference(F, reference)
    sign = signs(maximize, front.shape[1])
    return float(nearest_distances(front * sign, points * sign, "excess").mean()) if len(points) else np.nan


def gd(F: ArrayLike, reference: ArrayLike) -> float:
    """Generational distance as the mean distance from F to `reference`, which is pymoo's form."""
    points, front = as_reference(F, reference)
    return float(nearest_distances(points, front).mean()) if len(points) else np.nan


def gd_root(F: ArrayLike, reference: ArrayLike) -> float:
    """Generational distance as sqrt(Σ d²)/n (Van Veldhuizen, 1999), which is PlatEMO's form. It favours large sets."""
    points, front = as_reference(F, reference)
    return float(np.linalg.norm(nearest_distances(points, front)) / len(points)) if len(points) else np.nan
