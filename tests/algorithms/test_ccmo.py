import numpy as np
import pytest
from survival_cases import cases, copying, drive, halves, numbered, numbers, ready, stepped

import moea


def two_populations(algorithm):
    """The members 0 to 3, of which 0 is the fittest, and the helpers 4 to 7, of which the most violating is."""
    F, G = np.arange(4)[:, None] * np.ones(2), np.arange(4)[:, None]
    members = numbered(10 - F, G)
    drive(ready(algorithm, members).start(), members, numbered(5 - F, G, first=4))
    return algorithm


@cases("ccmo")
def test_it_keeps_platemos_survivors(pool, kept):
    algorithm = stepped(*halves(moea.CCMO, pool))
    assert numbers(algorithm.population) == kept and (numbers(algorithm.helpers) == kept) == pool.feasible.all()


def test_both_populations_take_from_all_children_and_never_from_each_other():
    algorithm = stepped(two_populations(moea.CCMO(pop_size=4)), numbered([[0, 0], [20, 20]], [[9], [0]], first=8))
    assert numbers(algorithm.population) == [0, 1, 2, 9] and numbers(algorithm.helpers) == [5, 6, 7, 8]


def test_each_population_mates_by_its_own_fitness_and_their_children_alternate():
    algorithm = two_populations(copying(moea.CCMO, pop_size=4))
    parents = np.array([drive(algorithm.step(), algorithm.population[:0])[0][:, 0] for _ in range(500)]) * 1024
    assert parents.shape == (500, 4) and parents[:, ::2].max() < 4 <= parents[:, 1::2].min()
    shares = np.bincount(parents.ravel().astype(int)) / 1000
    assert shares == pytest.approx(np.array([7, 5, 3, 1, 1, 3, 5, 7]) / 16, abs=0.05)


def test_with_differential_evolution_each_member_is_a_base_once():
    algorithm = two_populations(moea.CCMO(pop_size=4, crossover={"name": "de", "F": 0}, mutation={"prob": 0}))
    assert (drive(algorithm.step(), algorithm.population[:0])[0][:, 0] * 1024).tolist() == [0, 7, 1, 6, 2, 5, 3, 4]


def test_it_absorbs_into_each_population_by_its_own_rule():
    algorithm = two_populations(moea.CCMO(pop_size=4))
    F = np.vstack([[0, 0], 20 + np.arange(20)[:, None] * np.ones(2)])
    algorithm.absorb(numbered(F, [[9]] + [[0]] * 20, first=8))
    assert numbers(algorithm.population) == [0, 9, 10, 11] and numbers(algorithm.helpers) == [5, 6, 7, 8]
