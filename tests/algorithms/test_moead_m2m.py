import numpy as np
import pytest
from driving import calls_of, failing, generation, holding, line
from helpers import attached, pool_of

import moea


def test_m2m_keeps_a_dominated_point_for_its_own_cone():
    algorithm = attached(moea.MOEADM2M(pop_size=4, subpopulations=2))
    F = [[0, 1], [0.1, 0.9], [0.2, 0.8], [0.3, 2], [6, 5], [7, 6], [8, 7]]
    assert algorithm.allocate(pool_of(F)).tolist() == [0, 2, 4, 5]
    algorithm.progress = 1.0
    assert not algorithm.shrinking_steps(9).any()


def test_m2m_with_its_own_variation_solves_zdt1():
    problem = moea.problems.ZDT1(10)
    result = moea.minimize(problem, moea.MOEADM2M(variation="shrinking"), evaluations=20_000, seed=1)
    assert moea.indicators.igd(result.F, problem.pareto_front()) < 0.01


@pytest.mark.parametrize("share", [0, 0.7])
def test_each_member_mates_in_its_cone_or_with_a_given_probability_anywhere(share):
    algorithm = holding(moea.MOEADM2M(pop_size=500, global_mating=share), line(500))
    calls = calls_of(algorithm, "offspring")
    generation(algorithm, failing)
    own, mates = calls[0][0]
    assert own.tolist() == list(range(500))
    assert np.mean(own // 50 != mates // 50) == pytest.approx(0.9 * share, abs=0.06 * bool(share))


def test_a_full_cone_keeps_its_least_crowded_members():
    algorithm = holding(
        moea.MOEADM2M(pop_size=6, subpopulations=2), [[0, 9], [1, 8], [1.1, 7.9], [9, 0], [8, 1], [7, 2]]
    )
    generation(algorithm, [[[4, 5], *failing(range(5))]])
    assert sorted(algorithm.population.F[:3].tolist()) == [[0, 9], [1.1, 7.9], [4, 5]]


def test_shrinking_variation_leaves_the_members_as_they_are_at_the_end():
    algorithm = holding(moea.MOEADM2M(pop_size=10, variation="shrinking"), line(10))
    algorithm.progress, X = 1.0, algorithm.population.X
    assert np.array_equal(generation(algorithm, failing)[0], X)


def test_the_cones_start_at_the_ideal_point_where_that_is_negative():
    algorithm = attached(moea.MOEADM2M(pop_size=2, subpopulations=2))
    algorithm.ideal = np.array([-9.0, 0])
    assert algorithm.allocate(pool_of([[-5, 1], [-9, 2], [-8, 3]])).tolist() == [1, 0]
