import numpy as np
import pytest
from survival_cases import cases, copying, drive, halves, numbered, numbers, started, stepped

import moea


@cases("moea-dd")
def test_it_keeps_platemos_survivors(pool, kept):
    algorithm, children = halves(moea.MOEADD, pool)
    assert numbers(stepped(algorithm, *(children[i] for i in range(len(children)))).population) == kept


def test_the_fronts_stay_true_with_ties_and_duplicates(rng):
    algorithm = started(moea.MOEADD(pop_size=21), numbered(rng.integers(6, size=(21, 3))))
    standing = algorithm.standing()
    for _ in range(300):
        algorithm.admit(numbered(rng.integers(6, size=(1, 3))), standing)
        assert standing.fronts[:-1].tolist() == moea.rank(algorithm.population.F).tolist()


@pytest.mark.parametrize("violation", [0, 1])
def test_a_dominated_or_infeasible_member_survives_alone_in_its_region(violation):
    algorithm = started(moea.MOEADD(pop_size=3), numbered([[0, 5], [9, 9], [5, 0]], [[0], [2 * violation], [0]]))
    stepped(algorithm, numbered([[1, 4.9]], [[violation]], first=3))
    assert numbers(algorithm.population) == [0, 1, 2]


def test_parents_come_from_the_near_regions_and_the_less_violating_wins():
    weights = moea.reference_directions(2, 9)
    members = numbered(weights[::-1], np.arange(10)[:, None])  # Member 9 − i is in region i.
    algorithm = started(copying(moea.MOEADD, pop_size=10, neighbours=2, neighbour_mating=1), members)
    parents = np.array([drive(algorithm.step(), members[:0])[0][0, 0] * 1024 for _ in range(300)])
    assert set(parents) == {8, 9} and (parents == 8).mean() == pytest.approx(0.75, abs=0.07)
    algorithm.neighbour_mating = 0
    assert len({drive(algorithm.step(), members[:0])[0][0, 0] for _ in range(100)}) > 6


def test_it_absorbs_each_solution_into_its_own_region():
    algorithm = started(moea.MOEADD(pop_size=3), numbered([[0, 5], [9, 9], [5, 0]]))
    algorithm.absorb(numbered([[0, 1], [0.1, 0.9]], first=3))
    assert numbers(algorithm.population) == [1, 2, 3]
