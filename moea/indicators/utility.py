"""Indicators that judge a point by its worst objective. Lower is better."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.indicators.inputs import Maximize, as_points, as_reference, signs
from moea.operators.geometry.directions import lattice_within

_N_WEIGHTS = 1000


def epsilon(F: ArrayLike, reference: ArrayLike, maximize: Maximize = False) -> float:
    """The additive epsilon indicator (Zitzler, Thiele, Laumanns, Fonseca and Grunert da Fonseca, 2003).

    Args:
        F: The points to score, of shape (N, M).
        reference: The reference front, of shape (R, M).
        maximize: Whether more is better: one flag for all objectives, or M flags.

    Returns:
        The least amount by which F must improve in every objective to weakly dominate each reference point, or NaN if
        F is empty. Lower is better.

    Examples:
        >>> epsilon([[1, 3], [3, 1]], [[0, 3], [1, 1]])
        2.0
    """
    points, front = as_reference(F, reference)
    sign = signs(maximize, front.shape[1])
    return _least_shift(points * sign, front * sign) if len(points) else np.nan


@kernel
def _least_shift(points: Floats, front: Floats) -> float:
    """moocore has this too, but not for one objective or for very many."""
    needed = -np.inf
    for target in front:
        least = np.inf
        for point in points:
            shift = -np.inf
            for m in range(len(target)):
                shift = max(shift, point[m] - target[m])
            least = min(least, shift)
            if least <= needed:
                break
        needed = max(needed, least)
    return needed


def r2(F: ArrayLike, reference: ArrayLike, maximize: Maximize = False, weights: ArrayLike | None = None) -> float:
    """The R2 indicator (Hansen and Jaszkiewicz, 1998), with Tchebycheff utilities. Lower is better.

    Args:
        F: The points to score, of shape (N, M).
        reference: The ideal point, of shape (M,), or a front of shape (R, M) whose ideal point is taken.
        maximize: Whether more is better: one flag for all objectives, or M flags.
        weights: The weight vectors, of shape (W, M). By default, two objectives use all weights that sum to 1, exactly
            (Schäpermeier and Kerschke, 2025), and more objectives use `lattice_within(1000, M)`.

    Returns:
        The mean, over the weights, of the least weighted Tchebycheff distance from the ideal point to a point of F, or
        NaN if F is empty. A value beyond the ideal point counts as equal to it.

    Examples:
        >>> r2([[0, 1], [1, 0]], [0, 0])
        0.25
    """
    points, front = as_reference(F, np.atleast_2d(as_floats(reference, "the reference")))
    n_obj = front.shape[1]
    sign = signs(maximize, n_obj)
    if not len(points):
        return np.nan
    gaps = np.maximum(points * sign - (front * sign).min(axis=0), 0)
    if weights is None and n_obj == 2:
        import moocore

        return float(moocore.r2_exact(gaps, ref=[0, 0]))
    vectors = lattice_within(_N_WEIGHTS, n_obj) if weights is None else as_points(weights, "weights", n_obj)
    if not len(vectors) or (vectors < 0).any():
        raise InputError("weights must hold at least one vector, and no negative number")
    columns, least = np.ascontiguousarray(vectors.T), np.full(len(vectors), np.inf)
    for gap in gaps:
        np.minimum(least, (columns * gap[:, None]).max(axis=0), out=least)
    return float(least.mean())
