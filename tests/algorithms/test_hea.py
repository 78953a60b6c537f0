import numpy as np
import pytest
from helpers import oracle_input
from survival_cases import copying, numbered, numbers, started, stepped

import moea
from moea.algorithms.hea import _degrees


def test_the_degrees_are_platemos():
    Y = moea.operators.unit_rows(oracle_input(6, 3))
    assert _degrees(Y.T.copy()) == pytest.approx([0.610874, 0.752395, 0.595478, 0.47254, 0.558219, 0.46953], abs=1e-6)
    assert _degrees(np.array([[0.0, 1, 0], [0, 2, 0]])).tolist() == [np.inf, -0.5, np.inf]


def after_a_generation(progress, children):
    """The members (0, 1), (0.5, 0.5) and (1, 0), with a direction each."""
    algorithm = started(moea.HEA(pop_size=3), numbered([[0, 1], [0.5, 0.5], [1, 0]]))
    algorithm.progress = progress
    return stepped(algorithm, numbered(children, first=3))


@pytest.mark.parametrize(("progress", "kept", "nadir"), [(0, [0, 1, 2], [1, 1]), (1, [1, 2, 3], [1, 0.6])])
def test_a_poor_trade_off_is_dropped_once_the_tolerance_has_risen(progress, kept, nadir):
    """Against the child, member 0 gains 0.01 and loses 0.4, so its degree is 0.025."""
    algorithm = after_a_generation(progress, [[0.01, 0.6]])
    assert algorithm.nadir.tolist() == nadir and (progress or numbers(algorithm.population) == kept)
    assert (0 in numbers(algorithm.population)) == (0 in kept)


def test_free_places_go_to_the_largest_degrees_and_then_to_copies_that_never_stand_in():
    members = after_a_generation(0, [[-1, -1]]).population
    assert numbers(members) == [3, 3, 3] and members.data["degree"].tolist() == [np.inf, np.inf, -np.inf]
    members = after_a_generation(0, [[-1, 0.1], [0.1, -0.2]]).population  # Over the ranges 2 and 1.2, 0.55 for 0.25.
    assert numbers(members) == [3, 3, 4] and members.data["degree"] == pytest.approx([2.2, 1 / 2.2, 2.2])


def test_each_member_is_a_parent_unless_a_better_one_stands_in():
    algorithm = started(copying(moea.HEA, pop_size=3), numbered([[0, 1], [0.5, 0.5], [1, 0]]))
    assert sorted(next(algorithm.step()).X[:, 0] * 1024) == [0, 1, 2]
    algorithm.population.data["degree"] = [2.0, 0, 1]
    parents = np.concatenate([next(algorithm.step()).X[:, 0] for _ in range(600)]) * 1024
    assert np.bincount(parents.astype(int)) / 200 == pytest.approx([5, 1, 3], abs=0.3)


def test_feasible_points_go_first():
    algorithm = started(moea.HEA(pop_size=3), numbered([[0, 1], [0.5, 0.5], [1, 0]], [[3], [1], [2]]))
    assert numbers(stepped(algorithm, numbered([[5, 5]], [[0]], first=3)).population) == [1, 2, 3]
