import numpy as np
from survival_cases import cases, numbered, numbers, ready, started, stepped

import moea


class InOrder:
    """In the place of a generator, so that the last level keeps its first points, as the stored cases do."""

    def random(self, n):
        return np.arange(n) / n


@cases("theta-dea")
def test_it_keeps_platemos_survivors(pool, kept):
    algorithm = ready(moea.ThetaDEA(pop_size=len(kept)), pool)
    algorithm.rng = InOrder()
    assert algorithm.survive(pool, len(kept)).tolist() == kept


def test_the_last_level_is_cut_at_random():
    pool = numbered([[0, 9], [1, 8], [8, 1], [9, 0]])
    found = {tuple(ready(moea.ThetaDEA(pop_size=3), pool, seed).survive(pool, 3)) for seed in range(20)}
    assert found == {(0, 1, 3), (0, 2, 3)}


def test_on_an_axis_the_nearest_point_wins_and_the_nadir_point_follows_the_extreme_points():
    algorithm = started(moea.ThetaDEA(pop_size=2), numbered([[0, 10], [20, 0]]))
    stepped(algorithm, numbered([[0.2, 5], [30, 30]], first=2))
    assert numbers(algorithm.population) == [0, 1] and np.allclose(algorithm.nadir, [20, 10])
