"""Keeping a large front up to date, without sorting it again."""

import numpy as np

from moea.base.arrays import Bools, Floats, as_matrix
from moea.base.kernels import kernel
from moea.operators.sorting.ranking import rank


def merge_fronts(front: Floats, new: Floats) -> tuple[Bools, Bools]:
    """Which rows of a front, and which of some new rows, are non-dominated among them all.

    Args:
        front: Minimised objectives of which none dominates another, of shape (points, objectives).
        new: Any further rows.

    Returns:
        A mask for the rows of `front`, and one for those of `new`.

    Examples:
        >>> [mask.tolist() for mask in merge_fronts(np.array([[1.0, 4], [3, 3]]), np.array([[2.0, 2], [1, 5]]))]
        [[True, False], [True, False]]
    """
    front = as_matrix(front, "front")
    new = as_matrix(new, "new", front.shape[1])
    enters = rank(new, enough=1) == 0
    return _merge(np.ascontiguousarray(front.T), new, enters), enters


@kernel
def _merge(columns: Floats, new: Floats, enters: Bools) -> Bools:
    n = columns.shape[1]
    stays, relations = np.ones(n, np.bool_), np.empty(n, np.uint8)
    for i in range(len(new)):
        if not enters[i]:
            continue
        relations[:] = 0  # 1: the member is better somewhere; 2: it is worse somewhere.
        for m in range(len(columns)):
            own, column = new[i, m], columns[m]
            for j in range(n):
                relations[j] |= np.uint8(column[j] < own) | np.uint8(column[j] > own) << np.uint8(1)
        is_dominated = False
        for j in range(n):
            is_dominated |= relations[j] == 1
            stays[j] &= relations[j] != 2
        enters[i] = not is_dominated
    return stays
