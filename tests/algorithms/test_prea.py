import numpy as np
from helpers import attached, front, survivors

import moea
from moea.algorithms import prea


def test_prea_on_paper_and_against_the_plain_version(rng):
    assert prea.ratio_indicator(np.array([[1.0, 4], [2, 2], [4, 6]])).tolist() == [
        [np.inf, 1, 3],
        [1, np.inf, 2],
        [-3, -2, np.inf],
    ]
    F = front(rng)
    Y = attached(moea.PREA(), 3).shifted(F)
    ratios, kept = prea.ratio_indicator(Y), list(range(30))
    while len(kept) > 12:
        del kept[ratios[np.ix_(kept, kept)].min(axis=1).argmin()]
    scaled = Y / Y[kept].max(axis=0)
    kept = np.flatnonzero((scaled <= 1).all(axis=1)).tolist()
    while len(kept) > 12:
        v = scaled[kept][:, None] - scaled[kept]
        squares = (v**2).sum(axis=2) - v.sum(axis=2) ** 2 / 3 + np.diag(np.full(len(kept), np.inf))
        p, q = sorted(np.unravel_index(squares.argmin(), squares.shape))
        fitness = ratios[np.ix_(kept, kept)].min(axis=1)
        del kept[p if fitness[p] < fitness[q] else q]
    assert survivors(moea.PREA(), F, 12) == kept
