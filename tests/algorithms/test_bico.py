import numpy as np
import pytest
from survival_cases import checksums, constrained_pool, copying, drive, numbered, numbers, ready, started

import moea


@pytest.mark.parametrize(("threshold", "kept"), [(0.9, (8656, 531924)), (0.5, (8214, 500694))])
def test_it_keeps_platemos_survivors(threshold, kept):
    pool = constrained_pool(threshold)
    assert checksums(ready(moea.BiCo(pop_size=91), pool).select(pool)) == kept


def test_it_keeps_platemos_archive():
    pool = constrained_pool(0.5)
    assert checksums(ready(moea.BiCo(pop_size=91), pool).archived(pool)) == (8380, 516120)


def test_the_archive_holds_infeasible_points_that_none_dominates_and_drops_the_worse_of_the_closest_pair():
    """0 dominates 2, and 3 dominates 4. Seen from the worst corner (3, 3), the points 5 and 6 are closest."""
    algorithm = started(moea.BiCo(pop_size=2), numbered([[4, 4], [9, 9]], [[0], [0]]))
    children = numbered([[5, 5], [0, 3], [1, 4], [3, 0], [2.9, 0.5]], [[1], [3], [4], [2], [1]], first=2)
    drive(algorithm.step(), children)
    assert numbers(algorithm.archive) == [3, 6] and numbers(algorithm.population) == [0, 1]


def test_the_last_front_is_cut_on_the_scale_of_the_whole_pool():
    """Point 4 squeezes the second objective, so that 0 and 1 are closest, and not 2 and 3."""
    pool = numbered([[0, 1], [0.05, 0.5], [0.8, 0.45], [1, 0.4], [1, 1000]])
    assert numbers(ready(moea.BiCo(pop_size=3), pool).select(pool)) == [0, 2, 3]


def parents(mating, n_archived):
    """Four members, of which 0 is infeasible, are at one angle. The archive, from 4 on, is spread out."""
    members = numbered(np.outer([5, 6, 7, 8], [1, 1]), [[9], [0], [0], [0]])
    algorithm = started(copying(moea.BiCo, pop_size=4, mating=mating), members)
    algorithm.archive = numbered([[0, 9], [2, 8], [8, 2], [9, 0]], np.ones((4, 1)), first=4)[:n_archived]
    return (np.array([next(algorithm.step())[:, 0] for _ in range(400)]) * 1024).astype(int)


def test_with_a_full_archive_one_parent_wins_by_violation_and_its_mate_by_angle():
    first, second = np.hsplit(parents("published", 4), 2)
    assert 0 not in first and (first < 4).mean() == pytest.approx(0.75, abs=0.05) and second.min() == 4


def test_until_then_the_paper_draws_from_both_and_platemo_prefers_the_more_violating_member():
    assert np.bincount(parents("published", 1).ravel()) / 1600 == pytest.approx([0.2] * 5, abs=0.04)
    assert np.bincount(parents("platemo", 1).ravel()) / 100 == pytest.approx([7, 3, 3, 3], abs=0.6)
