import numpy as np
import pytest
from driving import calls_of, failing, generation, line, numbered
from helpers import attached, pool_of

import moea
from moea import operators as ops


def test_dcdg_thresholds_stay_or_track():
    found = {}
    for threshold in ("initial", "tracking"):
        algorithm = attached(moea.DCDGEA(pop_size=2, threshold=threshold))
        for steps, F in ((algorithm.start(), [[0, 4], [1, 6]]), (algorithm.step(), [[0.5, 3], [2, 0]])):
            next(steps)
            with pytest.raises(StopIteration):
                steps.send(pool_of(F))
        found[threshold] = algorithm.thresholds.tolist(), algorithm.population.F.tolist()
    # Below 5 lie (0, 4) with d1 + 5 d2 = 4 and (0.5, 3) with 5.5.
    assert found == {"initial": ([5, np.inf], [[0, 4], [2, 0]]), "tracking": ([3, 2], [[0, 4], [2, 0]])}


def started(F, **settings):
    algorithm = attached(moea.DCDGEA(pop_size=len(F), **settings))
    generation(algorithm, [F], "start")
    return algorithm


def test_the_operator_that_was_drawn_makes_the_children_and_gets_the_reward():
    algorithm = started([[0, 4], [4, 0]])
    algorithm.pursuit.probabilities[:], algorithm.progress = [0, 1], 0.5
    calls = calls_of(algorithm, "offspring")
    generation(algorithm, [[[0, 1], [0, 3]]])
    # The mean d1 halves, and the variance of the subspaces' sizes rises from 0: the reward is (0.5 − 1)/2.
    assert isinstance(calls[0][1], ops.DE) and algorithm.pursuit.quality == pytest.approx([1, 0.2 + 0.8 * -0.25])
    assert algorithm.pursuit.probabilities == pytest.approx([0.72, 0.28])


def test_without_cdos_only_the_first_operator_is_used():
    algorithm = started([[0, 4], [4, 0]], cdos=False)
    calls = calls_of(algorithm, "offspring")
    for _ in range(20):
        generation(algorithm, failing)
    assert {type(crossover) for _, crossover in calls} == {ops.SBX}


def test_each_member_is_a_first_parent_and_half_of_the_mates_are_near():
    own, mates = started(line(500), neighbours=5).mate(2)
    assert own.tolist() == list(range(500)) and np.mean(abs(mates - own) <= 4) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize(
    ("settings", "child", "is_kept"),
    [
        ({}, [1, 3], True),  # It is below the threshold of 4, and the member is not.
        ({"selection": "pbi"}, [1, 3], False),  # Its d1 + 5 d2 is 8, and the member's 4.
        ({"selection": "pbi", "theta": 0.5}, [1, 3], True),
    ],
)
def test_a_child_below_the_threshold_wins_whatever_its_d2(settings, child, is_kept):
    algorithm = started([[0, 4], [4, 0]], **settings)
    generation(algorithm, [[child, [9, 9]]])
    assert (child in algorithm.population.F.tolist()) == is_kept


def test_members_and_thresholds_are_measured_again_when_the_ideal_point_moves():
    algorithm = started([[0, 4], [4, 0]])
    generation(algorithm, [[[-1, 9], [9, -2]]])
    assert algorithm.thresholds.tolist() == [6, 5] == algorithm.members.d1.tolist()


def test_normalize_refreshes_the_scale_in_each_tenth_of_the_run():
    algorithm, scales = started([[0, 40], [4, 0]], normalize=True), []
    for progress, answer in ((0.05, [[0, 20], [2, 0]]), (0.09, failing("xx")), (0.1, failing("xx"))):
        algorithm.progress = progress
        generation(algorithm, [answer])
        scales.append(algorithm.scale.tolist())
    assert scales == [[4, 40], [4, 40], [2, 20]]


def test_absorbed_solutions_take_their_own_subspaces():
    algorithm = started(4 * line(3))
    algorithm.absorb(numbered([[1, 0], [1, 1]]))
    assert algorithm.population.F.tolist() == [[0, 4], [1, 1], [1, 0]] and algorithm.members.subspace.tolist() == [
        0,
        1,
        2,
    ]
