import numpy as np
import pytest
from driving import generation, holding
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


def test_of_equally_dominated_points_the_one_in_the_sparser_region_goes_first():
    # All but the first have the same dominator. Their second nearest neighbours are 2.8, 1.4, 2.8 and 9.9 away.
    algorithm = holding(moea.SPEA2(pop_size=2), [[0, 0], [21, 29], [22, 28], [23, 27]])
    generation(algorithm, [[[29, 21], [np.nan, np.nan]]])
    assert algorithm.population.F.tolist() == [[0, 0], [29, 21]]


def test_fitness_adds_the_strengths_of_the_dominators_and_does_not_count_them():
    # Point 2 has one dominator, of strength 4, and point 7 has two, of strength 1.
    F = [[0, 50], [50, 1], [1, 60], [2, 59], [3, 58], [4, 57], [51, 0], [52, 2]]
    assert sorted(survivors(moea.SPEA2(), F, 4)) == [0, 1, 6, 7]


@pytest.mark.parametrize("n", [1, 2, 7, 17, 64, 301])
@pytest.mark.parametrize("decimals", [0, 1, 12])
def test_the_density_has_the_distance_to_the_kth_neighbour_also_among_ties(n, decimals, rng):
    distances = rng.random((n, n)).round(decimals) * (1 - np.eye(n))
    kth = np.sort(distances)[:, min(int(n**0.5), n - 1)]
    assert np.array_equal(moea.operators.strength_fitness(np.zeros((n, 2)), distances=distances), 1 / (kth + 2))
