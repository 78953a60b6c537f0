import numpy as np
from helpers import front, survivors
from scipy.spatial.distance import cdist

import moea


def test_spea2_on_paper_and_against_the_plain_version(rng):
    # The strengths are 2, 2, 1, 1 and 0, so the raw fitnesses are 0, 0, 2, 2 and 6.
    assert sorted(survivors(moea.SPEA2(), [[0, 2], [2, 0], [1, 3], [3, 1], [4, 4]], 4)) == [0, 1, 2, 3]
    assert sorted(survivors(moea.SPEA2(), [[0, 9], [3, 6], [4, 5], [9, 0]], 3)) == [0, 2, 3]
    for F in (front(rng), 6 * moea.reference_directions(3, 6).round(12) // 1 * 1.0):
        F = F[moea.rank(F) == 0]
        kept = list(range(len(F)))
        while len(kept) > 8:
            lists = np.sort(cdist(F[kept], F[kept])).tolist()
            del kept[lists.index(min(lists))]
        assert sorted(survivors(moea.SPEA2(), F, 8)) == kept
