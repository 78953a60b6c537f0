import numpy as np
import pytest
from helpers import dominance, front, survivors
from scipy.spatial.distance import cdist

import moea
from moea.algorithms import grea


def test_grea_on_paper():
    cells, corners = grea.grid(np.array([[0.0, 7], [0.5, 7], [1, 7]]), 4)
    assert cells.tolist() == [[0, 0], [2, 0], [3, 0]] and corners == pytest.approx([0.4, 0, 0.6])
    # Cells (0, 3), (1, 1), (1, 1) and (3, 0): the pick of 1 adds M + 2 to 2, which shares its cell, so 2 is left out.
    assert sorted(survivors(moea.GrEA(divisions=4), [[0, 1], [0.25, 0.3], [0.4, 0.25], [1, 0]], 3)) == [0, 1, 3]


def test_grea_matches_the_plain_version(rng):
    F = front(rng, 60, 4) * rng.uniform(1, 1.3, (60, 1))
    F = np.vstack([F, front(rng, 60, 4)])
    F = F[moea.rank(F) == 0][:60]
    cells, corners = grea.grid(F, 5)
    differences, dominates = cdist(cells, cells, "cityblock"), dominance(cells)
    ranks, crowding, left, picks = cells.sum(axis=1) * 1.0, np.zeros(60), list(range(60)), []
    while len(picks) < 30:
        picks.append(q := min(left, key=lambda p: (ranks[p], crowding[p], corners[p])))
        left.remove(q)
        crowding += np.maximum(0, 4 - differences[q])
        near = [s for s in left if 0 < differences[q, s] < 4 and not dominates[q, s]]
        for p in left:
            by_neighbours = max([4 - differences[q, s] for s in near if s == p or dominates[s, p]], default=0)
            ranks[p] += 6 if differences[q, p] == 0 else 4 if dominates[q, p] else by_neighbours
    assert survivors(moea.GrEA(divisions=5), F, 30) == picks
    assert grea._grid_crowding(cells.T.copy()).tolist() == np.maximum(0, 4 - differences).sum(axis=1).tolist()
