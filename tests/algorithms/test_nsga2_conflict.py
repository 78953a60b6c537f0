import numpy as np
import pytest
from helpers import attached, pool_of

import moea
from moea.algorithms import nsga2_conflict


def test_conflict_partitions_on_paper():
    F = np.array([[0.0, 3, 0, 3], [1, 2, 1, 1], [2, 1, 2, 2], [3, 0, 3, 0]])
    conflict = nsga2_conflict.conflicts(F)
    assert conflict == pytest.approx(1 - np.corrcoef(F.T))
    assert nsga2_conflict.partition(conflict, 2, "published") == [[0, 2], [1, 3]]
    # The largest conflicts are 2, 2, 2 and 1.8, so the order is 3, 0, ...; and 0 is below 3 as a number.
    assert nsga2_conflict.partition(conflict.round(9), 2, "platemo") == [[0, 3], [1, 2]]
    algorithm = attached(moea.NSGA2Conflict())
    algorithm.blocks = [[0], [1]]
    assert algorithm.survive(pool_of([[0, 0], [1, 9], [9, 1], [2, 2]]), 4).tolist() == [0, 0, 1, 2]
