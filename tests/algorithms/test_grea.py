import numpy as np
import pytest
from driving import holding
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


def shares_of_wins(F, G=None):
    algorithm = holding(moea.GrEA(divisions=4), F, G)
    return np.bincount(algorithm.mate(algorithm.population, 9000), minlength=len(F)) / 9000


def test_tournaments_go_by_violation_then_dominance_then_grid_dominance_then_crowding():
    assert shares_of_wins([[0, 0], [1, 1]], [[1], [0]]) == pytest.approx([1 / 4, 3 / 4], abs=0.02)
    assert shares_of_wins([[0, 0], [0.01, 0.01], [1, 1]]) == pytest.approx([5 / 9, 3 / 9, 1 / 9], abs=0.02)
    # The cells are (0, 3), (0, 0) and (3, 0), and no point dominates another.
    assert shares_of_wins([[0, 1], [0.1, 0.1], [1, 0]]) == pytest.approx([2 / 9, 5 / 9, 2 / 9], abs=0.02)
    # The first two share a cell, so the third beats both.
    assert shares_of_wins([[0, 1], [0.01, 0.99], [1, 0]]) == pytest.approx([2 / 9, 2 / 9, 5 / 9], abs=0.02)


def test_the_grid_is_built_on_the_critical_front_alone():
    F = [[0, 1], [0.25, 0.3], [0.4, 0.25], [1, 0], [-100, -100]]
    assert sorted(survivors(moea.GrEA(divisions=4), F, 4)) == [0, 1, 3, 4]


@pytest.mark.parametrize(
    ("settings", "advice"), [({"pop_size": 40}, ["18`."]), ({"pop_size": 40, "divisions": 45}, []), ({}, [])]
)
def test_a_default_grid_that_is_too_fine_gets_a_notice(settings, advice, caplog):
    moea.minimize(moea.problems.ZDT1(5), moea.GrEA(**settings), generations=2, seed=1)
    assert [message.split("`divisions: ")[1] for message in caplog.messages if "GrEA" in message] == advice
