import numpy as np
import pytest
from survival_cases import cases, copying, halves, numbered, numbers, started, stepped, times_mated

import moea

LINE = np.linspace([0, 90], [9, 0], 10)


def chosen(F, n, **parameters):
    return numbers(started(moea.RNSGA2(pop_size=n, **parameters), numbered(F)[:n]).select(numbered(F)))


@cases("r-nsga2")
def test_it_keeps_pymoos_survivors(pool, kept):
    m = np.arange(1, pool.F.shape[1] + 1)
    algorithm, children = halves(moea.RNSGA2, pool, reference_points=[0.4 * m, 0.2 * m[::-1]], epsilon=0.1)
    assert numbers(stepped(algorithm, children).population) == kept


def test_what_it_aims_at():
    assert numbers(stepped(*halves(moea.RNSGA2, numbered(LINE[[0, 4, 9, 5]]))).population) == [1, 3]  # The ideal point
    assert chosen(LINE, 2, reference_points=[[0, 90], [9, 0]]) == [0, 9]
    assert chosen(LINE, 3, reference_points=[2, 70], keep_extremes=True) == [0, 2, 9]
    assert chosen(LINE, 3, reference_points=[2, 10]) == [4, 5, 6]
    assert chosen(LINE, 3, reference_points=[2, 10], scaling="no") == [7, 8, 9]
    assert chosen(LINE, 3, reference_points=[2, 10], weights=[1, 0]) == [1, 2, 3]
    assert chosen([*LINE, [900, 90]], 3, reference_points=[2, 10], scaling="ever") == [7, 8, 9]


def test_epsilon_widens_the_cluster():
    assert chosen(LINE, 3, reference_points=[4, 50], epsilon=0.2) == [2, 4, 6]


def test_tournaments_go_by_dominance_and_then_by_preference():
    algorithm = started(copying(moea.RNSGA2, pop_size=3, reference_points=[0, 9]), numbered([[0, 9], [9, 0], [9, 1]]))
    assert algorithm.population.data["preference"].tolist() == [0, 1, 0]
    assert times_mated(algorithm, 3, 400) == pytest.approx([4 / 9, 3 / 9, 2 / 9], abs=0.04)


def test_a_reference_point_has_the_users_signs():
    problem = moea.Problem.from_function(lambda x: [x[0], 100 * x[0]], 2, [0], [1], maximize=[False, True])
    result = moea.minimize(problem, moea.RNSGA2(pop_size=20, reference_points=[0.2, 40]), evaluations=1000, seed=1)
    assert np.median(result.X) == pytest.approx(0.3, abs=0.1) and np.ptp(result.X) < 0.1


@pytest.mark.parametrize(
    "bad",
    [{"reference_points": value} for value in ([1], [], [[1, 2], [3]], [np.nan, 0])]
    + [{"weights": value} for value in ([0, 0], [1], [-1, 1])],
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(moea.InputError, match=r"reference.point|weights"):
        moea.Run(moea.problems.ZDT1(), moea.RNSGA2(**bad), evaluations=10)


def test_it_absorbs_the_solutions_near_its_aim_from_a_long_archive():
    algorithm = started(moea.RNSGA2(pop_size=3, reference_points=[0.3, 0.7], epsilon=0), numbered([[0, 2], [2, 0]]))
    algorithm.absorb(numbered(np.linspace([0, 1], [1, 0], 101), first=100))
    assert numbers(algorithm.population) == [129, 130, 131]
