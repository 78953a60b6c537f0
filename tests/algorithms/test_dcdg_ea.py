import numpy as np
import pytest
from helpers import attached, pool_of

import moea


def test_dcdg_thresholds_stay_or_track():
    found = {}
    for threshold in ("initial", "tracking"):
        algorithm = attached(moea.DCDGEA(pop_size=2, threshold=threshold))
        for generation, F in ((algorithm.start(), [[0, 4], [1, 6]]), (algorithm.step(), [[0.5, 3], [2, 0]])):
            next(generation)
            with pytest.raises(StopIteration):
                generation.send(pool_of(F))
        found[threshold] = algorithm.thresholds.tolist(), algorithm.population.F.tolist()
    # Below 5 lie (0, 4) with d1 + 5 d2 = 4 and (0.5, 3) with 5.5.
    assert found == {"initial": ([5, np.inf], [[0, 4], [2, 0]]), "tracking": ([3, 2], [[0, 4], [2, 0]])}
