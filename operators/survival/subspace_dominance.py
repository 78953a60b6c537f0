"""Dominance between the points of one subspace."""

import numpy as np

from moea.base.arrays import Bools, Floats, Ints, as_indices, as_matrix, as_vector
from moea.base.kernels import kernel


def dominated_in_subspace(F: Floats, subspace: Ints, violation: Floats | None = None) -> Bools:
    """Tell which points are dominated by another point of their own subspace.

    Args:
        F: Objective values, of shape (n, n_obj).
        subspace: The number of each point's subspace, of shape (n,).
        violation: Each point's constraint violation. A point cannot dominate one that violates less.

    Returns:
        A flag for each point, of shape (n,).

    Examples:
        >>> dominated_in_subspace(np.array([[1.0, 1], [2, 2], [3, 3]]), np.array([0, 0, 1])).tolist()
        [False, True, False]
    """
    F = as_matrix(F, "F")
    subspace = as_indices(subspace, "subspace", len(F))
    violation = np.zeros(len(F)) if violation is None else as_vector(violation, "violation", len(F))
    return _dominated(F, subspace, violation, subspace.argsort())


@kernel
def _dominated(F: Floats, subspace: Ints, violation: Floats, order: Ints) -> Bools:
    dominated, first = np.zeros(len(F), np.bool_), 0
    for p in order:
        while subspace[order[first]] != subspace[p]:
            first += 1
        for q in order[first:]:
            if dominated[p] or subspace[q] != subspace[p]:
                break
            is_no_worse, is_better = violation[q] <= violation[p], False
            for m in range(F.shape[1]):
                is_no_worse &= F[q, m] <= F[p, m]
                is_better |= F[q, m] < F[p, m]
            dominated[p] = is_no_worse and is_better
    return dominated
