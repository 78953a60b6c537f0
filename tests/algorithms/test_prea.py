import numpy as np
import pytest
from driving import calls_of, failing, generation, holding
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


def test_each_member_mates_with_its_closest_by_the_ratio_indicator(rng):
    algorithm = holding(moea.PREA(pop_size=400), F := front(rng, 400, 2))
    ratios = (F / F[:, None]).max(axis=2) + np.diag(np.full(400, np.inf))
    calls = calls_of(algorithm, "offspring")
    generation(algorithm, failing)
    own, mates = calls[0][0]
    assert own.tolist() == list(range(400)) and np.mean(mates == ratios.argmin(axis=1)) == pytest.approx(0.7, abs=0.07)


def test_with_few_non_dominated_points_the_least_dominated_fill_up():
    assert survivors(moea.PREA(), [[4, 4], [1, 1], [3, 3], [1.5, 2]], 3) == [1, 3, 2]


def test_a_point_outside_the_promising_region_goes_however_lonely_it_is():
    # The first point is better than the second by a thousandth in one objective, and far worse in the other.
    assert survivors(moea.PREA(), [[0.999, 50], [1, 3], [2, 2], [3, 1]], 3) == [1, 2, 3]
