"""Survival by angle-penalised distance, shared by RVEA and LMOCSO."""

import math

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_matrix, as_real, as_vector
from moea.base.kernels import kernel
from moea.operators.geometry.decomposition import _decompose, as_directions
from moea.operators.selection.stages import NO_NUMBERS, Selection, selected

_LEAST_GAP = 1e-12


def angle_penalty_survival(
    F: ArrayLike, violation: ArrayLike, directions: Floats, gaps: ArrayLike, penalty: float
) -> Ints:
    """Each direction keeps its least violating point, and of those the one of least (1 + M penalty angle/gap) ‖y‖.

    Here y is F less its minimum, and M is the number of objectives (Cheng et al., 2016).

    Args:
        F: The objectives, of shape (points, objectives).
        violation: Each point's constraint violation.
        directions: Of shape (directions, objectives).
        gaps: Each direction's smallest angle to another, as `smallest_angles` gives it.
        penalty: The weight of the angle, at least 0.

    Returns:
        The index of one point for each direction that has any.
    """
    F = as_matrix(F, "F")
    selection = _selection(as_directions(directions, F.shape[1]), gaps, 1.0, False)
    amounts, penalty = as_vector(violation, "violation", len(F)), as_real(penalty, "penalty", 0)
    return selected(selection, F, len(F), amounts, NO_NUMBERS, penalty, None)


def by_angle_penalty(directions: ArrayLike, gaps: ArrayLike, alpha: float = 2.0) -> Selection:
    """`angle_penalty_survival` as a `Selection`. Once any point is feasible, the feasible ones alone set the minimum.

    Args:
        directions: Of shape (directions, objectives).
        gaps: Each direction's smallest angle to another.
        alpha: The penalty is the run's progress to this power.
    """
    return _selection(as_directions(directions), gaps, as_real(alpha, "alpha", 0), True)


def _selection(directions: Floats, gaps: ArrayLike, alpha: float, is_from_feasible: bool) -> Selection:
    numbers = np.concatenate(([alpha, is_from_feasible], as_vector(gaps, "gaps", len(directions))))
    return Selection(_least_penalised, None, directions, numbers)


@kernel
def _least_penalised(
    F: Floats,
    n: int,
    violation: Floats,
    fronts: Ints,
    ideal: Floats,
    progress: float,
    directions: Floats,
    numbers: Floats,
    draws: Floats,
    chosen: Ints,
) -> int:
    """It keeps a point for each direction that has any, whatever n is."""
    (size, n_obj), is_from_feasible, gaps = F.shape, False, numbers[2:]
    for i in range(size if numbers[1] else 0):
        is_from_feasible |= violation[i] == 0
    Y, nearest, d1, d2 = np.empty((size, n_obj)), np.empty(size, np.int64), np.empty(size), np.empty(size)
    for m in range(n_obj):
        origin = np.inf
        for i in range(size):
            origin = min(origin, np.inf if is_from_feasible and violation[i] != 0 else F[i, m])
        for i in range(size):
            Y[i, m] = max(F[i, m], origin) - origin
    _decompose(Y, directions, nearest, d1, d2)
    best, least, weight = np.empty(len(gaps), np.int64), np.empty(len(gaps)), n_obj * progress ** numbers[0]
    for k in range(len(gaps)):
        best[k] = -1
    for i in range(size):
        k, length = nearest[i], np.sqrt(d1[i] * d1[i] + d2[i] * d2[i])
        is_ahead = best[k] < 0 or violation[i] < violation[best[k]]
        if is_ahead or (violation[i] == violation[best[k]] and length < least[k]):  # The angle only adds to it.
            distance = (1 + weight * (math.atan2(d2[i], d1[i]) / max(gaps[k], _LEAST_GAP))) * length
            if is_ahead or distance < least[k]:
                best[k], least[k] = i, distance
    count = 0
    for k in range(len(best)):
        if best[k] >= 0:
            chosen[count], count = best[k], count + 1
    return count
