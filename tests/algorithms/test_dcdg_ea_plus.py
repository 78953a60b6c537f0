import numpy as np
import pytest
from helpers import attached, pool_of

import moea
from moea.indicators import hv, igd
from moea.operators import DE, SBX


def survivors(F, G=None, **parameters):
    algorithm = attached(moea.DCDGEAPlus(**{"pop_size": 2} | parameters))
    algorithm.thresholds = np.full(len(algorithm.weights), np.inf)
    pool = pool_of(F, G)
    return algorithm.survive(pool, algorithm.decomposed(pool.F)).tolist()


def test_its_published_spelling_does_not_find_the_papers_method():
    assert type(moea.get_algorithm("DCDG-EA+")) is moea.DCDGEAPlus


def test_with_its_four_changes_off_it_is_dcdg_ea():
    off = {"guarded_scaling": False, "subspace_dominance": False, "refill": "pool"}
    plus, plain = (
        moea.minimize(moea.problems.WFG4(), algorithm, evaluations=2000, seed=1)
        for algorithm in (moea.DCDGEAPlus(operators=(SBX(eta=30), DE(CR=0.1)), **off), moea.DCDGEA())
    )
    assert np.array_equal(plus.population.X, plain.population.X)


def test_a_dominated_point_loses_its_subspace_although_it_is_nearer_to_the_vector():
    # With the directions (0, 1), (1/2, 1/2) and (1, 0), d1 + 5 d2 is 4.24 for (3, 3) and 7.00 for (2, 2.9).
    F = [[0, 9], [3, 3], [2, 2.9], [9, 0]]
    assert survivors(F, pop_size=3) == [0, 2, 3]
    assert survivors(F, pop_size=3, subspace_dominance=False) == [0, 1, 3]
    assert survivors(F, np.array([[0], [0], [1e-9], [0]]), pop_size=3) == [0, 1, 3]


def test_empty_subspaces_are_filled_from_the_survivors():
    F = [[0, k] for k in range(1, 30)] + [[1, 0]]
    assert set(survivors(F, pop_size=20)) == {0, 29}
    assert len(set(survivors(F, pop_size=20, refill="pool"))) > 2
    assert set(survivors(F, pop_size=20, subspace_size=2)) == {0, 1, 29}


@pytest.mark.parametrize(
    ("estimates", "scale"),
    [
        ([[1, 4], [900, 5], [2, 6]], [2, 5]),  # One far member does not set the scale.
        ([[2, 3]], [1, 1]),  # Ranges within a factor of 1.5 are left alone.
        ([[0, 3]], [1, 1]),
        ([[0, 0]], [1, 1]),
    ],
)
def test_the_scale_is_guarded(estimates, scale):
    algorithm = attached(moea.DCDGEAPlus(pop_size=2))
    next(start := algorithm.start())
    with pytest.raises(StopIteration):
        start.send(pool_of([[0, 4], [1, 0]]))
    algorithm.estimates = np.array(estimates, dtype=float)
    algorithm.adopt_scale()
    assert algorithm.scale.tolist() == scale and algorithm.thresholds.tolist() == [4 / scale[1], 1 / scale[0]]


def test_the_scale_changes_only_at_the_tenths_of_the_budget_from_the_third():
    changes = []

    class Watched(moea.DCDGEAPlus):
        def adopt_scale(self):
            changes.append((round(self.progress, 2), len(self.estimates)))
            super().adopt_scale()

    moea.minimize(moea.problems.WFG4(2), Watched(pop_size=10), evaluations=2000, seed=1)
    assert changes == [(tenth / 10, 10) for tenth in range(3, 10)]


def test_it_reaches_the_published_figures_on_wfg7_and_dtlz1():
    wfg, dtlz = moea.problems.WFG7(3, n_distance=20), moea.problems.DTLZ1(15)
    result = moea.minimize(wfg, moea.DCDGEAPlus(), evaluations=36_400, seed=1)
    assert hv(result.F, [2.2, 4.4, 6.6]) > 0.95 * 35.498
    result = moea.minimize(dtlz, moea.DCDGEAPlus(), evaluations=202_500, seed=1)
    assert igd(result.F, dtlz.front_along(moea.reference_directions(15))) < 2 * 2.2e-3
