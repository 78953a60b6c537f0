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
