"""Survival by angle-penalised distance, shared by RVEA and LMOCSO."""

import math

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Floats, Ints, as_matrix, as_real, as_vector
from moea.base.kernels import inlined, kernel
from moea.operators.geometry.decomposition import decompose
from moea.operators.geometry.normalization import bounds_of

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
    Y, weight = np.empty(F.shape), F.shape[1] * as_real(penalty, "penalty", 0)
    _translate(F, Y)
    nearest, d1, d2 = decompose(Y, directions)
    amounts, gaps = as_vector(violation, "violation", len(F)), as_vector(gaps, "gaps", len(directions))
    survivors = np.empty(len(gaps), INT)
    return survivors[: _least_penalised(nearest, d1, d2, amounts, gaps, weight, survivors)]


@inlined
def _translate(F: Floats, Y: Floats) -> None:
    for m in range(F.shape[1]):
        least = bounds_of(F, m)[0]
        for i in range(len(F)):
            Y[i, m] = F[i, m] - least


@kernel
def _least_penalised(
    nearest: Ints, d1: Floats, d2: Floats, violation: Floats, gaps: Floats, weight: float, survivors: Ints
) -> int:
    best, least = np.full(len(gaps), -1), np.empty(len(gaps))
    for i in range(len(nearest)):
        k, length = nearest[i], np.sqrt(d1[i] * d1[i] + d2[i] * d2[i])
        is_ahead = best[k] < 0 or violation[i] < violation[best[k]]
        if is_ahead or (violation[i] == violation[best[k]] and length < least[k]):  # The angle only adds to it.
            distance = (1 + weight * (math.atan2(d2[i], d1[i]) / max(gaps[k], _LEAST_GAP))) * length
            if is_ahead or distance < least[k]:
                best[k], least[k] = i, distance
    n = 0
    for k in range(len(best)):
        survivors[n] = best[k]
        n += best[k] >= 0
    return n
