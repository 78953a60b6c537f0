import numpy as np
import pytest
from driving import calls_of, failing, generation, holding, line, numbered
from helpers import attached, pool_of

import moea
from moea import operators as ops


@pytest.mark.parametrize(
    ("algorithm", "n_replaced"),
    [(moea.MOEAD(pop_size=9, neighbours=5), 5), (moea.MOEADDE(pop_size=9, neighbours=5), 2)],
)
def test_moead_replaces_within_the_neighbourhood(algorithm, n_replaced):
    attached(algorithm).population = pool_of(np.ones((9, 2)))
    algorithm.replace(pool_of([[0, 0]]), np.array([4]), np.ones(9, dtype=bool))
    replaced = np.flatnonzero(algorithm.population.F[:, 0] == 0)
    assert len(replaced) == n_replaced and set(replaced) <= {2, 3, 4, 5, 6}


def test_each_child_competes_around_its_own_slot_before_the_next_is_made():
    algorithm = holding(moea.MOEAD(pop_size=9, neighbours=3, neighbour_mating=1), np.ones((9, 2)))
    calls, held = calls_of(algorithm, "offspring"), []

    def answer(X):
        held.append(np.flatnonzero(algorithm.population.F[:, 0] == 0).tolist())
        return [[0, 0]] if len(held) == 5 else failing(X)

    generation(algorithm, answer)
    assert held == [[]] * 5 + [[3, 4, 5]] * 4
    assert all(abs(mates - np.clip(slot, 1, 7)).max() <= 1 for slot, (mates,) in enumerate(calls))


def test_a_share_of_the_mates_come_from_anywhere():
    mates, _ = holding(moea.MOEAD(pop_size=500, neighbours=5, neighbour_mating=0.6), line(500)).mate()
    assert np.mean((abs(mates - np.arange(500)) <= 4).all(axis=0)) == pytest.approx(0.6, abs=0.07)


@pytest.mark.parametrize(
    ("settings", "is_replaced"),
    [
        ({}, False),
        ({"theta": 0.5}, True),
        ({"scalarizing": "tchebycheff"}, False),
        ({"scalarizing": "weighted-sum"}, True),
    ],
)
def test_the_scalarizing_function_decides(settings, is_replaced):
    # Along (1, 1), the child (0.1, 1.1) has d1 = 0.85 and d2 = 0.71, and the holder (1, 1) has d1 = 1.41.
    algorithm = holding(moea.MOEAD(pop_size=3, neighbours=1, **settings), np.ones((3, 2)))
    generation(algorithm, [[[9, 9]], [[0.1, 1.1]], [[9, 9]]])
    assert (algorithm.population.F[1, 0] == 0.1) == is_replaced


@pytest.mark.parametrize("scalarizing", ["pbi", "modified-tchebycheff"])
def test_absorbed_solutions_take_the_slots_that_fit_them(scalarizing, rng):
    algorithm = holding(moea.MOEAD(pop_size=9, scalarizing=scalarizing), 2 + rng.random((9, 2)))
    fitting = ops.unit_rows(algorithm.weights + 1e-9)
    algorithm.absorb(numbered(fitting[rng.permutation(9)], first=100))
    assert np.array_equal(algorithm.population.F, fitting)


def test_feasible_solutions_are_absorbed_first():
    algorithm = holding(moea.MOEAD(pop_size=3), line(3), np.ones((3, 1)))
    algorithm.absorb(numbered([[5, 5]], [[0]], first=100))
    assert algorithm.population.F.tolist().count([5, 5]) == 1


@pytest.mark.parametrize("name", ["moead", "moead-batch", "moead-de", "moead-m2m", "dcdg-ea", "lmocso", "s3-cma-es"])
def test_most_of_a_perfect_shuffled_start_is_left(name, rng):
    X = np.zeros((100, 5))
    X[:, 0] = rng.permutation(np.linspace(0, 1, 100))
    budget = 600 if name == "s3-cma-es" else 300  # Its set-up takes 261 more.
    result = moea.minimize(moea.problems.ZDT1(5), moea.get_algorithm(name), evaluations=budget, seed=1, initial=X)
    assert (result.X[:, 1:] == 0).all(axis=1).sum() > 65
