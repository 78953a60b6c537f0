import numpy as np
from helpers import attached, pool_of

import moea
from moea.algorithms import lmocso


def test_lmocso_on_paper():
    moved, velocity = lmocso.accelerate(np.array(1.0), np.array(2.0), np.array(5.0), 0.25, 0.5)
    assert (moved, velocity) == (1 + 2.5 + 0.25 * 0.5, 2.5)
    assert [side.tolist() for side in attached(moea.LMOCSO()).compete(pool_of([[1, 1], [0, 0]]))] == [[1], [0]]
