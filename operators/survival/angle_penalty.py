"""Survival by angle-penalised distance, shared by RVEA and LMOCSO."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.operators.geometry.decomposition import best_in_groups, decompose
from moea.operators.geometry.normalization import column_bounds

_LEAST_GAP = 1e-12


def angle_penalty_survival(F: Floats, violation: Floats, directions: Floats, gaps: Floats, penalty: float) -> Ints:
    """For each direction that has points, the least violating, then of least (1 + M penalty angle/gap) ‖y‖.

    y is F less its minimum, and `gaps` holds each direction's smallest angle to another (Cheng et al., 2016).
    """
    nearest, d1, d2 = decompose(F - column_bounds(F)[0], directions)
    relative_angles = np.arctan2(d2, d1) / np.maximum(gaps, _LEAST_GAP)[nearest]
    distances = (1 + F.shape[1] * penalty * relative_angles) * np.sqrt(d1 * d1 + d2 * d2)
    best = best_in_groups(nearest, len(directions), 1, violation, distances)
    return best[best >= 0]
