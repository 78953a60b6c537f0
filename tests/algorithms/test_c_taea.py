import numpy as np
import pytest
from survival_cases import cases, copying, numbered, numbers, started, stepped, times_mated

import moea


def after_one_generation(pool):
    n = len(pool) // 2
    return stepped(started(moea.CTAEA(pop_size=n), pool[:n]), pool[n:])


def with_archives(converging, diverse, G=None):
    algorithm = started(copying(moea.CTAEA, pop_size=2), numbered(converging, G))
    algorithm.diverse = numbered(diverse, G and [[0], [0]], first=2)
    algorithm.diversified = lambda pool: pool
    return algorithm


@cases("c-taea:ca")
def test_it_keeps_platemos_convergence_archive(pool, kept):
    assert numbers(after_one_generation(pool).population) == kept


@cases("c-taea:da")
def test_it_keeps_platemos_diversity_archive(pool, kept):
    assert numbers(after_one_generation(pool).diverse) == kept


def test_duplicates_are_the_closest_pair():
    algorithm = started(moea.CTAEA(pop_size=3), numbered([[0, 9], [4, 5], [9, 0]]))
    stepped(algorithm, numbered([[4, 5], [4.1, 4.9]], first=3))
    assert len(np.unique(algorithm.population.F, axis=0)) == 3 and {0, 2} < set(numbers(algorithm.population))


def test_first_parents_come_from_the_archive_with_more_of_the_front_and_win_by_dominance():
    assert times_mated(with_archives([[0, 0], [1, 1]], [[2, 3], [3, 2]]), 4) == pytest.approx(
        [0.75, 0.25, 0, 0], abs=0.06
    )
    assert times_mated(with_archives([[0, 9], [5, 5]], [[1, 1], [6, 6]]), 4) == pytest.approx(
        [0, 0, 0.75, 0.25], abs=0.06
    )


def test_a_feasible_parent_wins_and_two_infeasible_ones_give_way_to_a_fresh_draw():
    shares = times_mated(with_archives([[0, 0], [1, 1]], [[2, 3], [3, 2]], [[1], [0]]), 4, 400)
    assert shares == pytest.approx([0.125, 0.875, 0, 0], abs=0.04)


@pytest.mark.parametrize(("converging", "share"), [([[0, 0], [1, 1]], 0.5), ([[0, 1], [1, 0]], 1)])
def test_second_parents_come_from_the_convergence_archive_as_far_as_it_is_non_dominated(converging, share):
    algorithm = with_archives(converging, [[2, 3], [3, 2]])
    seconds = [algorithm.mate(algorithm.population + algorithm.diverse)[1] for _ in range(300)]
    assert (np.array(seconds) < 2).mean() == pytest.approx(share, abs=0.06)


def test_it_absorbs_into_each_archive_by_its_own_rule():
    algorithm = started(moea.CTAEA(pop_size=2), numbered([[1, 9], [9, 1]], [[0], [0]]))
    algorithm.absorb(numbered([[0.5, 8], [7, 0.1], [0.1, 5]], [[0], [1], [1]], first=2))
    assert numbers(algorithm.population) == [1, 2] and numbers(algorithm.diverse) == [3, 4]
